// IP packets, and the routing header that a protocol may put on them. Not installed.

#ifndef ROUTEMEND_DATAGRAM_H
#define ROUTEMEND_DATAGRAM_H

#include "ns3/header.h"
#include "ns3/ip-l4-protocol.h"
#include "ns3/ipv4-header.h"
#include "ns3/packet.h"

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
    /// Takes the header off, and returns its body. Empty if it is malformed.
    static std::vector<uint8_t> Unwrap(Datagram& datagram);

  private:
    uint8_t m_next{0};
    std::vector<uint8_t> m_body;
};

using HeaderHandler = Callback<void, Ptr<Packet>, const Ipv4Header&, Ptr<Ipv4Interface>>;

/// Catches packets with a routing header that Ipv4ListRouting delivers without asking the router.
Ptr<IpL4Protocol> MakeHeaderReceiver(uint8_t protocol, const HeaderHandler& handler);

} // namespace ns3::routemend

#endif
