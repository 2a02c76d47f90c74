// Forged AODV replies lead three nodes round in a circle. CTest checks that the watch names it.
// An argument is the spec of node 1. If that is a liar's, the run goes on.

#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/ipv4-route.h"
#include "ns3/routemend-module.h"
#include "ns3/simple-net-device-helper.h"
#include "ns3/simulator.h"
#include "ns3/udp-l4-protocol.h"

#include <array>
#include <csignal>
#include <cstdlib>
#include <iostream>

using namespace ns3;

int
main(int count, char** arguments)
{
    // CTest reads no output from a program that a signal ends.
    std::signal(SIGABRT, [](int /*signal*/) { std::_Exit(1); });
    NodeContainer nodes;
    nodes.Create(3);
    const auto devices = SimpleNetDeviceHelper().Install(nodes);
    InternetStackHelper stack;
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        stack.SetRoutingHelper(RoutemendHelper(node == 1 && count > 1 ? arguments[1] : "aodv"));
        stack.Install(nodes.Get(node));
    }
    const auto addresses = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);
    RoutemendHelper::WatchLoops(nodes);

    for (uint8_t victim = 0; victim < 3; ++victim)
    {
        Simulator::Schedule(Seconds(1 + victim), [&, victim] {
            constexpr uint16_t AODV_PORT = 654;
            const uint32_t liar = (victim + 2) % 3;
            // RFC 3561, 5.2: one hop to 10.1.0.99, at number 5, for a minute.
            std::array<uint8_t, 20> reply{2, 0, 0, 1, 10, 1, 0, 99, 0,    0,
                                          0, 5, 0, 0, 0,  0, 0, 0,  0xea, 0x60};
            addresses.GetAddress(victim).Serialize(&reply[12]);
            const auto route = Create<Ipv4Route>();
            route->SetSource(addresses.GetAddress(liar));
            route->SetGateway(addresses.GetAddress(victim));
            route->SetOutputDevice(devices.Get(liar));
            nodes.Get(liar)->GetObject<UdpL4Protocol>()->Send(
                Create<Packet>(reply.data(), reply.size()),
                addresses.GetAddress(liar),
                addresses.GetAddress(victim),
                AODV_PORT,
                AODV_PORT,
                route);
        });
    }
    Simulator::Stop(Seconds(5));
    Simulator::Run();
    std::cerr << "the run has ended\n";
}
