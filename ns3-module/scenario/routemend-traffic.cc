#include "routemend-traffic.h"

#include "routemend-support.h"

#include "ns3/inet-socket-address.h"
#include "ns3/simulator.h"
#include "ns3/tcp-socket-factory.h"
#include "ns3/udp-socket-factory.h"
#include "ns3/uinteger.h"

namespace ns3::routemend
{

namespace
{

constexpr uint16_t DISCARD_PORT = 9;
/// Each TCP flow has a port of its own, from this one.
constexpr uint16_t FIRST_TCP_PORT = 10'000;

} // namespace

Traffic::Traffic(const run::Plan& plan,
                 run::Timetable& timetable,
                 const Network& network,
                 const Power& power,
                 core::Ledger& ledger)
    : m_timetable(timetable),
      m_network(network),
      m_power(power),
      m_ledger(ledger)
{
    for (const run::FlowPlan& flow : plan.flows)
    {
        const size_t index = m_flows.size();
        const bool isTcp = flow.kind == run::FlowKind::Tcp;
        m_flows.push_back({flow});
        isTcp ? Listen(index) : StartUdp(index);
        if (isTcp)
        {
            Simulator::ScheduleWithContext(flow.source,
                                           Seconds(flow.start),
                                           &Traffic::Connect,
                                           this,
                                           index);
        }
        else if (flow.kind == run::FlowKind::Udp)
        {
            ScheduleNext(index);
        }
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
        const Witness witness{m_ledger, flow.plan.destination};
        On<Ptr<const Packet>>(sink, "Drop", [witness](const auto& packet) {
            witness.SawDropped({packet->GetUid(), 0}, core::Mishap::SocketFull);
        });
    }
    flow.socket =
        Socket::CreateSocket(m_network.nodes.Get(flow.plan.source), UdpSocketFactory::GetTypeId());
    flow.socket->Bind();
    flow.socket->Connect(
        InetSocketAddress(m_network.interfaces.GetAddress(flow.plan.destination), DISCARD_PORT));
    // Up to ns-3.41, Connect resets the ToS.
    flow.socket->SetIpTos(flow.plan.tos);
}

void
Traffic::ScheduleNext(size_t index)
{
    if (const auto [time, messages] = m_timetable.next_departure(index); messages > 0)
    {
        Simulator::ScheduleWithContext(m_flows[index].plan.source,
                                       NanoSeconds(time) - Now(),
                                       &Traffic::Send,
                                       this,
                                       index,
                                       messages);
    }
}

void
Traffic::Send(size_t index, uint32_t messages)
{
    const run::FlowPlan& plan = m_flows[index].plan;
    for (uint32_t message = 0; message < messages; ++message)
    {
        for (uint32_t offset = 0; offset < plan.bytes; offset += plan.datagram_bytes)
        {
            SendDatagram(index, std::min(plan.datagram_bytes, plan.bytes - offset));
        }
    }
    ScheduleNext(index);
}

void
Traffic::SendDatagram(size_t index, uint32_t bytes)
{
    const Flow& flow = m_flows[index];
    const auto packet = Create<Packet>(bytes);
    m_ledger.send(NowInNanoseconds(),
                  flow.plan.source,
                  packet->GetUid(),
                  index,
                  m_network.interfaces.GetAddress(flow.plan.source).Get(),
                  m_network.interfaces.GetAddress(flow.plan.destination).Get());
    if (m_power.IsAbsent(flow.plan.source) || flow.socket->Send(packet) < 0)
    {
        Witness{m_ledger, flow.plan.source}.SawDropped({packet->GetUid(), 0},
                                                       core::Mishap::NoRoute);
    }
}

Ptr<Socket>
Traffic::MakeTcpSocket(size_t index, uint32_t node) const
{
    const run::FlowPlan& plan = m_flows[index].plan;
    auto socket = Socket::CreateSocket(m_network.nodes.Get(node), TcpSocketFactory::GetTypeId());
    if (plan.tcp_window > 0)
    {
        const UintegerValue window(static_cast<uint64_t>(plan.tcp_window) * plan.bytes);
        socket->SetAttribute("SegmentSize", UintegerValue(plan.bytes));
        socket->SetAttribute("SndBufSize", window);
        socket->SetAttribute("RcvBufSize", window);
    }
    return socket;
}

void
Traffic::Listen(size_t index)
{
    const auto count = [this, index](const Ptr<Socket>& socket) {
        while (const auto packet = socket->Recv())
        {
            m_ledger.stream(index, packet->GetSize());
        }
    };
    const auto listener = MakeTcpSocket(index, m_flows[index].plan.destination);
    listener->Bind(InetSocketAddress(Ipv4Address::GetAny(), FIRST_TCP_PORT + index));
    listener->SetIpTos(m_flows[index].plan.tos);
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
        // A buffer that an attribute sizes need not hold a whole segment.
        const uint32_t least = flow.plan.tcp_window > 0 ? flow.plan.bytes : 1;
        while (!isOver() && socket->GetTxAvailable() >= least &&
               socket->Send(Create<Packet>(std::min(flow.plan.bytes, socket->GetTxAvailable()))) >
                   0)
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
    flow.socket->SetIpTos(flow.plan.tos);
}

void
Traffic::Receive(Ptr<Socket> socket)
{
    while (const auto packet = socket->Recv())
    {
        const uint32_t node = socket->GetNode()->GetId();
        const int64_t flow =
            m_ledger.deliver(NowInNanoseconds(), node, packet->GetUid(), packet->GetSize());
        if (const size_t echo = flow >= 0 ? m_flows[flow].plan.echo : 0)
        {
            // The router is still in the middle of delivering.
            Simulator::ScheduleNow(&Traffic::SendDatagram, this, echo, packet->GetSize());
        }
    }
}

} // namespace ns3::routemend
