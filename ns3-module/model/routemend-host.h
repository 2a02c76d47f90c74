// Runs one router of the core on one ns-3 node. Not installed.

#ifndef ROUTEMEND_HOST_H
#define ROUTEMEND_HOST_H

#include "routemend-attachment.h"
#include "routemend-core/src/bridge/router.rs.h"
#include "routemend-datagram.h"
#include "routemend-routing-protocol.h"
#include "routemend-senses.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/node.h"

#include <map>
#include <optional>

namespace ns3::routemend
{

/// Its inputs and its actions each have a routemend-host-*.cc.
class Host
{
  public:
    explicit Host(RoutingProtocol& owner);
    /// Lets go of the node. The router's totals stay readable.
    void Dispose();

    core::HostedRouter& GetRouter();
    const core::Needs& GetNeeds() const;
    std::vector<Ptr<const Packet>> GetHeldPackets() const;
    bool HasRoutingHeader(const Ipv4Header& header) const;
    /// False for the router's own messages.
    bool IsData(const Datagram& datagram) const;

    /// Comes before each input that may lead to a decision.
    void Sense() const
    {
        if (m_senses)
        {
            m_senses->Report();
        }
    }

    void RefreshInterface(uint32_t index);
    void RememberCallbacks(const Ipv4RoutingProtocol::UnicastForwardCallback& forward,
                           const Ipv4RoutingProtocol::ErrorCallback& fail);
    /// Hands the router a data packet that came in on this interface; 0 is the node itself.
    void Route(const Ptr<const Packet>& packet, const Ipv4Header& header, uint32_t interface);

    /// Gives the router the data among these, to route again.
    void Return(const LinkMonitor::Packets& packets);
    void OnQueueDrop(const Ptr<Packet>& packet, const std::string& reason);
    /// Acts in an event of the node's own, if there is anything to do.
    void ActSoon();

  private:
    /// In place of a port, for messages that are a routing header alone. They start with their two
    /// IP addresses.
    static constexpr uint16_t BARE = 0;

    /// A packet that the router has yet to decide on, without its routing header.
    struct Held
    {
        Datagram datagram;
        /// Where it came in. 0 for a packet whose TTL is already right for this hop.
        uint32_t interface;
    };

    Attachment* Find(uint32_t interface) const;
    core::PacketInfo Describe(const Datagram& datagram) const;
    core::FrameInfo GetFrame(uint32_t interface) const;
    void Attach(uint32_t index);
    void OpenPort(uint16_t port);

    void Submit(core::PacketEvent event, Datagram datagram, const core::FrameInfo& frame);
    void OnSocketReady(Ptr<Socket> socket);
    void OnReceived(Ptr<NetDevice> device,
                    Ptr<const Packet> packet,
                    uint16_t protocol,
                    const Address& from,
                    const Address& to,
                    NetDevice::PacketType type);
    void OnDelivered(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface);
    void OnDeliveredWithHeader(Ptr<Packet> packet,
                               const Ipv4Header& header,
                               Ptr<Ipv4Interface> interface);
    void OnTunnelled(Ipv4Address from,
                     const core::Action& action,
                     const std::vector<uint8_t>& bytes);
    void OnDeadline();

    /// Carries out all that the router asks for, then moves the wake-up.
    void Act();
    void Perform(const core::Action& action);
    /// Returns whether the router has something to do in reply.
    bool ReportBacklogs();
    void TraceAction(const core::Action& action);
    Held Release(uint64_t handle);
    void Forward(const core::Action& action);
    void Deliver(const Held& held);
    void Drop(const Datagram& datagram, const std::string& reason, bool tellsIp = true);
    void SendControl(const core::Action& action);
    Datagram BuildUdpMessage(const core::Action& action, Ipv4Address from, Ipv4Address to) const;
    Datagram BuildBareMessage() const;
    /// Carries a message to the other end of a wormhole, off the air.
    void Tunnel(const core::Action& action);
    void WarnOfMissingSignal() const;

    RoutingProtocol& m_owner;
    Ptr<Node> m_node;
    Ptr<Ipv4L3Protocol> m_ipv4;
    rust::Box<core::HostedRouter> m_router;
    core::Needs m_needs;
    /// Null unless the router asks for its node's own state.
    std::unique_ptr<Senses> m_senses;
    /// By interface; null for the loopback and for interfaces that were never up.
    std::vector<std::unique_ptr<Attachment>> m_attachments;
    std::map<Ptr<Socket>, uint16_t> m_ports;
    Ptr<Socket> m_readySocket;
    std::map<uint64_t, Held> m_held;
    uint64_t m_lastHandle{0};
    uint16_t m_lastControlId{0};
    Ipv4RoutingProtocol::UnicastForwardCallback m_forward;
    Ipv4RoutingProtocol::ErrorCallback m_fail;
    EventId m_wake;
    /// When m_wake fires, in nanoseconds.
    std::optional<int64_t> m_wakeAt;
    bool m_isActing{false};
};

} // namespace ns3::routemend

#endif
