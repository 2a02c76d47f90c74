#include "routemend-saturation.h"

#include "routemend-script-wifi.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/routemend-module.h"
#include "ns3/simulator.h"
#include "ns3/wifi-net-device.h"

#include <cmath>

namespace ns3::routemend::test
{

namespace
{

constexpr uint32_t PAYLOAD_BYTES = 540;
constexpr uint16_t EXPERIMENTAL_TYPE = 0x88b5;
constexpr double SHORT_SIGHTED_DBM = -64.9;

Layout
Star(uint32_t senders, double radius = 100)
{
    Layout layout{std::to_string(senders) + (senders == 1 ? " station" : " stations"),
                  {{0, 0, 0}},
                  {},
                  false,
                  0.05};
    for (uint32_t sender = 1; sender <= senders; ++sender)
    {
        const double angle = 2 * M_PI * sender / senders;
        layout.positions.emplace_back(radius * std::cos(angle), radius * std::sin(angle), 0);
        layout.paths.push_back({sender, 0});
    }
    return layout;
}

std::vector<Vector>
Line(const std::vector<double>& places)
{
    std::vector<Vector> positions;
    positions.reserve(places.size());
    for (const double x : places)
    {
        positions.emplace_back(x, 0, 0);
    }
    return positions;
}

NetDeviceContainer
InstallFast(const NodeContainer& nodes, bool rts, bool isShortSighted)
{
    RoutemendFastRadioHelper radio;
    radio.SetRts(rts);
    if (isShortSighted)
    {
        radio.Set("SenseThreshold", DoubleValue(SHORT_SIGHTED_DBM));
    }
    auto devices = radio.Install(nodes);
    radio.AssignStreams(devices, 0);
    return devices;
}

NetDeviceContainer
InstallWifi(const NodeContainer& nodes, bool rts, bool isShortSighted)
{
    RoutemendWifiHelper radio;
    radio.SetRts(rts);
    auto devices = radio.Install(nodes);
    radio.AssignStreams(devices, 0);
    for (uint32_t node = 0; isShortSighted && node < devices.GetN(); ++node)
    {
        DynamicCast<WifiNetDevice>(devices.Get(node))
            ->GetPhy()
            ->SetRxSensitivity(SHORT_SIGHTED_DBM);
    }
    return devices;
}

NetDeviceContainer
Install(const NodeContainer& nodes, const Layout& layout, bool isFast, bool rts)
{
    if (layout.mode.empty())
    {
        return (isFast ? InstallFast : InstallWifi)(nodes, rts, layout.isShortSighted);
    }
    ScriptWifi script(layout.standard, layout.mode);
    if (rts)
    {
        script.wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                            "DataMode",
                                            StringValue(layout.mode),
                                            "ControlMode",
                                            StringValue(layout.mode),
                                            "RtsCtsThreshold",
                                            StringValue("0"));
    }
    return script.Install(nodes, isFast);
}

void
Offer(Ptr<NetDevice> device, Address to, Time interval)
{
    device->Send(Create<Packet>(PAYLOAD_BYTES), to, EXPERIMENTAL_TYPE);
    Simulator::Schedule(interval, &Offer, device, to, interval);
}

} // namespace

std::vector<Layout>
GetLayouts()
{
    return {
        Star(1),
        Star(5),
        Star(20),
        {"hidden pair, one receiver", Line({-200, 0, 200}), {{0, 1}, {2, 1}}, true, 0.15},
        {"hidden pair, two receivers", Line({0, 249, 555, 700}), {{0, 1}, {2, 3}}, false, 0.15},
        {"5-hop chain", Line({0, 200, 400, 600, 800, 1000}), {{0, 1, 2, 3, 4, 5}}, false, 0.15}};
}

std::vector<Layout>
GetStars(uint32_t senders)
{
    const std::vector<std::tuple<WifiStandard, std::string, double>> radios{
        {WIFI_STANDARD_80211b, "DsssRate1Mbps", 250},
        {WIFI_STANDARD_80211b, "DsssRate11Mbps", 1000},
        {WIFI_STANDARD_80211a, "OfdmRate6Mbps", 1300},
        {WIFI_STANDARD_80211a, "OfdmRate54Mbps", 5000},
        {WIFI_STANDARD_80211g, "ErpOfdmRate6Mbps", 1300},
        {WIFI_STANDARD_80211g, "ErpOfdmRate54Mbps", 5000},
        {WIFI_STANDARD_80211p, "OfdmRate3MbpsBW10MHz", 700},
        {WIFI_STANDARD_80211p, "OfdmRate27MbpsBW10MHz", 3000}};
    std::vector<Layout> stars;
    for (const auto& [standard, mode, packetsPerSecond] : radios)
    {
        Layout& star = stars.emplace_back(Star(senders, 5));
        star.standard = standard;
        star.mode = mode;
        star.packetsPerSecond = packetsPerSecond;
    }
    return stars;
}

double
MeasureThroughput(const Layout& layout, bool isFast, bool rts, double seconds)
{
    NodeContainer nodes;
    nodes.Create(layout.positions.size());
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        const auto mobility = CreateObject<ConstantPositionMobilityModel>();
        mobility->SetPosition(layout.positions[node]);
        nodes.Get(node)->AggregateObject(mobility);
    }
    const auto devices = Install(nodes, layout, isFast, rts);
    const Time warmUp = Seconds(1);
    uint64_t arrived = 0;
    for (const auto& path : layout.paths)
    {
        auto address = [&](size_t step) { return devices.Get(path[step])->GetAddress(); };
        Simulator::ScheduleWithContext(path[0],
                                       MicroSeconds(137 * uint64_t{path[0]}),
                                       &Offer,
                                       devices.Get(path[0]),
                                       address(1),
                                       Seconds(1 / layout.packetsPerSecond));
        for (size_t step = 1; step < path.size(); ++step)
        {
            const Address next = step + 1 < path.size() ? address(step + 1) : Address();
            devices.Get(path[step])
                ->SetReceiveCallback(NetDevice::ReceiveCallback(
                    [&, next](Ptr<NetDevice> device, Ptr<const Packet> packet, auto... /*from*/) {
                        arrived += next.IsInvalid() && Now() >= warmUp ? 1 : 0;
                        return next.IsInvalid() ||
                               device->Send(packet->Copy(), next, EXPERIMENTAL_TYPE);
                    }));
        }
    }
    Simulator::Stop(warmUp + Seconds(seconds));
    Simulator::Run();
    Simulator::Destroy();
    return static_cast<double>(arrived) * PAYLOAD_BYTES * 8 / 1000 / seconds;
}

} // namespace ns3::routemend::test
