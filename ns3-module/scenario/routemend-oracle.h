// The oracle as an ns-3 routing protocol. Its rules are in lab/src/simulation/oracle.rs.

#ifndef ROUTEMEND_ORACLE_H
#define ROUTEMEND_ORACLE_H

#include "routemend-network.h"

#include "ns3/ipv4-routing-helper.h"
#include "ns3/packet.h"

#include <memory>
#include <vector>

namespace ns3::routemend
{

struct OracleMap;

/// For nodes with one device each, and consecutive addresses.
class OracleHelper : public Ipv4RoutingHelper
{
  public:
    OracleHelper(const run::Plan& plan, const NodeContainer& nodes, const run::LinkBudget& budget);
    OracleHelper* Copy() const override;
    Ptr<Ipv4RoutingProtocol> Create(Ptr<Node> node) const override;

    /// The packets that wait for a path at this node; none if it has no oracle.
    static std::vector<Ptr<const Packet>> GetHeldPackets(const Ptr<Node>& node);

  private:
    std::shared_ptr<OracleMap> m_map;
};

} // namespace ns3::routemend

#endif
