// Nodes that go off and on: by a file's orders, by leaving the road, by failing, or for want of
// energy.

#ifndef ROUTEMEND_POWER_H
#define ROUTEMEND_POWER_H

#include "routemend-network.h"
#include "routemend-witness.h"

#include <set>

namespace ns3::routemend
{

class Power
{
  public:
    /// Schedules the plan's switches.
    Power(const run::Plan& plan, const Network& network, core::Ledger& ledger);

    /// The node goes off for good.
    void Exhaust(uint32_t node);
    /// It is a vehicle that is not on the road.
    bool IsAbsent(uint32_t node) const;

  private:
    struct State
    {
        /// Each keeps it off.
        std::set<run::Cause> causes;
        bool isExhausted{false};
        bool isOn{true};
        /// False for ns-3's protocols, not all of which survive being told.
        bool tellsRouter{true};
    };

    void Obey(const run::Switch& order);
    void Apply(uint32_t node);

    const Network& m_network;
    core::Ledger& m_ledger;
    std::vector<State> m_states;
};

} // namespace ns3::routemend

#endif
