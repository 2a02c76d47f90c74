#include "routemend-selfish.h"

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

bool
CarriesTcp(const Ipv4QueueDiscItem& item)
{
    uint8_t protocol = item.GetHeader().GetProtocol();
    // A routing header, ours or that of ns-3's DSR, begins with the protocol after it.
    if (protocol != TcpL4Protocol::PROT_NUMBER && protocol != UdpL4Protocol::PROT_NUMBER)
    {
        item.GetPacket()->CopyData(&protocol, 1);
    }
    return protocol == TcpL4Protocol::PROT_NUMBER;
}

class SelfishQueueDisc : public QueueDisc
{
  public:
    explicit SelfishQueueDisc(Ledger* ledger)
        : QueueDisc(QueueDiscSizePolicy::NO_LIMITS),
          m_ledger(ledger)
    {
    }

  private:
    bool DoEnqueue(Ptr<QueueDiscItem> item) override
    {
        const auto ip = DynamicCast<Ipv4QueueDiscItem>(item);
        if (!ip || !(m_ledger->IsData(*item->GetPacket()) || CarriesTcp(*ip)))
        {
            return GetInternalQueue(0)->Enqueue(item);
        }
        DropBeforeEnqueue(item, Ledger::SELFISH);
        m_ledger->Dropped(*item->GetPacket(), Ledger::SELFISH);
        return false;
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

    Ledger* m_ledger;
};

} // namespace

void
MakeSelfish(const Ptr<NetDevice>& device, Ledger& ledger)
{
    const auto control = device->GetNode()->GetObject<TrafficControlLayer>();
    if (control->GetRootQueueDiscOnDevice(device))
    {
        control->DeleteRootQueueDiscOnDevice(device);
    }
    control->SetRootQueueDiscOnDevice(device, CreateObject<SelfishQueueDisc>(&ledger));
}

} // namespace ns3::routemend
