#include "routemend-datagram.h"

#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv6-interface.h"
#include "ns3/ipv6-route.h"
#include "ns3/node.h"
#include "ns3/udp-l4-protocol.h"

#include <algorithm>
#include <array>

namespace ns3::routemend
{

NS_OBJECT_ENSURE_REGISTERED(RoutingHeader);

namespace
{

constexpr uint32_t FRAME_BYTES = 4;
constexpr uint32_t IP_HEADER_BYTES = PacketView::IP_HEADER_BYTES;
constexpr uint32_t UDP_HEADER_BYTES = 8;
constexpr uint32_t FRAGMENT_UNIT = 8;
constexpr uint8_t IP_IN_IP = 4;
constexpr uint8_t NO_NEXT_HEADER = 59;

/// The first four bytes end in a 16-bit field both in UDP (the port) and in our frame (the length).
std::optional<uint16_t>
PeekSecondField(const Ptr<const Packet>& packet)
{
    std::array<uint8_t, 4> bytes{};
    if (packet->CopyData(bytes.data(), bytes.size()) < bytes.size())
    {
        return std::nullopt;
    }
    return static_cast<uint16_t>(bytes[2] << 8 | bytes[3]);
}

} // namespace

Datagram
Datagram::Parse(const Ptr<const Packet>& packet)
{
    Ipv4Header header;
    if (Node::ChecksumEnabled())
    {
        header.EnableChecksum();
    }
    auto payload = packet->Copy();
    payload->RemoveHeader(header);
    if (header.GetPayloadSize() < payload->GetSize())
    {
        payload->RemoveAtEnd(payload->GetSize() - header.GetPayloadSize());
    }
    return {header, payload};
}

bool
Datagram::IsFragment() const
{
    return !header.IsLastFragment() || header.GetFragmentOffset() != 0;
}

std::optional<uint16_t>
Datagram::GetUdpPort() const
{
    const bool startsWithUdp =
        header.GetProtocol() == UdpL4Protocol::PROT_NUMBER && header.GetFragmentOffset() == 0;
    return startsWithUdp ? PeekSecondField(payload) : std::nullopt;
}

PacketView::PacketView(const Packet& packet)
    : m_packet(packet)
{
    constexpr size_t HEADER_BYTES = IP_HEADER_BYTES + UDP_HEADER_BYTES;
    std::fill_n(m_bytes.begin(), HEADER_BYTES, 0);
    packet.CopyData(m_bytes.data(), HEADER_BYTES);
}

uint32_t
PacketView::Field(size_t offset, size_t bytes) const
{
    uint32_t value = 0;
    for (size_t at = offset; at < offset + bytes; ++at)
    {
        value = value << 8 | m_bytes[at];
    }
    return value;
}

uint8_t
PacketView::GetTos() const
{
    return Field(1, 1);
}

uint16_t
PacketView::GetId() const
{
    return Field(4, 2);
}

uint16_t
PacketView::GetFragmentOffset() const
{
    return 8 * (Field(6, 2) & 0x1fff);
}

bool
PacketView::IsFragment() const
{
    return (Field(6, 2) & 0x3fff) != 0;
}

uint8_t
PacketView::GetTtl() const
{
    return Field(8, 1);
}

uint8_t
PacketView::GetProtocol() const
{
    return Field(9, 1);
}

uint8_t
PacketView::GetProtocolAfterRoutingHeader() const
{
    return Field(IP_HEADER_BYTES, 1);
}

bool
PacketView::EndsAfterRoutingHeader() const
{
    return GetProtocolAfterRoutingHeader() == NO_NEXT_HEADER;
}

uint32_t
PacketView::GetSource() const
{
    return Field(12, 4);
}

uint32_t
PacketView::GetDestination() const
{
    return Field(16, 4);
}

std::optional<uint16_t>
PacketView::GetUdpPort() const
{
    const bool startsWithUdp =
        GetProtocol() == UdpL4Protocol::PROT_NUMBER && (Field(6, 2) & 0x1fff) == 0;
    return startsWithUdp ? std::optional<uint16_t>(Field(IP_HEADER_BYTES + 2, 2)) : std::nullopt;
}

std::pair<const uint8_t*, size_t>
PacketView::Read(size_t offset, size_t length)
{
    const size_t end = offset + length;
    const bool isWhole = end <= m_bytes.size() && m_packet.CopyData(m_bytes.data(), end) == end;
    return {&m_bytes[offset], isWhole ? length : 0};
}

std::pair<const uint8_t*, size_t>
PacketView::ReadUdpPayload()
{
    return Read(IP_HEADER_BYTES + UDP_HEADER_BYTES,
                std::max(Field(IP_HEADER_BYTES + 4, 2), UDP_HEADER_BYTES) - UDP_HEADER_BYTES);
}

std::pair<const uint8_t*, size_t>
PacketView::ReadRoutingHeader()
{
    return Read(IP_HEADER_BYTES + FRAME_BYTES, Field(IP_HEADER_BYTES + 2, 2));
}

TypeId
RoutingHeader::GetTypeId()
{
    static const TypeId type = TypeId("ns3::routemend::RoutingHeader")
                                   .SetParent<Header>()
                                   .SetGroupName("Routemend")
                                   .AddConstructor<RoutingHeader>();
    return type;
}

TypeId
RoutingHeader::GetInstanceTypeId() const
{
    return GetTypeId();
}

uint32_t
RoutingHeader::GetSerializedSize() const
{
    return FRAME_BYTES + m_body.size();
}

void
RoutingHeader::Serialize(Buffer::Iterator start) const
{
    start.WriteU8(m_next);
    start.WriteU8(0);
    start.WriteHtonU16(m_body.size());
    start.Write(m_body.data(), m_body.size());
}

uint32_t
RoutingHeader::Deserialize(Buffer::Iterator start)
{
    m_next = start.ReadU8();
    start.Next();
    m_body.resize(start.ReadNtohU16());
    start.Read(m_body.data(), m_body.size());
    return GetSerializedSize();
}

void
RoutingHeader::Print(std::ostream& out) const
{
    out << "next " << static_cast<unsigned>(m_next) << " length " << m_body.size();
}

std::vector<Datagram>
RoutingHeader::Wrap(const Datagram& plain,
                    uint8_t protocol,
                    std::vector<uint8_t> body,
                    uint32_t mtu)
{
    RoutingHeader routing;
    routing.m_body = std::move(body);
    auto wrap = [&](const Ptr<Packet>& payload, uint8_t next) {
        routing.m_next = next;
        payload->AddHeader(routing);
        Ipv4Header outer = plain.header;
        outer.SetProtocol(protocol);
        outer.SetPayloadSize(payload->GetSize());
        outer.SetFragmentOffset(0);
        outer.SetLastFragment();
        return Datagram{outer, payload};
    };
    const uint32_t size = plain.payload->GetSize();
    const uint32_t overhead = IP_HEADER_BYTES + routing.GetSerializedSize();
    if (!plain.IsFragment() && plain.header.GetProtocol() != IP_IN_IP && overhead + size <= mtu)
    {
        return {wrap(plain.payload->Copy(), plain.header.GetProtocol())};
    }
    // RFC 4728, 8.5: each fragment travels whole, inside a packet with a routing header of its own.
    const uint32_t room = mtu - std::min(mtu, overhead + IP_HEADER_BYTES);
    const uint32_t step = std::max(FRAGMENT_UNIT, room - room % FRAGMENT_UNIT);
    std::vector<Datagram> fragments;
    for (uint32_t offset = 0; offset < size; offset += step)
    {
        const auto piece = plain.payload->CreateFragment(offset, std::min(step, size - offset));
        Ipv4Header inner = plain.header;
        inner.SetPayloadSize(piece->GetSize());
        inner.SetFragmentOffset(plain.header.GetFragmentOffset() + offset);
        if (offset + step < size)
        {
            inner.SetMoreFragments();
        }
        piece->AddHeader(inner);
        fragments.push_back(wrap(piece, IP_IN_IP));
    }
    return fragments;
}

Ptr<Packet>
RoutingHeader::MakeBare(std::vector<uint8_t> body)
{
    RoutingHeader routing;
    routing.m_next = NO_NEXT_HEADER;
    routing.m_body = std::move(body);
    const auto packet = Create<Packet>();
    packet->AddHeader(routing);
    return packet;
}

bool
RoutingHeader::IsBare(const Datagram& datagram)
{
    uint8_t next = 0;
    datagram.payload->CopyData(&next, 1);
    return next == NO_NEXT_HEADER;
}

std::vector<uint8_t>
RoutingHeader::Unwrap(Datagram& datagram)
{
    const auto length = PeekSecondField(datagram.payload);
    if (datagram.IsFragment() || !length || *length == 0 ||
        datagram.payload->GetSize() < FRAME_BYTES + *length)
    {
        return {};
    }
    RoutingHeader routing;
    auto payload = datagram.payload->Copy();
    payload->RemoveHeader(routing);
    if (routing.m_next == datagram.header.GetProtocol())
    {
        return {};
    }
    if (routing.m_next != IP_IN_IP)
    {
        datagram.header.SetProtocol(routing.m_next);
        datagram.header.SetPayloadSize(payload->GetSize());
        datagram.payload = payload;
        return routing.m_body;
    }
    constexpr uint8_t VERSION_4_WITHOUT_OPTIONS = 0x45;
    uint8_t first = 0;
    payload->CopyData(&first, 1);
    if (payload->GetSize() < IP_HEADER_BYTES || first != VERSION_4_WITHOUT_OPTIONS)
    {
        return {};
    }
    const uint8_t ttl = datagram.header.GetTtl();
    datagram = Datagram::Parse(payload);
    datagram.header.SetTtl(ttl);
    return routing.m_body;
}

TypeId
RoutingHeaderReceiver::GetTypeId()
{
    static const TypeId type = TypeId("ns3::routemend::RoutingHeaderReceiver")
                                   .SetParent<IpL4Protocol>()
                                   .SetGroupName("Routemend");
    return type;
}

RoutingHeaderReceiver::RoutingHeaderReceiver(uint8_t protocol, Handler handler)
    : m_protocol(protocol),
      m_handler(std::move(handler))
{
}

int
RoutingHeaderReceiver::GetProtocolNumber() const
{
    return m_protocol;
}

IpL4Protocol::RxStatus
RoutingHeaderReceiver::Receive(Ptr<Packet> packet,
                               const Ipv4Header& header,
                               Ptr<Ipv4Interface> interface)
{
    m_handler(packet, header, interface);
    return RX_OK;
}

IpL4Protocol::RxStatus
RoutingHeaderReceiver::Receive(Ptr<Packet> /*packet*/,
                               const Ipv6Header& /*header*/,
                               Ptr<Ipv6Interface> /*interface*/)
{
    return RX_ENDPOINT_UNREACH;
}

// Nothing is sent through this protocol, so it has no down target.

void
RoutingHeaderReceiver::SetDownTarget(DownTargetCallback /*callback*/)
{
}

void
RoutingHeaderReceiver::SetDownTarget6(DownTargetCallback6 /*callback*/)
{
}

IpL4Protocol::DownTargetCallback
RoutingHeaderReceiver::GetDownTarget() const
{
    return {};
}

IpL4Protocol::DownTargetCallback6
RoutingHeaderReceiver::GetDownTarget6() const
{
    return {};
}

} // namespace ns3::routemend
