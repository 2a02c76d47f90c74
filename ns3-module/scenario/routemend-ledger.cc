#include "routemend-ledger.h"

#include "routemend-support.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace ns3::routemend
{

namespace
{

constexpr uint32_t INITIAL_TTL = 64;
constexpr const char* NODE_FAILED = "node_failed";

} // namespace

Ledger::Ledger(run::Totals& totals, run::Observer* observer, bool routingDropsSilently)
    : m_totals(totals),
      m_observer(observer),
      m_routingDropsSilently(routingDropsSilently)
{
}

Ledger::Entry*
Ledger::Find(const Packet& packet)
{
    const auto found = m_open.find(packet.GetUid());
    return found == m_open.end() ? nullptr : &found->second;
}

void
Ledger::Trace(uint32_t node, const char* event, const Entry& entry, const std::string& more)
{
    if (m_observer != nullptr)
    {
        m_observer->trace(NowInNanoseconds(),
                          node,
                          event,
                          "flow=" + std::to_string(entry.flow) +
                              " seq=" + std::to_string(entry.number) + more);
    }
}

/// A packet that goes into a stock protocol, and neither comes out nor stays in its buffers, was
/// discarded.
void
Ledger::EnterRouting(Entry& entry)
{
    if (m_routingDropsSilently)
    {
        entry.dropReason = &*m_reasons.emplace("discarded_by_protocol").first;
    }
}

void
Ledger::Sent(const Packet& packet, size_t flow, uint32_t node)
{
    auto& totals = m_totals.flows[flow];
    auto& entry =
        m_open.emplace(packet.GetUid(), Entry{flow, totals.sent++, Now(), node}).first->second;
    EnterRouting(entry);
    Trace(entry.node, "send", entry);
}

std::optional<size_t>
Ledger::Delivered(const Packet& packet, uint32_t node)
{
    const Entry* entry = Find(packet);
    if (entry == nullptr)
    {
        ++m_totals.duplicates;
        return std::nullopt;
    }
    const double delay = (Now() - entry->sentAt).GetSeconds();
    auto& flow = m_totals.flows[entry->flow];
    ++flow.delivered;
    flow.bytes += packet.GetSize();
    flow.delay_sum += delay;
    m_totals.delays.push_back(static_cast<float>(delay));
    m_lastDelay.resize(m_totals.flows.size());
    m_totals.jitter_sum +=
        std::abs(delay - std::exchange(m_lastDelay[entry->flow], delay).value_or(delay));
    // Arrivals count a duplicate's hops too. The TTL counts a stock protocol's wait as a hop, or is
    // reset.
    const uint32_t hops = entry->ttl == INITIAL_TTL
                              ? entry->arrivals
                              : std::min(entry->arrivals, INITIAL_TTL + 1 - entry->ttl);
    m_totals.hop_sum += hops;
    Trace(node, "deliver", *entry, " hops=" + std::to_string(hops));
    const size_t index = entry->flow;
    m_open.erase(packet.GetUid());
    return index;
}

void
Ledger::Transmitted(const Packet& packet, uint32_t node, bool isFragment)
{
    if (Entry* entry = Find(packet))
    {
        entry->node = node;
        entry->fault = nullptr;
        // One fragment going on does not save the packet if another was dropped.
        entry->dropReason = isFragment ? entry->dropReason : nullptr;
    }
}

void
Ledger::Arrived(const Packet& packet, uint32_t node, uint8_t ttl)
{
    Entry* entry = Find(packet);
    if (entry != nullptr && std::exchange(entry->node, node) != node)
    {
        ++entry->arrivals;
        entry->ttl = ttl;
        EnterRouting(*entry);
    }
}

void
Ledger::Offered(const Packet& packet, bool isTaken)
{
    if (Entry* entry = Find(packet))
    {
        entry->isRefused = !isTaken;
    }
}

void
Ledger::Acknowledged(const Packet& packet, uint32_t node)
{
    // The receiver's MAC took it for a duplicate, or the ACK was another frame's.
    const Entry* entry = Find(packet);
    if (entry != nullptr && entry->node == node && entry->dropReason == nullptr)
    {
        Dropped(packet, "mac_acked_but_lost");
    }
}

void
Ledger::Dropped(const Packet& packet, const std::string& reason)
{
    if (Entry* entry = Find(packet))
    {
        entry->fault = reason == SELFISH ? SELFISH : entry->fault;
        const auto off = m_off.find(entry->node);
        entry->dropReason = &*m_reasons.insert(off != m_off.end() ? off->second : reason).first;
        // A duplicate shares the fate of the copy that went on.
        if (reason != "duplicate" || entry->lossReason == nullptr)
        {
            entry->lossReason = entry->dropReason;
        }
        entry->dropReason = entry->lossReason;
    }
}

void
Ledger::DroppedByMac(const Packet& packet, const std::string& reason, const Address& receiver)
{
    Dropped(packet, reason);
    if (Entry* entry = m_failed.count(receiver) != 0 ? Find(packet) : nullptr)
    {
        entry->fault = NODE_FAILED;
    }
}

void
Ledger::TraceNode(uint32_t node, const char* event, const char* fields)
{
    if (m_observer != nullptr)
    {
        m_observer->trace(NowInNanoseconds(), node, event, fields);
    }
}

void
Ledger::Failed(uint32_t node, const Address& address)
{
    m_off[node] = NODE_FAILED;
    m_failed.insert(address);
    TraceNode(node, "fault", "kind=failure");
}

void
Ledger::Selfish(uint32_t node)
{
    TraceNode(node, "fault", "kind=selfish");
}

void
Ledger::Exhausted(uint32_t node)
{
    m_off[node] = "out_of_energy";
    TraceNode(node, "exhausted", "joules=0");
}

void
Ledger::Switched(uint32_t node, bool isOn)
{
    m_off.erase(node);
    if (!isOn)
    {
        m_off[node] = "node_off";
    }
    TraceNode(node, "switch", isOn ? "to=on" : "to=off");
}

bool
Ledger::IsData(const Packet& packet) const
{
    return m_open.count(packet.GetUid()) != 0;
}

void
Ledger::Found(const Packet& packet)
{
    if (Entry* entry = Find(packet))
    {
        entry->isFound = true;
    }
}

std::set<uint32_t>
Ledger::GetLastNodes() const
{
    std::set<uint32_t> nodes;
    for (const auto& [uid, entry] : m_open)
    {
        nodes.insert(entry.node);
    }
    return nodes;
}

void
Ledger::Close()
{
    std::map<std::string, uint64_t> drops;
    for (const auto& [uid, entry] : std::map(m_open.begin(), m_open.end()))
    {
        if (entry.isFound)
        {
            ++m_totals.in_flight;
            Trace(entry.node, "in_flight", entry);
        }
        else if (entry.dropReason != nullptr || entry.isRefused)
        {
            const std::string last =
                entry.dropReason != nullptr ? *entry.dropReason : "mac_queue_full";
            const std::string reason = entry.fault != nullptr ? entry.fault : last;
            ++drops[reason];
            Trace(entry.node, "lost", entry, " reason=" + reason);
        }
    }
    for (const auto& [reason, count] : drops)
    {
        m_totals.drops.push_back({reason, count});
    }
}

} // namespace ns3::routemend
