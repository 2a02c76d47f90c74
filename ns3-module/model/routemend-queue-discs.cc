#include "routemend-queue-discs.h"

#include "routemend-datagram.h"

#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/node.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::routemend
{

std::vector<Ptr<QueueDisc>>
ListQueueDiscs(const Ptr<NetDevice>& device)
{
    const auto control = device->GetNode()->GetObject<TrafficControlLayer>();
    const auto root = control->GetRootQueueDiscOnDevice(device);
    if (root && root->GetWakeMode() == QueueDisc::WAKE_ROOT)
    {
        return {root};
    }
    std::vector<Ptr<QueueDisc>> children;
    for (size_t child = 0; root && child < root->GetNQueueDiscClasses(); ++child)
    {
        children.push_back(root->GetQueueDiscClass(child)->GetQueueDisc());
    }
    return children;
}

Ptr<Packet>
GetIpPacket(const QueueDiscItem& item)
{
    const auto* ip = dynamic_cast<const Ipv4QueueDiscItem*>(&item);
    const auto packet = ip != nullptr ? item.GetPacket()->Copy() : nullptr;
    // An item that the device once refused has its header already.
    if (packet && item.GetSize() > packet->GetSize())
    {
        packet->AddHeader(ip->GetHeader());
    }
    return packet;
}

void
TakeBackFrom(QueueDisc& queueDisc, const Address& link, std::vector<Ptr<Packet>>& packets)
{
    // A queue disc gives its packets only in turn.
    std::vector<Ptr<QueueDiscItem>> items;
    while (const auto item = queueDisc.Dequeue())
    {
        items.push_back(item);
    }
    for (const auto& item : items)
    {
        const auto packet = GetIpPacket(*item);
        if (packet && item->GetAddress() == link)
        {
            packets.push_back(packet);
        }
        else if (packet)
        {
            const auto [header, payload] = Datagram::Parse(packet);
            const auto bare = Create<Ipv4QueueDiscItem>(payload->Copy(),
                                                        item->GetAddress(),
                                                        item->GetProtocol(),
                                                        header);
            bare->SetTxQueueIndex(item->GetTxQueueIndex());
            queueDisc.Enqueue(bare);
        }
        else
        {
            queueDisc.Enqueue(item);
        }
    }
}

} // namespace ns3::routemend
