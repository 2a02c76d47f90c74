#include "routemend-traffic.h"

#include "ns3/inet-socket-address.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"
#include "ns3/udp-socket-factory.h"

#include <cmath>

namespace ns3::routemend
{

namespace
{

constexpr uint16_t DISCARD_PORT = 9;
/// IP precedence 001, which asks IRA for its reactive service.
constexpr uint8_t REACTIVE_TOS = 0x20;

} // namespace

Traffic::Traffic(const run::Plan& plan, const Network& network, Ledger& ledger, run::Totals& totals)
    : m_plan(plan),
      m_ledger(ledger)
{
    const auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(streams::TRAFFIC);
    const auto reactiveFlows = static_cast<size_t>(std::lround(plan.reactive_share * plan.flows));
    for (size_t flow = 0; flow < plan.flows; ++flow)
    {
        run::FlowTotals ends{};
        ends.source = random->GetInteger(0, plan.nodes - 1);
        ends.destination = (ends.source + random->GetInteger(1, plan.nodes - 1)) % plan.nodes;
        ends.start = random->GetValue(plan.earliest_start, plan.latest_start);
        ends.tos = flow < reactiveFlows ? REACTIVE_TOS : 0;
        totals.flows.push_back(ends);
        Start(flow, ends, network);
    }
}

void
Traffic::Start(size_t flow, const run::FlowTotals& ends, const Network& network)
{
    if (m_sinks.insert(ends.destination).second)
    {
        const auto sink = Socket::CreateSocket(network.nodes.Get(ends.destination),
                                               UdpSocketFactory::GetTypeId());
        sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), DISCARD_PORT));
        sink->SetRecvCallback(MakeCallback(&Traffic::Receive, this));
    }
    const auto socket =
        Socket::CreateSocket(network.nodes.Get(ends.source), UdpSocketFactory::GetTypeId());
    socket->Bind();
    socket->Connect(
        InetSocketAddress(network.interfaces.GetAddress(ends.destination), DISCARD_PORT));
    // Up to ns-3.41, Connect resets the ToS.
    socket->SetIpTos(ends.tos);
    Simulator::ScheduleWithContext(ends.source,
                                   Seconds(ends.start),
                                   &Traffic::Send,
                                   this,
                                   flow,
                                   socket);
}

void
Traffic::Send(size_t flow, const Ptr<Socket>& socket)
{
    if (Now() >= Seconds(m_plan.duration))
    {
        return;
    }
    const auto packet = Create<Packet>(m_plan.bytes);
    m_ledger.Sent(*packet, flow);
    if (socket->Send(packet) < 0)
    {
        m_ledger.Dropped(*packet, "no_route");
    }
    Simulator::Schedule(Seconds(1 / m_plan.rate), &Traffic::Send, this, flow, socket);
}

void
Traffic::Receive(Ptr<Socket> socket)
{
    while (const auto packet = socket->Recv())
    {
        m_ledger.Delivered(*packet, socket->GetNode()->GetId());
    }
}

} // namespace ns3::routemend
