#include "routemend-attachment.h"

#include "routemend-host.h"
#include "routemend-support.h"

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

Attachment::Attachment(Host& host,
                       uint32_t index,
                       const Ptr<Ipv4Interface>& interface,
                       bool takesFeedback)
    : m_host(host),
      m_router(host.GetRouter()),
      m_interface(interface),
      m_frame{index, 0, NAN},
      m_nextSensing(host.GetNeeds().own_state ? 0 : INT64_MAX),
      m_monitor(takesFeedback ? LinkMonitor::Attach(interface->GetDevice(), *this) : nullptr),
      // Ipv4AddressHelper installs them after it has set the interface up.
      m_watch(Simulator::ScheduleNow(&Attachment::WatchQueueDiscs, this))
{
}

Attachment::~Attachment()
{
    m_watch.Cancel();
    for (const auto& queueDisc : m_queueDiscs)
    {
        queueDisc->TraceDisconnectWithoutContext("Drop",
                                                 MakeCallback(&Attachment::OnQueueDiscDrop, this));
    }
}

void
Attachment::WatchQueueDiscs()
{
    m_queueDiscs = ListQueueDiscs(m_interface->GetDevice());
    for (const auto& queueDisc : m_queueDiscs)
    {
        Connect(queueDisc, "Drop", MakeCallback(&Attachment::OnQueueDiscDrop, this));
    }
}

LinkMonitor*
Attachment::GetMonitor() const
{
    return m_monitor.get();
}

core::FrameInfo
Attachment::GetFrame() const
{
    return m_frameAt == NowInNanoseconds() ? m_frame : core::FrameInfo{m_frame.interface, 0, NAN};
}

void
Attachment::SetTransmitter(const Address& transmitter)
{
    std::array<uint8_t, Address::MAX_SIZE> bytes{};
    m_frame = GetFrame();
    m_frameAt = NowInNanoseconds();
    // A longer address is left to ARP.
    if (transmitter.CopyTo(bytes.data()) <= sizeof(m_frame.link))
    {
        std::memcpy(&m_frame.link, bytes.data(), sizeof(m_frame.link));
    }
}

Address
Attachment::ToAddress(uint64_t link) const
{
    Address address = m_interface->GetDevice()->GetAddress();
    address.CopyFrom(reinterpret_cast<const uint8_t*>(&link), address.GetLength());
    return address;
}

void
Attachment::Resolve(const core::Action& action)
{
    if (action.link != 0)
    {
        SetArpEntry(m_interface, Ipv4Address(action.neighbour), ToAddress(action.link));
    }
}

LinkMonitor::Packets
Attachment::TakeBack(uint64_t link)
{
    if (!m_monitor || link == 0)
    {
        return {};
    }
    // These first, or they would move up into the device as it empties.
    LinkMonitor::Packets later;
    for (const auto& queueDisc : m_queueDiscs)
    {
        TakeBackFrom(*queueDisc, ToAddress(link), later);
    }
    auto packets = m_monitor->TakeBack(Mac48Address::ConvertFrom(ToAddress(link)));
    packets.insert(packets.end(), later.begin(), later.end());
    return packets;
}

void
Attachment::ReportPower()
{
    if (const double dbm = m_monitor ? m_monitor->GetTxPowerDbm() : 0;
        m_monitor && std::exchange(m_powerDbm, dbm) != dbm)
    {
        m_router.power(NowInNanoseconds(), m_frame.interface, static_cast<float>(dbm));
    }
}

void
Attachment::ReportBacklog()
{
    if (m_monitor)
    {
        size_t frames = m_monitor->GetBacklog();
        for (const auto& queueDisc : m_queueDiscs)
        {
            frames += queueDisc->GetNPackets();
        }
        m_router.backlog(NowInNanoseconds(), m_frame.interface, frames);
    }
}

rust::Slice<const uint8_t>
Attachment::ReadStart(const Peeked& packet)
{
    constexpr size_t IP_AND_UDP_BYTES = 28;
    const uint8_t* start = packet.start.data();
    const size_t length =
        std::max(IP_AND_UDP_BYTES,
                 m_router.bytes_to_read({start, std::min(packet.size, IP_AND_UDP_BYTES)}));
    if (length <= packet.start.size())
    {
        return {start, std::min(packet.size, length)};
    }
    m_start.resize(std::max(m_start.size(), length));
    return {m_start.data(), packet.packet->CopyData(m_start.data(), length)};
}

void
Attachment::OnFrame(int64_t now, Mac48Address transmitter, double signalDbm)
{
    // A policy may be asked about any frame's link. Its node's state need not be exact for that.
    if (constexpr int64_t INTERVAL_NS = 100'000'000; now >= m_nextSensing)
    {
        m_nextSensing = now + INTERVAL_NS;
        m_host.Sense();
    }
    m_frameAt = now;
    m_frame = {m_frame.interface, ToLink(transmitter), static_cast<float>(signalDbm)};
    m_router.signal(m_frameAt, m_frame);
}

void
Attachment::OnOverheard(const Peeked& packet)
{
    m_host.Sense();
    m_router.overheard(m_frameAt, m_frame, ReadStart(packet));
    m_host.ActSoon();
}

bool
Attachment::TakeMessage(const Peeked& packet)
{
    m_host.Sense();
    const bool isTaken = m_router.take_message(m_frameAt, m_frame, ReadStart(packet));
    m_host.ActSoon();
    return isTaken;
}

void
Attachment::OnForeignData(int64_t now, Mac48Address transmitter, Mac48Address receiver)
{
    m_router.foreign_data(now, m_frame.interface, ToLink(transmitter), ToLink(receiver));
}

void
Attachment::OnForeignAck(int64_t now, Mac48Address receiver, double signalDbm)
{
    m_router.foreign_ack(now, m_frame.interface, ToLink(receiver), static_cast<float>(signalDbm));
}

void
Attachment::OnSent(Mac48Address to, double bitsPerSecond, const Time& airtime)
{
    m_router.sent(NowInNanoseconds(),
                  m_frame.interface,
                  ToLink(to),
                  static_cast<float>(bitsPerSecond),
                  airtime.GetNanoSeconds());
}

void
Attachment::OnAcknowledged(Mac48Address by, uint32_t bytes)
{
    m_host.Sense();
    m_router.acknowledged(NowInNanoseconds(), m_frame.interface, ToLink(by), bytes);
}

void
Attachment::OnUnicastFailed(Mac48Address neighbour, const LinkMonitor::Packets& packets)
{
    m_host.Sense();
    if (m_router.unicast_failed(NowInNanoseconds(), m_frame.interface, ToLink(neighbour)))
    {
        m_host.Return(packets);
        return;
    }
    for (const auto& packet : packets)
    {
        m_host.OnQueueDrop(packet, "mac_retry_limit");
    }
}

void
Attachment::OnUndelivered(Mac48Address neighbour, const LinkMonitor::Packets& packets)
{
    // A message has no other way to go. Its tries end with an answer, or with a break.
    m_host.Sense();
    for (const auto& packet : packets)
    {
        m_router.undelivered(NowInNanoseconds(), m_frame.interface, ToLink(neighbour));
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
    if (m_host.GetNeeds().backlog)
    {
        ReportBacklog();
        m_host.ActSoon();
    }
}

void
Attachment::OnQueueDrop(const Ptr<Packet>& packet, const std::string& reason)
{
    m_host.OnQueueDrop(packet, reason);
}

void
Attachment::OnQueueDiscDrop(Ptr<const QueueDiscItem> item)
{
    if (const auto packet = GetIpPacket(*item))
    {
        m_host.OnQueueDrop(packet, "queue_disc");
    }
    OnRoom();
}

} // namespace ns3::routemend
