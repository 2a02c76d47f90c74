// Attributes, trace sources, the routing header, and living beside ns-3's own AODV.

#include "routemend-datagram.h"
#include "routemend-scene.h"

#include "ns3/aodv-helper.h"
#include "ns3/core-module.h"
#include "ns3/udp-socket-factory.h"

#include <iostream>

namespace ns3::routemend::test
{
namespace
{

Suite g_suite("routemend-interface");

ROUTEMEND_CASE(AttributesReachTheRouter, {"aodv+prm"})
{
    Config::SetDefault("ns3::routemend::Aodv::TtlStart", UintegerValue(9));
    RoutemendHelper routing("AODV+PRM");
    routing.Set("prm.active_window", StringValue("500ms"));
    routing.Set("DestinationOnly", BooleanValue(true));
    PlaceInLine(4);
    const auto devices = InstallRadio(m_nodes);
    InstallStack(m_nodes, routing);
    m_addresses = Address(devices);
    Send(0, 3, {20});
    RunUntil(20);

    TimeValue window;
    Router(0)->GetAttribute("PrmActiveWindow", window);
    EXPECT_EQ(window.Get(), Seconds(0.5));
    EXPECT_EQ(Router(0)->GetSpec(), "aodv+prm");
    auto control = Router(0)->GetStatistics().control;
    EXPECT_EQ(control["rreq"], 1U);
    EXPECT_GE(control["prm_watermark"], 9U);
    EXPECT_EQ(Router(0)->SetAttributeFailSafe("TtlStart", UintegerValue(2)), false);
}

ROUTEMEND_CASE(TheAttributesOfNs3sAodvHaveNamesakes, {"aodv"})
{
    const TypeId theirs = TypeId::LookupByName("ns3::aodv::RoutingProtocol");
    std::string missing;
    for (size_t index = 0; index < theirs.GetAttributeN(); ++index)
    {
        const std::string name = theirs.GetAttribute(index).name;
        TypeId::AttributeInformation ours;
        if (!TypeId::LookupByName("ns3::routemend::Aodv").LookupAttributeByName(name, &ours))
        {
            missing += name + ' ';
        }
    }
    EXPECT_EQ(missing, "DeletePeriod EnableBroadcast UniformRv ");
}

/// What a short run writes to the standard error.
std::string
Warnings()
{
    std::ostringstream said;
    auto* const usual = std::cerr.rdbuf(said.rdbuf());
    Simulator::Stop(Seconds(1));
    Simulator::Run();
    std::cerr.rdbuf(usual);
    return said.str();
}

ROUTEMEND_CASE(AnIdleDefaultOfNs3sAodvDrawsOneWarning, {"aodv"})
{
    Config::SetDefault("ns3::aodv::RoutingProtocol::NetDiameter", UintegerValue(9));
    BuildLine(3);
    EXPECT_EQ(Warnings(),
              "routemend: the default of ns3::aodv::RoutingProtocol::NetDiameter has no effect, "
              "since no node runs ns-3's AODV; ours is ns3::routemend::Aodv::NetDiameter\n");
}

ROUTEMEND_CASE(ADefaultOfNs3sAodvInUseDrawsNone, {"aodv"})
{
    Config::SetDefault("ns3::aodv::RoutingProtocol::TimeoutBuffer", UintegerValue(9));
    BuildLine(2);
    InstallStack(NodeContainer(1), AodvHelper());
    EXPECT_EQ(Warnings(), "");
}

ROUTEMEND_CASE(OverheadIsCountedByPath, {"mend"})
{
    BuildLine(3);
    uint64_t counted = 0;
    Config::ConnectWithoutContext("/NodeList/*/$ns3::routemend::RoutingProtocol/ControlTx",
                                  Callback<void, Ptr<const Packet>, const std::string&>(
                                      [&](auto, const auto&) { ++counted; }));
    Send(0, 2);
    RunUntil(12);
    uint64_t sent = 0;
    for (uint32_t node = 0; node < 3; ++node)
    {
        for (const auto& [type, count] : Router(node)->GetStatistics().control)
        {
            sent += count;
        }
    }
    EXPECT_GE(counted, 4U);
    EXPECT_EQ(counted, sent);
}

ROUTEMEND_CASE(TraceSourcesAndTheTable, {"aodv"})
{
    BuildLine(3);
    std::ostringstream log;
    On<Ipv4Address>(Router(0), "Discovery", [&](auto to) { log << "search " << to << ';'; });
    On<Ptr<const Packet>, const std::string&>(
        Router(0),
        "ControlTx",
        [&](auto message, const auto& type) { log << type << ' ' << message->GetSize() << ';'; });
    On<Ipv4Address, Ipv4Address>(Router(0), "RouteChange", [&](auto to, auto via) {
        log << to << " via " << via << ';';
    });
    Send(0, 2);
    RunUntil(12);
    EXPECT_EQ(log.str(), "search 10.1.1.3;rreq 24;rreq 24;10.1.1.3 via 10.1.1.2;");
    EXPECT_EQ(Router(0)->GetNextHops("10.1.1.3").at(0), Ipv4Address("10.1.1.2"));
    std::ostringstream table;
    Router(0)->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
    const std::string row = "10.1.1.3        10.1.1.2        1               2               0/2";
    NS_TEST_EXPECT_MSG_NE(table.str().find(row), std::string::npos, table.str());
}

ROUTEMEND_CASE(AnUnreachableDestinationCostsEachPacketOneDrop, {"aodv"})
{
    BuildLine(2);
    std::vector<std::string> reasons;
    On<Ptr<const Packet>, const Ipv4Header&, const std::string&>(
        Router(0),
        "Drop",
        [&](auto, auto, const auto& reason) { reasons.push_back(reason); });
    SendTo(0, 1, "10.1.1.99");
    RunUntil(15);
    EXPECT_EQ(Router(0)->GetHeldPackets().size(), 10U);
    RunUntil(45);
    EXPECT_EQ((reasons == std::vector<std::string>(10, "discovery_failed")), true);
}

ROUTEMEND_CASE(MalformedMessagesAreCountedAndDropped, {"aodv"})
{
    BuildLine(3);
    const auto socket = Socket::CreateSocket(m_nodes.Get(0), UdpSocketFactory::GetTypeId());
    socket->SetAllowBroadcast(true);
    for (const uint32_t size : {0, 1, 23, 1400})
    {
        At(5,
           [=] { socket->SendTo(Create<Packet>(size), 0, InetSocketAddress("10.1.1.255", 654)); });
    }
    const Flow& flow = Send(0, 2);
    RunUntil(15);
    EXPECT_EQ(Router(1)->GetStatistics().malformed, 4U);
    EXPECT_EQ(flow.received, 10U);
}

ROUTEMEND_CASE(AnotherSubnetsMessagesDrawNoErrors, {"aodv"})
{
    Place({{0, 0, 0}, {50, 0, 0}, {100, 0, 0}});
    const auto devices = InstallRadio(m_nodes);
    Route({devices.Get(0), devices.Get(1)});
    Address(devices.Get(2));
    const Flow& flow = Send(0, 1);
    RunUntil(15);
    EXPECT_EQ(flow.received, 10U);
    EXPECT_EQ(Router(2)->GetStatistics().control.size(), 0U);
}

ROUTEMEND_CASE(ARoutingHeaderFitsTheMtuAndComesOffAgain, {"aodv"})
{
    constexpr uint32_t MTU = 1500;
    const std::vector<uint8_t> body{1, 2, 3, 4, 5};
    for (const uint32_t size : {1U, MTU - 29, MTU - 28, 4000U})
    {
        Datagram plain{{}, Create<Packet>(size)};
        plain.header.SetProtocol(17);
        plain.header.SetPayloadSize(size);
        uint32_t next = 0;
        for (Datagram piece : RoutingHeader::Wrap(plain, 253, body, MTU))
        {
            EXPECT_GE(MTU, piece.payload->GetSize() + 20);
            const bool hasBody = RoutingHeader::Unwrap(piece) == body;
            EXPECT_EQ(hasBody, true);
            EXPECT_EQ(piece.header.GetProtocol(), 17);
            EXPECT_EQ(piece.header.GetFragmentOffset(), next);
            next += piece.payload->GetSize();
            EXPECT_EQ(piece.header.IsLastFragment(), (next == size));
        }
        EXPECT_EQ(next, size);
    }
}

class Mixed : public Scene
{
  protected:
    using Scene::Scene;

    /// Every other node runs ns-3's AODV, from node `firstStock` on.
    void ExpectDeliveryBothWays(uint32_t firstStock)
    {
        PlaceInLine(6);
        const auto devices = InstallRadio(m_nodes);
        for (uint32_t node = 0; node < m_nodes.GetN(); ++node)
        {
            if (node % 2 == firstStock)
            {
                InstallStack(m_nodes.Get(node), AodvHelper());
                AodvHelper().AssignStreams(m_nodes.Get(node), 100 + node);
            }
            else
            {
                InstallStack(m_nodes.Get(node), RoutemendHelper(m_spec));
            }
        }
        m_addresses = Address(devices);
        const Flow& there = Send(0, 5, {80});
        // After the first flow's routes have expired, and for longer than any route lives unused.
        const Flow& back = Send(5, 0, {80, 512, 0.25, 60});
        RunUntil(90);
        EXPECT_EQ(there.received, 80U);
        EXPECT_EQ(back.received, 80U);
    }
};

ROUTEMEND_CASE_OF(Mixed, AlternatingWithStockAodvOursFirst, {"aodv"})
{
    ExpectDeliveryBothWays(1);
}

ROUTEMEND_CASE_OF(Mixed, AlternatingWithStockAodvStockFirst, {"aodv"})
{
    ExpectDeliveryBothWays(0);
}

} // namespace
} // namespace ns3::routemend::test
