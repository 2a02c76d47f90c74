// The energy that the radios use, and the end of a node that has none left.

#ifndef ROUTEMEND_BATTERIES_H
#define ROUTEMEND_BATTERIES_H

#include "routemend-power.h"
#include "routemend-routing-protocol.h"

#include <functional>

namespace ns3::routemend
{

class Batteries
{
  public:
    Batteries(const run::Plan& plan,
              const Network& network,
              Power& power,
              core::Ledger& ledger,
              run::Totals& totals);

    /// Brings the totals up to date, and switches off the nodes that have run out.
    void Check();

  private:
    struct Battery
    {
        Ptr<NetDevice> device;
        /// Null under a protocol that is not ours.
        Ptr<RoutingProtocol> router;
        /// The seconds spent transmitting, and sensing others' frames.
        std::function<std::pair<double, double>()> readAirtime;
        /// Infinite for a node without a battery.
        double joules;
        bool isEmpty{false};
        /// In seconds.
        double absent{0};
    };

    void CheckAndRepeat();
    void Report(const Battery& battery, double used);

    const run::EnergyPlan& m_plan;
    Power& m_power;
    core::Ledger& m_ledger;
    run::Totals& m_totals;
    std::vector<Battery> m_batteries;
    double m_lastCheck{0};
};

} // namespace ns3::routemend

#endif
