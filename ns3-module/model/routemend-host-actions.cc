#include "routemend-host.h"
#include "routemend-support.h"

#include "ns3/node-list.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"

#include <algorithm>

namespace ns3::routemend
{

using core::ActionKind;

void
Host::Act()
{
    // An action can lead straight to another input. The outer loop then takes its outputs too.
    if (std::exchange(m_isActing, true))
    {
        return;
    }
    for (const auto& attachment : m_attachments)
    {
        if (attachment)
        {
            attachment->ReportPower();
        }
    }
    do
    {
        for (auto action = m_router->poll(); action.kind != ActionKind::Idle;
             action = m_router->poll())
        {
            TraceAction(action);
            Perform(action);
        }
    } while (m_needs.backlog && ReportBacklogs());
    m_isActing = false;

    // Waking early does no harm, and costs less than moving the event each time.
    const int64_t deadline = m_router->deadline();
    if (deadline >= 0 && deadline < m_wakeAt.value_or(INT64_MAX))
    {
        m_wake.Cancel();
        m_wakeAt = deadline;
        m_wake = Simulator::Schedule(UntilNanoseconds(deadline), &Host::OnDeadline, this);
    }
}

bool
Host::ReportBacklogs()
{
    for (const auto& attachment : m_attachments)
    {
        if (attachment)
        {
            attachment->ReportBacklog();
        }
    }
    return m_router->has_output();
}

void
Host::ActSoon()
{
    if (m_router->wants_action(m_wakeAt.value_or(INT64_MAX)))
    {
        Simulator::ScheduleWithContext(m_node->GetId(), Time(), &Host::Act, this);
    }
}

void
Host::TraceAction(const core::Action& action)
{
    const bool wantsText = !m_owner.m_eventTrace.IsEmpty() || !m_owner.m_packetEventTrace.IsEmpty();
    if (!wantsText && m_owner.m_actionTrace.IsEmpty())
    {
        return;
    }
    const bool hasPacket = action.kind == ActionKind::Forward || action.kind == ActionKind::Drop ||
                           action.kind == ActionKind::Discard;
    const auto packet = hasPacket ? m_held.at(action.handle).datagram.payload : nullptr;
    m_owner.m_actionTrace(&*m_router, PeekPointer(packet));
    if (const auto [event, fields] = wantsText ? m_router->action_trace() : core::EventText();
        !event.empty())
    {
        m_owner.m_eventTrace(std::string(event), std::string(fields));
        m_owner.m_packetEventTrace(std::string(event), std::string(fields), packet);
    }
}

void
Host::Perform(const core::Action& action)
{
    switch (action.kind)
    {
    case ActionKind::Forward:
        Forward(action);
        break;
    case ActionKind::Deliver:
        Deliver(Release(action.handle));
        break;
    case ActionKind::Drop:
    case ActionKind::Discard:
        // FlowMonitor would write off the copy that has gone on, if IP heard of a duplicate.
        Drop(Release(action.handle).datagram,
             std::string(m_router->action_name()),
             action.kind == ActionKind::Drop);
        break;
    case ActionKind::Unicast:
    case ActionKind::Broadcast:
        SendControl(action);
        break;
    case ActionKind::TakeBack:
        Return(Find(action.interface)->TakeBack(action.link));
        break;
    case ActionKind::Discovery:
        m_owner.m_discoveryTrace(Ipv4Address(action.destination));
        break;
    case ActionKind::Route:
        m_owner.m_routeTrace(Ipv4Address(action.destination), Ipv4Address(action.neighbour));
        break;
    case ActionKind::LinkBreak:
        m_owner.m_linkBreakTrace(Ipv4Address(action.neighbour));
        break;
    case ActionKind::Tunnel:
        Tunnel(action);
        [[fallthrough]];
    case ActionKind::Notice:
        m_owner.m_noticeTrace(&*m_router);
        break;
    case ActionKind::NoSignal:
        WarnOfMissingSignal();
        break;
    default:
        break;
    }
}

void
Host::Tunnel(const core::Action& action)
{
    if (!m_owner.m_tunnel)
    {
        WarnOnce("a node with +wormhole has no tunnel; faults.wormholes makes one, and in a script "
                 "RoutemendHelper::AddTunnel does");
        return;
    }
    const auto other = NodeList::GetNode(*m_owner.m_tunnel)->GetObject<RoutingProtocol>();
    const auto message = m_router->action_bytes();
    const std::vector<uint8_t> bytes(message.begin(), message.end());
    const Ipv4Address from(action.neighbour);
    Simulator::ScheduleWithContext(*m_owner.m_tunnel, Time(), [other, from, action, bytes] {
        if (other->m_host)
        {
            other->m_host->OnTunnelled(from, action, bytes);
        }
    });
}

void
Host::WarnOfMissingSignal() const
{
    WarnOnce(m_owner.m_spec + " uses signal power, which a device of node " +
                 std::to_string(m_node->GetId()) +
                 " does not report; on such devices it routes without",
             m_owner.m_spec);
}

Host::Held
Host::Release(uint64_t handle)
{
    auto entry = m_held.extract(handle);
    NS_ABORT_MSG_IF(entry.empty(), "routemend: the router decided twice on one packet");
    return std::move(entry.mapped());
}

void
Host::Forward(const core::Action& action)
{
    const auto body = m_router->action_bytes();
    const Held held = Release(action.handle);
    const Ipv4Header& header = held.datagram.header;
    const auto device = m_ipv4->GetNetDevice(action.interface);
    const auto route = MakeRoute(header.GetSource(),
                                 header.GetDestination(),
                                 Ipv4Address(action.neighbour),
                                 device);
    Find(action.interface)->Resolve(action);
    auto send = [&](const Datagram& datagram) {
        if (held.interface != 0)
        {
            m_forward(route, datagram.payload, datagram.header);
        }
        else
        {
            m_ipv4->SendWithHeader(datagram.payload->Copy(), datagram.header, route);
        }
    };
    // IP is about to refuse a packet whose TTL has run out, and its ICMP error should quote it
    // plain.
    if (body.empty() || (held.interface != 0 && header.GetTtl() <= 1))
    {
        send(held.datagram);
        return;
    }
    for (const auto& piece : RoutingHeader::Wrap(held.datagram,
                                                 m_needs.header_protocol,
                                                 {body.begin(), body.end()},
                                                 device->GetMtu()))
    {
        send(piece);
    }
}

void
Host::Deliver(const Held& held)
{
    // Through the front door, so that raw sockets and reassembly see the plain packet.
    const auto packet = held.datagram.payload->Copy();
    packet->AddHeader(held.datagram.header);
    const Ipv4Address to = held.datagram.header.GetDestination();
    const auto device = m_ipv4->GetNetDevice(
        m_ipv4->IsDestinationAddress(to, held.interface) ? held.interface : m_ipv4->GetInterfaceForAddress(to));
    m_ipv4->Receive(device,
                    packet,
                    Ipv4L3Protocol::PROT_NUMBER,
                    device->GetAddress(),
                    device->GetAddress(),
                    NetDevice::PACKET_HOST);
}

void
Host::Drop(const Datagram& datagram, const std::string& reason, bool tellsIp)
{
    if (tellsIp && !m_fail.IsNull())
    {
        m_fail(datagram.payload, datagram.header, Socket::ERROR_NOROUTETOHOST);
    }
    m_owner.m_dropTrace(datagram.payload, datagram.header, reason);
}

void
Host::SendControl(const core::Action& action)
{
    if (m_ipv4->GetNAddresses(action.interface) == 0)
    {
        return;
    }
    const auto own = m_ipv4->GetAddress(action.interface, 0);
    const Ipv4Address destination(action.neighbour);
    Find(action.interface)->Resolve(action);

    if (!m_owner.m_controlTxTrace.IsEmpty())
    {
        const auto bytes = m_router->action_bytes();
        m_owner.m_controlTxTrace(Create<Packet>(bytes.data(), bytes.size()),
                                 std::string(m_router->action_name()));
    }
    auto [ip, payload] = action.port == BARE ? BuildBareMessage()
                                             : BuildUdpMessage(action, own.GetLocal(), destination);
    ip.SetPayloadSize(payload->GetSize());
    ip.SetTtl(action.ttl);
    ip.SetIdentification(++m_lastControlId);
    const auto device = m_ipv4->GetNetDevice(action.interface);
    m_ipv4->SendWithHeader(ConstCast<Packet>(payload),
                           ip,
                           MakeRoute(ip.GetSource(), ip.GetDestination(), destination, device));
}

Datagram
Host::BuildUdpMessage(const core::Action& action, Ipv4Address from, Ipv4Address to) const
{
    const auto bytes = m_router->action_bytes();
    const auto packet = Create<Packet>(bytes.data(), bytes.size());
    UdpHeader udp;
    if (Node::ChecksumEnabled())
    {
        udp.EnableChecksums();
        udp.InitializeChecksum(from, to, UdpL4Protocol::PROT_NUMBER);
    }
    udp.SetSourcePort(action.port);
    udp.SetDestinationPort(action.port);
    packet->AddHeader(udp);
    Ipv4Header ip;
    ip.SetSource(from);
    ip.SetDestination(to);
    ip.SetProtocol(UdpL4Protocol::PROT_NUMBER);
    return {ip, packet};
}

Datagram
Host::BuildBareMessage() const
{
    const auto bytes = m_router->action_bytes();
    Ipv4Header ip;
    ip.SetSource(Ipv4Address::Deserialize(bytes.data()));
    ip.SetDestination(Ipv4Address::Deserialize(bytes.data() + sizeof(uint32_t)));
    ip.SetProtocol(m_needs.header_protocol);
    return {ip,
            RoutingHeader::MakeBare(
                {bytes.data() + 2 * sizeof(uint32_t), bytes.data() + bytes.size()})};
}

} // namespace ns3::routemend
