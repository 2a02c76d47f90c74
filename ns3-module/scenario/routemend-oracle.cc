#include "routemend-oracle.h"

#include "routemend-attachment.h"
#include "routemend-compat.h"
#include "routemend-course-tracker.h"
#include "routemend-datagram.h"
#include "routemend-support.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/output-stream-wrapper.h"

#include <map>

namespace ns3::routemend
{

namespace
{

Ipv4Address
AddressOf(const Ptr<Node>& node)
{
    return node->GetObject<Ipv4>()->GetAddress(RADIO_INTERFACE, 0).GetLocal();
}

} // namespace

/// What all nodes' oracles share.
struct OracleMap
{
    OracleMap(const run::Plan& plan, NodeContainer all, const run::LinkBudget& links)
        : nodes(std::move(all)),
          budget(links),
          rules(run::new_oracle(plan))
    {
        std::for_each(nodes.Begin(), nodes.End(), [&](const auto& node) { courses.Add(node); });
    }

    NodeContainer nodes;
    const run::LinkBudget& budget;
    rust::Box<run::Oracle> rules;
    CourseTracker courses;
};

namespace
{

class OracleRouting : public Ipv4RoutingProtocol, public LinkMonitor::Listener
{
  public:
    OracleRouting(std::shared_ptr<OracleMap> map, uint32_t node)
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
        if (m_ipv4->IsDestinationAddress(header.GetDestination(), interface))
        {
            m_map->rules->deliver(Describe({header, packet}));
            deliver(packet, header, interface);
            return true;
        }
        m_forward = forward;
        m_fail = fail;
        Ask(run::OracleInput::Arrived, {{header, packet}, interface == 0});
        return true;
    }

    std::vector<Ptr<const Packet>> GetHeldPackets() const
    {
        std::vector<Ptr<const Packet>> packets;
        for (const auto& [handle, held] : m_held)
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
        if (interface == RADIO_INTERFACE && m_map->rules->resends() && !m_monitor)
        {
            m_monitor = LinkMonitor::Attach(m_ipv4->GetNetDevice(interface), *this);
        }
        m_map->rules->set_present(m_node, true);
    }
    void NotifyInterfaceDown(uint32_t /*interface*/) override
    {
        m_map->rules->set_present(m_node, false);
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
        Return(run::OracleInput::GivenUp, failed);
        Return(run::OracleInput::TakenBack, waiting);
    }

    void OnUndelivered(Mac48Address /*neighbour*/, const LinkMonitor::Packets& packets) override
    {
        Return(run::OracleInput::GivenUp, packets);
    }

  private:
    struct Held
    {
        Datagram datagram;
        /// This hop is already taken off its TTL, or is its first.
        bool isOwn;
    };

    run::OraclePacket Describe(const Datagram& datagram) const
    {
        const Ipv4Header& header = datagram.header;
        const uint32_t first = AddressOf(m_map->nodes.Get(0)).Get();
        return {m_lastHandle,
                header.GetSource().Get() - first,
                header.GetDestination().Get() - first,
                header.GetProtocol(),
                header.GetIdentification(),
                header.GetFragmentOffset(),
                datagram.IsFragment()};
    }

    void TellCourses()
    {
        m_map->courses.Update([&](uint32_t node, const Vector& at, const Vector& velocity) {
            m_map->rules->set_course(NowInNanoseconds(), node, ToArray(at), ToArray(velocity));
        });
    }

    void Return(run::OracleInput input, const LinkMonitor::Packets& packets)
    {
        for (const auto& packet : packets)
        {
            Ask(input, {Datagram::Parse(packet), true});
        }
    }

    void Ask(run::OracleInput input, const Held& held)
    {
        m_held.emplace(++m_lastHandle, held);
        TellCourses();
        const auto packet = Describe(held.datagram);
        Perform(m_map->rules->route(m_map->budget, NowInNanoseconds(), m_node, input, packet));
    }

    void Wake()
    {
        TellCourses();
        Perform(m_map->rules->wake(m_map->budget, NowInNanoseconds(), m_node));
    }

    void Perform(const rust::Vec<run::OracleStep>& steps)
    {
        for (const auto& step : steps)
        {
            if (step.action == run::OracleAction::Wake)
            {
                Simulator::Schedule(NanoSeconds(step.delay), &OracleRouting::Wake, this);
                continue;
            }
            const Held held = m_held.extract(step.handle).mapped();
            if (step.action == run::OracleAction::Send)
            {
                Send(held, m_map->nodes.Get(step.next_hop));
            }
            else if (step.action == run::OracleAction::Drop)
            {
                m_fail(held.datagram.payload, held.datagram.header, Socket::ERROR_NOROUTETOHOST);
            }
        }
    }

    void Send(const Held& held, const Ptr<Node>& next)
    {
        const auto& [header, payload] = held.datagram;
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
    }

    std::shared_ptr<OracleMap> m_map;
    uint32_t m_node;
    Ptr<Ipv4L3Protocol> m_ipv4;
    std::map<uint64_t, Held> m_held;
    uint64_t m_lastHandle{0};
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
    return CreateObject<OracleRouting>(m_map, node->GetId());
}

std::vector<Ptr<const Packet>>
OracleHelper::GetHeldPackets(const Ptr<Node>& node)
{
    const auto oracle = DynamicCast<OracleRouting>(node->GetObject<Ipv4>()->GetRoutingProtocol());
    return oracle ? oracle->GetHeldPackets() : std::vector<Ptr<const Packet>>();
}

} // namespace ns3::routemend
