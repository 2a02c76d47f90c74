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
#include <fstream>
#include <memory>
#include <sstream>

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
KeyOf(const Packet& packet)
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

class ScriptTrace
{
  public:
    ScriptTrace(const std::string& file, NodeContainer nodes)
        : m_name(file),
          m_file(file),
          m_nodes(std::move(nodes))
    {
        CheckFile();
    }

    void Begin()
    {
        bool hasOtherRouting = false;
        std::for_each(m_nodes.Begin(), m_nodes.End(), [&](const Ptr<Node>& node) {
            NS_ABORT_MSG_UNLESS(node->GetObject<Ipv4L3Protocol>(),
                                "routemend: EnableTrace: node " << node->GetId()
                                                                << " has no internet stack");
            hasOtherRouting = hasOtherRouting || !node->GetObject<RoutingProtocol>();
        });
        Ledger& ledger =
            m_ledger.emplace([this](auto&&... line) { Write(line...); }, hasOtherRouting, KeyOf);
        ledger.Begin(NameProtocol(m_nodes.Get(0)),
                     " seed=" + std::to_string(RngSeedManager::GetRun()));
        std::for_each(m_nodes.Begin(), m_nodes.End(), [&](const Ptr<Node>& node) {
            WatchNode(node, ledger);
            WatchEnds(node, ledger);
        });
    }

    void End()
    {
        if (m_ledger)
        {
            m_ledger->PresumeFound();
            m_ledger->Close();
        }
        m_file.close();
        CheckFile();
    }

  private:
    void CheckFile() const
    {
        NS_ABORT_MSG_IF(m_file.fail(), "routemend: EnableTrace cannot write " << m_name);
    }

    void Write(uint32_t node, const std::string& event, const std::string& fields)
    {
        m_file << FormatSeconds(Now()) << ' ' << node << ' ' << event << ' ' << fields << '\n';
    }

    void WatchEnds(const Ptr<Node>& node, Ledger& ledger)
    {
        const auto ip = node->GetObject<Ipv4L3Protocol>();
        const uint32_t id = node->GetId();
        for (uint32_t interface = 1; interface < ip->GetNInterfaces(); ++interface)
        {
            for (uint32_t index = 0; index < ip->GetNAddresses(interface); ++index)
            {
                m_owners[ip->GetAddress(interface, index).GetLocal()] = id;
            }
        }
        On<const Ipv4Header&, Ptr<const Packet>, uint32_t>(
            ip,
            "SendOutgoing",
            [this, id, &ledger](const auto& header, const auto& packet, auto /*interface*/) {
                OnSend(ledger, id, header, *packet);
            });
        On<const Ipv4Header&, Ptr<const Packet>, uint32_t>(
            ip,
            "LocalDeliver",
            [id, &ledger](const auto& header, const auto& packet, auto /*interface*/) {
                if (HasPorts(header))
                {
                    ledger.Delivered(*packet, id);
                }
            });
    }

    void OnSend(Ledger& ledger, uint32_t node, const Ipv4Header& header, const Packet& packet)
    {
        static const std::map<int, std::string> routingPorts{{269, "dsdv"},
                                                             {654, "aodv"},
                                                             {698, "olsr"}};
        std::array<uint8_t, 4> ports{};
        if (!HasPorts(header) || packet.CopyData(ports.data(), ports.size()) < ports.size())
        {
            return;
        }
        const int from = ports[0] << 8 | ports[1];
        const int to = ports[2] << 8 | ports[3];
        const bool isUdp = header.GetProtocol() == UdpL4Protocol::PROT_NUMBER;
        if (const auto routing = routingPorts.find(to); isUdp && routing != routingPorts.end())
        {
            ledger.Trace(node, "control", "type=" + routing->second);
            return;
        }
        if (m_owners.count(header.GetDestination()) == 0)
        {
            return;
        }
        std::ostringstream ends;
        ends << "src=" << header.GetSource() << " dst=" << header.GetDestination()
             << " transport=" << (isUdp ? "udp" : "tcp") << " sport=" << from << " dport=" << to;
        const auto [flow, isNew] = m_flows.emplace(ends.str(), m_flows.size());
        if (isNew)
        {
            ledger.Trace(node, "flow", "flow=" + std::to_string(flow->second) + " " + flow->first);
        }
        // Shared by all traces of a script, so that no two take each other's packets.
        static uint64_t lastKey = 0;
        TraceTag tag;
        tag.key = ++lastKey;
        packet.AddByteTag(tag);
        ledger.Sent(packet, flow->second, node);
    }

    std::string m_name;
    std::ofstream m_file;
    NodeContainer m_nodes;
    std::optional<Ledger> m_ledger;
    std::map<Ipv4Address, uint32_t> m_owners;
    /// By their fields in the trace.
    std::map<std::string, size_t> m_flows;
};

} // namespace

void
TraceScript(const std::string& file, const NodeContainer& nodes)
{
    NS_ABORT_MSG_IF(nodes.GetN() == 0, "routemend: EnableTrace was given no nodes");
    const auto trace = std::make_shared<ScriptTrace>(file, nodes);
    // By then the script has given the nodes their stacks, addresses and movement.
    Simulator::ScheduleNow(&ScriptTrace::Begin, trace.get());
    Simulator::ScheduleDestroy([trace] { trace->End(); });
}

} // namespace ns3::routemend
