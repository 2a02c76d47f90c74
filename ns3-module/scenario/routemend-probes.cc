#include "routemend-probes.h"

#include "routemend-oracle.h"
#include "routemend-queue-discs.h"
#include "routemend-radios.h"
#include "routemend-references.h"
#include "routemend-routing-protocol.h"
#include "routemend-stock-buffers.h"
#include "routemend-support.h"
#include "routemend-watch.h"

#include "ns3/arp-cache.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/queue-disc.h"

namespace ns3::routemend
{

namespace
{

Ptr<ArpCache>
GetArpCache(const Ptr<Node>& node)
{
    return node->GetObject<Ipv4L3Protocol>()->GetInterface(RADIO_INTERFACE)->GetArpCache();
}

} // namespace

Probes::Probes(const run::Plan& plan,
               const Network& network,
               core::Ledger& ledger,
               run::Totals& totals)
    : m_plan(plan),
      m_network(network),
      m_ledger(ledger),
      m_totals(totals)
{
    TraceBuildings(ledger, network.nodes.Get(0));
    for (uint32_t node = 0; node < network.nodes.GetN(); ++node)
    {
        const bool isStock = IsStock(plan, node);
        WatchNode({ledger, node}, isStock);
        if (const run::Crowd& crowd = CrowdOf(plan, node);
            !crowd.name.empty() && ledger.is_tracing())
        {
            const double range =
                std::isnan(crowd.power) ? NAN : network.budget->range_at(crowd.power);
            ledger.add_to_group(NowInNanoseconds(), node, crowd.name, range);
        }
        CountFrames(network.devices.Get(node), totals);
        if (!isStock)
        {
            continue;
        }
        On<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
            network.nodes.Get(node)->GetObject<Ipv4L3Protocol>(),
            "Tx",
            [this, node](const auto& packet, const auto& /*ip*/, uint32_t interface) {
                if (interface == RADIO_INTERFACE)
                {
                    CountStockOverhead(packet, node);
                }
            });
    }
}

void
Probes::CountStockOverhead(const Ptr<const Packet>& packet, uint32_t node)
{
    const Overhead overhead = MeasureOverhead(packet);
    m_totals.control_bytes += overhead.bytes;
    if (overhead.type == nullptr)
    {
        return;
    }
    ++m_control[overhead.type];
    m_totals.discovery_packets += overhead.isDiscovery ? 1 : 0;
    m_ledger.control(NowInNanoseconds(), node, overhead.type);
}

void
Probes::SearchQueues(uint32_t node)
{
    const Witness witness{m_ledger, node};
    const auto device = m_network.devices.Get(node);
    const auto router = device->GetNode()->GetObject<RoutingProtocol>();
    const auto held = router                  ? router->GetHeldPackets()
                      : IsStock(m_plan, node) ? GetStockBuffers(device->GetNode())
                                              : OracleHelper::GetHeldPackets(device->GetNode());
    for (const auto& packet : held)
    {
        witness.Found(*packet);
    }
    for (const auto& queueDisc : ListQueueDiscs(device))
    {
        while (const auto item = queueDisc->Dequeue())
        {
            witness.Found(*item->GetPacket());
        }
    }
    FinishRadio(device, witness, m_totals);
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
            Witness{m_ledger, node}.Found(*packet);
        }
    }
}

void
Probes::Finish()
{
    for (const uint32_t node : m_ledger.nodes_to_search())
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
    m_ledger.close(NowInNanoseconds(), true);
}

} // namespace ns3::routemend
