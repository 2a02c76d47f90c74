// What ns-3 scripts do keeps working, with every protocol.

#include "routemend-scene.h"

#include "ns3/bulk-send-helper.h"
#include "ns3/core-module.h"
#include "ns3/csma-helper.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/internet-module.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/packet-sink.h"
#include "ns3/point-to-point-helper.h"

#if __has_include("ns3/ping-helper.h")
#include "ns3/ping-helper.h"
#else
#include "ns3/v4ping-helper.h"
#endif

namespace ns3::routemend::test
{
namespace
{

Suite g_suite("routemend-scripts");

std::vector<std::string>
Variants()
{
    auto specs = SampleSpecs();
    specs.push_back("ira" + ROUTINE);
    return OnBothRadios(specs);
}

ROUTEMEND_CASE(UdpArrivesOnceWithoutArp, Variants())
{
    BuildLine(5);
    unsigned arpFrames = 0;
    for (uint32_t node = 0; node < m_nodes.GetN(); ++node)
    {
        m_nodes.Get(node)->RegisterProtocolHandler(
            Node::ProtocolHandler([&](auto... /*frame*/) { ++arpFrames; }),
            ArpL3Protocol::PROT_NUMBER,
            nullptr);
    }
    // ARP would hold only three packets of the burst.
    const Flow& burst = Send(0, 4, {8, 512, 0});
    const Flow& back = Send(4, 0, {20, 512, 0.25, START + 1});
    RunUntil(20);
    EXPECT_EQ(burst.received, 8U);
    EXPECT_EQ(back.received, 20U);
    EXPECT_EQ(burst.duplicates + back.duplicates, 0U);
    EXPECT_EQ(arpFrames, 0U);
}

ROUTEMEND_CASE(Tcp, Variants())
{
    constexpr uint64_t BYTES = 100'000;
    BuildLine(4);
    const InetSocketAddress server(m_addresses.GetAddress(3), 80);
    const auto sink = PacketSinkHelper("ns3::TcpSocketFactory", server).Install(m_nodes.Get(3));
    BulkSendHelper client("ns3::TcpSocketFactory", server);
    client.SetAttribute("MaxBytes", UintegerValue(BYTES));
    client.Install(m_nodes.Get(0)).Start(Seconds(START));
    RunUntil(30);
    EXPECT_EQ(DynamicCast<PacketSink>(sink.Get(0))->GetTotalRx(), BYTES);
}

ROUTEMEND_CASE(PingIsAnswered, Variants())
{
    BuildLine(4);
    unsigned replies = 0;
#if __has_include("ns3/ping-helper.h")
    PingHelper helper(m_addresses.GetAddress(3));
    helper.SetAttribute("VerboseMode", StringValue("Silent"));
    auto ping = helper.Install(m_nodes.Get(0));
    On<uint16_t, Time>(ping.Get(0), "Rtt", [&](auto... /*reply*/) { ++replies; });
#else
    auto ping = V4PingHelper(m_addresses.GetAddress(3)).Install(m_nodes.Get(0));
    On<Time>(ping.Get(0), "Rtt", [&](auto... /*reply*/) { ++replies; });
#endif
    ping.Start(Seconds(START));
    ping.Stop(Seconds(START + 10));
    RunUntil(START + 4.9);
    EXPECT_EQ(replies, 5U);
}

ROUTEMEND_CASE(BroadcastsGoOneHop, Variants())
{
    BuildLine(3);
    const Flow& limited = SendTo(0, 1, Ipv4Address::GetBroadcast());
    const Flow& subnet = SendTo(0, 1, "10.1.1.255");
    const Flow& beyond = SendTo(0, 2, "10.1.1.255");
    RunUntil(15);
    // A broadcast is not repeated if it meets a beacon.
    EXPECT_GE(limited.received, 9U);
    EXPECT_GE(subnet.received, 9U);
    EXPECT_EQ(beyond.received + limited.duplicates + subnet.duplicates, 0U);
}

ROUTEMEND_CASE(PacketsToSelf, Variants())
{
    BuildLine(2);
    const Flow& own = Send(0, 0);
    const Flow& loopback = SendTo(0, 0, Ipv4Address::GetLoopback());
    RunUntil(15);
    EXPECT_EQ(own.received, 10U);
    EXPECT_EQ(loopback.received, 10U);
    EXPECT_EQ(Router(0)->GetStatistics().discoveries, 0U);
}

ROUTEMEND_CASE(EachRelayCostsOneTtl, Variants())
{
    BuildLine(4);
    const Flow& enough = Send(0, 3);
    enough.source->SetIpTtl(3);
    const Flow& tooFew = Send(0, 3, {10, 512, 0.25, START + 0.1});
    tooFew.source->SetIpTtl(2);
    unsigned timeExceeded = 0;
    tooFew.source->SetAttribute(
        "IcmpCallback",
        CallbackValue(Callback<void, Ipv4Address, uint8_t, uint8_t, uint8_t, uint32_t>(
            [&](auto... /*error*/) { ++timeExceeded; })));
    RunUntil(15);
    EXPECT_EQ(enough.received, 10U);
    EXPECT_EQ(enough.lastTtl, 1U);
    EXPECT_EQ(tooFew.received, 0U);
    EXPECT_EQ(timeExceeded, 10U);
}

ROUTEMEND_CASE(FullFramesAndFragments, Variants())
{
    GlobalValue::Bind("ChecksumEnabled", BooleanValue(true));
    BuildLine(4);
    const uint32_t fullFrame = m_nodes.Get(0)->GetDevice(0)->GetMtu() - 28;
    const Flow& full = Send(0, 3, {5, fullFrame, 1});
    const Flow& fragmented = Send(0, 3, {5, 6000, 1, START + 0.5});
    RunUntil(20);
    EXPECT_EQ(full.received, 5U);
    EXPECT_EQ(fragmented.received, 5U);
}

ROUTEMEND_CASE(FlowMonitorSeesTheDataAlone, Variants())
{
    BuildLine(4);
    FlowMonitorHelper helper;
    const auto monitor = helper.InstallAll();
    Send(0, 3);
    RunUntil(15);
    NS_TEST_ASSERT_MSG_EQ(monitor->GetFlowStats().size(), 1U, "");
    const auto& flow = monitor->GetFlowStats().begin()->second;
    EXPECT_EQ(flow.txPackets, 10U);
    EXPECT_EQ(flow.rxPackets, 10U);
    EXPECT_EQ(flow.rxBytes, flow.txBytes);
    EXPECT_EQ(flow.timesForwarded, 20U);
}

class ListedLine : public Scene
{
  public:
    using Scene::Scene;

  protected:
    void ExpectDelivery(bool isBound)
    {
        PlaceInLine(4);
        Ipv4ListRoutingHelper list;
        list.Add(Ipv4StaticRoutingHelper(), 0);
        list.Add(RoutemendHelper(m_spec), 10);
        const auto devices = InstallRadio(m_nodes);
        InstallStack(m_nodes, list);
        m_addresses = Address(devices);
        const Flow& small = Send(0, 3);
        const Flow& fragmented = Send(0, 3, {3, 5000, 1, START + 3});
        if (isBound)
        {
            for (const auto& socket : {small.source, fragmented.source})
            {
                socket->BindToNetDevice(devices.Get(0));
                // Just enough for three hops: the source must not count as a relay.
                socket->SetIpTtl(3);
            }
        }
        RunUntil(20);
        EXPECT_EQ(small.received, 10U);
        EXPECT_EQ(fragmented.received, 3U);
        EXPECT_EQ(small.duplicates + fragmented.duplicates, 0U);
    }
};

ROUTEMEND_CASE_OF(ListedLine, InsideListRouting, Variants())
{
    ExpectDelivery(/*isBound=*/false);
}

ROUTEMEND_CASE_OF(ListedLine, ABoundSocketInsideListRouting, Variants())
{
    ExpectDelivery(/*isBound=*/true);
}

/// Node 0 has a default route to the gateway 1, whose wires lead through the router 2 to the
/// host 3.
ROUTEMEND_CASE(StaticRoutesLeadOutOfTheNetwork, Variants())
{
    PlaceInLine(4);
    const NodeContainer mobile(m_nodes.Get(0), m_nodes.Get(1));
    const Ipv4StaticRoutingHelper fixed;
    Ipv4ListRoutingHelper list;
    list.Add(fixed, 0);
    list.Add(RoutemendHelper(m_spec), 10);
    InstallStack(mobile, list);
    InstallStack(NodeContainer(m_nodes.Get(2), m_nodes.Get(3)), fixed);
    m_addresses = Address(InstallRadio(mobile));
    const auto uplink = Address(PointToPointHelper().Install(m_nodes.Get(1), m_nodes.Get(2)));
    const auto beyond = Address(PointToPointHelper().Install(m_nodes.Get(2), m_nodes.Get(3)));
    const auto table = [&](uint32_t node) {
        return fixed.GetStaticRouting(m_nodes.Get(node)->GetObject<Ipv4>());
    };
    table(0)->SetDefaultRoute(m_addresses.GetAddress(1), 1);
    table(1)->SetDefaultRoute(uplink.GetAddress(1), 2);
    const Flow& fromMobile = SendTo(0, 3, beyond.GetAddress(1));
    const Flow& fromGateway = SendTo(1, 3, beyond.GetAddress(1));
    unsigned routed = 0;
    On<const std::string&, const std::string&>(
        Router(0),
        "Event",
        [&](const auto& event, const auto& /*fields*/) { routed += event == "forward" ? 1 : 0; });
    const Flow& within = Send(0, 1);
    RunUntil(20);
    EXPECT_EQ(fromMobile.received, 10U);
    EXPECT_EQ(fromGateway.received, 10U);
    EXPECT_EQ(within.received, 10U);
    EXPECT_EQ(routed, 10U);
}

ROUTEMEND_CASE(InterfacesGoDownAndUp, Variants())
{
    BuildLine(3);
    // First the relay's, then the source's.
    for (const uint32_t node : {1, 0})
    {
        const double down = node == 1 ? 13 : 53;
        const auto ip = m_nodes.Get(node)->GetObject<Ipv4>();
        At(down, [ip] { ip->SetDown(1); });
        At(down + 5, [ip] { ip->SetUp(1); });
    }
    const Flow& before = Send(0, 2);
    const Flow& during = Send(0, 2, {10, 512, 0.25, 13.5});
    At(17.9, [&] { EXPECT_EQ(during.received, 0U); });
    const Flow& between = Send(0, 2, {10, 512, 0.25, 48});
    const Flow& after = Send(0, 2, {10, 512, 0.25, 68});
    RunUntil(75);
    EXPECT_EQ(before.received, 10U);
    // The relay's MAC went on acknowledging, and these routes outlast the pause. So their first
    // packet only draws the error.
    EXPECT_EQ(between.received, (m_spec == "aomdv" || m_spec == "dymo" ? 9U : 10U));
    EXPECT_EQ(after.received, 10U);
}

ROUTEMEND_CASE(SeveralInterfacesWiredAndWireless, Variants())
{
    PlaceInLine(5);
    auto pair = [&](uint32_t first) {
        return NodeContainer(m_nodes.Get(first), m_nodes.Get(first + 1));
    };
    const std::vector<NetDeviceContainer> links{InstallRadio(pair(0)),
                                                InstallRadio(pair(1)),
                                                CsmaHelper().Install(pair(2)),
                                                PointToPointHelper().Install(pair(3))};
    InstallStack(m_nodes, RoutemendHelper(m_spec));
    for (const auto& link : links)
    {
        m_addresses.Add(Address(link));
    }
    const Load load{10, 64, 0.5};
    const Flow& across = SendTo(0, 4, m_addresses.GetAddress(7), load);
    const Flow& back = SendTo(4, 0, m_addresses.GetAddress(0), load);
    const Flow& toFarSide = SendTo(0, 2, m_addresses.GetAddress(4), load);
    RunUntil(25);
    EXPECT_EQ(across.received, 10U);
    EXPECT_EQ(back.received, 10U);
    EXPECT_EQ(toFarSide.received, 10U);
}

ROUTEMEND_CASE(ASilentWiredRelayIsReplaced, SampleSpecs())
{
    PlaceInLine(5);
    PointToPointHelper wire;
    wire.SetDeviceAttribute("DataRate", StringValue("10Mbps"));
    InstallStack(m_nodes, RoutemendHelper(m_spec));
    // 0-1-4, and the longer 0-2-3-4.
    for (const auto& [a, b] : {std::pair{1, 4}, {0, 1}, {0, 2}, {2, 3}, {3, 4}})
    {
        m_addresses.Add(Address(wire.Install(m_nodes.Get(a), m_nodes.Get(b))));
    }
    At(15, [&] {
        m_nodes.Get(1)->GetObject<Ipv4>()->SetDown(1);
        m_nodes.Get(1)->GetObject<Ipv4>()->SetDown(2);
    });
    const Ipv4Address destination = m_addresses.GetAddress(9);
    const Flow& before = SendTo(0, 4, destination, {18});
    SendTo(0, 4, destination, {40, 512, 0.25, 15});
    const Flow& after = SendTo(0, 4, destination, {10, 512, 0.25, 25});
    RunUntil(30);
    EXPECT_EQ(before.received, 18U);
    EXPECT_EQ(after.received, 10U);
}

ROUTEMEND_CASE(TwoSimulationsInOneProcessAgree, Variants())
{
    auto simulate = [&] {
        BuildLine(4);
        std::string trace;
        On<const std::string&, const std::string&>(
            Router(1),
            "Event",
            [&](const auto& event, const auto& fields) {
                trace += std::to_string(Now().GetTimeStep()) + event + fields;
            });
        const Flow& flow = Send(0, 3);
        RunUntil(15);
        EXPECT_EQ(flow.received, 10U);
        DoTeardown();
        return trace;
    };
    const std::string first = simulate();
    const std::string second = simulate();
    EXPECT_EQ(first.empty(), false);
    EXPECT_EQ(first, second);
}

} // namespace
} // namespace ns3::routemend::test
