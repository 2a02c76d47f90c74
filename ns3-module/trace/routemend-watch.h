// Connects a node's trace sources to a ledger. Not installed.

#ifndef ROUTEMEND_WATCH_H
#define ROUTEMEND_WATCH_H

#include "routemend-ledger.h"

#include "ns3/node.h"
#include "ns3/wifi-mpdu.h"

namespace ns3::routemend
{

/// Its IP, its queues, its radios, its router and its movement. The ledger must outlive the run.
void WatchNode(const Ptr<Node>& node, Ledger& ledger);

/// An A-MSDU holds several.
template <typename Visit>
void
ForEachPacket(const WifiMpdu& mpdu, const Visit& visit)
{
    visit(*mpdu.GetPacket());
    for (const auto& subframe : mpdu)
    {
        visit(*subframe.first);
    }
}

} // namespace ns3::routemend

#endif
