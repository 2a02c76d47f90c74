// Five nodes in a line, 200 m apart. The first sends to the last, over four hops.

#include "ns3/command-line.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/routemend-module.h"
#include "ns3/udp-client-server-helper.h"
#include "ns3/udp-server.h"
#include "ns3/uinteger.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string protocol = "aodv+prm";
    CommandLine options(__FILE__);
    options.AddValue("protocol", "A routemend spec", protocol);
    std::string trace;
    options.AddValue("trace", "A file for `routemend view`", trace);
    options.Parse(argc, argv);

    NodeContainer nodes;
    nodes.Create(5);
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(200));
    mobility.Install(nodes);
    // Any devices will do. These reach 250 m.
    const NetDeviceContainer devices = RoutemendWifiHelper().Install(nodes);

    RoutemendHelper routing(protocol);
    InternetStackHelper stack;
    stack.SetRoutingHelper(routing);
    stack.Install(nodes);
    const auto addresses = Ipv4AddressHelper("10.1.1.0", "255.255.255.0").Assign(devices);
    if (!trace.empty())
    {
        RoutemendHelper::EnableTrace(trace, nodes);
    }

    constexpr uint16_t PORT = 9;
    const auto server = DynamicCast<UdpServer>(UdpServerHelper(PORT).Install(nodes.Get(4)).Get(0));
    UdpClientHelper client(addresses.GetAddress(4), PORT);
    client.SetAttribute("MaxPackets", UintegerValue(20));
    client.SetAttribute("Interval", TimeValue(Seconds(0.25)));
    client.Install(nodes.Get(0)).Start(Seconds(10));

    Ipv4RoutingHelper::PrintRoutingTableAt(Seconds(14),
                                           nodes.Get(0),
                                           Create<OutputStreamWrapper>(&std::cout));
    Simulator::Stop(Seconds(20));
    Simulator::Run();
    std::cout << "received " << server->GetReceived() << " of 20 packets\n";
    Simulator::Destroy();
}
