// Breaks, queues and signal power on each kind of Wi-Fi.

#include "routemend-scene.h"

#include "ns3/arp-cache.h"
#include "ns3/core-module.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/multi-model-spectrum-channel.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/spectrum-wifi-helper.h"

// ns-3 has WAVE up to 3.38. A later one, which has Ping, may still find the system's header.
#if __has_include("ns3/wave-helper.h") && !__has_include("ns3/ping-helper.h")
#define ROUTEMEND_HAS_WAVE
#include "ns3/wave-helper.h"
#include "ns3/wave-mac-helper.h"
#endif

namespace ns3::routemend::test
{
namespace
{

Suite g_suite("routemend-links");

/// ns-3's default radio reaches 51 m.
constexpr double DEFAULT_RADIO_SCALE = 0.2;

NetDeviceContainer
InstallWifi(const NodeContainer& nodes,
            WifiStandard standard,
            const std::string& mode,
            const WifiPhyHelper& phy)
{
    WifiHelper wifi;
    wifi.SetStandard(standard);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "DataMode", StringValue(mode));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    auto devices = wifi.Install(phy, mac, nodes);
    wifi.AssignStreams(devices, 1000);
    return devices;
}

class Break : public Scene
{
  protected:
    using Scene::Scene;

    /// The first hop vanishes just before a burst, so that frames queue behind one that fails.
    void ExpectRescue(const NetDeviceContainer& devices)
    {
        // So that gpsr knows the new relay before the burst.
        Config::SetDefault("ns3::routemend::Gpsr::BeaconInterval", TimeValue(MilliSeconds(50)));
        Config::SetDefault("ns3::routemend::Gpsr::NeighbourLifetime", StringValue("90"));
        Route(devices);
        std::vector<Ipv4Address> broken;
        On<Ipv4Address>(Router(0), "LinkBreak", [&](auto neighbour) {
            broken.push_back(neighbour);
        });
        const Flow& before = Send(0, 3);
        SwapRelays(START + 2.4);
        const Flow& burst = Send(0, 3, {12, 512, 0, START + 2.5});
        RunUntil(START + 2.9);
        EXPECT_EQ((broken.empty() ? Ipv4Address::GetAny() : broken.front()),
                  m_addresses.GetAddress(1));
        m_breaks = broken.size();
        const Flow& after = Send(0, 3, {10, 512, 0.25, START + 10});
        RunUntil(START + 15);
        EXPECT_EQ(before.received, 10U);
        // olsrv2 has had no HELLO from the new relay yet, and holds no packet.
        EXPECT_EQ(burst.received, (m_spec == "olsrv2" ? 0U : 12U));
        EXPECT_EQ(after.received, 10U);
        EXPECT_EQ(burst.duplicates, 0U);
    }

    void ExpectRescueOnYans(WifiStandard standard, const std::string& mode)
    {
        PlaceDetour(DEFAULT_RADIO_SCALE);
        YansWifiPhyHelper phy;
        phy.SetChannel(YansWifiChannelHelper::Default().Create());
        phy.Set("ChannelSettings", StringValue("{36, 20, BAND_5GHZ, 0}"));
        ExpectRescue(InstallWifi(m_nodes, standard, mode, phy));
    }

    /// Those that the burst met.
    size_t m_breaks{0};
};

ROUTEMEND_CASE_OF(Break, QueuedFramesSurviveABreak, OnBothRadios())
{
    PlaceDetour();
    ExpectRescue(InstallRadio(m_nodes));
}

ROUTEMEND_CASE_OF(Break, WithRtsCts, OnBothRadios())
{
    PlaceDetour();
    ExpectRescue(InstallRadio(m_nodes, true));
}

ROUTEMEND_CASE_OF(Break, On80211n, SampleSpecs())
{
    ExpectRescueOnYans(WIFI_STANDARD_80211n, "HtMcs1");
}

ROUTEMEND_CASE_OF(Break, On80211ac, SampleSpecs())
{
    ExpectRescueOnYans(WIFI_STANDARD_80211ac, "VhtMcs1");
}

ROUTEMEND_CASE_OF(Break, On80211ax, SampleSpecs())
{
    ExpectRescueOnYans(WIFI_STANDARD_80211ax, "HeMcs1");
}

ROUTEMEND_CASE_OF(Break, OnSpectrumWifiPhy, SampleSpecs())
{
    PlaceDetour(DEFAULT_RADIO_SCALE);
    SpectrumWifiPhyHelper phy;
    phy.SetChannel([] {
        const auto channel = CreateObject<MultiModelSpectrumChannel>();
        channel->AddPropagationLossModel(CreateObject<LogDistancePropagationLossModel>());
        channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
        return channel;
    }());
    ExpectRescue(InstallWifi(m_nodes, WIFI_STANDARD_80211a, "OfdmRate6Mbps", phy));
}

/// Six nodes within 10 m each send the next far more than the air takes.
ROUTEMEND_CASE(CongestedAggregatesBreakNoLinkAndMisleadNobody, SampleSpecs())
{
    constexpr uint32_t NODES = 6;
    Place({{0, 0, 0}, {4, 0, 0}, {8, 0, 0}, {0, 5, 0}, {4, 5, 0}, {8, 5, 0}});
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    const auto devices = InstallWifi(m_nodes, WIFI_STANDARD_80211n, "HtMcs1", phy);
    // Its default backlog would hold all these packets.
    Config::SetDefault("ns3::routemend::Mend::MaxQueueLen", UintegerValue(200));
    Route(devices);
    uint32_t breaks = 0;
    size_t drops = 0;
    std::set<std::pair<uint32_t, uint64_t>> dropped;
    for (uint32_t node = 0; node < NODES; ++node)
    {
        On<Ipv4Address>(Router(node), "LinkBreak", [&](auto /*neighbour*/) { ++breaks; });
        On<Ptr<const Packet>, const Ipv4Header&, const std::string&>(
            Router(node),
            "Drop",
            [&, node](const auto& packet, const auto& /*header*/, const auto& reason) {
                if (reason != "duplicate")
                {
                    ++drops;
                    dropped.emplace(node, packet->GetUid());
                }
            });
        Send(node, (node + 1) % NODES, {2000, 1000, 0.001});
    }
    RunUntil(START + 2);
    EXPECT_EQ(breaks, 0U);
    EXPECT_GE(drops, 100U);
    EXPECT_EQ(drops, dropped.size());
    for (uint32_t node = 0; node < NODES; ++node)
    {
        const auto arp =
            m_nodes.Get(node)->GetObject<Ipv4L3Protocol>()->GetInterface(1)->GetArpCache();
        for (uint32_t other = 0; other < NODES; ++other)
        {
            ArpCache::Entry* entry = arp->Lookup(m_addresses.GetAddress(other));
            EXPECT_EQ((entry == nullptr || !entry->IsPermanent() ||
                       entry->GetMacAddress() == devices.Get(other)->GetAddress()),
                      true);
        }
    }
}

ROUTEMEND_CASE(ANextHopThatChangedItsAddressStillBreaks, OnBothRadios({"aodv"}))
{
    PlaceDetour();
    Route(InstallRadio(m_nodes));
    At(START + 2, [&] {
        const auto ip = m_nodes.Get(1)->GetObject<Ipv4>();
        ip->AddAddress(1, Ipv4InterfaceAddress("10.1.1.77", "255.255.255.0"));
        ip->RemoveAddress(1, 0);
    });
    SendTo(1, 0, "10.1.1.99", {1, 64, 1, START + 3});
    SwapRelays(START + 5.1);
    const Flow& flow = Send(0, 3, {40});
    RunUntil(START + 12);
    EXPECT_EQ(flow.received, 40U);
}

ROUTEMEND_CASE(TheRadioReaches250Metres, OnBothRadios({"aodv"}))
{
    Place({{0, 0, 0}, {249, 0, 0}, {-251, 0, 0}});
    Route(InstallRadio(m_nodes));
    const Flow& near = Send(0, 1);
    const Flow& far = Send(0, 2);
    RunUntil(20);
    EXPECT_EQ(near.received, 10U);
    EXPECT_EQ(far.received, 0U);
}

ROUTEMEND_CASE(TheThresholdComesFromThePhy, {"aodv"})
{
    Place({{0, 0, 0}, {10, 0, 0}});
    const auto channel = CreateObject<YansWifiChannel>();
    channel->SetPropagationLossModel(
        CreateObjectWithAttributes<FixedRssLossModel>("Rss", DoubleValue(-60)));
    channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
    YansWifiPhyHelper phy;
    phy.SetChannel(channel);
    phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                  "MinimumRssi",
                                  DoubleValue(-71.5));
    Route(InstallWifi(m_nodes, WIFI_STANDARD_80211a, "OfdmRate6Mbps", phy));
    Send(0, 1);
    RunUntil(12);
    std::ostringstream table;
    Router(0)->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
    NS_TEST_EXPECT_MSG_NE(table.str().find(" 11.5"), std::string::npos, table.str());
}

ROUTEMEND_CASE(CongestionIsNoBreak, OnBothRadios({"aodv"}))
{
    BuildLine(2);
    unsigned breaks = 0;
    unsigned drops = 0;
    On<Ipv4Address>(Router(0), "LinkBreak", [&](auto /*neighbour*/) { ++breaks; });
    On<Ptr<const Packet>, const Ipv4Header&, const std::string&>(
        Router(0),
        "Drop",
        [&](auto, auto, const auto& reason) { drops += reason == "mac_queue_expired" ? 1 : 0; });
    const Flow& flood = Send(0, 1, {1000, 512, 0.001});
    RunUntil(15);
    EXPECT_EQ(breaks, 0U);
    EXPECT_GE(drops, 100U);
    EXPECT_GE(flood.received, 400U);
}

ROUTEMEND_CASE(ALinksAirtimeIsWhatItsPacketsTake, OnBothRadios({"aodv"}))
{
    BuildLine(2);
    Send(0, 1, {100, 512, 0.01});
    RunUntil(START + 1);
    std::stringstream table;
    Router(0)->PrintRoutingTable(Create<OutputStreamWrapper>(&table));
    // 576 and 14 bytes at 2 Mb/s, two preambles of 192 us, and the gaps.
    NS_TEST_EXPECT_MSG_EQ_TOL(std::stod(table.str().substr(table.str().rfind('+'))),
                              2790,
                              50,
                              table.str());
}

ROUTEMEND_CASE(ABoundSocketsPacketsLeaveByItsDeviceOrNotAtAll, SampleSpecs())
{
    Place({{0, 0, 0}, {100, 0, 0}, {0, 100, 0}});
    Route(InstallRadio(NodeContainer(m_nodes.Get(0), m_nodes.Get(1))));
    const auto others = InstallRadio(NodeContainer(m_nodes.Get(0), m_nodes.Get(2)));
    Address(others);
    Flow& right = Send(0, 1);
    right.source->BindToNetDevice(m_nodes.Get(0)->GetDevice(0));
    Flow& wrong = Send(0, 1);
    wrong.source->BindToNetDevice(others.Get(0));
    RunUntil(START + 5);
    EXPECT_EQ(right.received, 10U);
    EXPECT_EQ(wrong.received, 0U);
}

/// The MAC's queue holds two frames, so that a burst waits in traffic control.
ROUTEMEND_CASE_OF(Break, WhatWaitsInTheQueueDiscSurvivesABreakToo, {"aodv"})
{
    for (const auto& [standard, mode] :
         {std::pair(WIFI_STANDARD_80211a, "OfdmRate6Mbps"), {WIFI_STANDARD_80211n, "HtMcs1"}})
    {
        Config::SetDefault("ns3::WifiMacQueue::MaxSize", StringValue("2p"));
        ExpectRescueOnYans(standard, mode);
        EXPECT_EQ(m_breaks, 1U);
        DoTeardown();
    }
}

ROUTEMEND_CASE(AQueueDiscsDropsAreReported, {"aodv"})
{
    Config::SetDefault("ns3::WifiMacQueue::MaxSize", StringValue("2p"));
    Config::SetDefault("ns3::FqCoDelQueueDisc::MaxSize", StringValue("10p"));
    BuildLine(2);
    unsigned drops = 0;
    On<Ptr<const Packet>, const Ipv4Header&, const std::string&>(
        Router(0),
        "Drop",
        [&](auto, auto, const auto& reason) { drops += reason == "queue_disc" ? 1 : 0; });
    const Flow& flood = Send(0, 1, {200, 512, 0.001});
    RunUntil(START + 2);
    EXPECT_GE(drops, 50U);
    EXPECT_EQ(flood.received + drops, 200U);
}

#ifdef ROUTEMEND_HAS_WAVE
ROUTEMEND_CASE(AWaveDeviceIsOneWithoutFeedback, {"aodv"})
{
    PlaceInLine(2);
    auto phy = YansWavePhyHelper::Default();
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    Route(WaveHelper::Default().Install(phy, QosWaveMacHelper::Default(), m_nodes));
    Send(0, 1);
    RunUntil(START + 1);
    EXPECT_EQ(Router(0)->GetStatistics().discoveries, 1U);
}
#endif

} // namespace
} // namespace ns3::routemend::test
