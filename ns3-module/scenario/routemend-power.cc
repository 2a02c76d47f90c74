#include "routemend-power.h"

#include "routemend-radios.h"
#include "routemend-support.h"

#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/simulator.h"

namespace ns3::routemend
{

Power::Power(const run::Plan& plan, const Network& network, core::Ledger& ledger)
    : m_network(network),
      m_ledger(ledger),
      m_states(plan.nodes)
{
    for (uint32_t node = 0; node < plan.nodes; ++node)
    {
        m_states[node].tellsRouter = !IsStock(plan, node);
    }
    for (const run::Switch& order : plan.switches)
    {
        Simulator::ScheduleWithContext(order.node, Seconds(order.time), &Power::Obey, this, order);
    }
}

void
Power::Exhaust(uint32_t node)
{
    m_states[node].isExhausted = true;
    m_ledger.change_state(NowInNanoseconds(), node, core::NodeState::Exhausted);
    Simulator::ScheduleWithContext(node, Time(), &Power::Apply, this, node);
}

bool
Power::IsAbsent(uint32_t node) const
{
    return m_states[node].causes.count(run::Cause::Absence) != 0;
}

void
Power::Obey(const run::Switch& order)
{
    auto& causes = m_states[order.node].causes;
    if (m_states[order.node].isExhausted || causes.count(run::Cause::Failure) != 0)
    {
        return;
    }
    causes.erase(order.cause);
    if (!order.is_on)
    {
        causes.insert(order.cause);
    }
    const auto state = order.cause == run::Cause::Failure ? core::NodeState::Failed
                       : causes.empty()                   ? core::NodeState::On
                                                          : core::NodeState::Off;
    m_ledger.change_state(NowInNanoseconds(), order.node, state);
    Apply(order.node);
}

void
Power::Apply(uint32_t node)
{
    State& state = m_states[node];
    const auto ip = m_network.nodes.Get(node)->GetObject<Ipv4L3Protocol>();
    if (!state.tellsRouter)
    {
        // Or the hellos of a node that is not there would count as overhead.
        const bool isGone = IsAbsent(node) || state.causes.count(run::Cause::Failure) != 0;
        const auto interface = ip->GetInterface(RADIO_INTERFACE);
        isGone ? interface->SetDown() : interface->SetUp();
    }
    const bool isOn = state.causes.empty() && !state.isExhausted;
    if (std::exchange(state.isOn, isOn) == isOn)
    {
        return;
    }
    SwitchRadio(m_network.devices.Get(node), isOn);
    if (state.tellsRouter)
    {
        isOn ? ip->SetUp(RADIO_INTERFACE) : ip->SetDown(RADIO_INTERFACE);
    }
}

} // namespace ns3::routemend
