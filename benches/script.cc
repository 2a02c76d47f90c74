// The set-up W as a user's script, with what no scenario can say. It prints its figures as JSON.

#include "../ns3-module/test/routemend-script-wifi.h"

#include "ns3/applications-module.h"
#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"

#include <cstdio>

using namespace ns3;

namespace
{

void
Move(const NodeContainer& nodes, double scale)
{
    const auto uniform = [scale](double least, double most) {
        return StringValue("ns3::UniformRandomVariable[Min=" + std::to_string(scale * least) +
                           "|Max=" + std::to_string(scale * most) + "]");
    };
    const auto places =
        CreateObjectWithAttributes<RandomRectanglePositionAllocator>("X",
                                                                     uniform(0, 1200),
                                                                     "Y",
                                                                     uniform(0, 500));
    places->AssignStreams(0);
    MobilityHelper mobility;
    mobility.SetPositionAllocator(places);
    mobility.SetMobilityModel("ns3::RandomWaypointMobilityModel",
                              "Speed",
                              uniform(1, 15),
                              "Pause",
                              StringValue("ns3::ConstantRandomVariable[Constant=0]"),
                              "PositionAllocator",
                              PointerValue(places));
    mobility.Install(nodes);
    mobility.AssignStreams(nodes, 10);
}

/// ns-3's default radio reaches 51 m, in place of 250.
constexpr double DEFAULT_WIFI_SCALE = 51.0 / 250;

NetDeviceContainer
InstallDefaultWifi(const NodeContainer& nodes)
{
    YansWifiPhyHelper phy;
    phy.SetChannel(YansWifiChannelHelper::Default().Create());
    WifiHelper wifi;
    auto devices = wifi.Install(phy, WifiMacHelper(), nodes);
    wifi.AssignStreams(devices, 1000);
    return devices;
}

/// Either way data reaches about 250 m.
NetDeviceContainer
InstallRadio(const NodeContainer& nodes, bool hasOwnLoss, bool isFast)
{
    using namespace routemend::test;
    if (hasOwnLoss)
    {
        return ScriptWifi(WIFI_STANDARD_80211a, "OfdmRate6Mbps", CreateObject<WallLoss>())
            .Install(nodes, isFast);
    }
    ScriptWifi script(WIFI_STANDARD_80211a, "OfdmRate6Mbps");
    script.phy.DisablePreambleDetectionModel();
    script.phy.Set("TxPowerStart", DoubleValue(25));
    script.phy.Set("TxPowerEnd", DoubleValue(25));
    return script.Install(nodes, isFast);
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string spec = "aodv";
    double seconds = 60;
    bool hasOwnLoss = false;
    bool isFast = false;
    bool isDefault = false;
    CommandLine line;
    line.AddValue("protocol", "a spec", spec);
    line.AddValue("duration", "in seconds", seconds);
    line.AddValue("ownLoss", "a user's loss model, in place of no preamble model", hasOwnLoss);
    line.AddValue("fast", "the fast radio", isFast);
    line.AddValue("defaultWifi", "ns-3's default Wi-Fi, with W scaled to its range", isDefault);
    line.Parse(argc, argv);

    const NodeContainer nodes(45);
    Move(nodes, isDefault ? DEFAULT_WIFI_SCALE : 1);
    const auto devices =
        isDefault ? InstallDefaultWifi(nodes) : InstallRadio(nodes, hasOwnLoss, isFast);
    RoutemendHelper routing(spec);
    InternetStackHelper stack;
    stack.SetRoutingHelper(routing);
    stack.SetIpv6StackInstall(false);
    stack.Install(nodes);
    stack.AssignStreams(nodes, 2000);
    routing.AssignStreams(nodes, 3000);
    const auto addresses = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);

    std::vector<double> delays;
    ApplicationContainer sources;
    for (uint32_t flow = 0; flow < 8; ++flow)
    {
        UdpClientHelper source(addresses.GetAddress(flow), 9);
        source.SetAttribute("MaxPackets", UintegerValue(UINT32_MAX));
        source.SetAttribute("Interval", TimeValue(Seconds(0.125)));
        source.SetAttribute("PacketSize", UintegerValue(512));
        sources.Add(source.Install(nodes.Get(8 + flow)));
        sources.Get(flow)->SetStartTime(Seconds(10 + 0.61 * flow));
        UdpServerHelper(9)
            .Install(nodes.Get(flow))
            .Get(0)
            ->TraceConnectWithoutContext(
                "Rx",
                Callback<void, Ptr<const Packet>>([&](const Ptr<const Packet>& packet) {
                    SeqTsHeader header;
                    packet->PeekHeader(header);
                    delays.push_back((Now() - header.GetTs()).GetSeconds());
                }));
    }
    sources.Stop(Seconds(seconds));
    Simulator::Stop(Seconds(seconds + 1));
    Simulator::Run();

    double sent = 0;
    for (uint32_t flow = 0; flow < sources.GetN(); ++flow)
    {
        sent += static_cast<double>(DynamicCast<UdpClient>(sources.Get(flow))->GetTotalTx()) / 512;
    }
    std::sort(delays.begin(), delays.end());
    std::printf("{\"delivery_percent\": %f, \"delay_p50_ms\": %f}\n",
                100 * static_cast<double>(delays.size()) / sent,
                1000 * delays.at(delays.size() / 2));
    Simulator::Destroy();
}
