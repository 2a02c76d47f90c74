#include "routemend-network.h"

#include "routemend-helper.h"
#include "routemend-mobility.h"
#include "routemend-oracle.h"
#include "routemend-radios.h"
#include "routemend-references.h"

#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"

namespace ns3::routemend
{

namespace
{

void
InstallOwnProtocol(const run::Plan& plan,
                   const run::Routing& wanted,
                   InternetStackHelper& stack,
                   const NodeContainer& nodes,
                   int64_t stream)
{
    RoutemendHelper routing{std::string(wanted.protocol)};
    for (const auto& setting : wanted.settings)
    {
        routing.Set(std::string(setting.key), DoubleValue(setting.value));
    }
    stack.SetRoutingHelper(routing);
    stack.Install(nodes);
    routing.AssignStreams(nodes, stream);
    if (!plan.record_prefix.empty())
    {
        RoutemendHelper::EnableRecording(std::string(plan.record_prefix), nodes);
    }
}

InternetStackHelper
MakeStack()
{
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    return stack;
}

/// Null unless the node has a cheat's protocol in place of its crowd's.
const run::Cheat*
FindCheat(const run::Plan& plan, uint32_t node)
{
    const auto cheat = std::find_if(plan.cheats.begin(), plan.cheats.end(), [node](auto& known) {
        return known.node == node && !known.routing.protocol.empty();
    });
    return cheat == plan.cheats.end() ? nullptr : &*cheat;
}

void
InstallProtocols(const run::Plan& plan, const NodeContainer& all)
{
    int64_t stream = streams::ROUTING;
    NodeContainer ours;
    for (const run::Crowd& crowd : plan.crowds)
    {
        // A cheat is installed alone, and every node keeps the stream that it has without cheats.
        const uint32_t end = crowd.first + crowd.count;
        for (uint32_t node = crowd.first; node < end;)
        {
            const int64_t firstStream = stream + (node - crowd.first);
            const run::Cheat* cheat = FindCheat(plan, node);
            NodeContainer nodes(all.Get(node++));
            while (cheat == nullptr && node < end && FindCheat(plan, node) == nullptr)
            {
                nodes.Add(all.Get(node++));
            }
            auto stack = MakeStack();
            const run::Routing& routing = cheat != nullptr ? cheat->routing : crowd.routing;
            if (const std::string protocol(routing.protocol); IsStockProtocol(protocol))
            {
                InstallStockProtocol(protocol, stack, nodes, firstStream);
            }
            else
            {
                InstallOwnProtocol(plan, routing, stack, nodes, firstStream);
                ours.Add(nodes);
            }
        }
        stream += streams::NEXT_CROWD;
    }
    for (const run::Tunnel& tunnel : plan.tunnels)
    {
        RoutemendHelper::AddTunnel(all.Get(tunnel.ends[0]), all.Get(tunnel.ends[1]));
    }
    if (plan.watch_loops)
    {
        RoutemendHelper::WatchLoops(ours);
    }
}

} // namespace

Network
BuildNetwork(const run::Plan& plan, const core::Buildings& buildings)
{
    NodeContainer nodes;
    nodes.Create(plan.nodes);
    InstallMobility(plan, nodes);
    auto [devices, budget] = InstallRadio(plan, buildings, nodes);
    auto stack = MakeStack();
    if (plan.protocol == "oracle")
    {
        stack.SetRoutingHelper(OracleHelper(plan, nodes, *budget));
        stack.Install(nodes);
    }
    else
    {
        InstallProtocols(plan, nodes);
    }
    stack.AssignStreams(nodes, streams::STACK);
    const auto interfaces = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);
    return {nodes, devices, interfaces, std::move(budget)};
}

const run::Crowd&
CrowdOf(const run::Plan& plan, uint32_t node)
{
    return *std::find_if(plan.crowds.begin(), plan.crowds.end(), [node](const run::Crowd& crowd) {
        return node < crowd.first + crowd.count;
    });
}

NodeContainer
NodesOf(const run::Crowd& crowd, const NodeContainer& all)
{
    NodeContainer nodes;
    for (uint32_t node = crowd.first; node < crowd.first + crowd.count; ++node)
    {
        nodes.Add(all.Get(node));
    }
    return nodes;
}

bool
IsStock(const run::Plan& plan, uint32_t node)
{
    return IsStockProtocol(std::string(CrowdOf(plan, node).routing.protocol)) &&
           FindCheat(plan, node) == nullptr;
}

} // namespace ns3::routemend
