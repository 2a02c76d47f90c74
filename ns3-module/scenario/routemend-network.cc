#include "routemend-network.h"

#include "routemend-helper.h"
#include "routemend-oracle.h"
#include "routemend-radios.h"
#include "routemend-references.h"
#include "routemend-wifi-helper.h"

#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/pointer.h"

namespace ns3::routemend
{

namespace
{

PointerValue
Uniform(double least, double most)
{
    return {CreateObjectWithAttributes<UniformRandomVariable>("Min",
                                                              DoubleValue(least),
                                                              "Max",
                                                              DoubleValue(most))};
}

void
InstallMobility(const run::Plan& plan, const NodeContainer& nodes)
{
    MobilityHelper mobility;
    if (!plan.positions.empty())
    {
        const auto list = CreateObject<ListPositionAllocator>();
        for (const auto& position : plan.positions)
        {
            list->Add(Vector(position.x, position.y, 0));
        }
        mobility.SetPositionAllocator(list);
        mobility.Install(nodes);
        return;
    }
    const auto places =
        CreateObjectWithAttributes<RandomRectanglePositionAllocator>("X",
                                                                     Uniform(0, plan.area.x),
                                                                     "Y",
                                                                     Uniform(0, plan.area.y));
    places->AssignStreams(streams::PLACEMENT);
    mobility.SetPositionAllocator(places);
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        // A speed of its own for each node, as a script gets when it names the variable in a
        // string.
        if (plan.max_speed > 0)
        {
            mobility.SetMobilityModel("ns3::RandomWaypointMobilityModel",
                                      "Speed",
                                      Uniform(plan.min_speed, plan.max_speed),
                                      "Pause",
                                      Uniform(plan.pause, plan.pause),
                                      "PositionAllocator",
                                      PointerValue(places));
        }
        mobility.Install(nodes.Get(node));
    }
    mobility.AssignStreams(nodes, streams::MOBILITY);
}

void
InstallStack(const run::Plan& plan, const NodeContainer& nodes)
{
    const std::string protocol(plan.protocol);
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    if (protocol == "oracle")
    {
        stack.SetRoutingHelper(OracleHelper(nodes, RoutemendWifiHelper::RANGE_METRES));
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
    }
    stack.AssignStreams(nodes, streams::STACK);
}

} // namespace

Network
BuildNetwork(const run::Plan& plan)
{
    Network network;
    network.nodes.Create(plan.nodes);
    InstallMobility(plan, network.nodes);
    network.devices = InstallRadio(plan, network.nodes);
    InstallStack(plan, network.nodes);
    network.interfaces = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(network.devices);
    return network;
}

} // namespace ns3::routemend
