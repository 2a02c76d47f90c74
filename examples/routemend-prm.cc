// The PRM paper's set-up: 50 nodes that roam 670 x 670 m, and 10 flows of 4 x 512 B a second.
// With --RngRun=N it gives the result of `routemend run prm --seed N`, as its streams are the same.

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/routemend-module.h"

#include <iostream>

using namespace ns3;

namespace
{

uint64_t g_sent = 0;
std::set<uint64_t> g_delivered;

void
Send(Ptr<Socket> socket, Time end)
{
    if (Now() < end)
    {
        ++g_sent;
        socket->Send(Create<Packet>(512));
        Simulator::Schedule(Seconds(0.25), &Send, socket, end);
    }
}

void
Receive(Ptr<Socket> socket)
{
    g_delivered.insert(socket->Recv()->GetUid());
}

} // namespace

int
main(int argc, char* argv[])
{
    std::string protocol = "aodv+prm";
    double duration = 200;
    CommandLine options(__FILE__);
    options.AddValue("protocol", "A routemend spec", protocol);
    options.AddValue("duration", "When the traffic ends, in seconds", duration);
    options.Parse(argc, argv);

    NodeContainer nodes;
    nodes.Create(50);
    const StringValue side("ns3::UniformRandomVariable[Min=0|Max=670]");
    const auto places =
        CreateObjectWithAttributes<RandomRectanglePositionAllocator>("X", side, "Y", side);
    places->AssignStreams(1);
    MobilityHelper mobility;
    mobility.SetPositionAllocator(places);
    mobility.SetMobilityModel("ns3::RandomWaypointMobilityModel",
                              "Speed",
                              StringValue("ns3::UniformRandomVariable[Min=0.1|Max=10]"),
                              "Pause",
                              StringValue("ns3::ConstantRandomVariable[Constant=0]"),
                              "PositionAllocator",
                              PointerValue(places));
    mobility.Install(nodes);
    mobility.AssignStreams(nodes, 100'000);

    RoutemendWifiHelper radio;
    const NetDeviceContainer devices = radio.Install(nodes);
    radio.AssignStreams(devices, 200'000);

    RoutemendHelper routing(protocol);
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.SetRoutingHelper(routing);
    stack.Install(nodes);
    stack.AssignStreams(nodes, 400'000);
    routing.AssignStreams(nodes, 600'000);
    const auto addresses = Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices);

    const auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(0);
    for (uint16_t port = 9000; port < 9010; ++port)
    {
        const uint32_t from = random->GetInteger(0, nodes.GetN() - 1);
        const uint32_t to = (from + random->GetInteger(1, nodes.GetN() - 1)) % nodes.GetN();
        const auto sink = Socket::CreateSocket(nodes.Get(to), UdpSocketFactory::GetTypeId());
        sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
        sink->SetRecvCallback(MakeCallback(&Receive));
        const auto source = Socket::CreateSocket(nodes.Get(from), UdpSocketFactory::GetTypeId());
        source->Connect(InetSocketAddress(addresses.GetAddress(to), port));
        Simulator::ScheduleWithContext(from,
                                       Seconds(random->GetValue(10, 20)),
                                       &Send,
                                       source,
                                       Seconds(duration));
    }

    Simulator::Stop(Seconds(duration + 2));
    Simulator::Run();
    uint64_t control = 0;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto totals = (*node)->GetObject<routemend::RoutingProtocol>()->GetStatistics();
        control += totals.discoveryPackets + totals.maintenancePackets;
    }
    std::cout << "sent " << g_sent << ", delivered " << g_delivered.size() << ", control packets "
              << control << '\n';
    Simulator::Destroy();
}
