// The fast radio in the place of a script's Wi-Fi.

#include "routemend-saturation.h"
#include "routemend-scene.h"
#include "routemend-script-wifi.h"

#include "ns3/aodv-helper.h"
#include "ns3/core-module.h"

#include <fstream>

namespace ns3::routemend::test
{
namespace
{

Suite g_suite("routemend-twin");

struct Twins : Scene
{
    using Scene::Scene;

    /// The power of each frame that the device decodes from now on.
    const std::vector<double>& Listen(const Ptr<NetDevice>& device)
    {
        auto& heard = m_heard.emplace_back();
        DynamicCast<FastNetDevice>(device)->EnableMonitoring();
        device->TraceConnectWithoutContext(
            "Signal",
            Callback<void, Mac48Address, double>(
                [&](Mac48Address /*from*/, double dbm) { heard.push_back(dbm); }));
        return heard;
    }

    static void Broadcast(const Ptr<NetDevice>& device)
    {
        device->Send(Create<Packet>(1), device->GetBroadcast(), 1);
        Simulator::Stop(MilliSeconds(5));
        Simulator::Run();
    }

    /// On a channel of its own, two new nodes so far apart.
    NetDeviceContainer InstallPair(ScriptWifi& script, double metres, bool isFast = true)
    {
        Place({{590, 0, 2}, {590 + metres, 0, 1}});
        const uint32_t count = m_nodes.GetN();
        return script.Install({m_nodes.Get(count - 2), m_nodes.Get(count - 1)}, isFast);
    }

    /// How many unicasts arrive in half a second, if there are always more.
    double CountArrivals(ScriptWifi script, double metres, bool isFast)
    {
        const auto devices = InstallPair(script, metres, isFast);
        unsigned& arrived = m_counts.emplace_back();
        devices.Get(1)->SetReceiveCallback(
            NetDevice::ReceiveCallback([&](auto... /*frame*/) { return ++arrived > 0; }));
        for (int packet = 0; packet < 1000; ++packet)
        {
            Simulator::Schedule(MicroSeconds(400 * packet + 1), [=] {
                devices.Get(0)->Send(Create<Packet>(1500), devices.Get(1)->GetAddress(), 1);
            });
        }
        RunUntil(Now().GetSeconds() + 0.5);
        return arrived;
    }

    std::list<std::vector<double>> m_heard;
    std::list<unsigned> m_counts;
};

ROUTEMEND_CASE(SaturationThroughputAgreesOnEachStandard, {"no routing"})
{
    for (const auto& star : GetStars(5))
    {
        for (const bool rts : {false, true})
        {
            const double ratio =
                MeasureThroughput(star, true, rts, 2) / MeasureThroughput(star, false, rts, 2);
            NS_TEST_EXPECT_MSG_EQ_TOL(ratio, 1.0, star.tolerance, star.mode << ", RTS " << rts);
        }
    }
}

ROUTEMEND_CASE_OF(Twins, EachLossModelGivesItsOwnPower, {"no routing"})
{
    const auto chain =
        CreateObjectWithAttributes<FriisPropagationLossModel>("SystemLoss", DoubleValue(2));
    chain->SetNext(
        CreateObjectWithAttributes<RangePropagationLossModel>("MaxRange", DoubleValue(300)));
    const auto mixedChain =
        CreateObjectWithAttributes<RangePropagationLossModel>("MaxRange", DoubleValue(30));
    mixedChain->SetNext(CreateObject<WallLoss>());
    const std::vector<Ptr<PropagationLossModel>> models{
        CreateObjectWithAttributes<FriisPropagationLossModel>("Frequency", DoubleValue(2.4e9)),
        CreateObjectWithAttributes<TwoRayGroundPropagationLossModel>("Frequency",
                                                                     DoubleValue(9e8),
                                                                     "HeightAboveZ",
                                                                     DoubleValue(0.5)),
        CreateObjectWithAttributes<LogDistancePropagationLossModel>("Exponent", DoubleValue(2.5)),
        CreateObject<ThreeLogDistancePropagationLossModel>(),
        CreateObject<WallLoss>(),
        chain,
        mixedChain};
    for (size_t model = 0; model < models.size(); ++model)
    {
        for (const double metres : {0.5, 20.0, 240.0, 550.0, 9000.0})
        {
            ScriptWifi script(WIFI_STANDARD_80211b, "DsssRate1Mbps", models[model]);
            script.phy.Set("TxGain", DoubleValue(2));
            script.phy.Set("RxGain", DoubleValue(1));
            const auto devices = InstallPair(script, metres);
            const auto& heard = Listen(devices.Get(1));
            Broadcast(devices.Get(0));
            auto place = [&](int end) {
                return devices.Get(end)->GetNode()->GetObject<MobilityModel>();
            };
            const double dbm = models[model]->CalcRxPower(16.0206 + 2, place(0), place(1)) + 1;
            NS_TEST_ASSERT_MSG_EQ(heard.size(),
                                  (dbm > -82 ? 1U : 0U),
                                  "model " << model << " at " << metres << " m");
            NS_TEST_EXPECT_MSG_EQ_TOL((heard.empty() ? dbm : heard[0]),
                                      dbm,
                                      0.02,
                                      "model " << model << " at " << metres << " m");
        }
    }
}

ROUTEMEND_CASE_OF(Twins, BuildingsTakeTheirWallsAndMetres, {"no routing"})
{
    const std::string file = CreateTempDirFilename("hall.poly.xml");
    std::ofstream(file) << R"(<additional><poly shape="600,-5 610,-5 610,5 600,5"/></additional>)";
    // The second is one that the fast radio must ask, and then the buildings count only once too.
    const std::vector<Ptr<PropagationLossModel>> models{CreateObject<FriisPropagationLossModel>(),
                                                        CreateObject<WallLoss>()};
    for (const auto& model : models)
    {
        const auto buildings = CreateObjectWithAttributes<BuildingLossModel>("File",
                                                                             StringValue(file),
                                                                             "WallLoss",
                                                                             DoubleValue(5));
        buildings->SetNext(model);
        for (const auto& [metres, lossDb] : {std::pair{5.0, 0.0}, {15.0, 7.0}, {25.0, 14.0}})
        {
            ScriptWifi script(WIFI_STANDARD_80211b, "DsssRate1Mbps", buildings);
            const auto devices = InstallPair(script, metres);
            const auto& heard = Listen(devices.Get(1));
            Broadcast(devices.Get(0));
            const auto from = devices.Get(0)->GetNode()->GetObject<MobilityModel>();
            const auto to = devices.Get(1)->GetNode()->GetObject<MobilityModel>();
            const double dbm = model->CalcRxPower(16.0206, from, to) - lossDb;
            NS_TEST_EXPECT_MSG_EQ_TOL(buildings->CalcRxPower(16.0206, from, to), dbm, 0.01, metres);
            NS_TEST_ASSERT_MSG_EQ(heard.size(), 1U, metres);
            NS_TEST_EXPECT_MSG_EQ_TOL(heard[0], dbm, 0.02, metres);
        }
    }
}

ROUTEMEND_CASE_OF(Twins, NakagamiFadesByTheDistancesM, {"no routing"})
{
    for (const auto& [metres, m] : {std::pair{50.0, 1.5}, {300.0, 0.75}})
    {
        ScriptWifi script(WIFI_STANDARD_80211a,
                          "OfdmRate6Mbps",
                          CreateObject<NakagamiPropagationLossModel>());
        const auto devices = InstallPair(script, metres);
        const auto& heard = Listen(devices.Get(1));
        double sum = 0;
        double squares = 0;
        const int frames = 5000;
        for (int frame = 0; frame < frames; ++frame)
        {
            Broadcast(devices.Get(0));
            const double gain = std::pow(10, (heard.back() - 16.0206) / 10);
            sum += gain;
            squares += (gain - 1) * (gain - 1);
        }
        NS_TEST_EXPECT_MSG_EQ_TOL(sum / frames, 1, 0.05, "the mean power");
        NS_TEST_EXPECT_MSG_EQ_TOL(frames / squares, m, 0.15 * m, "the inverse of its variance");
    }
}

ROUTEMEND_CASE_OF(Twins, PowerIsEachGroupsOwnAndCanChange, {"no routing"})
{
    ScriptWifi script(WIFI_STANDARD_80211a, "OfdmRate6Mbps");
    Place({{0, 0, 0}, {100, 0, 0}});
    const auto weak = script.Install(m_nodes.Get(0), true).Get(0);
    script.phy.Set("TxPowerStart", DoubleValue(30));
    script.phy.Set("TxPowerEnd", DoubleValue(30));
    const auto strong = script.Install(m_nodes.Get(1), true).Get(0);
    const auto& atWeak = Listen(weak);
    const auto& atStrong = Listen(strong);
    Broadcast(weak);
    Broadcast(strong);
    NS_TEST_ASSERT_MSG_EQ(atWeak.size(), 1U, "");
    EXPECT_EQ(atStrong.size(), 0U);
    weak->SetAttribute("TxPower", DoubleValue(33));
    Broadcast(weak);
    NS_TEST_ASSERT_MSG_EQ(atStrong.size(), 1U, "");
    NS_TEST_EXPECT_MSG_EQ_TOL(atStrong[0] - atWeak[0], 3, 0.01, "");
}

ROUTEMEND_CASE_OF(Twins, TheIdealManagerChoosesWifisRates, {"no routing"})
{
    for (const auto standard : {WIFI_STANDARD_80211b, WIFI_STANDARD_80211a, WIFI_STANDARD_80211g})
    {
        for (const double metres : {10.0, 28.0, 38.0, 50.0})
        {
            const double wifi = CountArrivals({standard, ""}, metres, false);
            const double fast = CountArrivals({standard, ""}, metres, true);
            NS_TEST_EXPECT_MSG_EQ_TOL(fast / wifi, 1, 0.04, standard << " at " << metres << " m");
        }
    }
}

ROUTEMEND_CASE_OF(Twins, WithoutAPreambleModelFramesReachAsFarAsWifis, {"no routing"})
{
    for (const auto& [metres, arrives] : {std::pair{100.0, true}, {160.0, false}})
    {
        for (const bool isFast : {false, true})
        {
            ScriptWifi script(WIFI_STANDARD_80211a, "OfdmRate6Mbps");
            script.phy.DisablePreambleDetectionModel();
            EXPECT_EQ((CountArrivals(script, metres, isFast) > 200), arrives);
        }
        EXPECT_EQ(CountArrivals({WIFI_STANDARD_80211a, "OfdmRate6Mbps"}, metres, true), 0);
    }
}

ROUTEMEND_CASE(Ns3sAodvHearsOfFailedUnicasts, {"ns3-aodv"})
{
    PlaceDetour(0.25);
    const auto devices = ScriptWifi(WIFI_STANDARD_80211a, "OfdmRate6Mbps").Install(m_nodes, true);
    AodvHelper aodv;
    aodv.Set("EnableHello", BooleanValue(false));
    InstallStack(m_nodes, aodv);
    aodv.AssignStreams(m_nodes, 0);
    m_addresses = Address(devices);
    const Flow& flow = Send(0, 3, {40});
    SwapRelays(START + 3.1);
    RunUntil(START + 11);
    EXPECT_GE(flow.received, 37U);
}

ROUTEMEND_CASE(AFullQueueMakesTheQueueDiscHoldPackets, {"aodv"})
{
    Place({{0, 0, 0}, {10, 0, 0}});
    Config::SetDefault("ns3::WifiMacQueue::MaxSize", StringValue("5p"));
    Route(ScriptWifi(WIFI_STANDARD_80211a, "OfdmRate54Mbps").Install(m_nodes, true));
    Send(0, 1, {1});
    const Flow& burst = Send(0, 1, {30, 512, 1e-6, START + 1});
    RunUntil(START + 2);
    EXPECT_EQ(burst.received, 30U);
}

} // namespace
} // namespace ns3::routemend::test
