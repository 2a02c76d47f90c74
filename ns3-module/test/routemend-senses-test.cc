// What a router is told of its node: the position and the battery of a script's own models.

#include "routemend-scene.h"

#include "ns3/basic-energy-source-helper.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/simple-device-energy-model.h"

namespace ns3::energy
{
}

namespace ns3::routemend::test
{
namespace
{

using namespace ns3::energy;

Suite g_suite("routemend-senses");

/// Node 0 reaches 3 through 1 or through 2.
class TwoWays : public Scene
{
  protected:
    using Scene::Scene;

    void ExpectDetourRound(const std::function<void(uint32_t)>& drain)
    {
        for (const uint32_t drained : {1, 2})
        {
            Place({{0, 0, 0}, {190, 100, 0}, {190, -100, 0}, {380, 0, 0}});
            Route(InstallRadio(m_nodes));
            drain(drained);
            const Flow& flow = Send(0, 3);
            RunUntil(START + 2.5);
            EXPECT_EQ(flow.received, 10U);
            EXPECT_EQ(Router(0)->GetNextHops(m_addresses.GetAddress(3)).at(0),
                      m_addresses.GetAddress(3 - drained));
            DoTeardown();
        }
    }
};

ROUTEMEND_CASE_OF(TwoWays, ASourceOfTheEnergyFrameworkIsRead, OnBothRadios({"aodv+battery"}))
{
    ExpectDetourRound([&](uint32_t node) {
        BasicEnergySourceHelper batteries;
        batteries.Set("BasicEnergySourceInitialEnergyJ", DoubleValue(60));
        const auto source = batteries.Install(m_nodes).Get(node);
        const auto load = CreateObject<SimpleDeviceEnergyModel>();
        load->SetNode(m_nodes.Get(node));
        load->SetEnergySource(source);
        source->AppendDeviceEnergyModel(load);
        load->SetCurrentA(1);
    });
}

ROUTEMEND_CASE_OF(TwoWays, AScriptSetsTheBatteryItself, OnBothRadios({"aodv+battery"}))
{
    ExpectDetourRound(
        [&](uint32_t node) { At(5, [this, node] { Router(node)->SetEnergy(0.5); }); });
}

ROUTEMEND_CASE(APacketGoesRoundAVoidToANodeThatHasMoved, OnBothRadios({"gpsr"}))
{
    Place({{0, 0, 0}, {-220, 30, 0}, {-190, 250, 0}});
    // It sets off from the far side of node 0, and stops beyond the void.
    const auto traveller = CreateObject<ConstantVelocityMobilityModel>();
    traveller->SetPosition({0, -380, 0});
    traveller->SetVelocity({0, 190, 0});
    m_nodes.Create(1);
    m_nodes.Get(3)->AggregateObject(traveller);
    At(4, [&] { traveller->SetVelocity({0, 0, 0}); });
    Route(InstallRadio(m_nodes));
    unsigned tours = 0;
    On<const std::string&, const std::string&>(
        Router(0),
        "Event",
        [&](const auto& /*event*/, const std::string& fields) {
            tours += fields.find("mode=perimeter") != std::string::npos ? 1 : 0;
        });
    const Flow& flow = Send(0, 3);
    RunUntil(START + 3);
    EXPECT_EQ(flow.received, 10U);
    EXPECT_EQ(tours, 10U);
    EXPECT_EQ(flow.lastTtl, 62U);
}

} // namespace
} // namespace ns3::routemend::test
