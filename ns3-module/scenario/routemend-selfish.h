// Nodes that take part in routing, and relay no data.

#ifndef ROUTEMEND_SELFISH_H
#define ROUTEMEND_SELFISH_H

#include "routemend-witness.h"

#include "ns3/net-device.h"

namespace ns3::routemend
{

/// Discards data just above the device, so that the router believes it sent. The node must be no
/// flow's end.
void MakeSelfish(const Ptr<NetDevice>& device, core::Ledger& ledger);

} // namespace ns3::routemend

#endif
