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
InstallPaths(const run::Crowd& crowd, const NodeContainer& nodes)
{
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        const auto model = CreateObject<ConstantVelocityMobilityModel>();
        model->SetPosition(ToVector(crowd.paths[node].legs.front().position));
        nodes.Get(node)->AggregateObject(model);
        Simulator::ScheduleWithContext(crowd.first + node,
                                       Time(),
                                       &Follow,
                                       model,
                                       &crowd.paths[node],
                                       0);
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

Box
GetBounds(const run::Crowd& crowd)
{
    const auto& [x, y, z] = crowd.corner;
    return {x, x + crowd.area[0], y, y + crowd.area[1], z, z + crowd.area[2]};
}

Ptr<PositionAllocator>
MakePlaces(const Box& box)
{
    if (box.zMax != 0 || box.zMin != 0)
    {
        return CreateObjectWithAttributes<RandomBoxPositionAllocator>("X",
                                                                      Uniform(box.xMin, box.xMax),
                                                                      "Y",
                                                                      Uniform(box.yMin, box.yMax),
                                                                      "Z",
                                                                      Uniform(box.zMin, box.zMax));
    }
    return CreateObjectWithAttributes<RandomRectanglePositionAllocator>(
        "X",
        Uniform(box.xMin, box.xMax),
        "Y",
        Uniform(box.yMin, box.yMax));
}

/// At ns-3's defaults a node lurches by a radian a second, and changes its speed past any bound.
ObjectFactory
DescribeGaussMarkov(const run::Plan& plan, const run::Crowd& crowd)
{
    const double climb = crowd.area[2] > 0 ? 1 : 0;
    ObjectFactory model("ns3::GaussMarkovMobilityModel");
    model.Set("Bounds", BoxValue(GetBounds(crowd)));
    model.Set("MeanVelocity", Uniform(crowd.min_speed, crowd.max_speed));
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
DescribeRoaming(const run::Plan& plan,
                const run::Crowd& crowd,
                const Ptr<PositionAllocator>& places)
{
    const Box box = GetBounds(crowd);
    if (crowd.max_speed == 0)
    {
        return ObjectFactory("ns3::ConstantPositionMobilityModel");
    }
    switch (crowd.roaming)
    {
    case run::Roaming::GaussMarkov:
        return DescribeGaussMarkov(plan, crowd);
    case run::Roaming::Walk:
        return ObjectFactory("ns3::RandomWalk2dMobilityModel",
                             "Speed",
                             Uniform(crowd.min_speed, crowd.max_speed),
                             "Bounds",
                             RectangleValue(Rectangle(box.xMin, box.xMax, box.yMin, box.yMax)));
    default:
        return ObjectFactory("ns3::RandomWaypointMobilityModel",
                             "Speed",
                             Uniform(crowd.min_speed, crowd.max_speed),
                             "Pause",
                             Uniform(crowd.pause, crowd.pause),
                             "PositionAllocator",
                             PointerValue(places));
    }
}

/// Its random streams are those of the first crowd, plus `shift`.
void
InstallCrowd(const run::Plan& plan,
             const run::Crowd& crowd,
             const NodeContainer& nodes,
             int64_t shift)
{
    if (!crowd.paths.empty())
    {
        InstallPaths(crowd, nodes);
        return;
    }
    MobilityHelper mobility;
    if (!crowd.positions.empty())
    {
        const auto list = CreateObject<ListPositionAllocator>();
        for (const auto& position : crowd.positions)
        {
            list->Add(ToVector(position.at));
        }
        mobility.SetPositionAllocator(list);
        mobility.Install(nodes);
        return;
    }
    const auto places = MakePlaces(GetBounds(crowd));
    places->AssignStreams(shift + streams::PLACEMENT);
    mobility.SetPositionAllocator(places);
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        (*node)->AggregateObject(DescribeRoaming(plan, crowd, places).Create());
        mobility.Install(*node);
    }
    mobility.AssignStreams(nodes, shift + streams::MOBILITY);
}

} // namespace

void
InstallMobility(const run::Plan& plan, const NodeContainer& nodes)
{
    int64_t shift = 0;
    for (const run::Crowd& crowd : plan.crowds)
    {
        InstallCrowd(plan, crowd, NodesOf(crowd, nodes), shift);
        shift += streams::NEXT_CROWD;
    }
}

} // namespace ns3::routemend
