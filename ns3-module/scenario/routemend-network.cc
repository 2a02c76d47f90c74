#include "routemend-network.h"

#include "routemend-helper.h"
#include "routemend-oracle.h"
#include "routemend-radios.h"
#include "routemend-references.h"
#include "routemend-wifi-helper.h"

#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/pointer.h"
#include "ns3/simulator.h"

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

Vector
ToVector(const std::array<double, 3>& parts)
{
    return {parts[0], parts[1], parts[2]};
}

/// Only the next leg is scheduled, so that a long file does not slow the scheduler.
void
Follow(const Ptr<ConstantVelocityMobilityModel>& model, const run::Path* path, size_t index)
{
    constexpr double LEAST_JUMP_METRES = 1e-6;
    const run::Leg& leg = path->legs[index];
    if (CalculateDistance(model->GetPosition(), ToVector(leg.position)) > LEAST_JUMP_METRES)
    {
        model->SetPosition(ToVector(leg.position));
    }
    model->SetVelocity(ToVector(leg.velocity));
    if (index + 1 < path->legs.size())
    {
        Simulator::Schedule(Seconds(path->legs[index + 1].start) - Now(),
                            &Follow,
                            model,
                            path,
                            index + 1);
    }
}

void
InstallPaths(const run::Plan& plan, const NodeContainer& nodes)
{
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        const auto model = CreateObject<ConstantVelocityMobilityModel>();
        model->SetPosition(ToVector(plan.paths[node].legs.front().position));
        nodes.Get(node)->AggregateObject(model);
        Simulator::ScheduleWithContext(node, Time(), &Follow, model, &plan.paths[node], 0);
    }
}

void
InstallMobility(const run::Plan& plan, const NodeContainer& nodes)
{
    if (!plan.paths.empty())
    {
        InstallPaths(plan, nodes);
        return;
    }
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
    Network network;
    network.nodes.Create(plan.nodes);
    InstallMobility(plan, network.nodes);
    network.devices = InstallRadio(plan, network.nodes);
    InstallStack(plan, network.nodes);
    network.interfaces = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(network.devices);
    return network;
}

} // namespace ns3::routemend
