// The fast radio as an ns-3 device, and its agreement with WifiPhy.

#include "routemend-saturation.h"
#include "routemend-scene.h"

#include "ns3/core-module.h"
#include "ns3/mobility-module.h"
#include "ns3/olsr-helper.h"

namespace ns3::routemend::test
{
namespace
{

Suite g_suite("routemend-radio");

ROUTEMEND_CASE(SaturationThroughputAgreesWithWifi, {"no routing"})
{
    for (const auto& layout : GetLayouts())
    {
        for (const bool rts : {false, true})
        {
            const double wifi = MeasureThroughput(layout, false, rts, 8);
            const double fast = MeasureThroughput(layout, true, rts, 8);
            NS_TEST_EXPECT_MSG_EQ_TOL(fast / wifi,
                                      1.0,
                                      layout.tolerance,
                                      layout.name << ", RTS " << rts);
        }
    }
}

ROUTEMEND_CASE(EveryMobilityModelIsFollowed, {"no routing"})
{
    const RectangleValue field(Rectangle(0, 600, 0, 600));
    const StringValue speed("ns3::ConstantRandomVariable[Constant=40]");
    const StringValue side("ns3::UniformRandomVariable[Min=0|Max=600]");
    const auto places =
        CreateObjectWithAttributes<RandomRectanglePositionAllocator>("X", side, "Y", side);
    const auto accelerating = CreateObject<ConstantAccelerationMobilityModel>();
    accelerating->SetVelocityAndAcceleration({40, 0, 0}, {-0.8, 0, 0});
    const auto drifting = CreateObject<ConstantVelocityMobilityModel>();
    drifting->SetVelocity({10, 0, 0});
    const auto touring = CreateObject<WaypointMobilityModel>();
    touring->AddWaypoint({Seconds(0), {100, 0, 0}});
    touring->AddWaypoint({Seconds(50), {700, 0, 0}});
    // A waypoint that is added after the last was reached.
    const auto resuming = CreateObject<WaypointMobilityModel>();
    resuming->AddWaypoint({Seconds(0), {100, 0, 0}});
    At(20, [=] {
        resuming->AddWaypoint({Seconds(25), {100, 0, 0}});
        resuming->AddWaypoint({Seconds(60), {0, 700, 0}});
    });
    const auto wandering =
        CreateObjectWithAttributes<GaussMarkovMobilityModel>("Bounds",
                                                             BoxValue(Box(0, 600, 0, 600, -1, 1)),
                                                             "MeanVelocity",
                                                             speed);
    wandering->SetPosition({100, 100, 0});
    const auto jumping = CreateObject<ConstantPositionMobilityModel>();
    At(30, [=] { jumping->SetPosition({5000, 0, 0}); });
    const std::vector<Ptr<MobilityModel>> models{
        CreateObject<ConstantPositionMobilityModel>(),
        accelerating,
        drifting,
        touring,
        jumping,
        CreateObjectWithAttributes<RandomWalk2dMobilityModel>("Bounds",
                                                              field,
                                                              "Speed",
                                                              speed,
                                                              "Distance",
                                                              DoubleValue(300)),
        CreateObjectWithAttributes<RandomDirection2dMobilityModel>("Bounds", field, "Speed", speed),
        CreateObjectWithAttributes<RandomWaypointMobilityModel>("PositionAllocator",
                                                                PointerValue(places),
                                                                "Speed",
                                                                speed),
        CreateObjectWithAttributes<SteadyStateRandomWaypointMobilityModel>("MaxX",
                                                                           DoubleValue(400),
                                                                           "MaxY",
                                                                           DoubleValue(400),
                                                                           "MinSpeed",
                                                                           DoubleValue(40),
                                                                           "MaxSpeed",
                                                                           DoubleValue(60)),
        resuming,
        wandering};
    // A model with bounds that starts in a corner may never leave it.
    models[5]->SetPosition({100, 100, 0});
    models[6]->SetPosition({100, 100, 0});
    m_nodes.Create(models.size());
    const auto devices = RoutemendFastRadioHelper().Install(m_nodes);
    std::vector<unsigned> heard(models.size());
    for (uint32_t node = 0; node < models.size(); ++node)
    {
        m_nodes.Get(node)->AggregateObject(models[node]);
        devices.Get(node)->SetReceiveCallback(
            NetDevice::ReceiveCallback([&, node](auto... /*frame*/) { return ++heard[node] > 0; }));
    }
    MobilityHelper().AssignStreams(m_nodes, 0);
    std::vector<std::set<bool>> outcomes(models.size());
    for (int step = 1; step < 400; ++step)
    {
        RunUntil(step * 0.25);
        std::fill(heard.begin(), heard.end(), 0);
        devices.Get(0)->Send(Create<Packet>(1), devices.Get(0)->GetBroadcast(), 1);
        RunUntil(step * 0.25 + 0.002);
        for (uint32_t node = 1; node < models.size(); ++node)
        {
            const double distance = models[node]->GetDistanceFrom(models[0]);
            if (std::abs(distance - 250) > 0.5)
            {
                NS_TEST_ASSERT_MSG_EQ((heard[node] == 1),
                                      (distance < 250),
                                      models[node]->GetInstanceTypeId());
                outcomes[node].insert(distance < 250);
            }
        }
    }
    for (uint32_t node = 1; node < models.size(); ++node)
    {
        NS_TEST_EXPECT_MSG_EQ(outcomes[node].size(),
                              2U,
                              "node " << node << " should cross the range");
    }
}

ROUTEMEND_CASE(OtherRoutingProtocolsRunOnIt, {"olsr" + FAST})
{
    PlaceInLine(4);
    const auto devices = InstallRadio(m_nodes);
    InstallStack(m_nodes, OlsrHelper());
    m_addresses = Address(devices);
    const Flow& flow = Send(0, 3, {10, 512, 0.25, 30});
    RunUntil(35);
    EXPECT_EQ(flow.received, 10U);
}

} // namespace
} // namespace ns3::routemend::test
