#include "routemend-oracle.h"

#include "routemend-attachment.h"
#include "routemend-compat.h"
#include "routemend-course-tracker.h"
#include "routemend-datagram.h"
#include "routemend-network.h"
#include "routemend-support.h"

#include "ns3/ipv4-l3-protocol.h"
#include "ns3/output-stream-wrapper.h"

#include <deque>

namespace ns3::routemend
{

namespace
{

/// The rest of the range covers movement while a frame waits in a queue.
constexpr double USED_SHARE_OF_RANGE = 0.98;
constexpr int64_t RETRY_MS = 100;
constexpr int64_t HOLD_MS = 30'000;

Ipv4Address
AddressOf(const Ptr<Node>& node)
{
    return node->GetObject<Ipv4>()->GetAddress(RADIO_INTERFACE, 0).GetLocal();
}

} // namespace

class OracleMap
{
  public:
    OracleMap(NodeContainer nodes, double rangeMetres)
        : m_nodes(std::move(nodes)),
          m_paths(run::new_path_finder(m_nodes.GetN(), USED_SHARE_OF_RANGE * rangeMetres))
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
            m_paths->set_course(now, node, {at.x, at.y}, {velocity.x, velocity.y});
        });
        const uint32_t next = m_paths->next_hop(now, from, to);
        return next == from ? nullptr : m_nodes.Get(next);
    }

  private:
    NodeContainer m_nodes;
    rust::Box<run::PathFinder> m_paths;
    CourseTracker m_courses;
};

namespace
{

class Oracle : public Ipv4RoutingProtocol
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
        if (m_ipv4->IsDestinationAddress(header.GetDestination(), interface))
        {
            deliver(packet, header, interface);
            return true;
        }
        m_forward = forward;
        m_fail = fail;
        const Held held{{header, packet}, interface == 0, Now() + MilliSeconds(HOLD_MS)};
        if (!TrySend(held))
        {
            Hold(held);
        }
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

    void NotifyInterfaceUp(uint32_t /*interface*/) override
    {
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

  private:
    struct Held
    {
        Datagram datagram;
        bool isOwn;
        Time expires;
    };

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
};

} // namespace

OracleHelper::OracleHelper(const NodeContainer& nodes, double rangeMetres)
    : m_map(std::make_shared<OracleMap>(nodes, rangeMetres))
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
