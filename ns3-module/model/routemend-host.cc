#include "routemend-host.h"

#include "routemend-support.h"
#include "routemend-workarounds.h"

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
    if (m_needs.own_state)
    {
        m_senses = std::make_unique<Senses>(m_node, *m_router, owner.m_energy);
    }
    Connect(m_ipv4, "LocalDeliver", MakeCallback(&Host::OnDelivered, this));
    for (const uint16_t port : m_needs.ports)
    {
        if (port != BARE)
        {
            OpenPort(port);
        }
    }
    if (m_needs.header_protocol != 0)
    {
        m_ipv4->Insert(MakeHeaderReceiver(m_needs.header_protocol,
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
Host::Dispose()
{
    m_wake.Cancel();
    m_senses.reset();
    m_attachments.clear();
    m_ports.clear();
    m_held.clear();
    m_readySocket = nullptr;
    m_ipv4 = nullptr;
    m_node = nullptr;
}

core::HostedRouter&
Host::GetRouter()
{
    return *m_router;
}

const core::Needs&
Host::GetNeeds() const
{
    return m_needs;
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

core::FrameInfo
Host::GetFrame(uint32_t interface) const
{
    const Attachment* attachment = Find(interface);
    return attachment != nullptr ? attachment->GetFrame() : core::FrameInfo{interface, 0, NAN};
}

void
Host::Attach(uint32_t index)
{
    const auto interface = m_ipv4->GetInterface(index);
    if (m_owner.m_appliesWorkarounds)
    {
        ApplyWorkarounds(interface->GetDevice());
    }
    m_attachments.resize(std::max<size_t>(m_attachments.size(), index + 1));
    m_attachments[index] =
        std::make_unique<Attachment>(*this, index, interface, m_owner.m_takesFeedback);
    if (LinkMonitor* monitor = m_attachments[index]->GetMonitor())
    {
        monitor->Serve(m_needs);
    }
    // Registered after IP's own handler, so it runs when IP is done with the packet.
    m_node->RegisterProtocolHandler(MakeCallback(&Host::OnReceived, this),
                                    Ipv4L3Protocol::PROT_NUMBER,
                                    interface->GetDevice());
}

void
Host::RefreshInterface(uint32_t index)
{
    core::InterfaceInfo info{index, {}, 0, false, NAN, {}};
    for (uint32_t at = 0; m_ipv4->IsUp(index) && at < m_ipv4->GetNAddresses(index); ++at)
    {
        info.addresses.push_back(m_ipv4->GetAddress(index, at).GetLocal().Get());
    }
    if (!info.addresses.empty())
    {
        if (Find(index) == nullptr)
        {
            Attach(index);
        }
        // ns-3's AODV listens on the subnet's broadcast address, unless the mask leaves none.
        const auto own = m_ipv4->GetAddress(index, 0);
        const bool isAlone = own.GetMask() == Ipv4Mask::GetOnes();
        info.everyone = (isAlone ? Ipv4Address::GetBroadcast() : own.GetBroadcast()).Get();
        if (LinkMonitor* monitor = Find(index)->GetMonitor())
        {
            info.feedback = true;
            info.threshold_dbm = static_cast<float>(monitor->GetThresholdDbm());
            info.rates = monitor->ListRates();
        }
    }
    Sense();
    m_router->set_interface(NowInNanoseconds(), info);
    Act();
}

} // namespace ns3::routemend
