#include "routemend-selfish.h"

#include "routemend-support.h"

#include "ns3/drop-tail-queue.h"
#include "ns3/ipv4-queue-disc-item.h"
#include "ns3/queue-disc.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/traffic-control-layer.h"
#include "ns3/udp-l4-protocol.h"

namespace ns3::routemend
{

namespace
{

core::IpFields
ReadFields(const Ipv4QueueDiscItem& item)
{
    core::IpFields ip = ToFields(item.GetHeader());
    // A routing header, ours or that of ns-3's DSR, begins with the protocol after it.
    if (ip.protocol != TcpL4Protocol::PROT_NUMBER && ip.protocol != UdpL4Protocol::PROT_NUMBER)
    {
        item.GetPacket()->CopyData(&ip.protocol, 1);
    }
    return ip;
}

class SelfishQueueDisc : public QueueDisc
{
  public:
    explicit SelfishQueueDisc(const Witness& witness)
        : QueueDisc(QueueDiscSizePolicy::NO_LIMITS),
          m_witness(witness)
    {
    }

  private:
    bool DoEnqueue(Ptr<QueueDiscItem> item) override
    {
        const auto ip = DynamicCast<Ipv4QueueDiscItem>(item);
        if (ip && m_witness.ledger.withholds(NowInNanoseconds(),
                                             m_witness.node,
                                             m_witness.Identify(ip->GetHeader(), *ip->GetPacket()),
                                             ReadFields(*ip)))
        {
            DropBeforeEnqueue(item, "selfish");
            return false;
        }
        return GetInternalQueue(0)->Enqueue(item);
    }

    Ptr<QueueDiscItem> DoDequeue() override
    {
        return GetInternalQueue(0)->Dequeue();
    }

    bool CheckConfig() override
    {
        AddInternalQueue(CreateObject<DropTailQueue<QueueDiscItem>>());
        return true;
    }

    void InitializeParams() override
    {
    }

    Witness m_witness;
};

} // namespace

void
MakeSelfish(const Ptr<NetDevice>& device, core::Ledger& ledger)
{
    const auto control = device->GetNode()->GetObject<TrafficControlLayer>();
    if (control->GetRootQueueDiscOnDevice(device))
    {
        control->DeleteRootQueueDiscOnDevice(device);
    }
    const Witness witness{ledger, device->GetNode()->GetId()};
    control->SetRootQueueDiscOnDevice(device, CreateObject<SelfishQueueDisc>(witness));
}

} // namespace ns3::routemend
