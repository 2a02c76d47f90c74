// What the schemes and IRA need of a real radio: signal power, overhearing and priority.

#include "routemend-scene.h"

#include "ns3/boolean.h"
#include "ns3/csma-helper.h"
#include "ns3/mobility-model.h"

#include <iostream>

namespace ns3::routemend::test
{
namespace
{

Suite g_suite("routemend-schemes");

class Moving : public Scene
{
  protected:
    using Scene::Scene;

    /// Moves the node in steps of 0.1 s, between these times.
    void Move(uint32_t node, const Vector& velocity, double from, double until)
    {
        const auto mobility = m_nodes.Get(node)->GetObject<MobilityModel>();
        for (int step = 0; from + step * 0.1 < until; ++step)
        {
            At(from + step * 0.1, [=] {
                mobility->SetPosition(mobility->GetPosition() +
                                      Vector(velocity.x / 10, velocity.y / 10, 0));
            });
        }
    }
};

ROUTEMEND_CASE_OF(Moving, ARelayThatDriftsAwayHandsOver, OnBothRadios({"aodv+lrcn", "aodv"}))
{
    Place({{0, 0, 0}, {150, 0, 0}, {150, -5000, 0}, {300, 0, 0}});
    Route(InstallRadio(m_nodes));
    unsigned breaks = 0;
    On<Ipv4Address>(Router(0), "LinkBreak", [&](auto /*neighbour*/) { ++breaks; });
    At(START + 2, [&] { m_nodes.Get(2)->GetObject<MobilityModel>()->SetPosition({150, -40, 0}); });
    Move(1, {0, 10, 0}, START + 5, START + 35);
    const Flow& flow = Send(0, 3, {160});
    RunUntil(START + 41);
    const unsigned unlessHandedOver = m_spec == "aodv" ? 1 : 0;
    EXPECT_EQ(flow.received, 160U);
    EXPECT_EQ(Router(0)->GetNextHops(m_addresses.GetAddress(3)).at(0), m_addresses.GetAddress(2));
    EXPECT_EQ(breaks, unlessHandedOver);
    EXPECT_EQ(Router(0)->GetStatistics().discoveries, 1 + unlessHandedOver);
}

ROUTEMEND_CASE_OF(Moving, ADestinationThatComesNearTakesAShortcut, OnBothRadios({"aodv+shortcut"}))
{
    BuildLine(3);
    Move(2, {-20, 0, 0}, START + 1, START + 11);
    const Flow& flow = Send(0, 2, {60});
    RunUntil(START + 9);
    EXPECT_EQ(flow.lastTtl, 63U);
    RunUntil(START + 16);
    EXPECT_EQ(flow.lastTtl, 64U);
    EXPECT_EQ(flow.received, 60U);
    EXPECT_EQ(Router(2)->GetStatistics().control["shortcut"], 1U);
}

ROUTEMEND_CASE(PrecedenceGoesFirstInTheQueueAndOthersShare, OnBothRadios({"ira"}))
{
    BuildLine(2);
    // It finds the route for the two bursts.
    Send(0, 1, {2, 512, 0.5, START});
    const Flow& flood = Send(0, 1, {2000, 512, 0.002, START, 0});
    const Flow& plain = Send(0, 1, {40, 512, 0, START + 1, 0x04});
    const Flow& priority = Send(0, 1, {40, 512, 0, START + 1, 0x20});
    // A packet takes 3.2 ms.
    RunUntil(START + 1.15);
    EXPECT_EQ(priority.received, 40U);
    EXPECT_GE(5U, plain.received);
    const uint32_t before = flood.received;
    RunUntil(START + 1.42);
    EXPECT_EQ(plain.received, 40U);
    EXPECT_GE(flood.received, before + 35);
}

ROUTEMEND_CASE(TheLinkQueueKeepsASmallFlowOnTime, OnBothRadios({"aodv", "dsr"}))
{
    for (const bool hasQueue : {false, true})
    {
        RoutemendHelper routing(m_spec);
        routing.Set("link.queue", BooleanValue(hasQueue));
        PlaceInLine(2);
        const auto devices = InstallRadio(m_nodes);
        InstallStack(m_nodes, routing);
        m_addresses = Address(devices);
        const Flow& flood = Send(0, 1, {1000, 512, 0.002});
        const Flow& small = Send(0, 1, {5, 512, 0.02, START + 1});
        RunUntil(START + 1.1);
        EXPECT_EQ(small.received, (hasQueue ? 5U : 0U));
        EXPECT_GE(flood.received, 300U);
        DoTeardown();
    }
}

ROUTEMEND_CASE(DataBehindEndlessPriorityExpires, OnBothRadios({"ira"}))
{
    BuildLine(2);
    Send(0, 1, {1500, 512, 0.002, START, 0x20});
    Send(0, 1, {10, 512, 0, START + 1, 0});
    unsigned expired = 0;
    On<Ptr<const Packet>, const Ipv4Header&, const std::string&>(
        Router(0),
        "Drop",
        [&](auto, const auto& header, const auto& reason) {
            expired += header.GetTos() == 0 && reason == "congestion" ? 1 : 0;
        });
    RunUntil(START + 1.4);
    EXPECT_EQ(expired, 0U);
    RunUntil(START + 1.6);
    EXPECT_EQ(expired, 10U);
}

ROUTEMEND_CASE(WithoutSignalPowerItSaysSoOnce,
               (std::vector<std::string>{"aodv+lrcn", "aodv+shortcut", "ira"}))
{
    PlaceInLine(3);
    Route(CsmaHelper().Install(m_nodes));
    const Flow& flow = Send(0, 2);
    std::ostringstream messages;
    auto* const original = std::cerr.rdbuf(messages.rdbuf());
    RunUntil(15);
    std::cerr.rdbuf(original);
    EXPECT_EQ(flow.received, 10U);
    EXPECT_EQ(messages.str(),
              "routemend: " + m_spec +
                  " uses signal power, which a device of node 0 does not report; on such devices "
                  "it routes without\n");
}

} // namespace
} // namespace ns3::routemend::test
