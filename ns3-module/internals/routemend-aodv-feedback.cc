#include "routemend-aodv-feedback.h"

#include "routemend-expose.h"

#include "ns3/simulator.h"
#include "ns3/wifi-mac-header.h"

#if __has_include("ns3/aodv-routing-protocol.h")
#include "ns3/aodv-routing-protocol.h"

namespace ns3::routemend
{

ROUTEMEND_EXPOSE(AodvNeighbours, aodv::RoutingProtocol, m_nb);

// It uses only what is inline, so that the library need not be linked with AODV's.
void
TellAodvOfDrop(const Ptr<Node>& node, Mac48Address neighbour)
{
    TypeId type;
    const bool isLinked = TypeId::LookupByNameFailSafe("ns3::aodv::RoutingProtocol", &type);
    if (const auto router = isLinked ? node->GetObject<Ipv4RoutingProtocol>(type) : nullptr)
    {
        WifiMacHeader header;
        header.SetAddr1(neighbour);
        Simulator::ScheduleWithContext(node->GetId(), Time(), [router, header] {
            auto& aodv = static_cast<aodv::RoutingProtocol&>(*router);
            (aodv.*MemberOf(AodvNeighbours())).GetTxErrorCallback()(header);
        });
    }
}

} // namespace ns3::routemend
#else
void
ns3::routemend::TellAodvOfDrop(const Ptr<Node>& /*node*/, Mac48Address /*neighbour*/)
{
}
#endif
