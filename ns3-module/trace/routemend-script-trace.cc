#include "routemend-script-trace.h"

#include "routemend-routing-protocol.h"
#include "routemend-support.h"
#include "routemend-watch.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/ipv4-list-routing.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/tcp-l4-protocol.h"
#include "ns3/udp-l4-protocol.h"

#include <array>
#include <memory>

namespace ns3::routemend
{

namespace
{

/// A script's packets may share a UID, as TCP's segments do. No router reads this tag.
class TraceTag : public Tag
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId type = TypeId("ns3::routemend::TraceTag")
                                       .SetParent<Tag>()
                                       .SetGroupName("Routemend")
                                       .AddConstructor<TraceTag>();
        return type;
    }

    TypeId GetInstanceTypeId() const override
    {
        return GetTypeId();
    }

    uint32_t GetSerializedSize() const override
    {
        return sizeof(key);
    }

    void Serialize(TagBuffer buffer) const override
    {
        buffer.WriteU64(key);
    }

    void Deserialize(TagBuffer buffer) override
    {
        key = buffer.ReadU64();
    }

    void Print(std::ostream& out) const override
    {
        out << "key=" << key;
    }

    uint64_t key{0};
};

/// The newest, since an application may send on what it received. 0 if it has none.
uint64_t
GetTagOf(const Packet& packet)
{
    uint64_t newest = 0;
    for (auto tags = packet.GetByteTagIterator(); tags.HasNext();)
    {
        if (const auto item = tags.Next(); item.GetTypeId() == TraceTag::GetTypeId())
        {
            TraceTag tag;
            item.GetTag(tag);
            newest = std::max(newest, tag.key);
        }
    }
    return newest;
}

bool
HasPorts(const Ipv4Header& header)
{
    return header.GetProtocol() == UdpL4Protocol::PROT_NUMBER ||
           header.GetProtocol() == TcpL4Protocol::PROT_NUMBER;
}

/// Our spec, or the type of the routing protocol that is asked first.
std::string
NameProtocol(const Ptr<Node>& node)
{
    if (const auto router = node->GetObject<RoutingProtocol>())
    {
        return router->GetSpec();
    }
    auto routing = node->GetObject<Ipv4>()->GetRoutingProtocol();
    if (const auto list = DynamicCast<Ipv4ListRouting>(routing))
    {
        int16_t priority = 0;
        routing = list->GetRoutingProtocol(0, priority);
    }
    return routing->GetInstanceTypeId().GetName();
}

void
WatchSockets(const Ptr<Ipv4L3Protocol>& ip, const Witness& witness)
{
    On<const Ipv4Header&, Ptr<const Packet>, uint32_t>(
        ip,
        "SendOutgoing",
        [witness](const auto& header, const auto& packet, auto /*interface*/) {
            // Shared by all traces of a script, so that no two take each other's packets.
            static uint64_t lastKey = 0;
            TraceTag tag;
            tag.key = ++lastKey;
            std::array<uint8_t, 4> start{};
            packet->CopyData(start.data(), start.size());
            const std::array ports{static_cast<uint16_t>(start[0] << 8 | start[1]),
                                   static_cast<uint16_t>(start[2] << 8 | start[3])};
            const auto& [ledger, node, keyOf] = witness;
            if (ledger.send_from_socket(NowInNanoseconds(), node, tag.key, ToFields(header), ports))
            {
                packet->AddByteTag(tag);
            }
        });
    On<const Ipv4Header&, Ptr<const Packet>, uint32_t>(
        ip,
        "LocalDeliver",
        [witness](const auto& header, const auto& packet, auto /*interface*/) {
            if (HasPorts(header))
            {
                const uint64_t key = GetTagOf(*packet);
                witness.ledger.deliver(NowInNanoseconds(), witness.node, key, packet->GetSize());
            }
        });
}

void
BeginTrace(core::Ledger* ledger, const NodeContainer& nodes)
{
    std::for_each(nodes.Begin(), nodes.End(), [](const Ptr<Node>& node) {
        NS_ABORT_MSG_UNLESS(node->GetObject<Ipv4L3Protocol>(),
                            "routemend: EnableTrace: node " << node->GetId()
                                                            << " has no internet stack");
    });
    const std::string protocol = NameProtocol(nodes.Get(0));
    ledger->begin(NowInNanoseconds(), protocol, RngSeedManager::GetRun(), NAN, NAN);
    TraceBuildings(*ledger, nodes.Get(0));
    std::for_each(nodes.Begin(), nodes.End(), [&](const Ptr<Node>& node) {
        const Witness witness{*ledger, node->GetId(), GetTagOf};
        WatchNode(witness, !node->GetObject<RoutingProtocol>());
        WatchSockets(node->GetObject<Ipv4L3Protocol>(), witness);
    });
}

} // namespace

void
TraceScript(const std::string& file, const NodeContainer& nodes)
{
    NS_ABORT_MSG_IF(nodes.GetN() == 0, "routemend: EnableTrace was given no nodes");
    NS_ABORT_MSG_IF(file.empty(), "routemend: EnableTrace was given no file");
    const auto ledger =
        std::make_shared<rust::Box<core::Ledger>>(OrAbort([&] { return core::open_ledger(file); }));
    // By then the script has given the nodes their stacks, addresses and movement.
    Simulator::ScheduleNow(&BeginTrace, &**ledger, nodes);
    // By then the nodes are gone, and their queues with them.
    Simulator::ScheduleDestroy(
        [ledger] { OrAbort([&] { (*ledger)->close(NowInNanoseconds(), false); }); });
}

} // namespace ns3::routemend
