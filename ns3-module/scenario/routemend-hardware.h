// What a Wi-Fi device can receive, asked of ns-3's own models.

#ifndef ROUTEMEND_HARDWARE_H
#define ROUTEMEND_HARDWARE_H

#include "routemend-lab/src/simulation/bridge.rs.h"

#include "ns3/wifi-net-device.h"

namespace ns3::routemend
{

/// For a packet of 512 bytes, alone on the air.
run::Hardware MeasureHardware(const Ptr<WifiNetDevice>& device);

} // namespace ns3::routemend

#endif
