#include "routemend-node-handlers.h"

#include "routemend-expose.h"

#include <algorithm>

namespace ns3::routemend
{

ROUTEMEND_EXPOSE(NodeHandlers, Node, m_handlers);

void
RegisterFirstHandler(const Ptr<NetDevice>& device,
                     uint16_t protocol,
                     const Node::ProtocolHandler& handler)
{
    device->GetNode()->RegisterProtocolHandler(handler, protocol, device);
    auto& handlers = (*device->GetNode()).*MemberOf(NodeHandlers());
    std::rotate(handlers.begin(), std::prev(handlers.end()), handlers.end());
}

} // namespace ns3::routemend
