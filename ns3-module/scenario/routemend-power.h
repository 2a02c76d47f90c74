// Nodes that go off and on: by a file's orders, or for want of energy.

#ifndef ROUTEMEND_POWER_H
#define ROUTEMEND_POWER_H

#include "routemend-ledger.h"

namespace ns3::routemend
{

class Power
{
  public:
    /// Schedules the plan's switches.
    Power(const run::Plan& plan, const Network& network, Ledger& ledger);

    /// The node goes off for good.
    void Exhaust(uint32_t node);

  private:
    void Switch(uint32_t node, bool isOn);

    const Network& m_network;
    Ledger& m_ledger;
    /// False for ns-3's protocols, not all of which survive that.
    bool m_downsInterface;
    std::set<uint32_t> m_off;
    std::set<uint32_t> m_exhausted;
};

} // namespace ns3::routemend

#endif
