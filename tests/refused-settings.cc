// Makes the mistake that its argument names. CTest checks the message that it ends with.

#include "../ns3-module/test/routemend-script-wifi.h"

#include "ns3/config.h"
#include "ns3/mobility-helper.h"

#include <csignal>
#include <cstdlib>

using namespace ns3;

namespace
{

void
InstallTwins(const std::string& mistake)
{
    routemend::test::ScriptWifi script(mistake == "standard" ? WIFI_STANDARD_80211n
                                                             : WIFI_STANDARD_80211b,
                                       mistake == "mode" ? "OfdmRate6Mbps" : "");
    if (mistake == "manager")
    {
        script.wifi.SetRemoteStationManager("ns3::MinstrelWifiManager");
    }
    if (mistake == "capture")
    {
        script.phy.SetFrameCaptureModel("ns3::SimpleFrameCaptureModel");
    }
    if (mistake == "fragments")
    {
        Config::SetDefault("ns3::WifiRemoteStationManager::FragmentationThreshold",
                           StringValue("500"));
    }
    script.mac.SetType(mistake == "mac" ? "ns3::StaWifiMac" : "ns3::AdhocWifiMac",
                       "QosSupported",
                       StringValue(mistake == "qos" ? "true" : "false"));
    const auto device = script.Install(NodeContainer(1), true).Get(0);
    script.phy.Set("RxNoiseFigure", StringValue("3"));
    script.Install(NodeContainer(mistake == "mixed" || mistake == "groups" ? 1 : 0),
                   mistake != "mixed");
    MobilityHelper().InstallAll();
    device->Send(Create<Packet>(1), device->GetBroadcast(), 1);
    Simulator::Run();
}

} // namespace

int
main(int argc, char* argv[])
{
    // CTest reads no output from a program that a signal ends.
    std::signal(SIGABRT, [](int /*signal*/) { std::_Exit(1); });
    const std::string mistake = argc > 1 ? argv[1] : "";
    if (const std::string prefix = "twin-"; mistake.rfind(prefix, 0) == 0)
    {
        InstallTwins(mistake.substr(prefix.size()));
        return 0;
    }
    const std::string spec = mistake == "policy" ? "ssa+battery" : "aodv";
    RoutemendHelper routing(mistake == "spec" ? "aodv+pmr" : spec);
    routing.Set(mistake == "attribute" ? "TtlStrat" : "TtlStart",
                StringValue(mistake == "range" ? "0" : "2"));
    RoutemendFastRadioHelper radio;
    radio.Set(mistake == "radio-setting" ? "QosSupported" : "Rts", StringValue("true"));
    radio.Set("DataMode",
              StringValue(mistake == "radio-rate" ? "DsssRate11Mbps" : "DsssRate1Mbps"));
    if (mistake == "wifi-default")
    {
        Config::SetDefault("ns3::WifiMacQueue::MaxSize", StringValue("50p"));
    }
    NodeContainer nodes;
    nodes.Create(1);
    const auto device = radio.Install(nodes).Get(0);
    device->Send(Create<Packet>(1), device->GetBroadcast(), 1);
    Simulator::Run();
}
