#include "routemend-host.h"
#include "routemend-support.h"

#include "ns3/inet-socket-address.h"

#include <algorithm>

namespace ns3::routemend
{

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
    if (!IsData({header, packet}) && interface != 0)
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
    Announce(event, handle, datagram.header, body, frame);
}

void
Host::Announce(core::PacketEvent event,
               uint64_t handle,
               const Ipv4Header& header,
               const std::vector<uint8_t>& body,
               const core::FrameInfo& frame)
{
    const core::PacketInfo info{handle,
                                header.GetSource().Get(),
                                header.GetDestination().Get(),
                                header.GetIdentification(),
                                header.GetProtocol(),
                                header.GetFragmentOffset(),
                                header.GetTos()};
    m_router->packet(NowInNanoseconds(), event, info, {body.data(), body.size()}, frame);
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
    if (!m_readySocket)
    {
        if (m_hasBareMessages && Find(device)->GetEveryone() != 0)
        {
            PacketView view(*packet);
            Find(device)->SetTransmitter(from);
            TakeBare(NowInNanoseconds(), Find(device)->GetFrame(), view);
            Act();
        }
        return;
    }
    const Ptr<Socket> socket = std::exchange(m_readySocket, nullptr);
    Ipv4Header header;
    packet->PeekHeader(header);
    Attachment* attachment = Find(device);
    attachment->SetTransmitter(from);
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
Host::OnOverheard(int64_t now, const core::FrameInfo& frame, const Packet& packet)
{
    if (!m_needs.overhearing)
    {
        return;
    }
    PacketView view(packet);
    if (IsControlPort(view.GetUdpPort()))
    {
        return;
    }
    rust::Slice<const uint8_t> body;
    if (m_needs.header_protocol != 0 && view.GetProtocol() == m_needs.header_protocol)
    {
        const auto [bytes, length] = view.ReadRoutingHeader();
        body = {bytes, length};
    }
    const core::PacketInfo info{0,
                                view.GetSource(),
                                view.GetDestination(),
                                view.GetId(),
                                body.empty() ? view.GetProtocol()
                                             : view.GetProtocolAfterRoutingHeader(),
                                view.GetFragmentOffset(),
                                view.GetTos()};
    m_router->packet(now, core::PacketEvent::Overheard, info, body, frame);
    ActSoon();
}

bool
Host::TakeBare(int64_t now, const core::FrameInfo& frame, PacketView& packet)
{
    if (!m_hasBareMessages || packet.GetProtocol() != m_needs.header_protocol ||
        !packet.EndsAfterRoutingHeader())
    {
        return false;
    }
    const auto [body, length] = packet.ReadRoutingHeader();
    std::vector<uint8_t> bytes(2 * sizeof(uint32_t));
    Ipv4Address(packet.GetSource()).Serialize(bytes.data());
    Ipv4Address(packet.GetDestination()).Serialize(bytes.data() + sizeof(uint32_t));
    bytes.insert(bytes.end(), body, body + length);
    m_router
        ->control(now, frame, frame.sender, BARE, packet.GetTtl(), {bytes.data(), bytes.size()});
    return true;
}

bool
Host::TakeControl(int64_t now, const core::FrameInfo& frame, PacketView& packet)
{
    const auto port = packet.GetUdpPort();
    if (port && IsControlPort(port) && !packet.IsFragment() &&
        packet.GetDestination() == Find(frame.interface)->GetEveryone())
    {
        const auto [bytes, length] = packet.ReadUdpPayload();
        m_router->control(now, frame, packet.GetSource(), *port, packet.GetTtl(), {bytes, length});
    }
    else if (!TakeBare(now, frame, packet))
    {
        return false;
    }
    ActSoon();
    return true;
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
Host::OnFrame(int64_t now, const core::FrameInfo& frame)
{
    if (m_needs.signal)
    {
        m_router->signal(now, frame);
    }
}

void
Host::OnUnicastFailed(const core::FrameInfo& neighbour, const LinkMonitor::Packets& packets)
{
    bool isReported = false;
    for (const auto& packet : packets)
    {
        Datagram datagram = Datagram::Parse(packet);
        if (IsData(datagram))
        {
            const bool isFirst = !std::exchange(isReported, true);
            Submit(isFirst ? core::PacketEvent::Failed : core::PacketEvent::Returned,
                   std::move(datagram),
                   neighbour);
        }
    }
    if (!isReported)
    {
        m_router->unicast_failed(NowInNanoseconds(), neighbour.interface, neighbour.sender);
        Act();
    }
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
    if (m_needs.backlog && reason == "mac_queue_expired")
    {
        Simulator::ScheduleWithContext(m_node->GetId(), Time(), [this, datagram] {
            Submit(core::PacketEvent::Returned, datagram, GetFrame(0));
        });
        return;
    }
    Drop(datagram, reason);
}

void
Host::OnDeadline()
{
    // A time resolution coarser than the core's may have rounded the deadline down.
    const int64_t due = std::max(NowInNanoseconds(), m_wakeAt.value_or(0));
    m_wakeAt.reset();
    m_router->wake(due);
    Act();
}

} // namespace ns3::routemend
