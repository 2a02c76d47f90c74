// Shows the ledger what a node sends and what its radio decodes, for the table of nodes. Not
// installed.

#ifndef ROUTEMEND_SNIFFER_H
#define ROUTEMEND_SNIFFER_H

#include "routemend-witness.h"

#include "ns3/net-device.h"

namespace ns3::routemend
{

/// It only listens, and changes nothing in a run.
void Sniff(const Ptr<NetDevice>& device, const Witness& witness);

} // namespace ns3::routemend

#endif
