#include "routemend-datagram.h"

#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-route.h"
#include "ns3/ipv6-interface.h"
#include "ns3/ipv6-route.h"
#include "ns3/node.h"

#include <algorithm>
#include <array>

namespace ns3::routemend
{

NS_OBJECT_ENSURE_REGISTERED(RoutingHeader);

namespace
{

constexpr uint32_t FRAME_BYTES = 4;
constexpr uint32_t IP_HEADER_BYTES = 20;
constexpr uint32_t FRAGMENT_UNIT = 8;
constexpr uint8_t IP_IN_IP = 4;
constexpr uint8_t NO_NEXT_HEADER = 59;

class RoutingHeaderReceiver : public IpL4Protocol
{
  public:
    RoutingHeaderReceiver(uint8_t protocol, HeaderHandler handler)
        : m_protocol(protocol),
          m_handler(std::move(handler))
    {
    }

    int GetProtocolNumber() const override
    {
        return m_protocol;
    }

    RxStatus Receive(Ptr<Packet> packet, const Ipv4Header& header, Ptr<Ipv4Interface> from) override
    {
        m_handler(packet, header, from);
        return RX_OK;
    }

    RxStatus Receive(Ptr<Packet> /*packet*/,
                     const Ipv6Header& /*header*/,
                     Ptr<Ipv6Interface> /*from*/) override
    {
        return RX_ENDPOINT_UNREACH;
    }

    // Nothing is sent through this protocol, so it has no down target.
    void SetDownTarget(DownTargetCallback /*callback*/) override
    {
    }
    void SetDownTarget6(DownTargetCallback6 /*callback*/) override
    {
    }
    DownTargetCallback GetDownTarget() const override
    {
        return {};
    }
    DownTargetCallback6 GetDownTarget6() const override
    {
        return {};
    }

  private:
    uint8_t m_protocol;
    HeaderHandler m_handler;
};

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

std::vector<uint8_t>
RoutingHeader::Unwrap(Datagram& datagram)
{
    std::array<uint8_t, FRAME_BYTES> frame{};
    datagram.payload->CopyData(frame.data(), frame.size());
    const uint32_t length = frame[2] << 8 | frame[3];
    if (datagram.IsFragment() || length == 0 || datagram.payload->GetSize() < FRAME_BYTES + length)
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

Ptr<IpL4Protocol>
MakeHeaderReceiver(uint8_t protocol, const HeaderHandler& handler)
{
    return CreateObject<RoutingHeaderReceiver>(protocol, handler);
}

} // namespace ns3::routemend
