#include "routemend-batteries.h"

#include "routemend-radios.h"

#include "ns3/simulator.h"

namespace ns3::routemend
{

namespace
{

constexpr int64_t CHECK_MS = 100;

} // namespace

Batteries::Batteries(const run::EnergyPlan& plan,
                     const Network& network,
                     Power& power,
                     run::Totals& totals)
    : m_plan(plan),
      m_power(power),
      m_totals(totals)
{
    for (auto device = network.devices.Begin(); device != network.devices.End(); ++device)
    {
        m_batteries.push_back({*device, MeasureAirtime(*device), false});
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
        if (used >= m_plan.initial_joules && !std::exchange(battery.isEmpty, true))
        {
            ++m_totals.nodes_exhausted;
            m_power.Exhaust(battery.device->GetNode()->GetId());
        }
        m_totals.joules += battery.isEmpty ? m_plan.initial_joules : used;
    }
    m_lastCheck = now;
}

} // namespace ns3::routemend
