#include "routemend-scene.h"

#include "ns3/boolean.h"
#include "ns3/config.h"
#include "ns3/constant-position-mobility-model.h"
#include "ns3/internet-stack-helper.h"
#include "ns3/ipv4-address-helper.h"
#include "ns3/simulator.h"
#include "ns3/udp-socket-factory.h"

#include <cstdlib>

namespace ns3::routemend::test
{

std::vector<std::string>
SampleSpecs()
{
    const auto all = RoutemendHelper::GetSpecs();
    auto isPlain = [&](size_t at) {
        return at == all.size() || all[at].find('+') == std::string::npos;
    };
    std::vector<std::string> sample;
    for (size_t at = 0; at < all.size(); ++at)
    {
        if (isPlain(at) || isPlain(at + 1) || std::getenv("ROUTEMEND_ALL_SPECS") != nullptr)
        {
            sample.push_back(all[at]);
        }
    }
    return sample;
}

std::vector<std::string>
OnBothRadios(std::vector<std::string> specs)
{
    for (const auto& spec : std::vector(specs))
    {
        specs.push_back(spec + FAST);
    }
    return specs;
}

Scene::Scene(const std::string& name, const std::string& spec)
    : TestCase(name + " with " + spec),
      m_spec(spec.substr(0, spec.find(' '))),
      m_isFast(spec.find(FAST) != std::string::npos),
      m_isRoutine(spec.find(ROUTINE) != std::string::npos)
{
}

void
Scene::Place(const std::vector<Vector>& positions)
{
    for (const auto& position : positions)
    {
        const auto mobility = CreateObject<ConstantPositionMobilityModel>();
        mobility->SetPosition(position);
        m_nodes.Create(1);
        m_nodes.Get(m_nodes.GetN() - 1)->AggregateObject(mobility);
    }
}

void
Scene::PlaceInLine(uint32_t count)
{
    for (uint32_t node = 0; node < count; ++node)
    {
        Place({{200.0 * node, 0, 0}});
    }
}

void
Scene::PlaceDetour(double scale)
{
    Place({{0, 0, 0}, {180 * scale, 0, 0}, {180 * scale, 5000, 0}, {360 * scale, 0, 0}});
}

void
Scene::SwapRelays(double when)
{
    At(when, [this] {
        const auto old = m_nodes.Get(1)->GetObject<MobilityModel>();
        // A little short of it, so that routing by position still prefers the old one.
        const Vector place = old->GetPosition() - Vector(0.1, 0, 0);
        m_nodes.Get(2)->GetObject<MobilityModel>()->SetPosition(place);
        old->SetPosition({0, -5000, 0});
    });
}

NetDeviceContainer
Scene::InstallRadio(const NodeContainer& nodes, bool rts)
{
    auto install = [&](auto radio) {
        radio.SetRts(rts);
        auto devices = radio.Install(nodes);
        radio.AssignStreams(devices, 1000);
        return devices;
    };
    return m_isFast ? install(RoutemendFastRadioHelper()) : install(RoutemendWifiHelper());
}

void
Scene::InstallStack(const NodeContainer& nodes, const Ipv4RoutingHelper& routing)
{
    InternetStackHelper stack;
    stack.SetRoutingHelper(routing);
    stack.SetIpv6StackInstall(false);
    stack.Install(nodes);
    stack.AssignStreams(nodes, 2000 + 100 * nodes.Get(0)->GetId());
    RoutemendHelper().AssignStreams(nodes, nodes.Get(0)->GetId());
}

Ipv4InterfaceContainer
Scene::Address(const NetDeviceContainer& devices)
{
    const Ipv4Address subnet(Ipv4Address("10.1.0.0").Get() + (++m_subnets << 8));
    return Ipv4AddressHelper(subnet, "255.255.255.0").Assign(devices);
}

void
Scene::Route(const NetDeviceContainer& devices)
{
    InstallStack(m_nodes, RoutemendHelper(m_spec));
    m_addresses = Address(devices);
}

void
Scene::BuildLine(uint32_t count)
{
    PlaceInLine(count);
    Route(InstallRadio(m_nodes));
}

Flow&
Scene::Send(uint32_t from, uint32_t to, Load load)
{
    return SendTo(from, to, m_addresses.GetAddress(to), load);
}

Flow&
Scene::SendTo(uint32_t from, uint32_t to, Ipv4Address address, Load load)
{
    Flow& flow = m_flows.emplace_back();
    const auto port = static_cast<uint16_t>(9000 + m_flows.size());
    const auto sink = Socket::CreateSocket(m_nodes.Get(to), UdpSocketFactory::GetTypeId());
    sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), port));
    sink->SetIpRecvTtl(true);
    sink->SetRecvCallback(Callback<void, Ptr<Socket>>([&flow, load](Ptr<Socket> socket) {
        const auto packet = socket->Recv();
        SocketIpTtlTag ttl;
        packet->PeekPacketTag(ttl);
        flow.lastTtl = ttl.GetTtl();
        if (packet->GetSize() == load.bytes)
        {
            ++(flow.seen.insert(packet->GetUid()).second ? flow.received : flow.duplicates);
        }
    }));
    flow.source = Socket::CreateSocket(m_nodes.Get(from), UdpSocketFactory::GetTypeId());
    flow.source->SetAllowBroadcast(true);
    flow.source->Connect(InetSocketAddress(address, port));
    flow.source->SetIpTos(m_isRoutine ? 0 : load.tos);
    for (uint32_t packet = 0; packet < load.packets; ++packet)
    {
        At(load.start + packet * load.interval,
           [&flow, load] { flow.source->Send(Create<Packet>(load.bytes)); });
    }
    return flow;
}

void
Scene::At(double seconds, const std::function<void()>& action)
{
    Simulator::Schedule(Seconds(seconds) - Now(), [action] { action(); });
}

void
Scene::RunUntil(double seconds)
{
    Simulator::Stop(Seconds(seconds) - Now());
    Simulator::Run();
}

Ptr<RoutingProtocol>
Scene::Router(uint32_t node) const
{
    return m_nodes.Get(node)->GetObject<RoutingProtocol>();
}

void
Scene::DoTeardown()
{
    Simulator::Destroy();
    m_flows.clear();
    m_addresses = {};
    m_nodes = {};
    m_subnets = 0;
    Config::Reset();
}

} // namespace ns3::routemend::test
