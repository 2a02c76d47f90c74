#include "routemend-traffic.h"

#include "ns3/inet-socket-address.h"
#include "ns3/simulator.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

#include <cmath>
#include <limits>

namespace ns3::routemend
{

namespace
{

constexpr uint16_t DISCARD_PORT = 9;
/// Each TCP flow has a port of its own, from this one.
constexpr uint16_t FIRST_TCP_PORT = 10'000;
/// IP precedence 001, which asks IRA for its reactive service.
constexpr uint8_t REACTIVE_TOS = 0x20;

run::FlowPlan
DrawFlow(const run::Plan& plan, UniformRandomVariable& random)
{
    run::FlowPlan flow{};
    flow.source = random.GetInteger(0, plan.nodes - 1);
    flow.destination = (flow.source + random.GetInteger(1, plan.nodes - 1)) % plan.nodes;
    flow.start = random.GetValue(plan.earliest_start, plan.latest_start);
    flow.stop = plan.duration;
    flow.rate = plan.rate;
    flow.bytes = plan.bytes;
    flow.datagram_bytes = plan.bytes;
    flow.max_packets = std::numeric_limits<uint64_t>::max();
    return flow;
}

} // namespace

Traffic::Traffic(const run::Plan& plan, const Network& network, Ledger& ledger, run::Totals& totals)
    : m_network(network),
      m_ledger(ledger),
      m_totals(totals)
{
    const auto random = CreateObject<UniformRandomVariable>();
    random->SetStream(streams::TRAFFIC);
    const auto reactiveFlows = static_cast<size_t>(std::lround(plan.reactive_share * plan.flows));
    for (size_t index = 0; index < plan.flows; ++index)
    {
        auto flow =
            plan.listed_flows.empty() ? DrawFlow(plan, *random) : plan.listed_flows.at(index);
        flow.stop = std::min(flow.stop, plan.duration);
        m_flows.push_back({flow});
        run::FlowTotals ends{};
        ends.source = flow.source;
        ends.destination = flow.destination;
        ends.start = flow.start;
        ends.stop = flow.stop;
        ends.tos = index < reactiveFlows ? REACTIVE_TOS : 0;
        ends.is_tcp = flow.tcp_window > 0;
        totals.flows.push_back(ends);
        ends.is_tcp ? Listen(index) : StartUdp(index);
        Simulator::ScheduleWithContext(flow.source,
                                       Seconds(flow.start),
                                       ends.is_tcp ? &Traffic::Connect : &Traffic::Send,
                                       this,
                                       index);
    }
}

void
Traffic::StartUdp(size_t index)
{
    Flow& flow = m_flows[index];
    if (m_sinks.insert(flow.plan.destination).second)
    {
        const auto sink = Socket::CreateSocket(m_network.nodes.Get(flow.plan.destination),
                                               UdpSocketFactory::GetTypeId());
        sink->Bind(InetSocketAddress(Ipv4Address::GetAny(), DISCARD_PORT));
        sink->SetRecvCallback(MakeCallback(&Traffic::Receive, this));
    }
    flow.socket =
        Socket::CreateSocket(m_network.nodes.Get(flow.plan.source), UdpSocketFactory::GetTypeId());
    flow.socket->Bind();
    flow.socket->Connect(
        InetSocketAddress(m_network.interfaces.GetAddress(flow.plan.destination), DISCARD_PORT));
    // Up to ns-3.41, Connect resets the ToS.
    flow.socket->SetIpTos(m_totals.flows[index].tos);
    if (flow.plan.is_jittered)
    {
        flow.gaps = CreateObject<UniformRandomVariable>();
        flow.gaps->SetStream(streams::GAPS + static_cast<int64_t>(index));
    }
}

void
Traffic::Send(size_t index)
{
    Flow& flow = m_flows[index];
    if (Now() >= Seconds(flow.plan.stop) || flow.messages++ >= flow.plan.max_packets)
    {
        return;
    }
    for (uint32_t offset = 0; offset < flow.plan.bytes; offset += flow.plan.datagram_bytes)
    {
        const auto packet =
            Create<Packet>(std::min(flow.plan.datagram_bytes, flow.plan.bytes - offset));
        m_ledger.Sent(*packet, index);
        if (flow.socket->Send(packet) < 0)
        {
            m_ledger.Dropped(*packet, "no_route");
        }
    }
    // A steady flow counts from its start, so that rounding adds no packet at its stop.
    const Time gap = flow.gaps
                         ? Seconds(flow.gaps->GetValue(0.5, 1.5) / flow.plan.rate)
                         : Seconds(flow.plan.start) +
                               Seconds(static_cast<double>(flow.messages) / flow.plan.rate) - Now();
    Simulator::Schedule(gap, &Traffic::Send, this, index);
}

Ptr<Socket>
Traffic::MakeTcpSocket(size_t index, uint32_t node) const
{
    const run::FlowPlan& plan = m_flows[index].plan;
    auto socket = Socket::CreateSocket(m_network.nodes.Get(node), TcpSocketFactory::GetTypeId());
    const UintegerValue window(static_cast<uint64_t>(plan.tcp_window) * plan.bytes);
    socket->SetAttribute("SegmentSize", UintegerValue(plan.bytes));
    socket->SetAttribute("SndBufSize", window);
    socket->SetAttribute("RcvBufSize", window);
    // As in ns-2, a transfer outlasts any outage.
    socket->SetAttribute("DataRetries", UintegerValue(std::numeric_limits<uint32_t>::max()));
    return socket;
}

void
Traffic::Listen(size_t index)
{
    const auto count = [this, index](const Ptr<Socket>& socket) {
        while (const auto packet = socket->Recv())
        {
            m_totals.flows[index].bytes += packet->GetSize();
        }
    };
    const auto listener = MakeTcpSocket(index, m_flows[index].plan.destination);
    listener->Bind(InetSocketAddress(Ipv4Address::GetAny(), FIRST_TCP_PORT + index));
    listener->SetIpTos(m_totals.flows[index].tos);
    listener->Listen();
    listener->SetAcceptCallback({},
                                Callback<void, Ptr<Socket>, const Address&>(
                                    [count](const Ptr<Socket>& accepted, const Address& /*from*/) {
                                        accepted->SetRecvCallback(
                                            Callback<void, Ptr<Socket>>(count));
                                    }));
}

void
Traffic::Connect(size_t index)
{
    Flow& flow = m_flows[index];
    const auto isOver = [&flow] { return Now() >= Seconds(flow.plan.stop); };
    if (isOver())
    {
        return;
    }
    const auto fill = [&flow, isOver](const Ptr<Socket>& socket, auto... /*room*/) {
        while (!isOver() && socket->GetTxAvailable() >= flow.plan.bytes &&
               socket->Send(Create<Packet>(flow.plan.bytes)) > 0)
        {
        }
    };
    const auto tryAgain = [this, index](const Ptr<Socket>& /*socket*/) {
        Simulator::Schedule(Seconds(1), &Traffic::Connect, this, index);
    };
    flow.socket = MakeTcpSocket(index, flow.plan.source);
    flow.socket->SetConnectCallback(Callback<void, Ptr<Socket>>(fill),
                                    Callback<void, Ptr<Socket>>(tryAgain));
    flow.socket->SetSendCallback(Callback<void, Ptr<Socket>, uint32_t>(fill));
    flow.socket->Bind();
    if (flow.socket->Connect(
            InetSocketAddress(m_network.interfaces.GetAddress(flow.plan.destination),
                              FIRST_TCP_PORT + index)) < 0)
    {
        tryAgain(flow.socket);
    }
    flow.socket->SetIpTos(m_totals.flows[index].tos);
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
