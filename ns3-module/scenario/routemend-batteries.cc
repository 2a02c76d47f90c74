#include "routemend-batteries.h"

#include "routemend-radios.h"
#include "routemend-support.h"

#include "ns3/simulator.h"

namespace ns3::routemend
{

namespace
{

constexpr int64_t CHECK_MS = 100;

} // namespace

Batteries::Batteries(const run::Plan& plan,
                     const Network& network,
                     Power& power,
                     core::Ledger& ledger,
                     run::Totals& totals)
    : m_plan(plan.energy),
      m_power(power),
      m_ledger(ledger),
      m_totals(totals)
{
    for (uint32_t node = 0; node < plan.nodes; ++node)
    {
        const auto device = network.devices.Get(node);
        m_batteries.push_back({device,
                               device->GetNode()->GetObject<RoutingProtocol>(),
                               MeasureAirtime(device),
                               CrowdOf(plan, node).initial_joules});
        Report(m_batteries.back(), 0);
    }
    Simulator::Schedule(MilliSeconds(CHECK_MS), &Batteries::CheckAndRepeat, this);
}

void
Batteries::CheckAndRepeat()
{
    Check();
    Simulator::Schedule(MilliSeconds(CHECK_MS), &Batteries::CheckAndRepeat, this);
}

void
Batteries::Report(const Battery& battery, double used)
{
    if (std::isfinite(battery.joules))
    {
        const double left = battery.isEmpty ? 0 : battery.joules - used;
        m_ledger.change_energy(NowInNanoseconds(), battery.device->GetNode()->GetId(), left);
        if (battery.router)
        {
            battery.router->SetEnergy(battery.joules > 0 ? left / battery.joules : 0);
        }
    }
}

void
Batteries::Check()
{
    const double now = Now().GetSeconds();
    m_totals.joules = 0;
    for (Battery& battery : m_batteries)
    {
        // A vehicle uses none while it is not on the road.
        battery.absent +=
            m_power.IsAbsent(battery.device->GetNode()->GetId()) ? now - m_lastCheck : 0;
        const auto [transmitting, sensing] = battery.readAirtime();
        const double used =
            transmitting * m_plan.transmit_watts + sensing * m_plan.receive_watts +
            std::max(0.0, now - battery.absent - transmitting - sensing) * m_plan.idle_watts;
        if (used >= battery.joules && !std::exchange(battery.isEmpty, true))
        {
            ++m_totals.nodes_exhausted;
            m_power.Exhaust(battery.device->GetNode()->GetId());
        }
        m_totals.joules += battery.isEmpty ? battery.joules : used;
        Report(battery, used);
    }
    m_lastCheck = now;
}

} // namespace ns3::routemend
