// The flows of a run.

#ifndef ROUTEMEND_TRAFFIC_H
#define ROUTEMEND_TRAFFIC_H

#include "routemend-ledger.h"

#include "ns3/socket.h"

namespace ns3::routemend
{

/// Constant bit rate over UDP, between random pairs of nodes.
class Traffic
{
  public:
    /// Draws the flows, adds them to the totals and schedules them.
    Traffic(const run::Plan& plan, const Network& network, Ledger& ledger, run::Totals& totals);

  private:
    void Start(size_t flow, const run::FlowTotals& ends, const Network& network);
    void Send(size_t flow, const Ptr<Socket>& socket);
    void Receive(Ptr<Socket> socket);

    const run::Plan& m_plan;
    Ledger& m_ledger;
    std::set<uint32_t> m_sinks;
};

} // namespace ns3::routemend

#endif
