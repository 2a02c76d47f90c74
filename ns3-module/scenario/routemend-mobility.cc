#include "routemend-mobility.h"

#include "routemend-support.h"

#include "ns3/box.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/mobility-helper.h"
#include "ns3/pointer.h"
#include "ns3/rectangle.h"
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

PointerValue
Normal(double variance, double bound)
{
    return {CreateObjectWithAttributes<NormalRandomVariable>("Variance",
                                                             DoubleValue(variance),
                                                             "Bound",
                                                             DoubleValue(bound))};
}

Ptr<PositionAllocator>
MakePlaces(const std::array<double, 3>& area)
{
    if (area[2] > 0)
    {
        return CreateObjectWithAttributes<RandomBoxPositionAllocator>("X",
                                                                      Uniform(0, area[0]),
                                                                      "Y",
                                                                      Uniform(0, area[1]),
                                                                      "Z",
                                                                      Uniform(0, area[2]));
    }
    return CreateObjectWithAttributes<RandomRectanglePositionAllocator>("X",
                                                                        Uniform(0, area[0]),
                                                                        "Y",
                                                                        Uniform(0, area[1]));
}

/// At ns-3's defaults a node lurches by a radian a second, and changes its speed past any bound.
ObjectFactory
DescribeGaussMarkov(const run::Plan& plan)
{
    const auto& [length, width, height] = plan.area;
    const double climb = height > 0 ? 1 : 0;
    ObjectFactory model("ns3::GaussMarkovMobilityModel");
    model.Set("Bounds", BoxValue(Box(0, length, 0, width, 0, height)));
    model.Set("MeanVelocity", Uniform(plan.min_speed, plan.max_speed));
    for (const auto& [name, value] : {std::pair("MeanPitch", Uniform(-0.1 * climb, 0.1 * climb)),
                                      std::pair("NormalVelocity", Normal(0, 1)),
                                      std::pair("NormalDirection", Normal(0.2, 0.4)),
                                      std::pair("NormalPitch", Normal(0.02 * climb, 0.04))})
    {
        if (!run::HasDefault(plan, model.GetTypeId().GetName() + "::" + name))
        {
            model.Set(name, value);
        }
    }
    return model;
}

/// With random variables of its own, as a script gets when it names them in strings.
ObjectFactory
DescribeRoaming(const run::Plan& plan, const Ptr<PositionAllocator>& places)
{
    if (plan.max_speed == 0)
    {
        return ObjectFactory("ns3::ConstantPositionMobilityModel");
    }
    switch (plan.roaming)
    {
    case run::Roaming::GaussMarkov:
        return DescribeGaussMarkov(plan);
    case run::Roaming::Walk:
        return ObjectFactory("ns3::RandomWalk2dMobilityModel",
                             "Speed",
                             Uniform(plan.min_speed, plan.max_speed),
                             "Bounds",
                             RectangleValue(Rectangle(0, plan.area[0], 0, plan.area[1])));
    default:
        return ObjectFactory("ns3::RandomWaypointMobilityModel",
                             "Speed",
                             Uniform(plan.min_speed, plan.max_speed),
                             "Pause",
                             Uniform(plan.pause, plan.pause),
                             "PositionAllocator",
                             PointerValue(places));
    }
}

} // namespace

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
            list->Add(ToVector(position.at));
        }
        mobility.SetPositionAllocator(list);
        mobility.Install(nodes);
        return;
    }
    const auto places = MakePlaces(plan.area);
    places->AssignStreams(streams::PLACEMENT);
    mobility.SetPositionAllocator(places);
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        (*node)->AggregateObject(DescribeRoaming(plan, places).Create());
        mobility.Install(*node);
    }
    mobility.AssignStreams(nodes, streams::MOBILITY);
}

} // namespace ns3::routemend
