// What the command does only for speed, on every version of ns-3.

#ifndef ROUTEMEND_SHORTCUTS_H
#define ROUTEMEND_SHORTCUTS_H

#include "ns3/net-device.h"

namespace ns3::routemend
{

/// It keeps the order of ns-3's default scheduler. Call it before anything is scheduled.
void UseQuickScheduler();

/// Spares packets the way through ns-3's default queue disc while it would pass them straight on,
/// which on a fast device is a tenth of a run's time. It changes no result unless the device's
/// queue fills: the disc's round robin then starts without the credit that earlier packets have
/// used.
void BypassIdleQueueDisc(const Ptr<NetDevice>& device);

} // namespace ns3::routemend

#endif
