// Spares packets the way through a queue disc that would pass them straight on.

#ifndef ROUTEMEND_BYPASS_H
#define ROUTEMEND_BYPASS_H

#include "ns3/net-device.h"

namespace ns3::routemend
{

/// For a fast device with ns-3's default queue disc, which is a tenth of a run's time. It changes
/// no result.
void BypassIdleQueueDisc(const Ptr<NetDevice>& device);

} // namespace ns3::routemend

#endif
