// What the command does only for speed, on every version of ns-3. None of it changes a result.

#ifndef ROUTEMEND_SHORTCUTS_H
#define ROUTEMEND_SHORTCUTS_H

#include "ns3/net-device.h"

namespace ns3::routemend
{

/// It keeps the order of ns-3's default scheduler. Call it before anything is scheduled.
void UseQuickScheduler();

/// Spares packets the way through ns-3's default queue disc while it would pass them straight on,
/// which on a fast device is a tenth of a run's time.
void BypassIdleQueueDisc(const Ptr<NetDevice>& device);

} // namespace ns3::routemend

#endif
