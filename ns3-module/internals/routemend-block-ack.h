// Works round stalls and a crash in ns-3.37's Wi-Fi. Not installed.

#ifndef ROUTEMEND_BLOCK_ACK_H
#define ROUTEMEND_BLOCK_ACK_H

#include "ns3/wifi-net-device.h"

namespace ns3::routemend
{

/// There a recipient has no block ack agreement until its ADDBA response is acknowledged. If only
/// that ACK is lost, the originator sends aggregates, and the recipient reads the agreement from
/// past the end of a map. This gives it the agreement meanwhile, as later versions do.
void GuardBlockAcks(const Ptr<WifiNetDevice>& device);

} // namespace ns3::routemend

#endif
