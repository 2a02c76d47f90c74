#include "routemend-probes.h"

#include "routemend-oracle.h"
#include "routemend-queue-discs.h"
#include "routemend-radios.h"
#include "routemend-references.h"
#include "routemend-routing-protocol.h"
#include "routemend-support.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/mobility-model.h"
#include "ns3/queue-disc.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::routemend
{

namespace
{

const char*
NameOf(Ipv4L3Protocol::DropReason reason)
{
    switch (reason)
    {
    case Ipv4L3Protocol::DROP_TTL_EXPIRED:
        return "ttl_expired";
    case Ipv4L3Protocol::DROP_INTERFACE_DOWN:
        return "interface_down";
    case Ipv4L3Protocol::DROP_FRAGMENT_TIMEOUT:
        return "fragment_timeout";
    default:
        return "no_route";
    }
}

/// Up to the TTL. Parsing each packet's header would show in a run's time.
std::array<uint8_t, 9>
ReadIpStart(const Packet& packet)
{
    std::array<uint8_t, 9> bytes{};
    packet.CopyData(bytes.data(), bytes.size());
    return bytes;
}

bool
IsFragment(const Packet& packet)
{
    const auto bytes = ReadIpStart(packet);
    return (bytes[6] & 0x3f) != 0 || bytes[7] != 0;
}

Ptr<ArpCache>
GetArpCache(const Ptr<Node>& node)
{
    return node->GetObject<Ipv4L3Protocol>()->GetInterface(RADIO_INTERFACE)->GetArpCache();
}

} // namespace

Probes::Probes(const Network& network,
               Ledger& ledger,
               run::Totals& totals,
               run::Observer* observer,
               bool isStock)
    : m_network(network),
      m_ledger(ledger),
      m_totals(totals),
      m_observer(observer),
      m_isStock(isStock)
{
    for (uint32_t node = 0; node < network.nodes.GetN(); ++node)
    {
        WatchIp(network.nodes.Get(node));
        WatchQueues(network.devices.Get(node));
        WatchRouter(network.nodes.Get(node));
        if (observer != nullptr)
        {
            WatchMovement(network.nodes.Get(node));
        }
    }
}

void
Probes::WatchIp(const Ptr<Node>& node)
{
    const uint32_t id = node->GetId();
    const auto ip = node->GetObject<Ipv4L3Protocol>();
    On<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
        ip,
        "Tx",
        [this, id](const auto& packet, const auto& /*ip*/, uint32_t interface) {
            if (interface == RADIO_INTERFACE)
            {
                m_ledger.Transmitted(*packet, id, IsFragment(*packet));
                CountStockOverhead(packet, id);
            }
        });
    On<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
        ip,
        "Rx",
        [this, id](const auto& packet, const auto& /*ip*/, uint32_t interface) {
            if (interface == RADIO_INTERFACE)
            {
                m_ledger.Arrived(*packet, id, ReadIpStart(*packet).back());
            }
        });
    On<const Ipv4Header&, Ptr<const Packet>, Ipv4L3Protocol::DropReason, Ptr<Ipv4>, uint32_t>(
        ip,
        "Drop",
        [this](const auto& /*header*/,
               const auto& packet,
               auto reason,
               const auto& /*ip*/,
               auto /*interface*/) { m_ledger.Dropped(*packet, NameOf(reason)); });
    auto onArpDrop = [this](const auto& packet) { m_ledger.Dropped(*packet, "arp"); };
    On<Ptr<const Packet>>(node->GetObject<ArpL3Protocol>(), "Drop", onArpDrop);
    On<Ptr<const Packet>>(GetArpCache(node), "Drop", onArpDrop);
}

void
Probes::WatchQueues(const Ptr<NetDevice>& device)
{
    for (const auto& queue : ListQueueDiscs(device))
    {
        On<Ptr<const QueueDiscItem>>(queue, "Drop", [this](const auto& item) {
            m_ledger.Dropped(*item->GetPacket(), "queue_disc");
        });
    }
    WatchRadio(device, m_ledger, m_totals);
}

void
Probes::WatchMovement(const Ptr<Node>& node)
{
    On<Ptr<const MobilityModel>>(
        node->GetObject<MobilityModel>(),
        "CourseChange",
        [this, id = node->GetId()](const auto& model) {
            const Vector at = model->GetPosition();
            const Vector velocity = model->GetVelocity();
            using std::to_string;
            const bool isFlat = at.z == 0 && velocity.z == 0;
            m_observer->trace(
                NowInNanoseconds(),
                id,
                "move",
                "x=" + to_string(at.x) + " y=" + to_string(at.y) + " vx=" + to_string(velocity.x) +
                    " vy=" + to_string(velocity.y) +
                    (isFlat ? "" : " z=" + to_string(at.z) + " vz=" + to_string(velocity.z)));
        });
}

void
Probes::WatchRouter(const Ptr<Node>& node)
{
    const auto router = node->GetObject<RoutingProtocol>();
    if (!router)
    {
        return;
    }
    On<Ptr<const Packet>, const Ipv4Header&, const std::string&>(
        router,
        "Drop",
        [this](const auto& packet, const auto& /*header*/, const auto& reason) {
            m_ledger.Dropped(*packet, reason);
        });
    if (m_observer != nullptr)
    {
        On<const std::string&, const std::string&>(
            router,
            "Event",
            [this, id = node->GetId()](const auto& event, const auto& fields) {
                m_observer->trace(NowInNanoseconds(), id, event, fields);
            });
    }
}

void
Probes::CountStockOverhead(const Ptr<const Packet>& packet, uint32_t node)
{
    const Overhead overhead = m_isStock ? MeasureOverhead(packet) : Overhead();
    m_totals.control_bytes += overhead.bytes;
    if (overhead.type == nullptr)
    {
        return;
    }
    ++m_control[overhead.type];
    m_totals.discovery_packets += overhead.isDiscovery ? 1 : 0;
    if (m_observer != nullptr)
    {
        m_observer->trace(NowInNanoseconds(),
                          node,
                          "control",
                          std::string("type=") + overhead.type);
    }
}

void
Probes::SearchQueues(uint32_t node)
{
    const auto device = m_network.devices.Get(node);
    const auto router = device->GetNode()->GetObject<RoutingProtocol>();
    const auto held = router      ? router->GetHeldPackets()
                      : m_isStock ? GetStockBuffers(device->GetNode())
                                  : OracleHelper::GetHeldPackets(device->GetNode());
    for (const auto& packet : held)
    {
        m_ledger.Found(*packet);
    }
    for (const auto& queueDisc : ListQueueDiscs(device))
    {
        while (const auto item = queueDisc->Dequeue())
        {
            m_ledger.Found(*item->GetPacket());
        }
    }
    FinishRadio(device, m_ledger, m_totals);
}

void
Probes::SearchArp(uint32_t node)
{
    const auto cache = GetArpCache(m_network.nodes.Get(node));
    for (uint32_t other = 0; other < m_network.interfaces.GetN(); ++other)
    {
        ArpCache::Entry* entry = cache->Lookup(m_network.interfaces.GetAddress(other));
        while (const auto packet = entry != nullptr ? entry->DequeuePending().first : nullptr)
        {
            m_ledger.Found(*packet);
        }
    }
}

void
Probes::Finish()
{
    for (const uint32_t node : m_ledger.GetLastNodes())
    {
        SearchArp(node);
    }
    for (uint32_t node = 0; node < m_network.nodes.GetN(); ++node)
    {
        SearchQueues(node);
        const auto router = m_network.nodes.Get(node)->GetObject<RoutingProtocol>();
        if (router)
        {
            router->FinishRecording();
        }
        const Statistics statistics = router ? router->GetStatistics() : Statistics();
        for (const auto& [type, count] : statistics.control)
        {
            m_control[type] += count;
        }
        m_totals.control_bytes += statistics.controlBytes;
        m_totals.discovery_packets += statistics.discoveryPackets;
        m_totals.discoveries += statistics.discoveries;
        m_totals.repairs += statistics.repairs;
        m_totals.malformed += statistics.malformed;
    }
    for (const auto& [type, count] : m_control)
    {
        m_totals.control.push_back({type, count});
    }
    m_ledger.Close();
}

} // namespace ns3::routemend
