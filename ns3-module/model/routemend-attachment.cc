#include "routemend-attachment.h"

#include "routemend-host.h"

#include "ns3/arp-cache.h"
#include "ns3/simulator.h"

#include <cmath>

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

uint32_t
Attachment::FindAddress(Mac48Address link) const
{
    const auto found = m_addressOf.find(link);
    return found == m_addressOf.end() ? 0 : found->second.Get();
}

core::FrameInfo
Attachment::GetFrame() const
{
    if (m_sniffedAt != Simulator::Now())
    {
        return {m_index, 0, NAN};
    }
    return {m_index, FindAddress(m_sniffed), static_cast<float>(m_signalDbm)};
}

void
Attachment::SetTransmitter(const Address& transmitter)
{
    m_transmitter = transmitter;
}

void
Attachment::Identify(Ipv4Address neighbour)
{
    if (m_transmitter.IsInvalid())
    {
        return;
    }
    if (m_monitor)
    {
        const auto link = Mac48Address::ConvertFrom(m_transmitter);
        m_addressOf[link] = neighbour;
        m_linkOf[neighbour] = link;
    }
    SetArpEntry(m_interface, neighbour, m_transmitter);
}

LinkMonitor::Packets
Attachment::TakeBack(Ipv4Address neighbour)
{
    const auto found = m_linkOf.find(neighbour);
    return found == m_linkOf.end() ? LinkMonitor::Packets() : m_monitor->TakeBack(found->second);
}

void
Attachment::OnFrame(Mac48Address transmitter, double signalDbm)
{
    m_transmitter = transmitter;
    m_sniffed = transmitter;
    m_sniffedAt = Simulator::Now();
    m_signalDbm = signalDbm;
    m_host.OnFrame(*this);
}

void
Attachment::OnUnicastFailed(Mac48Address neighbour, const LinkMonitor::Packets& packets)
{
    if (const uint32_t address = FindAddress(neighbour))
    {
        m_host.OnUnicastFailed({m_index, address, NAN}, packets);
    }
}

void
Attachment::OnQueueDrop(const Ptr<Packet>& packet, const std::string& reason)
{
    m_host.OnQueueDrop(packet, reason);
}

} // namespace ns3::routemend
