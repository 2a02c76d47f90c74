// A network of random waypoints and constant-rate flows, as in all the papers.
// Its random streams are the command's, so --RngRun=N gives the result of `routemend run --seed N`.

#ifndef ROUTEMEND_PAPER_SETUP_H
#define ROUTEMEND_PAPER_SETUP_H

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/mobility-module.h"
#include "ns3/routemend-module.h"

#include <iostream>
#include <set>

namespace ns3
{

/// In metres, seconds and bytes.
struct PaperSetup
{
    std::string protocol;
    uint32_t nodes{0};
    double width{0};
    double height{0};
    double minSpeed{0};
    double maxSpeed{0};
    double pause{0};
    uint16_t flows{0};
    double rate{0};
    uint32_t bytes{0};
    uint8_t tos{0};
    double firstStart{0};
    double lastStart{0};
    double duration{0};

    int Run(int argc, char* argv[])
    {
        bool isFast = false;
        CommandLine options;
        options.AddValue("protocol", "A routemend spec", protocol);
        options.AddValue("fast", "Use the fast radio in place of WifiPhy", isFast);
        options.AddValue("duration", "When the traffic ends, in seconds", duration);
        options.Parse(argc, argv);

        NodeContainer all;
        all.Create(nodes);
        InstallMobility(all);
        auto installRadio = [&](auto radio) {
            NetDeviceContainer devices = radio.Install(all);
            radio.AssignStreams(devices, 200'000);
            return devices;
        };
        const auto devices =
            isFast ? installRadio(RoutemendFastRadioHelper()) : installRadio(RoutemendWifiHelper());

        RoutemendHelper routing(protocol);
        InternetStackHelper stack;
        stack.SetIpv6StackInstall(false);
        stack.SetRoutingHelper(routing);
        stack.Install(all);
        stack.AssignStreams(all, 400'000);
        routing.AssignStreams(all, 600'000);
        StartFlows(all, Ipv4AddressHelper("10.1.0.0", "255.255.0.0").Assign(devices));

        Simulator::Stop(Seconds(duration + 2));
        Simulator::Run();
        uint64_t control = 0;
        for (auto node = all.Begin(); node != all.End(); ++node)
        {
            const auto totals = (*node)->GetObject<routemend::RoutingProtocol>()->GetStatistics();
            control += totals.discoveryPackets + totals.maintenancePackets;
        }
        std::cout << "sent " << m_sent << ", delivered " << m_delivered.size()
                  << ", control packets " << control << '\n';
        Simulator::Destroy();
        return 0;
    }

  private:
    static StringValue Uniform(double least, double most)
    {
        return {"ns3::UniformRandomVariable[Min=" + std::to_string(least) +
                "|Max=" + std::to_string(most) + "]"};
    }

    void InstallMobility(const NodeContainer& all) const
    {
        const auto places =
            CreateObjectWithAttributes<RandomRectanglePositionAllocator>("X",
                                                                         Uniform(0, width),
                                                                         "Y",
                                                                         Uniform(0, height));
        places->AssignStreams(1);
        MobilityHelper mobility;
        mobility.SetPositionAllocator(places);
        mobility.SetMobilityModel("ns3::RandomWaypointMobilityModel",
                                  "Speed",
                                  Uniform(minSpeed, maxSpeed),
                                  "Pause",
                                  Uniform(pause, pause),
                                  "PositionAllocator",
                                  PointerValue(places));
        mobility.Install(all);
        mobility.AssignStreams(all, 100'000);
    }

    void StartFlows(const NodeContainer& all, const Ipv4InterfaceContainer& addresses)
    {
        const auto random = CreateObject<UniformRandomVariable>();
        random->SetStream(0);
        for (uint16_t flow = 0; flow < flows; ++flow)
        {
            const uint16_t port = 9000 + flow;
            const uint32_t from = random->GetInteger(0, nodes - 1);
            const uint32_t to = (from + random->GetInteger(1, nodes - 1)) % nodes;
            const auto sink = Socket::CreateSocket(all.Get(to), UdpSocketFactory::GetTypeId());
            sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
            sink->SetRecvCallback(MakeCallback(&PaperSetup::Receive, this));
            const auto source = Socket::CreateSocket(all.Get(from), UdpSocketFactory::GetTypeId());
            source->Connect(InetSocketAddress(addresses.GetAddress(to), port));
            // Up to ns-3.41, Connect resets the ToS.
            source->SetIpTos(tos);
            Simulator::ScheduleWithContext(from,
                                           Seconds(random->GetValue(firstStart, lastStart)),
                                           &PaperSetup::Send,
                                           this,
                                           source);
        }
    }

    void Send(Ptr<Socket> socket)
    {
        if (Now() < Seconds(duration))
        {
            ++m_sent;
            socket->Send(Create<Packet>(bytes));
            Simulator::Schedule(Seconds(1 / rate), &PaperSetup::Send, this, socket);
        }
    }

    void Receive(Ptr<Socket> socket)
    {
        m_delivered.insert(socket->Recv()->GetUid());
    }

    uint64_t m_sent{0};
    std::set<uint64_t> m_delivered;
};

} // namespace ns3

#endif
