#include "routemend-routing-protocol.h"

#include "routemend-attributes.h"
#include "routemend-host.h"
#include "routemend-support.h"

#include "ns3/boolean.h"
#include "ns3/ipv4-list-routing.h"
#include "ns3/ipv4-packet-info-tag.h"
#include "ns3/ipv4-route.h"
#include "ns3/output-stream-wrapper.h"
#include "ns3/simulator.h"
#include "ns3/string.h"

#include <cmath>
#include <iomanip>
#include <sstream>

namespace ns3::routemend
{

NS_OBJECT_ENSURE_REGISTERED(RoutingProtocol);

namespace
{

template <typename Cell>
std::string
ToText(const Cell& cell)
{
    std::ostringstream stream;
    stream << cell;
    return stream.str();
}

template <typename... Cells>
void
PrintRow(std::ostream& out, const Cells&... cells)
{
    std::ostringstream row;
    ((row << std::left << std::setw(15) << ToText(cells) << ' '), ...);
    std::string line = row.str();
    out << line.erase(line.find_last_not_of(' ') + 1) << '\n';
}

} // namespace

TypeId
RoutingProtocol::GetTypeId()
{
    static const TypeId type =
        TypeId("ns3::routemend::RoutingProtocol")
            .SetParent<Ipv4RoutingProtocol>()
            .SetGroupName("Routemend")
            .AddAttribute(
                "Spec",
                "The base and its other parts, such as aodv+prm. Empty is the plain base.",
                StringValue(""),
                MakeStringAccessor(&RoutingProtocol::SetSpec, &RoutingProtocol::GetSpec),
                MakeStringChecker())
            .AddAttribute(
                "RecordFile",
                "Where to store the router's inputs for `routemend replay`. Empty is nowhere.",
                StringValue(""),
                MakeStringAccessor(&RoutingProtocol::m_recordFile),
                MakeStringChecker())
            .AddAttribute("Workarounds",
                          "Whether the node's Wi-Fi gets the workarounds for bugs of ns-3.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&RoutingProtocol::m_appliesWorkarounds),
                          MakeBooleanChecker())
            .AddAttribute("DeviceFeedback",
                          "Whether the router learns what its devices know: signal power, failed "
                          "unicasts, overheard frames and queues.",
                          BooleanValue(true),
                          MakeBooleanAccessor(&RoutingProtocol::m_takesFeedback),
                          MakeBooleanChecker())
            .AddTraceSource("Action",
                            "For EnableTrace: the core has asked for an action. Scripts use Event.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_actionTrace),
                            "ns3::routemend::RoutingProtocol::ActionCallback")
            .AddTraceSource("Notice",
                            "For EnableTrace: the node cheats or shuns another. Scripts use Event.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_noticeTrace),
                            "ns3::routemend::RoutingProtocol::NoticeCallback")
            .AddTraceSource("Event",
                            "Everything that the router does, as a name and key=value fields.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_eventTrace),
                            "ns3::routemend::RoutingProtocol::EventCallback")
            .AddTraceSource("PacketEvent",
                            "The same, with the data packet that is forwarded or dropped, or null.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_packetEventTrace),
                            "ns3::routemend::RoutingProtocol::PacketEventCallback")
            .AddTraceSource("ControlTx",
                            "A control message is sent.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_controlTxTrace),
                            "ns3::routemend::RoutingProtocol::ControlTxCallback")
            .AddTraceSource("Drop",
                            "The router or the device's queue drops a data packet.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_dropTrace),
                            "ns3::routemend::RoutingProtocol::DropCallback")
            .AddTraceSource("Discovery",
                            "This node begins to search for a destination of its own packets.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_discoveryTrace),
                            "ns3::routemend::RoutingProtocol::AddressCallback")
            .AddTraceSource("LinkBreak",
                            "A neighbour no longer answers.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_linkBreakTrace),
                            "ns3::routemend::RoutingProtocol::AddressCallback")
            .AddTraceSource("RouteChange",
                            "A route has a new next hop, or 0.0.0.0 if it broke.",
                            MakeTraceSourceAccessor(&RoutingProtocol::m_routeTrace),
                            "ns3::routemend::RoutingProtocol::RouteCallback");
    return type;
}

RoutingProtocol::RoutingProtocol(std::string base)
    : m_base(std::move(base)),
      m_seed(CreateObject<UniformRandomVariable>())
{
}

RoutingProtocol::~RoutingProtocol() = default;

void
RoutingProtocol::SetSpec(std::string spec)
{
    NS_ABORT_MSG_IF(m_host, "routemend: Spec cannot change once the simulation runs");
    spec = spec.empty() ? m_base : spec;
    const auto names = OrAbort([&] { return core::parse_spec(spec); });
    NS_ABORT_MSG_IF(std::string(names.base) != m_base,
                    "routemend: the spec " << spec << " does not have the base " << m_base);
    m_spec = std::string(names.canonical);
}

std::string
RoutingProtocol::GetSpec() const
{
    return m_spec;
}

void
RoutingProtocol::SetEnergy(double share)
{
    m_energy = share;
}

int64_t
RoutingProtocol::AssignStreams(int64_t stream)
{
    m_seed->SetStream(stream);
    return 1;
}

void
RoutingProtocol::SetIpv4(Ptr<Ipv4> ipv4)
{
    m_ipv4 = ipv4;
    // A node that is already running would not initialize what is added to it.
    if (const auto node = ipv4->GetObject<Node>())
    {
        Simulator::ScheduleWithContext(node->GetId(),
                                       Time(),
                                       &Object::Initialize,
                                       Ptr<Object>(this));
    }
}

void
RoutingProtocol::DoInitialize()
{
    if (m_ipv4 && !m_host)
    {
        WarnOfIdleAodvDefaults(GetInstanceTypeId());
        m_host = std::make_unique<Host>(*this);
        for (uint32_t interface = 0; interface < m_ipv4->GetNInterfaces(); ++interface)
        {
            RefreshInterface(interface);
        }
    }
    Ipv4RoutingProtocol::DoInitialize();
}

void
RoutingProtocol::DoDispose()
{
    FinishRecording();
    if (m_host)
    {
        m_host->Dispose();
    }
    m_ipv4 = nullptr;
    Ipv4RoutingProtocol::DoDispose();
}

uint32_t
RoutingProtocol::ChooseInterface(Ipv4Address destination, const Ptr<NetDevice>& device) const
{
    uint32_t first = 0;
    for (uint32_t interface = 1; interface < m_ipv4->GetNInterfaces(); ++interface)
    {
        if (!m_ipv4->IsUp(interface) || (device && m_ipv4->GetNetDevice(interface) != device))
        {
            continue;
        }
        for (uint32_t index = 0; index < m_ipv4->GetNAddresses(interface); ++index)
        {
            const auto address = m_ipv4->GetAddress(interface, index);
            if (address.GetMask().IsMatch(address.GetLocal(), destination))
            {
                return interface;
            }
            first = first == 0 ? interface : first;
        }
    }
    return first;
}

bool
RoutingProtocol::IsForAnotherProtocol(const Ipv4Header& header, const Ptr<NetDevice>& device) const
{
    const auto list = DynamicCast<Ipv4ListRouting>(m_ipv4->GetRoutingProtocol());
    for (uint32_t interface = 1; list && interface < m_ipv4->GetNInterfaces(); ++interface)
    {
        for (uint32_t index = 0; index < m_ipv4->GetNAddresses(interface); ++index)
        {
            const auto own = m_ipv4->GetAddress(interface, index);
            if (own.GetMask().IsMatch(own.GetLocal(), header.GetDestination()))
            {
                return false;
            }
        }
    }
    for (uint32_t index = 0; list && index < list->GetNRoutingProtocols(); ++index)
    {
        int16_t priority = 0;
        Socket::SocketErrno error{};
        const auto other = list->GetRoutingProtocol(index, priority);
        const auto route = PeekPointer(other) != this
                               ? other->RouteOutput(Create<Packet>(), header, device, error)
                               : nullptr;
        // One to the loopback means only that the other would search.
        if (route && route->GetOutputDevice() != m_ipv4->GetNetDevice(0))
        {
            return true;
        }
    }
    return false;
}

Ptr<Ipv4Route>
RoutingProtocol::RouteOutput(Ptr<Packet> packet,
                             const Ipv4Header& header,
                             Ptr<NetDevice> device,
                             Socket::SocketErrno& error)
{
    const Ipv4Address destination = header.GetDestination();
    const Ipv4Address loopback = Ipv4Address::GetLoopback();
    error = Socket::ERROR_NOTERROR;
    if (destination.IsLocalhost() || m_ipv4->GetInterfaceForAddress(destination) >= 0)
    {
        return MakeRoute(destination, destination, loopback, m_ipv4->GetNetDevice(0));
    }
    const uint32_t interface = ChooseInterface(destination, device);
    if (interface == 0)
    {
        error = Socket::ERROR_NOROUTETOHOST;
        return nullptr;
    }
    const Ipv4Address source = m_ipv4->SourceAddressSelection(interface, destination);
    if (m_ipv4->IsDestinationAddress(destination, interface))
    {
        // A broadcast or multicast goes one hop.
        return MakeRoute(source, destination, destination, m_ipv4->GetNetDevice(interface));
    }
    if (IsForAnotherProtocol(header, device))
    {
        error = Socket::ERROR_NOROUTETOHOST;
        return nullptr;
    }
    if (Ipv4PacketInfoTag binding; packet && (device || m_ipv4->GetNInterfaces() > 2))
    {
        // As IP_PKTINFO does on Linux, it names the interface by which the packet must leave.
        packet->RemovePacketTag(binding);
        binding.SetRecvIf(interface);
        if (device)
        {
            packet->AddPacketTag(binding);
        }
    }
    // The packet has no headers yet. It returns through RouteInput, complete, and is routed there.
    // From ns-3.48 a list refuses a bound socket the loopback, but a device's own address loops
    // too.
    return device && m_ipv4->GetRoutingProtocol() != this && m_ipv4->IsForwarding(interface)
               ? MakeRoute(source, destination, source, device)
               : MakeRoute(source, destination, loopback, m_ipv4->GetNetDevice(0));
}

bool
RoutingProtocol::RouteInput(
    Ptr<const Packet> packet,
    const Ipv4Header& header,
    Ptr<const NetDevice> device,
    compat::RouteInputCallback<UnicastForwardCallback> forward,
    compat::RouteInputCallback<MulticastForwardCallback> /*forwardMulticast*/,
    compat::RouteInputCallback<LocalDeliverCallback> deliver,
    compat::RouteInputCallback<ErrorCallback> fail)
{
    if (!m_host)
    {
        DoInitialize();
    }
    const auto interface = static_cast<uint32_t>(m_ipv4->GetInterfaceForDevice(device));
    if (m_ipv4->IsDestinationAddress(header.GetDestination(), interface))
    {
        if (deliver.IsNull())
        {
            return false;
        }
        if (!m_host->HasRoutingHeader(header))
        {
            deliver(packet, header, interface);
            return true;
        }
    }
    else if (interface != 0 && !m_ipv4->IsForwarding(interface))
    {
        fail(packet, header, Socket::ERROR_NOROUTETOHOST);
        return true;
    }
    else if (!m_host->HasRoutingHeader(header) && IsForAnotherProtocol(header, nullptr))
    {
        return false;
    }
    Ipv4PacketInfoTag binding;
    const bool isFromBoundSocket = packet->PeekPacketTag(binding) &&
                                   !m_host->HasRoutingHeader(header) &&
                                   m_ipv4->GetInterfaceForAddress(header.GetSource()) >= 0;
    m_host->RememberCallbacks(forward, fail);
    m_host->Route(packet, header, isFromBoundSocket ? 0 : interface);
    return true;
}

void
RoutingProtocol::RefreshInterface(uint32_t interface)
{
    if (m_host && m_ipv4 && interface != 0)
    {
        m_host->RefreshInterface(interface);
    }
}

void
RoutingProtocol::NotifyInterfaceUp(uint32_t interface)
{
    RefreshInterface(interface);
}

void
RoutingProtocol::NotifyInterfaceDown(uint32_t interface)
{
    RefreshInterface(interface);
}

void
RoutingProtocol::NotifyAddAddress(uint32_t interface, Ipv4InterfaceAddress /*address*/)
{
    RefreshInterface(interface);
}

void
RoutingProtocol::NotifyRemoveAddress(uint32_t interface, Ipv4InterfaceAddress /*address*/)
{
    RefreshInterface(interface);
}

Statistics
RoutingProtocol::GetStatistics() const
{
    Statistics statistics;
    if (!m_host)
    {
        return statistics;
    }
    const auto counters = m_host->GetRouter().counters();
    for (const auto& kind : counters.messages)
    {
        statistics.control[std::string(kind.name)] += kind.count;
        (kind.discovery ? statistics.discoveryPackets : statistics.maintenancePackets) +=
            kind.count;
    }
    statistics.controlBytes = counters.control_bytes;
    statistics.discoveries = counters.discoveries;
    statistics.repairs = counters.repairs;
    statistics.malformed = counters.malformed;
    return statistics;
}

std::vector<Ptr<const Packet>>
RoutingProtocol::GetHeldPackets() const
{
    return m_host ? m_host->GetHeldPackets() : std::vector<Ptr<const Packet>>();
}

std::vector<Ipv4Address>
RoutingProtocol::GetNextHops(Ipv4Address destination) const
{
    std::vector<Ipv4Address> all;
    for (const auto& [table, nextHops] : GetNextHopsByTable(destination))
    {
        std::copy_if(nextHops.begin(), nextHops.end(), std::back_inserter(all), [&](auto hop) {
            return std::count(all.begin(), all.end(), hop) == 0;
        });
    }
    return all;
}

std::map<std::string, std::vector<Ipv4Address>>
RoutingProtocol::GetNextHopsByTable(Ipv4Address destination) const
{
    std::map<std::string, std::vector<Ipv4Address>> tables;
    if (!m_host || destination.IsAny())
    {
        return tables;
    }
    for (const auto& row : m_host->GetRouter().routes(NowInNanoseconds(), destination.Get()))
    {
        if (row.next_hop != 0)
        {
            tables[std::string(row.table)].emplace_back(row.next_hop);
        }
    }
    return tables;
}

bool
RoutingProtocol::MayLoop() const
{
    return m_host && m_host->GetRouter().needs().may_loop;
}

bool
RoutingProtocol::Lies() const
{
    return m_host && m_host->GetNeeds().lies;
}

void
RoutingProtocol::SetTunnel(uint32_t otherNode)
{
    m_tunnel = otherNode;
}

void
RoutingProtocol::FinishRecording()
{
    if (m_host)
    {
        OrAbort([&] { m_host->GetRouter().finish_recording(); });
    }
}

void
RoutingProtocol::PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit unit) const
{
    std::ostream& out = *stream->GetStream();
    out << "Node: " << m_ipv4->GetObject<Node>()->GetId() << "; Time: " << Now().As(unit) << ", "
        << m_spec << " routing table\n";
    PrintRow(out, "Destination", "Gateway", "Interface", "Hops", "Label", "Expires", "Table");
    if (!m_host)
    {
        return;
    }
    for (const auto& row : m_host->GetRouter().routes(NowInNanoseconds(), 0))
    {
        auto ofHop = [&](const auto& cell) { return row.next_hop != 0 ? ToText(cell) : "-"; };
        PrintRow(out,
                 Ipv4Address(row.destination),
                 ofHop(Ipv4Address(row.next_hop)),
                 ofHop(row.interface),
                 ofHop(row.distance),
                 std::string(row.label),
                 row.expires < 0 ? "-" : ofHop((NanoSeconds(row.expires) - Now()).As(unit)),
                 std::string(row.table));
    }
    PrintRow(out, "Neighbour", "Interface", "Heard", "Margin (dB)", "Airtime");
    for (const auto& row : m_host->GetRouter().neighbours(NowInNanoseconds()))
    {
        const std::string margin = std::isnan(row.margin_db) ? "-" : std::to_string(row.margin_db);
        PrintRow(out,
                 Ipv4Address(row.address),
                 row.interface,
                 NanoSeconds(row.last_heard).As(unit),
                 margin,
                 NanoSeconds(row.airtime).As(Time::US));
    }
    out << '\n';
}

} // namespace ns3::routemend
