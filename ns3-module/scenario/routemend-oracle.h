// The oracle: a reference that knows every position, and so shows what the radio allows.

#ifndef ROUTEMEND_ORACLE_H
#define ROUTEMEND_ORACLE_H

#include "routemend-network.h"

#include "ns3/ipv4-routing-helper.h"
#include "ns3/packet.h"

#include <memory>
#include <vector>

namespace ns3::routemend
{

class OracleMap;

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
