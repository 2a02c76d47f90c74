#include "routemend-stock-buffers.h"

#include "routemend-expose.h"

#include "ns3/aodv-routing-protocol.h"
#include "ns3/dsdv-routing-protocol.h"
#include "ns3/dsr-routing.h"

namespace ns3::routemend
{

ROUTEMEND_EXPOSE(AodvQueue, aodv::RoutingProtocol, m_queue);
ROUTEMEND_EXPOSE(AodvEntries, aodv::RequestQueue, m_queue);
ROUTEMEND_EXPOSE(DsdvQueue, dsdv::RoutingProtocol, m_queue);
ROUTEMEND_EXPOSE(DsdvEntries, dsdv::PacketQueue, m_queue);
ROUTEMEND_EXPOSE(DsrSendBuffer, dsr::DsrRouting, m_sendBuffer);
ROUTEMEND_EXPOSE(DsrMaintenance, dsr::DsrRouting, m_maintainBuffer);
ROUTEMEND_EXPOSE(DsrMaintenanceEntries, dsr::DsrMaintainBuffer, m_maintainBuffer);
ROUTEMEND_EXPOSE(DsrQueues, dsr::DsrRouting, m_priorityQueue);

std::vector<Ptr<const Packet>>
GetStockBuffers(const Ptr<Node>& node)
{
    std::vector<Ptr<const Packet>> packets;
    auto collect = [&](const auto& entries) {
        for (const auto& entry : entries)
        {
            packets.push_back(entry.GetPacket());
        }
    };
    if (const auto aodv = node->GetObject<aodv::RoutingProtocol>())
    {
        collect((*aodv).*MemberOf(AodvQueue()).*MemberOf(AodvEntries()));
    }
    if (const auto dsdv = node->GetObject<dsdv::RoutingProtocol>())
    {
        collect((*dsdv).*MemberOf(DsdvQueue()).*MemberOf(DsdvEntries()));
    }
    if (const auto dsr = node->GetObject<dsr::DsrRouting>())
    {
        collect(((*dsr).*MemberOf(DsrSendBuffer())).GetBuffer());
        collect((*dsr).*MemberOf(DsrMaintenance()).*MemberOf(DsrMaintenanceEntries()));
        for (const auto& [priority, queue] : (*dsr).*MemberOf(DsrQueues()))
        {
            collect(queue->GetQueue());
        }
    }
    return packets;
}

} // namespace ns3::routemend
