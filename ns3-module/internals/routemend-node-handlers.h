// Sees a packet before IP does, with its link-layer sender. Not installed.

#ifndef ROUTEMEND_NODE_HANDLERS_H
#define ROUTEMEND_NODE_HANDLERS_H

#include "ns3/node.h"

namespace ns3::routemend
{

/// In every version IP's Rx trace names no sender, and a node calls its handlers in the order of
/// their registration, so that IP has passed a packet on before a later handler hears of it.
void RegisterFirstHandler(const Ptr<NetDevice>& device,
                          uint16_t protocol,
                          const Node::ProtocolHandler& handler);

} // namespace ns3::routemend

#endif
