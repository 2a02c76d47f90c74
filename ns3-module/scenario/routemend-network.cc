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
InstallStack(const run::Plan& plan, const NodeContainer& nodes, const run::LinkBudget& budget)
{
    const std::string protocol(plan.protocol);
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    if (protocol == "oracle")
    {
        stack.SetRoutingHelper(OracleHelper(plan, nodes, budget));
        stack.Install(nodes);
    }
    else if (IsStockProtocol(protocol))
    {
        InstallStockProtocol(protocol, stack, nodes, streams::ROUTING);
    }
    else
    {
        RoutemendHelper routing(protocol);
        for (const auto& setting : plan.settings)
        {
            routing.Set(std::string(setting.key), DoubleValue(setting.value));
        }
        stack.SetRoutingHelper(routing);
        stack.Install(nodes);
        routing.AssignStreams(nodes, streams::ROUTING);
        if (!plan.record_prefix.empty())
        {
            RoutemendHelper::EnableRecording(std::string(plan.record_prefix), nodes);
        }
        if (plan.watch_loops)
        {
            RoutemendHelper::WatchLoops(nodes);
        }
    }
    stack.AssignStreams(nodes, streams::STACK);
}

} // namespace

Network
BuildNetwork(const run::Plan& plan)
{
    NodeContainer nodes;
    nodes.Create(plan.nodes);
    InstallMobility(plan, nodes);
    auto [devices, budget] = InstallRadio(plan, nodes);
    InstallStack(plan, nodes, *budget);
    const auto interfaces = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);
    return {nodes, devices, interfaces, std::move(budget)};
}

} // namespace ns3::routemend
