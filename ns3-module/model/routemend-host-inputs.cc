#include "routemend-host.h"
#include "routemend-support.h"

#include "ns3/inet-socket-address.h"
#include "ns3/udp-socket-factory.h"

#include <algorithm>
#include <cmath>

namespace ns3::routemend
{

namespace
{

rust::Box<core::HostedRouter>
MakeRouter(const std::string& spec,
           const std::map<std::string, double>& parameters,
           UniformRandomVariable& random,
           uint32_t node,
           const std::string& recordFile)
{
    std::vector<core::Setting> settings;
    settings.reserve(parameters.size());
    for (const auto& [key, value] : parameters)
    {
        settings.push_back({key, value});
    }
    const uint64_t seed = DrawSeed(random);
    return OrAbort([&] {
        return core::new_router(spec, {settings.data(), settings.size()}, seed, node, recordFile);
    });
}

} // namespace

Host::Host(RoutingProtocol& owner)
    : m_owner(owner),
      m_node(owner.m_ipv4->GetObject<Node>()),
      m_ipv4(owner.m_ipv4->GetObject<Ipv4L3Protocol>()),
      m_router(MakeRouter(owner.m_spec,
                          owner.m_parameters,
                          *owner.m_seed,
                          m_node->GetId(),
                          owner.m_recordFile)),
      m_needs(m_router->needs())
{
    Connect(m_ipv4, "LocalDeliver", MakeCallback(&Host::OnDelivered, this));
    for (const uint16_t port : m_needs.ports)
    {
        m_hasBareMessages |= port == BARE;
        if (port != BARE)
        {
            OpenPort(port);
        }
    }
    if (m_needs.header_protocol != 0)
    {
        m_ipv4->Insert(
            CreateObject<RoutingHeaderReceiver>(m_needs.header_protocol,
                                                MakeCallback(&Host::OnDeliveredWithHeader, this)));
    }
}

void
Host::OpenPort(uint16_t port)
{
    const auto socket = Socket::CreateSocket(m_node, UdpSocketFactory::GetTypeId());
    NS_ABORT_MSG_IF(socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), port)) != 0,
                    "routemend: UDP port " << port << " of node " << m_node->GetId()
                                           << " is in use");
    socket->SetRecvCallback(MakeCallback(&Host::OnSocketReady, this));
    m_ports[socket] = port;
}

void
Host::FinishRecording()
{
    OrAbort([&] { m_router->finish_recording(); });
}

void
Host::Dispose()
{
    FinishRecording();
    m_wake.Cancel();
    m_attachments.clear();
    m_ports.clear();
    m_held.clear();
    m_readySocket = nullptr;
    m_ipv4 = nullptr;
    m_node = nullptr;
}

const core::HostedRouter&
Host::GetRouter() const
{
    return *m_router;
}

std::vector<Ptr<const Packet>>
Host::GetHeldPackets() const
{
    std::vector<Ptr<const Packet>> packets;
    packets.reserve(m_held.size());
    for (const auto& [handle, held] : m_held)
    {
        packets.push_back(held.datagram.payload);
    }
    return packets;
}

bool
Host::HasRoutingHeader(const Ipv4Header& header) const
{
    return m_needs.header_protocol != 0 && header.GetProtocol() == m_needs.header_protocol;
}

Attachment*
Host::Find(uint32_t interface) const
{
    return interface < m_attachments.size() ? m_attachments[interface].get() : nullptr;
}

Attachment*
Host::Find(const Ptr<NetDevice>& device) const
{
    return Find(static_cast<uint32_t>(m_ipv4->GetInterfaceForDevice(device)));
}

core::FrameInfo
Host::GetFrame(uint32_t interface) const
{
    const Attachment* attachment = Find(interface);
    return attachment != nullptr ? attachment->GetFrame() : core::FrameInfo{interface, 0, NAN};
}

bool
Host::IsData(const Datagram& datagram) const
{
    const bool isBare =
        m_hasBareMessages && HasRoutingHeader(datagram.header) && RoutingHeader::IsBare(datagram);
    return !isBare && !IsControlPort(datagram.GetUdpPort());
}

bool
Host::IsControlPort(std::optional<uint16_t> port) const
{
    return port && port != BARE &&
           std::find(m_needs.ports.begin(), m_needs.ports.end(), *port) != m_needs.ports.end();
}

void
Host::Attach(uint32_t index)
{
    const auto interface = m_ipv4->GetInterface(index);
    m_attachments.resize(std::max<size_t>(m_attachments.size(), index + 1));
    m_attachments[index] = std::make_unique<Attachment>(*this, index, interface);
    LinkMonitor* monitor = m_attachments[index]->GetMonitor();
    if (monitor != nullptr && m_needs.signal)
    {
        monitor->ReportEveryFrame();
    }
    if (monitor != nullptr && m_needs.acknowledgements)
    {
        monitor->ReportForeignFrames();
    }
    if (monitor != nullptr && m_needs.overhearing)
    {
        monitor->Overhear();
    }
    // Registered after IP's own handler, so it runs when IP is done with the packet.
    m_node->RegisterProtocolHandler(MakeCallback(&Host::OnReceived, this),
                                    Ipv4L3Protocol::PROT_NUMBER,
                                    interface->GetDevice());
}

void
Host::RefreshInterface(uint32_t index)
{
    std::vector<uint32_t> addresses;
    for (uint32_t position = 0; m_ipv4->IsUp(index) && position < m_ipv4->GetNAddresses(index);
         ++position)
    {
        addresses.push_back(m_ipv4->GetAddress(index, position).GetLocal().Get());
    }
    if (addresses.empty())
    {
        if (Find(index) != nullptr)
        {
            Find(index)->SetEveryone(0);
        }
        m_router->interface_down(NowInNanoseconds(), index);
    }
    else
    {
        if (Find(index) == nullptr)
        {
            Attach(index);
        }
        // ns-3's AODV listens on the subnet's broadcast address, unless the mask leaves none.
        const auto own = m_ipv4->GetAddress(index, 0);
        const bool isAlone = own.GetMask() == Ipv4Mask::GetOnes();
        Find(index)->SetEveryone(
            (isAlone ? Ipv4Address::GetBroadcast() : own.GetBroadcast()).Get());
        const LinkMonitor* monitor = Find(index)->GetMonitor();
        const float threshold =
            monitor != nullptr ? static_cast<float>(monitor->GetThresholdDbm()) : NAN;
        m_router->interface_up(NowInNanoseconds(),
                               index,
                               {addresses.data(), addresses.size()},
                               monitor != nullptr,
                               threshold);
    }
    Act();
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
