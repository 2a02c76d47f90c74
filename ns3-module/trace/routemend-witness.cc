#include "routemend-witness.h"

#include "routemend-support.h"

#include <array>
#include <cstring>

namespace ns3::routemend
{

namespace
{

// Parsing each packet's headers would show in a run's time, so fields are read by their places.
constexpr uint32_t FRAGMENT_AT = 6;
constexpr uint32_t TTL_AT = 8;
constexpr uint32_t PROTOCOL_AT = 9;
constexpr uint32_t PAYLOAD_AT = 20;

uint16_t
ReadOffset(const uint8_t* ip)
{
    return (ip[FRAGMENT_AT] << 8 | ip[FRAGMENT_AT + 1]) << 3;
}

/// Under a routing header a fragment travels inside a whole packet (RFC 4728, 8.5).
uint16_t
FindOffset(uint16_t outer, uint8_t protocol, const Packet& packet, uint32_t payloadAt)
{
    constexpr uint8_t IP_IN_IP = 4;
    constexpr uint8_t TCP = 6;
    constexpr uint8_t UDP = 17;
    constexpr uint32_t FRAME_BYTES = 4;
    if (outer != 0 || protocol == UDP || protocol == TCP)
    {
        return outer;
    }
    std::array<uint8_t, Witness::LLC_BYTES + PAYLOAD_AT + FRAME_BYTES> start{};
    packet.CopyData(start.data(), payloadAt + FRAME_BYTES);
    const uint8_t* frame = &start[payloadAt];
    if (frame[0] != IP_IN_IP)
    {
        return 0;
    }
    const uint32_t innerAt = payloadAt + FRAME_BYTES + (frame[2] << 8 | frame[3]);
    std::vector<uint8_t> headers(innerAt + PAYLOAD_AT);
    packet.CopyData(headers.data(), headers.size());
    return ReadOffset(&headers[innerAt]);
}

} // namespace

uint64_t
GetUidOf(const Packet& packet)
{
    return packet.GetUid();
}

uint64_t
ToLink(const Address& address)
{
    std::array<uint8_t, Address::MAX_SIZE> bytes{};
    address.CopyTo(bytes.data());
    uint64_t link = 0;
    std::memcpy(&link, bytes.data(), sizeof(link));
    return link;
}

core::IpFields
ToFields(const Ipv4Header& header)
{
    return {header.GetSource().Get(),
            header.GetDestination().Get(),
            header.GetIdentification(),
            header.GetProtocol()};
}

core::Piece
Witness::Identify(const Packet& packet, uint32_t skip) const
{
    std::array<uint8_t, LLC_BYTES + PROTOCOL_AT + 1> start{};
    packet.CopyData(start.data(), skip + PROTOCOL_AT + 1);
    const uint8_t* ip = &start[skip];
    return {keyOf(packet), FindOffset(ReadOffset(ip), ip[PROTOCOL_AT], packet, skip + PAYLOAD_AT)};
}

core::Piece
Witness::Identify(const Ipv4Header& header, const Packet& payload) const
{
    return {keyOf(payload),
            FindOffset(header.GetFragmentOffset(), header.GetProtocol(), payload, 0)};
}

void
Witness::Saw(core::Piece piece, core::Sighting sighting) const
{
    ledger.sighted(NowInNanoseconds(), node, piece, sighting);
}

void
Witness::SawArrive(const Packet& packet, const Address& from) const
{
    // Most arrivals are routing's own messages.
    if (ledger.follows(keyOf(packet)))
    {
        std::array<uint8_t, TTL_AT + 1> ip{};
        packet.CopyData(ip.data(), ip.size());
        ledger.arrived(NowInNanoseconds(), node, Identify(packet), ToLink(from), ip[TTL_AT]);
    }
}

void
Witness::SawDropped(core::Piece piece, core::Mishap mishap, uint64_t receiver) const
{
    ledger.dropped(NowInNanoseconds(), node, piece, mishap, receiver);
}

void
Witness::Found(const Packet& packet) const
{
    Saw({keyOf(packet), 0}, core::Sighting::Found);
}

} // namespace ns3::routemend
