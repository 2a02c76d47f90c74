// The workarounds for bugs of ns-3's Wi-Fi, for scripts and the command alike. Not installed.

#ifndef ROUTEMEND_WORKAROUNDS_H
#define ROUTEMEND_WORKAROUNDS_H

#include "ns3/net-device.h"

namespace ns3::routemend
{

/// It does nothing to a device that is not Wi-Fi, or that has them already.
void ApplyWorkarounds(const Ptr<NetDevice>& device);

} // namespace ns3::routemend

#endif
