#include "routemend-attachment.h"

#include "routemend-host.h"
#include "routemend-support.h"

#include "ns3/arp-cache.h"
#include "ns3/simulator.h"

#include <cmath>
#include <set>

namespace ns3::routemend
{

void
SetArpEntry(const Ptr<Ipv4Interface>& interface, Ipv4Address neighbour, const Address& link)
{
    const auto cache = interface->GetArpCache();
    if (!cache)
    {
        return;
    }
    ArpCache::Entry* entry = cache->Lookup(neighbour);
    if (entry != nullptr && entry->IsPermanent() && entry->GetMacAddress() == link)
    {
        return;
    }
    entry = entry != nullptr ? entry : cache->Add(neighbour);
    entry->SetMacAddress(link);
    entry->MarkPermanent();
    for (auto waiting = entry->DequeuePending(); waiting.first; waiting = entry->DequeuePending())
    {
        interface->Send(waiting.first, waiting.second, neighbour);
    }
}

Attachment::Attachment(Host& host, uint32_t index, const Ptr<Ipv4Interface>& interface)
    : m_host(host),
      m_index(index),
      m_interface(interface),
      m_monitor(LinkMonitor::Attach(interface->GetDevice(), *this))
{
}

const Ptr<Ipv4Interface>&
Attachment::GetInterface() const
{
    return m_interface;
}

LinkMonitor*
Attachment::GetMonitor() const
{
    return m_monitor.get();
}

core::FrameInfo
Attachment::GetFrame() const
{
    return m_sniffedAt == NowInNanoseconds() ? m_frame : core::FrameInfo{m_index, 0, NAN};
}

void
Attachment::SetTransmitter(const Address& transmitter)
{
    m_transmitter = transmitter;
}

void
Attachment::Identify(Ipv4Address neighbour)
{
    const Address link = m_transmitter.value_or(m_sniffed);
    const auto [entry, isNew] = m_linkOf.emplace(neighbour.Get(), link);
    if (m_monitor)
    {
        if (!isNew && m_addressOf.Find(Mac48Address::ConvertFrom(entry->second)) == neighbour.Get())
        {
            m_addressOf.Set(Mac48Address::ConvertFrom(entry->second), 0);
        }
        m_addressOf.Set(Mac48Address::ConvertFrom(link), neighbour.Get());
    }
    entry->second = link;
}

void
Attachment::Resolve(Ipv4Address neighbour)
{
    if (const auto found = m_linkOf.find(neighbour.Get()); found != m_linkOf.end())
    {
        SetArpEntry(m_interface, neighbour, found->second);
    }
}

uint32_t
Attachment::GetEveryone() const
{
    return m_everyone;
}

void
Attachment::SetEveryone(uint32_t address)
{
    m_everyone = address;
}

LinkMonitor::Packets
Attachment::TakeBack(Ipv4Address neighbour)
{
    const auto found = m_linkOf.find(neighbour.Get());
    return !m_monitor || found == m_linkOf.end()
               ? LinkMonitor::Packets()
               : m_monitor->TakeBack(Mac48Address::ConvertFrom(found->second));
}

void
Attachment::OnFrame(Mac48Address transmitter, double signalDbm)
{
    m_transmitter.reset();
    m_sniffed = transmitter;
    m_sniffedAt = NowInNanoseconds();
    m_frame = {m_index, m_addressOf.Find(transmitter), static_cast<float>(signalDbm)};
    m_host.OnFrame(m_sniffedAt, m_frame);
}

void
Attachment::OnOverheard(const Packet& packet)
{
    if (m_everyone != 0)
    {
        m_host.OnOverheard(m_sniffedAt, m_frame, packet);
    }
}

void
Attachment::OnForeignData(Mac48Address transmitter, Mac48Address receiver)
{
    m_foreignTransmitter = transmitter;
    m_foreignReceiver = receiver;
    m_foreignAt = NowInNanoseconds();
}

void
Attachment::OnForeignAck(Mac48Address receiver, double signalDbm)
{
    // SIFS and the slowest ACK. No other exchange fits in that time.
    constexpr int64_t ANSWER_NANOSECONDS = 330000;
    const int64_t now = NowInNanoseconds();
    if (now <= m_foreignAt + ANSWER_NANOSECONDS && receiver == m_foreignTransmitter)
    {
        m_host.OnFrame(
            now,
            {m_index, m_addressOf.Find(m_foreignReceiver), static_cast<float>(signalDbm)});
    }
}

bool
Attachment::TakeBroadcast(const Packet& packet)
{
    PacketView view(packet);
    return m_everyone != 0 && m_host.TakeControl(m_sniffedAt, m_frame, view);
}

void
Attachment::OnUnicastFailed(Mac48Address neighbour, const LinkMonitor::Packets& packets)
{
    // A neighbour that has changed its address may still be a next hop under the old one.
    std::set<uint32_t> addresses;
    const Address link = neighbour;
    for (const auto& [address, known] : m_linkOf)
    {
        if (known == link)
        {
            addresses.insert(address);
        }
    }
    for (const uint32_t address : addresses)
    {
        const bool isLast = address == *addresses.rbegin();
        m_host.OnUnicastFailed({m_index, address, NAN}, isLast ? packets : LinkMonitor::Packets());
    }
    for (const auto& packet : addresses.empty() ? packets : LinkMonitor::Packets())
    {
        m_host.OnQueueDrop(packet, "mac_retry_limit");
    }
}

void
Attachment::OnUndelivered(Mac48Address neighbour, const LinkMonitor::Packets& packets)
{
    // A message has no other way to go. Its tries end with an answer, or with a break.
    for (const auto& packet : packets)
    {
        if (!m_host.IsData(Datagram::Parse(packet)))
        {
            m_interface->GetDevice()->Send(packet->Copy(), neighbour, Ipv4L3Protocol::PROT_NUMBER);
        }
    }
    m_host.Return(packets);
}

void
Attachment::OnRoom()
{
    m_host.OnRoom(m_index);
}

void
Attachment::OnQueueDrop(const Ptr<Packet>& packet, const std::string& reason)
{
    m_host.OnQueueDrop(packet, reason);
}

} // namespace ns3::routemend
