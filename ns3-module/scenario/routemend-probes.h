// Connects a run's trace sources to its ledger and its totals.

#ifndef ROUTEMEND_PROBES_H
#define ROUTEMEND_PROBES_H

#include "routemend-network.h"
#include "routemend-witness.h"

#include <map>

namespace ns3::routemend
{

class Probes
{
  public:
    Probes(const run::Plan& plan,
           const Network& network,
           core::Ledger& ledger,
           run::Totals& totals);

    /// Searches every queue for packets in flight, which empties them, and closes the ledger.
    void Finish();

  private:
    void CountStockOverhead(const Ptr<const Packet>& packet, uint32_t node);
    void SearchQueues(uint32_t node);
    void SearchArp(uint32_t node);

    const run::Plan& m_plan;
    const Network& m_network;
    core::Ledger& m_ledger;
    run::Totals& m_totals;
    std::map<std::string, uint64_t> m_control;
};

} // namespace ns3::routemend

#endif
