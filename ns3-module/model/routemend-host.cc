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
        if (monitor != nullptr)
        {
            m_router->data_threshold(NowInNanoseconds(),
                                     index,
                                     static_cast<float>(monitor->GetDataThresholdDbm()));
        }
    }
    Act();
}

} // namespace ns3::routemend
