#include "routemend-oracle.h"

#include "routemend-attachment.h"
#include "routemend-compat.h"
#include "routemend-course-tracker.h"
#include "routemend-datagram.h"
#include "routemend-support.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/output-stream-wrapper.h"

#include <deque>
#include <map>

namespace ns3::routemend
{

namespace
{

constexpr int64_t RETRY_MS = 100;
constexpr int64_t HOLD_MS = 30'000;
/// For one packet at one node, after the MAC has given up on it.
constexpr uint32_t MAX_RESENDS = 8;

Ipv4Address
AddressOf(const Ptr<Node>& node)
{
    return node->GetObject<Ipv4>()->GetAddress(RADIO_INTERFACE, 0).GetLocal();
}

} // namespace

class OracleMap
{
  public:
    OracleMap(const run::Plan& plan, NodeContainer nodes, const run::LinkBudget& budget)
        : m_nodes(std::move(nodes)),
          m_budget(budget),
          m_paths(run::new_path_finder(plan.nodes, {plan.selfish.data(), plan.selfish.size()})),
          m_resends(!plan.radio.is_plain)
    {
        for (auto node = m_nodes.Begin(); node != m_nodes.End(); ++node)
        {
            m_courses.Add(*node);
        }
    }

    void SetPresent(uint32_t node, bool isPresent)
    {
        m_paths->set_present(node, isPresent);
    }

    /// Null if there is no path.
    Ptr<Node> FindNextHop(uint32_t from, Ipv4Address destination)
    {
        const uint32_t to = destination.Get() - AddressOf(m_nodes.Get(0)).Get();
        if (to >= m_nodes.GetN())
        {
            return nullptr;
        }
        const int64_t now = NowInNanoseconds();
        m_courses.Update([&](uint32_t node, const Vector& at, const Vector& velocity) {
            m_paths->set_course(now, node, ToArray(at), ToArray(velocity));
        });
        const uint32_t next = m_paths->next_hop(m_budget, now, from, to);
        return next == from ? nullptr : m_nodes.Get(next);
    }

    bool Resends() const
    {
        return m_resends;
    }

    /// A node has got the packet, to pass it on or to keep it.
    void HandOver(const Ipv4Header& header, uint32_t node, bool isLast)
    {
        if (isLast || !m_resends)
        {
            m_holders.erase(Identify(header));
            return;
        }
        m_holders[Identify(header)] = {node, 0};
    }

    /// False if the packet did arrive, and only its ACKs were lost.
    bool MayResend(const Datagram& datagram, uint32_t node, uint32_t failures)
    {
        // IP cut it after it was handed over.
        if (datagram.IsFragment())
        {
            m_holders.try_emplace(Identify(datagram.header), Holder{node, 0});
        }
        const auto found = m_holders.find(Identify(datagram.header));
        return found != m_holders.end() && found->second.node == node &&
               (found->second.failures += failures) <= MAX_RESENDS;
    }

  private:
    using Identity = std::tuple<Ipv4Address, Ipv4Address, uint8_t, uint16_t, uint16_t>;

    struct Holder
    {
        uint32_t node;
        uint32_t failures;
    };

    static Identity Identify(const Ipv4Header& header)
    {
        return {header.GetSource(),
                header.GetDestination(),
                header.GetProtocol(),
                header.GetIdentification(),
                header.GetFragmentOffset()};
    }

    NodeContainer m_nodes;
    const run::LinkBudget& m_budget;
    rust::Box<run::PathFinder> m_paths;
    CourseTracker m_courses;
    /// On the papers' clean radio a margin in range serves instead.
    bool m_resends;
    std::map<Identity, Holder> m_holders;
};

namespace
{

class Oracle : public Ipv4RoutingProtocol, public LinkMonitor::Listener
{
  public:
    Oracle(std::shared_ptr<OracleMap> map, uint32_t node)
        : m_map(std::move(map)),
          m_node(node)
    {
    }

    Ptr<Ipv4Route> RouteOutput(Ptr<Packet> /*packet*/,
                               const Ipv4Header& header,
                               Ptr<NetDevice> /*device*/,
                               Socket::SocketErrno& error) override
    {
        error = Socket::ERROR_NOTERROR;
        const Ipv4Address source = m_ipv4->GetAddress(RADIO_INTERFACE, 0).GetLocal();
        return MakeRoute(source,
                         header.GetDestination(),
                         Ipv4Address::GetLoopback(),
                         m_ipv4->GetNetDevice(0));
    }

    bool RouteInput(Ptr<const Packet> packet,
                    const Ipv4Header& header,
                    Ptr<const NetDevice> device,
                    compat::RouteInputCallback<UnicastForwardCallback> forward,
                    compat::RouteInputCallback<MulticastForwardCallback> /*forwardMulticast*/,
                    compat::RouteInputCallback<LocalDeliverCallback> deliver,
                    compat::RouteInputCallback<ErrorCallback> fail) override
    {
        const auto interface = static_cast<uint32_t>(m_ipv4->GetInterfaceForDevice(device));
        const bool isLast = m_ipv4->IsDestinationAddress(header.GetDestination(), interface);
        m_map->HandOver(header, m_node, isLast);
        if (isLast)
        {
            deliver(packet, header, interface);
            return true;
        }
        m_forward = forward;
        m_fail = fail;
        SendOrHold({header, packet}, interface == 0);
        return true;
    }

    std::vector<Ptr<const Packet>> GetHeldPackets() const
    {
        std::vector<Ptr<const Packet>> packets;
        for (const auto& held : m_held)
        {
            packets.push_back(held.datagram.payload);
        }
        return packets;
    }

    void SetIpv4(Ptr<Ipv4> ipv4) override
    {
        m_ipv4 = ipv4->GetObject<Ipv4L3Protocol>();
    }

    void PrintRoutingTable(Ptr<OutputStreamWrapper> stream, Time::Unit /*unit*/) const override
    {
        *stream->GetStream() << "The oracle keeps no routing table.\n";
    }

    void NotifyInterfaceUp(uint32_t interface) override
    {
        if (interface == RADIO_INTERFACE && m_map->Resends() && !m_monitor)
        {
            m_monitor = LinkMonitor::Attach(m_ipv4->GetNetDevice(interface), *this);
        }
        m_map->SetPresent(m_node, true);
    }
    void NotifyInterfaceDown(uint32_t /*interface*/) override
    {
        m_map->SetPresent(m_node, false);
    }

    // No interface of a run changes its address.

    void NotifyAddAddress(uint32_t /*interface*/, Ipv4InterfaceAddress /*address*/) override
    {
    }
    void NotifyRemoveAddress(uint32_t /*interface*/, Ipv4InterfaceAddress /*address*/) override
    {
    }

    void OnUnicastFailed(Mac48Address neighbour, const LinkMonitor::Packets& failed) override
    {
        const auto waiting = m_monitor->TakeBack(neighbour);
        Resend(failed, 1);
        // These are routed anew, since the link may be gone.
        Resend(waiting, 0);
    }

    void OnUndelivered(Mac48Address /*neighbour*/, const LinkMonitor::Packets& packets) override
    {
        Resend(packets, 1);
    }

  private:
    struct Held
    {
        Datagram datagram;
        /// This hop is already taken off its TTL, or is its first.
        bool isOwn;
        Time expires;
    };

    void Resend(const LinkMonitor::Packets& packets, uint32_t failures)
    {
        for (const auto& packet : packets)
        {
            const Datagram datagram = Datagram::Parse(packet);
            if (m_map->MayResend(datagram, m_node, failures))
            {
                SendOrHold(datagram, true);
            }
            else if (failures == 0)
            {
                // The MAC has reported only those that it gave up on.
                m_fail(datagram.payload, datagram.header, Socket::ERROR_NOROUTETOHOST);
            }
        }
    }

    void SendOrHold(const Datagram& datagram, bool isOwn)
    {
        const Held held{datagram, isOwn, Now() + MilliSeconds(HOLD_MS)};
        if (!TrySend(held))
        {
            Hold(held);
        }
    }

    bool TrySend(const Held& held)
    {
        const auto& [header, payload] = held.datagram;
        const auto next = m_map->FindNextHop(m_node, header.GetDestination());
        if (!next)
        {
            return false;
        }
        const auto interface = m_ipv4->GetInterface(RADIO_INTERFACE);
        SetArpEntry(interface, AddressOf(next), next->GetDevice(0)->GetAddress());
        const auto route = MakeRoute(header.GetSource(),
                                     header.GetDestination(),
                                     AddressOf(next),
                                     interface->GetDevice());
        if (held.isOwn)
        {
            m_ipv4->SendWithHeader(payload->Copy(), header, route);
        }
        else
        {
            m_forward(route, payload, header);
        }
        return true;
    }

    void Hold(const Held& held)
    {
        if (m_held.empty())
        {
            Simulator::Schedule(MilliSeconds(RETRY_MS), &Oracle::Retry, this);
        }
        m_held.push_back(held);
    }

    void Retry()
    {
        for (const auto& held : std::exchange(m_held, {}))
        {
            if (Now() >= held.expires)
            {
                m_fail(held.datagram.payload, held.datagram.header, Socket::ERROR_NOROUTETOHOST);
            }
            else if (!TrySend(held))
            {
                Hold(held);
            }
        }
    }

    std::shared_ptr<OracleMap> m_map;
    uint32_t m_node;
    Ptr<Ipv4L3Protocol> m_ipv4;
    std::deque<Held> m_held;
    UnicastForwardCallback m_forward;
    ErrorCallback m_fail;
    std::unique_ptr<LinkMonitor> m_monitor;
};

} // namespace

OracleHelper::OracleHelper(const run::Plan& plan,
                           const NodeContainer& nodes,
                           const run::LinkBudget& budget)
    : m_map(std::make_shared<OracleMap>(plan, nodes, budget))
{
}

OracleHelper*
OracleHelper::Copy() const
{
    return new OracleHelper(*this);
}

Ptr<Ipv4RoutingProtocol>
OracleHelper::Create(Ptr<Node> node) const
{
    return CreateObject<Oracle>(m_map, node->GetId());
}

std::vector<Ptr<const Packet>>
OracleHelper::GetHeldPackets(const Ptr<Node>& node)
{
    const auto oracle = DynamicCast<Oracle>(node->GetObject<Ipv4>()->GetRoutingProtocol());
    return oracle ? oracle->GetHeldPackets() : std::vector<Ptr<const Packet>>();
}

} // namespace ns3::routemend
