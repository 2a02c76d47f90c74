#include "routemend-host.h"
#include "routemend-support.h"

#include "ns3/inet-socket-address.h"
#include "ns3/ipv4-packet-info-tag.h"

#include <algorithm>

namespace ns3::routemend
{

core::PacketInfo
Host::Describe(const Datagram& datagram) const
{
    const auto& [header, payload] = datagram;
    core::PacketInfo info{m_lastHandle,
                          header.GetSource().Get(),
                          header.GetDestination().Get(),
                          header.GetIdentification(),
                          header.GetProtocol(),
                          header.GetFragmentOffset(),
                          header.GetTos(),
                          header.GetTtl(),
                          header.GetSerializedSize() + payload->GetSize(),
                          {},
                          0};
    payload->CopyData(info.first_bytes.data(), info.first_bytes.size());
    if (Ipv4PacketInfoTag binding; m_attachments.size() > 2 && payload->PeekPacketTag(binding))
    {
        info.bound_to = binding.GetRecvIf();
    }
    return info;
}

bool
Host::IsData(const Datagram& datagram) const
{
    return m_router->is_data(Describe(datagram));
}

void
Host::RememberCallbacks(const Ipv4RoutingProtocol::UnicastForwardCallback& forward,
                        const Ipv4RoutingProtocol::ErrorCallback& fail)
{
    m_forward = forward;
    m_fail = fail;
}

void
Host::Route(const Ptr<const Packet>& packet, const Ipv4Header& header, uint32_t interface)
{
    // A bare message, which OnReceived takes, or one for another subnet on this channel.
    if (interface != 0 && !IsData({header, packet}))
    {
        return;
    }
    Submit(interface == 0 ? core::PacketEvent::Local : core::PacketEvent::Received,
           {header, packet},
           GetFrame(interface));
}

void
Host::Submit(core::PacketEvent event, Datagram datagram, const core::FrameInfo& frame)
{
    const bool isToRoute = event != core::PacketEvent::Delivered;
    std::vector<uint8_t> body;
    if (HasRoutingHeader(datagram.header))
    {
        body = RoutingHeader::Unwrap(datagram);
        if (body.empty())
        {
            if (isToRoute)
            {
                Drop(datagram, "malformed_header");
            }
            return;
        }
    }
    const uint64_t handle = ++m_lastHandle;
    if (isToRoute)
    {
        m_held.emplace(handle,
                       Held{datagram, event == core::PacketEvent::Received ? frame.interface : 0});
    }
    Sense();
    if (m_needs.locations && isToRoute && body.empty())
    {
        m_senses->Locate(datagram.header.GetDestination());
    }
    m_router->packet(NowInNanoseconds(),
                     event,
                     Describe(datagram),
                     {body.data(), body.size()},
                     frame);
    Act();
}

void
Host::OnSocketReady(Ptr<Socket> socket)
{
    // A socket does not tell the link-layer sender; OnReceived, which comes next, does.
    m_readySocket = socket;
}

void
Host::OnReceived(Ptr<NetDevice> device,
                 Ptr<const Packet> packet,
                 uint16_t /*protocol*/,
                 const Address& from,
                 const Address& /*to*/,
                 NetDevice::PacketType /*type*/)
{
    Attachment* attachment = Find(m_ipv4->GetInterfaceForDevice(device));
    const Ptr<Socket> socket = std::exchange(m_readySocket, nullptr);
    // What IP has looped back comes from the broadcast address.
    if (!socket && (m_needs.header_protocol == 0 || from == device->GetBroadcast()))
    {
        return;
    }
    attachment->SetTransmitter(from);
    if (!socket)
    {
        attachment->TakeMessage(Peeked(*packet));
        return;
    }
    Ipv4Header header;
    packet->PeekHeader(header);
    Address sender;
    while (const auto message = socket->RecvFrom(sender))
    {
        // Anything else in the socket came over the loopback.
        if (InetSocketAddress::ConvertFrom(sender).GetIpv4() != header.GetSource())
        {
            continue;
        }
        std::vector<uint8_t> bytes(message->GetSize());
        message->CopyData(bytes.data(), bytes.size());
        Sense();
        m_router->control(NowInNanoseconds(),
                          attachment->GetFrame(),
                          header.GetSource().Get(),
                          m_ports.at(socket),
                          header.GetTtl(),
                          {bytes.data(), bytes.size()});
        Act();
    }
}

void
Host::OnDelivered(const Ipv4Header& header, Ptr<const Packet> packet, uint32_t interface)
{
    const Datagram datagram{header, packet};
    if (interface != 0 && !HasRoutingHeader(header) && IsData(datagram) &&
        m_ipv4->GetInterfaceForAddress(header.GetDestination()) >= 0)
    {
        Submit(core::PacketEvent::Delivered, datagram, GetFrame(interface));
    }
}

void
Host::OnDeliveredWithHeader(Ptr<Packet> packet,
                            const Ipv4Header& header,
                            Ptr<Ipv4Interface> interface)
{
    Route(packet, header, m_ipv4->GetInterfaceForDevice(interface->GetDevice()));
}

void
Host::Return(const LinkMonitor::Packets& packets)
{
    for (const auto& packet : packets)
    {
        if (Datagram datagram = Datagram::Parse(packet); IsData(datagram))
        {
            Submit(core::PacketEvent::Returned, std::move(datagram), GetFrame(0));
        }
    }
    Act();
}

void
Host::OnQueueDrop(const Ptr<Packet>& packet, const std::string& reason)
{
    const Datagram datagram = Datagram::Parse(packet);
    if (!IsData(datagram))
    {
        return;
    }
    // A router that queues for itself also decides how long a packet may wait.
    if (m_needs.expired && reason == "mac_queue_expired")
    {
        Simulator::ScheduleWithContext(m_node->GetId(), Time(), [this, datagram] {
            Submit(core::PacketEvent::Returned, datagram, GetFrame(0));
        });
        return;
    }
    // FlowMonitor hears of a queue disc's drops by itself.
    Drop(datagram, reason, reason != "queue_disc");
}

void
Host::OnTunnelled(Ipv4Address from, const core::Action& action, const std::vector<uint8_t>& bytes)
{
    Sense();
    m_router->tunnelled(NowInNanoseconds(),
                        from.Get(),
                        action.port,
                        action.ttl,
                        {bytes.data(), bytes.size()});
    Act();
}

void
Host::OnDeadline()
{
    // A time resolution coarser than the core's may have rounded the deadline down.
    const int64_t due = std::max(NowInNanoseconds(), m_wakeAt.value_or(0));
    m_wakeAt.reset();
    Sense();
    m_router->wake(due);
    Act();
}

} // namespace ns3::routemend
