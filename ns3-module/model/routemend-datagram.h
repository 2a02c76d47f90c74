// IP packets, and the routing header that a protocol may put on them. Not installed.

#ifndef ROUTEMEND_DATAGRAM_H
#define ROUTEMEND_DATAGRAM_H

#include "ns3/header.h"
#include "ns3/ip-l4-protocol.h"
#include "ns3/ipv4-header.h"
#include "ns3/packet.h"

#include <array>
#include <optional>
#include <vector>

namespace ns3::routemend
{

struct Datagram
{
    Ipv4Header header;
    Ptr<const Packet> payload;

    /// From a packet that starts at its IP header.
    static Datagram Parse(const Ptr<const Packet>& packet);
    bool IsFragment() const;
    /// The destination port, if this is UDP and holds its header.
    std::optional<uint16_t> GetUdpPort() const;
};

/// Reads a packet that starts at its IP header, much faster than a copy that is parsed.
class PacketView
{
  public:
    static constexpr size_t IP_HEADER_BYTES = 20;

    explicit PacketView(const Packet& packet);

    uint8_t GetTos() const;
    uint16_t GetId() const;
    uint16_t GetFragmentOffset() const;
    bool IsFragment() const;
    uint8_t GetTtl() const;
    uint8_t GetProtocol() const;
    uint8_t GetProtocolAfterRoutingHeader() const;
    uint32_t GetSource() const;
    uint32_t GetDestination() const;
    /// The destination port, if this is UDP and holds its header.
    std::optional<uint16_t> GetUdpPort() const;
    /// Whether what follows IP would be a routing header with nothing after it.
    bool EndsAfterRoutingHeader() const;
    /// These two give a pointer and a length, valid as long as the view. A length of 0 means
    /// malformed.
    std::pair<const uint8_t*, size_t> ReadUdpPayload();
    std::pair<const uint8_t*, size_t> ReadRoutingHeader();

  private:
    uint32_t Field(size_t offset, size_t bytes) const;
    std::pair<const uint8_t*, size_t> Read(size_t offset, size_t length);

    const Packet& m_packet;
    /// Room for any 802.11 frame. Only what is asked for is copied.
    std::array<uint8_t, 2304> m_bytes;
};

/// Framed as DSR's options header (RFC 4728, 6.1): next protocol, a zero byte, the body's length.
class RoutingHeader : public Header
{
  public:
    static TypeId GetTypeId();
    TypeId GetInstanceTypeId() const override;
    uint32_t GetSerializedSize() const override;
    void Serialize(Buffer::Iterator start) const override;
    uint32_t Deserialize(Buffer::Iterator start) override;
    void Print(std::ostream& out) const override;

    /// Puts the header on a datagram, in as many fragments as the MTU demands.
    static std::vector<Datagram> Wrap(const Datagram& plain,
                                      uint8_t protocol,
                                      std::vector<uint8_t> body,
                                      uint32_t mtu);
    /// The header with nothing after it, as a control message.
    static Ptr<Packet> MakeBare(std::vector<uint8_t> body);
    static bool IsBare(const Datagram& datagram);
    /// Takes the header off, and returns its body. Empty if it is malformed.
    static std::vector<uint8_t> Unwrap(Datagram& datagram);

  private:
    uint8_t m_next{0};
    std::vector<uint8_t> m_body;
};

/// Catches packets with a routing header that Ipv4ListRouting delivers without asking the router.
class RoutingHeaderReceiver : public IpL4Protocol
{
  public:
    using Handler = Callback<void, Ptr<Packet>, const Ipv4Header&, Ptr<Ipv4Interface>>;

    static TypeId GetTypeId();
    RoutingHeaderReceiver(uint8_t protocol, Handler handler);

    int GetProtocolNumber() const override;
    RxStatus Receive(Ptr<Packet> packet,
                     const Ipv4Header& header,
                     Ptr<Ipv4Interface> interface) override;
    RxStatus Receive(Ptr<Packet> packet,
                     const Ipv6Header& header,
                     Ptr<Ipv6Interface> interface) override;
    void SetDownTarget(DownTargetCallback callback) override;
    void SetDownTarget6(DownTargetCallback6 callback) override;
    DownTargetCallback GetDownTarget() const override;
    DownTargetCallback6 GetDownTarget6() const override;

  private:
    uint8_t m_protocol;
    Handler m_handler;
};

} // namespace ns3::routemend

#endif
