#ifndef ROUTEMEND_HELPER_H
#define ROUTEMEND_HELPER_H

#include "ns3/ipv4-routing-helper.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"

#include <string>
#include <vector>

namespace ns3
{

/// Installs a routemend protocol: pass it to InternetStackHelper::SetRoutingHelper.
class RoutemendHelper : public Ipv4RoutingHelper
{
  public:
    /// A base with any other parts, such as "aodv+prm+battery". A bad spec is a fatal error.
    explicit RoutemendHelper(const std::string& spec = "aodv");

    /// Each base with every set of its schemes. Policies and filters may be added to these.
    static std::vector<std::string> GetSpecs();

    RoutemendHelper* Copy() const override;
    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override;

    /// Sets an attribute ("PrmActiveWindow"), which may also be named by its key
    /// ("prm.active_window").
    void Set(const std::string& name, const AttributeValue& value);

    /// Fixes the random streams of the routers on these nodes. Returns the number of streams used.
    int64_t AssignStreams(const NodeContainer& nodes, int64_t stream) const;

    /// Gives Wi-Fi devices the workarounds for bugs of ns-3. A node with our routing gets them by
    /// itself, unless its attribute Workarounds is false; this is for those of a rival protocol.
    static void ApplyWorkarounds(const NetDeviceContainer& devices);

    /// Stores each router's inputs in PREFIX-NODE.rec, for `routemend replay`.
    static void EnableRecording(const std::string& prefix, const NodeContainer& nodes);

    /// Writes the command's trace of these nodes, for `routemend view`. They may run any routing
    /// protocol. The file is complete after Simulator::Destroy.
    static void EnableTrace(const std::string& file, const NodeContainer& nodes);

    /// Makes two nodes the ends of a wormhole. Each must have a spec with +wormhole.
    static void AddTunnel(const Ptr<Node>& one, const Ptr<Node>& other);

    /// Checks these nodes' next hops at each route change and each forwarding. A cycle among honest
    /// nodes is a fatal error, and one through a liar draws a warning.
    static void WatchLoops(const NodeContainer& nodes);

  private:
    std::string m_base;
    ObjectFactory m_factory;
};

} // namespace ns3

#endif
