// No version of ns-3's own protocols shows its buffers, and a packet in one is not lost.

#ifndef ROUTEMEND_STOCK_BUFFERS_H
#define ROUTEMEND_STOCK_BUFFERS_H

#include "ns3/node.h"
#include "ns3/packet.h"

#include <vector>

namespace ns3::routemend
{

/// The packets that wait in the node's AODV, DSDV or DSR.
std::vector<Ptr<const Packet>> GetStockBuffers(const Ptr<Node>& node);

} // namespace ns3::routemend

#endif
