// A script with EnableTrace: two UDP flows between the same two nodes, and a TCP flow. The
// destination walks out of range. It prints what each UDP server got.

#include "ns3/aodv-helper.h"
#include "ns3/bulk-send-helper.h"
#include "ns3/command-line.h"
#include "ns3/constant-velocity-mobility-model.h"
#include "ns3/double.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/mobility-helper.h"
#include "ns3/packet-sink-helper.h"
#include "ns3/routemend-module.h"
#include "ns3/udp-client-server-helper.h"
#include "ns3/udp-server.h"
#include "ns3/uinteger.h"

#include <iostream>

using namespace ns3;

int
main(int argc, char* argv[])
{
    std::string protocol;
    std::string trace;
    CommandLine options(__FILE__);
    options.AddValue("protocol", "A routemend spec, or ns3-aodv", protocol);
    options.AddValue("trace", "The file, if any", trace);
    options.Parse(argc, argv);

    NodeContainer nodes(4);
    if (!trace.empty())
    {
        RoutemendHelper::EnableTrace(trace, nodes);
    }
    MobilityHelper mobility;
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", DoubleValue(200));
    mobility.SetMobilityModel("ns3::ConstantVelocityMobilityModel");
    mobility.Install(nodes);
    nodes.Get(3)->GetObject<ConstantVelocityMobilityModel>()->SetVelocity({10, 0, 0});
    const NetDeviceContainer devices = RoutemendWifiHelper().Install(nodes);
    InternetStackHelper stack;
    if (protocol == "ns3-aodv")
    {
        stack.SetRoutingHelper(AodvHelper());
    }
    else
    {
        stack.SetRoutingHelper(RoutemendHelper(protocol));
    }
    stack.Install(nodes);
    const auto addresses = Ipv4AddressHelper("192.168.7.0", "255.255.255.0").Assign(devices);

    ApplicationContainer servers;
    for (const uint16_t port : {9, 10})
    {
        servers.Add(UdpServerHelper(port).Install(nodes.Get(3)));
        UdpClientHelper client(addresses.GetAddress(3), port);
        client.SetAttribute("MaxPackets", UintegerValue(30));
        client.SetAttribute("Interval", TimeValue(Seconds(0.2)));
        client.Install(nodes.Get(0)).Start(Seconds(1 + 0.1 * port));
    }
    const InetSocketAddress sink(addresses.GetAddress(2), 80);
    PacketSinkHelper("ns3::TcpSocketFactory", sink).Install(nodes.Get(2));
    BulkSendHelper bulk("ns3::TcpSocketFactory", sink);
    bulk.SetAttribute("MaxBytes", UintegerValue(5000));
    bulk.Install(nodes.Get(0)).Start(Seconds(3));

    Simulator::Stop(Seconds(10));
    Simulator::Run();
    std::cout << DynamicCast<UdpServer>(servers.Get(0))->GetReceived() << ' '
              << DynamicCast<UdpServer>(servers.Get(1))->GetReceived();
    Simulator::Destroy();
}
