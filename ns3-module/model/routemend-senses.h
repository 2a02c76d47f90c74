// Reads a node's mobility and energy models, for a router that asks. Not installed.

#ifndef ROUTEMEND_SENSES_H
#define ROUTEMEND_SENSES_H

#include "routemend-core/src/bridge/router.rs.h"

#include "ns3/event-id.h"
#include "ns3/ipv4-address.h"
#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/nstime.h"

#include <map>

namespace ns3::routemend
{

class Senses
{
  public:
    /// `energy` is the share of the battery that is left. It follows the node's sources, if any.
    Senses(const Ptr<Node>& node, core::HostedRouter& router, double& energy);
    Senses(const Senses&) = delete;
    Senses& operator=(const Senses&) = delete;
    ~Senses();

    /// Tells the router where its node is, and how full the battery.
    void Report();
    /// The ideal location service: tells the router where the node with this address is.
    void Locate(Ipv4Address address);

  private:
    void ReadSources();
    Ptr<Node> FindOwner(Ipv4Address address);

    Ptr<Node> m_node;
    core::HostedRouter& m_router;
    double& m_energy;
    Ptr<MobilityModel> m_mobility;
    std::map<Ipv4Address, uint32_t> m_owners;
    EventId m_nextReading;
    Time m_nextLook;
};

} // namespace ns3::routemend

#endif
