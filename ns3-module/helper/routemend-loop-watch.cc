#include "routemend-loop-watch.h"

#include "routemend-core/src/bridge/router.rs.h"
#include "routemend-routing-protocol.h"
#include "routemend-support.h"

#include "ns3/ipv4.h"
#include "ns3/node-list.h"

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <sstream>

namespace ns3::routemend
{

namespace
{

class LoopWatch
{
  public:
    explicit LoopWatch(std::vector<uint32_t> nodes)
        : m_nodes(std::move(nodes))
    {
    }

    /// A new cycle must pass through the node that has just changed.
    void Check(uint32_t node, Ipv4Address destination)
    {
        if (GetRouter(node)->MayLoop())
        {
            return;
        }
        for (const auto& [table, nextHops] : GetRouter(node)->GetNextHopsByTable(destination))
        {
            if (!core::is_hop_by_hop(table))
            {
                continue;
            }
            // Honest nodes alone first, or a walk through a liar could hide their loop.
            Walk walk{destination, table, false, {node}, {node}};
            m_metLiar = GetRouter(node)->Lies();
            if (!m_metLiar)
            {
                Follow(walk, nextHops);
            }
            if (m_metLiar)
            {
                walk = {destination, table, true, {node}, {node}};
                Follow(walk, nextHops);
            }
        }
    }

  private:
    struct Walk
    {
        Ipv4Address destination;
        std::string table;
        bool passesLiars;
        std::vector<uint32_t> path;
        std::set<uint32_t> seen;
    };

    static Ptr<RoutingProtocol> GetRouter(uint32_t node)
    {
        return NodeList::GetNode(node)->GetObject<RoutingProtocol>();
    }

    static bool Owns(uint32_t node, Ipv4Address address)
    {
        return NodeList::GetNode(node)->GetObject<Ipv4>()->GetInterfaceForAddress(address) >= 0;
    }

    std::optional<uint32_t> FindOwner(Ipv4Address address)
    {
        const auto known = m_owners.find(address);
        if (known != m_owners.end() && Owns(known->second, address))
        {
            return known->second;
        }
        const auto owner = std::find_if(m_nodes.begin(), m_nodes.end(), [&](uint32_t node) {
            return Owns(node, address);
        });
        return owner == m_nodes.end() ? std::nullopt : std::optional(m_owners[address] = *owner);
    }

    // NOLINTNEXTLINE(misc-no-recursion)
    void Follow(Walk& walk, const std::vector<Ipv4Address>& nextHops)
    {
        for (const Ipv4Address hop : nextHops)
        {
            const auto next = FindOwner(hop);
            if (!next || Owns(*next, walk.destination))
            {
                continue;
            }
            if (!walk.passesLiars && GetRouter(*next)->Lies())
            {
                m_metLiar = true;
                continue;
            }
            walk.path.push_back(*next);
            if (*next == walk.path.front())
            {
                Report(walk);
            }
            if (walk.seen.insert(*next).second)
            {
                Follow(walk, GetRouter(*next)->GetNextHopsByTable(walk.destination)[walk.table]);
            }
            walk.path.pop_back();
        }
    }

    static void Report(const Walk& walk)
    {
        std::ostringstream text;
        text << "at " << Now().As(Time::S) << " the way to " << walk.destination
             << " loops through the nodes " << walk.path.front();
        for (size_t place = 1; place < walk.path.size(); ++place)
        {
            text << " -> " << walk.path[place];
        }
        const auto liar = std::find_if(walk.path.begin(), walk.path.end(), [](uint32_t node) {
            return GetRouter(node)->Lies();
        });
        if (liar == walk.path.end())
        {
            NS_FATAL_ERROR("routemend: " << text.str());
        }
        const std::string topic = "loop through " + std::to_string(*liar);
        WarnOnce(text.str() + ", of which " + std::to_string(*liar) +
                     " is a liar. That is no fault of the protocol, and the run goes on",
                 topic);
    }

    std::vector<uint32_t> m_nodes;
    std::map<Ipv4Address, uint32_t> m_owners;
    bool m_metLiar{false};
};

/// From the fields of a `route` or `forward` event.
Ipv4Address
ReadDestination(const std::string& fields)
{
    const std::string key = "dst=";
    const size_t start = fields.find(key) + key.size();
    return {fields.substr(start, fields.find(' ', start) - start).c_str()};
}

} // namespace

void
WatchLoops(const NodeContainer& nodes)
{
    std::vector<uint32_t> routed;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        if ((*node)->GetObject<RoutingProtocol>())
        {
            routed.push_back((*node)->GetId());
        }
    }
    const auto watch = std::make_shared<LoopWatch>(routed);
    for (const uint32_t node : routed)
    {
        On<const std::string&, const std::string&>(
            NodeList::GetNode(node)->GetObject<RoutingProtocol>(),
            "Event",
            [watch, node](const std::string& event, const std::string& fields) {
                if (event == "route" || event == "forward")
                {
                    watch->Check(node, ReadDestination(fields));
                }
            });
    }
}

} // namespace ns3::routemend
