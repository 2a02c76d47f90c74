// Attackers and the watchdog on chosen nodes of a script.

#include "routemend-scene.h"

#include "ns3/aodv-helper.h"
#include "ns3/double.h"

namespace ns3::routemend::test
{
namespace
{

Suite g_suite("routemend-attacks");

ROUTEMEND_CASE(ABlackHoleDrawsTheFlowOfNs3sAodv, OnBothRadios({"aodv+blackhole"}))
{
    for (const double start : {0, 1000})
    {
        Place({{0, 0, 0}, {200, 0, 0}, {400, 0, 0}, {-150, 100, 0}});
        const auto devices = InstallRadio(m_nodes);
        InstallStack({m_nodes.Get(0), m_nodes.Get(1), m_nodes.Get(2)}, AodvHelper());
        RoutemendHelper attacker(m_spec);
        attacker.Set("blackhole.start", DoubleValue(start));
        InstallStack(m_nodes.Get(3), attacker);
        m_addresses = Address(devices);
        const Flow& flow = Send(0, 2);
        RunUntil(START + 4);
        EXPECT_EQ(flow.received, (start == 0 ? 0U : 10U));
        DoTeardown();
    }
}

ROUTEMEND_CASE(ATunnelDrawsTheFlowOfALongLine, {"aodv+wormhole"})
{
    BuildLine(8);
    RoutemendHelper::AddTunnel(m_nodes.Get(1), m_nodes.Get(6));
    uint32_t swallowed = 0;
    On<Ptr<const Packet>, const Ipv4Header&, const std::string&>(
        Router(1),
        "Drop",
        [&](const auto& /*packet*/, const auto& /*header*/, const auto& reason) {
            swallowed += reason == "wormhole" ? 1 : 0;
        });
    Send(0, 7);
    RunUntil(START + 4);
    EXPECT_EQ(swallowed, 10U);
}

/// Node 1 relays to another channel, and node 2 gets packets for its address on a third.
ROUTEMEND_CASE(ANodeWithSeveralInterfacesIsNotAccused, OnBothRadios({"aodv+watchdog", "mend"}))
{
    PlaceInLine(3);
    InstallStack(m_nodes, RoutemendHelper(m_spec));
    Address(InstallRadio({m_nodes.Get(0), m_nodes.Get(1)}));
    Address(InstallRadio({m_nodes.Get(1), m_nodes.Get(2)}));
    const Ipv4Address farSide = Address(InstallRadio(m_nodes.Get(2))).GetAddress(0);
    uint32_t shuns = 0;
    for (const uint32_t node : {0, 1})
    {
        On<const std::string&, const std::string&>(
            Router(node),
            "Event",
            [&](const auto& event, const auto& /*fields*/) { shuns += event == "shun" ? 1 : 0; });
    }
    const Flow& flow = SendTo(0, 2, farSide, {40});
    RunUntil(START + 11);
    EXPECT_EQ(flow.received, 40U);
    EXPECT_EQ(shuns, 0U);
}

} // namespace
} // namespace ns3::routemend::test
