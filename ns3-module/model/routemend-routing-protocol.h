#ifndef ROUTEMEND_ROUTING_PROTOCOL_H
#define ROUTEMEND_ROUTING_PROTOCOL_H

// Installed, all headers share one folder.
#if __has_include("routemend-compat.h")
#include "routemend-compat.h"
#else
#include "../internals/routemend-compat.h"
#endif

#include "ns3/ipv4-routing-protocol.h"
#include "ns3/random-variable-stream.h"
#include "ns3/traced-callback.h"

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace ns3::routemend
{

namespace core
{
struct HostedRouter;
}
class Host;

/// One router's totals.
struct Statistics
{
    std::map<std::string, uint64_t> control; ///< Transmissions by message type.
    uint64_t discoveryPackets{0};            ///< Requests, replies and route errors.
    uint64_t maintenancePackets{0};          ///< All other control packets.
    uint64_t controlBytes{0}; ///< With IP and UDP headers, and routing headers on data.
    uint64_t discoveries{0};
    uint64_t repairs{0};
    uint64_t malformed{0};
};

/// A router of the Rust core, as an ns-3 routing protocol. Install it with RoutemendHelper.
class RoutingProtocol : public Ipv4RoutingProtocol
{
  public:
    using EventCallback = void (*)(const std::string& event, const std::string& fields);
    using PacketEventCallback = void (*)(const std::string& event,
                                         const std::string& fields,
                                         Ptr<const Packet> packet);
    using ActionCallback = void (*)(const core::HostedRouter* router, const Packet* packet);
    using NoticeCallback = void (*)(const core::HostedRouter* router);
    using ControlTxCallback = void (*)(Ptr<const Packet> message, const std::string& type);
    using DropCallback = void (*)(Ptr<const Packet> packet,
                                  const Ipv4Header& header,
                                  const std::string& reason);
    using AddressCallback = void (*)(Ipv4Address address);
    using RouteCallback = void (*)(Ipv4Address destination, Ipv4Address nextHop);

    static TypeId GetTypeId();
    ~RoutingProtocol() override;

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> packet,
                               const Ipv4Header& header,
                               Ptr<NetDevice> device,
                               Socket::SocketErrno& error) override;
    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> device,
                    compat::RouteInputCallback<UnicastForwardCallback> forward,
                    compat::RouteInputCallback<MulticastForwardCallback> forwardMulticast,
                    compat::RouteInputCallback<LocalDeliverCallback> deliver,
                    compat::RouteInputCallback<ErrorCallback> fail) override;
    void NotifyInterfaceUp(uint32_t interface) override;
    void NotifyInterfaceDown(uint32_t interface) override;
    void NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress address) override;
    void SetIpv4(Ptr<Ipv4> ipv4) override;
    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream,
                           Time::Unit unit = Time::S) const override;

    /// Fixes the stream from which the router's seed is drawn. Returns the number of streams used.
    int64_t AssignStreams(int64_t stream);

    /// Sets the share of the node's battery that is left, for a script with a battery model of its
    /// own. The sources of ns-3's energy framework are read without it.
    void SetEnergy(double share);

    std::string GetSpec() const;
    Statistics GetStatistics() const;
    /// The data packets that wait in this router.
    std::vector<Ptr<const Packet>> GetHeldPackets() const;
    /// The neighbours that may carry a packet for the destination now.
    std::vector<Ipv4Address> GetNextHops(Ipv4Address destination) const;
    /// The same by table, for a protocol that has several. A packet never changes tables.
    std::map<std::string, std::vector<Ipv4Address>> GetNextHopsByTable(
        Ipv4Address destination) const;
    /// Whether the protocol declares that its next hops can form a loop for a moment.
    bool MayLoop() const;
    /// Whether it is an attacker that tells of routes that it does not have.
    bool Lies() const;
    /// Makes another node the far end of this one's wormhole. See RoutemendHelper::AddTunnel.
    void SetTunnel(uint32_t otherNode);
    /// Completes the file of the attribute RecordFile. Simulator::Destroy does so too.
    void FinishRecording();

  protected:
    explicit RoutingProtocol(std::string base);

    /// Gives a base its TypeId, with an attribute for each parameter of it and of its parts.
    template <typename Base>
    static TypeId RegisterBase(const std::string& name, const std::string& base)
    {
        TypeId type("ns3::routemend::" + name);
        return WithParameters(
            type.SetParent<RoutingProtocol>().SetGroupName("Routemend").AddConstructor<Base>(),
            base);
    }

    void DoInitialize() override;
    void DoDispose() override;

  private:
    friend class Host;
    friend class ParameterAccessor;

    static TypeId WithParameters(TypeId type, const std::string& base);

    void SetSpec(std::string spec);
    void RefreshInterface(uint32_t interface);
    /// The interface whose address a packet for the destination should carry; 0 if none is up.
    uint32_t ChooseInterface(Ipv4Address destination, const Ptr<NetDevice>& device) const;
    /// Whether it lies outside this node's subnets, and another protocol of its list has a route.
    bool IsForAnotherProtocol(const Ipv4Header& header, const Ptr<NetDevice>& device) const;

    std::string m_base;
    std::string m_spec;
    std::string m_recordFile;
    bool m_appliesWorkarounds{true};
    bool m_takesFeedback{true};
    double m_energy{1};
    std::optional<uint32_t> m_tunnel;
    std::map<std::string, double> m_parameters;
    Ptr<UniformRandomVariable> m_seed;
    Ptr<Ipv4> m_ipv4;
    /// Made when the simulation starts, so that attributes and streams can be set until then.
    std::unique_ptr<Host> m_host;

    TracedCallback<const std::string&, const std::string&> m_eventTrace;
    TracedCallback<const std::string&, const std::string&, Ptr<const Packet>> m_packetEventTrace;
    TracedCallback<const core::HostedRouter*, const Packet*> m_actionTrace;
    TracedCallback<const core::HostedRouter*> m_noticeTrace;
    TracedCallback<Ptr<const Packet>, const std::string&> m_controlTxTrace;
    TracedCallback<Ptr<const Packet>, const Ipv4Header&, const std::string&> m_dropTrace;
    TracedCallback<Ipv4Address> m_discoveryTrace;
    TracedCallback<Ipv4Address> m_linkBreakTrace;
    TracedCallback<Ipv4Address, Ipv4Address> m_routeTrace;
};

} // namespace ns3::routemend

#endif
