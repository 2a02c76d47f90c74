#include "routemend-ledger.h"

#include "routemend-support.h"

#include <algorithm>
#include <map>

namespace ns3::routemend
{

namespace
{

constexpr int TRACE_FORMAT = 2;
constexpr uint32_t INITIAL_TTL = 64;
constexpr const char* NODE_FAILED = "node_failed";

std::string
FormatName(std::pair<size_t, uint64_t> name)
{
    return "flow=" + std::to_string(name.first) + " seq=" + std::to_string(name.second);
}

} // namespace

Ledger::Ledger(Sink sink, bool routingDropsSilently, KeyOf keyOf)
    : m_sink(std::move(sink)),
      m_routingDropsSilently(routingDropsSilently),
      m_keyOf(keyOf != nullptr ? keyOf : [](const Packet& packet) { return packet.GetUid(); })
{
}

Ledger::Entry*
Ledger::Find(const Packet& packet)
{
    const auto found = m_open.find(m_keyOf(packet));
    return found == m_open.end() ? nullptr : &found->second;
}

bool
Ledger::IsTracing() const
{
    return m_sink != nullptr;
}

void
Ledger::Begin(const std::string& protocol, const std::string& moreFields)
{
    Trace(0,
          "begin",
          "format=" + std::to_string(TRACE_FORMAT) + " protocol=" + protocol + moreFields);
}

void
Ledger::Trace(uint32_t node,
              const std::string& event,
              const std::string& fields,
              const Packet* packet)
{
    if (m_sink)
    {
        const auto name = packet != nullptr ? m_names.find(m_keyOf(*packet)) : m_names.end();
        m_sink(node,
               event,
               name == m_names.end() ? fields : fields + " " + FormatName(name->second));
    }
}

void
Ledger::TracePacket(uint32_t node, const char* event, uint64_t key, const std::string& more)
{
    if (m_sink)
    {
        m_sink(node, event, FormatName(m_names.at(key)) + more);
    }
}

void
Ledger::Introduce(uint32_t node, const Address& address)
{
    m_owners[address] = node;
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
    const uint64_t key = m_keyOf(packet);
    EnterRouting(m_open.emplace(key, Entry{flow, Now(), Now(), node}).first->second);
    if (m_sink)
    {
        m_sent.resize(std::max(m_sent.size(), flow + 1));
        m_names[key] = {flow, m_sent[flow]++};
        TracePacket(node, "send", key);
    }
}

std::optional<Ledger::Delivery>
Ledger::Delivered(const Packet& packet, uint32_t node)
{
    const Entry* entry = Find(packet);
    if (entry == nullptr)
    {
        return std::nullopt;
    }
    // Arrivals count a duplicate's hops too. The TTL counts a stock protocol's wait as a hop, or is
    // reset.
    const uint32_t hops = entry->ttl == INITIAL_TTL
                              ? entry->arrivals
                              : std::min(entry->arrivals, INITIAL_TTL + 1 - entry->ttl);
    const Delivery delivery{entry->flow, Now() - entry->sentAt, hops};
    TracePacket(node, "deliver", m_keyOf(packet), " hops=" + std::to_string(hops));
    m_open.erase(m_keyOf(packet));
    return delivery;
}

void
Ledger::Transmitted(const Packet& packet, uint32_t node, bool isFragment)
{
    if (Entry* entry = Find(packet))
    {
        entry->node = node;
        entry->seenAt = Now();
        entry->fault = nullptr;
        entry->receiver.reset();
        // Our routers say more, in a line of their own.
        if (m_routingDropsSilently)
        {
            TracePacket(node, "transmit", m_keyOf(packet));
        }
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
        entry->seenAt = Now();
        TracePacket(node, "receive", m_keyOf(packet));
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
        entry->seenAt = Now();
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
    const auto owner = m_owners.find(receiver);
    if (Entry* entry = owner != m_owners.end() ? Find(packet) : nullptr)
    {
        entry->receiver = owner->second;
        entry->fault = m_failed.count(owner->second) != 0 ? NODE_FAILED : entry->fault;
    }
}

void
Ledger::Failed(uint32_t node)
{
    m_off[node] = NODE_FAILED;
    m_failed.insert(node);
    Trace(node, "fault", "kind=failure");
}

void
Ledger::Exhausted(uint32_t node)
{
    m_off[node] = "out_of_energy";
    Trace(node, "exhausted", "joules=0");
}

void
Ledger::Switched(uint32_t node, bool isOn)
{
    m_off.erase(node);
    if (!isOn)
    {
        m_off[node] = "node_off";
    }
    Trace(node, "switch", isOn ? "to=on" : "to=off");
}

bool
Ledger::IsData(const Packet& packet) const
{
    return m_open.count(m_keyOf(packet)) != 0;
}

void
Ledger::Found(const Packet& packet)
{
    if (Entry* entry = Find(packet))
    {
        entry->isFound = true;
    }
}

void
Ledger::PresumeFound()
{
    for (auto& [key, entry] : m_open)
    {
        entry.isFound = entry.dropReason == nullptr && !entry.isRefused;
    }
}

std::set<uint32_t>
Ledger::GetLastNodes() const
{
    std::set<uint32_t> nodes;
    for (const auto& [key, entry] : m_open)
    {
        nodes.insert(entry.node);
    }
    return nodes;
}

Ledger::Losses
Ledger::Close()
{
    Losses losses;
    for (const auto& [key, entry] : std::map(m_open.begin(), m_open.end()))
    {
        if (entry.isFound)
        {
            ++losses.inFlight;
            TracePacket(entry.node, "in_flight", key);
        }
        else if (entry.dropReason != nullptr || entry.isRefused)
        {
            const std::string last =
                entry.dropReason != nullptr ? *entry.dropReason : "mac_queue_full";
            const std::string reason = entry.fault != nullptr ? entry.fault : last;
            ++losses.byReason[reason];
            std::string fields = " reason=" + reason + " at=" + FormatSeconds(entry.seenAt);
            if (entry.receiver)
            {
                fields += " to=" + std::to_string(*entry.receiver);
            }
            TracePacket(entry.node, "lost", key, fields);
        }
    }
    Trace(0, "end", "complete=true");
    return losses;
}

} // namespace ns3::routemend
