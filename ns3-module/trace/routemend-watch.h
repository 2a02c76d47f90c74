// Connects a node's trace sources to the ledger. Not installed.

#ifndef ROUTEMEND_WATCH_H
#define ROUTEMEND_WATCH_H

#include "routemend-witness.h"

#include "ns3/node.h"

namespace ns3::routemend
{

/// Its IP, its queues, its radios, its router and its movement. The ledger must outlive the run.
/// A silent node's routing is one of ns-3's, which tells neither what it forwards nor what it
/// drops.
void WatchNode(const Witness& witness, bool isSilent);

/// Those that the channels of this node have in their loss models.
void TraceBuildings(core::Ledger& ledger, const Ptr<Node>& node);

} // namespace ns3::routemend

#endif
