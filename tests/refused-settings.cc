// Makes the mistake that its argument names. CTest checks the message that it ends with.

#include "ns3/config.h"
#include "ns3/mobility-helper.h"
#include "ns3/routemend-module.h"
#include "ns3/string.h"

#include <csignal>
#include <cstdlib>

using namespace ns3;

int
main(int argc, char* argv[])
{
    // CTest reads no output from a program that a signal ends.
    std::signal(SIGABRT, [](int /*signal*/) { std::_Exit(1); });
    const std::string mistake = argc > 1 ? argv[1] : "";
    RoutemendHelper routing(mistake == "spec" ? "aodv+pmr" : "aodv");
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
