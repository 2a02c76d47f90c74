#include "routemend-power.h"

#include "routemend-radios.h"
#include "routemend-references.h"

#include "ns3/ipv4.h"
#include "ns3/simulator.h"

namespace ns3::routemend
{

Power::Power(const run::Plan& plan, const Network& network, Ledger& ledger)
    : m_network(network),
      m_ledger(ledger),
      m_downsInterface(!IsStockProtocol(std::string(plan.protocol)))
{
    for (const run::Switch& order : plan.switches)
    {
        Simulator::ScheduleWithContext(order.node, Seconds(order.time), [this, order] {
            if (m_exhausted.count(order.node) == 0)
            {
                m_ledger.Switched(order.node, order.is_on);
                Switch(order.node, order.is_on);
            }
        });
    }
}

void
Power::Exhaust(uint32_t node)
{
    m_exhausted.insert(node);
    m_ledger.Exhausted(node);
    Simulator::ScheduleWithContext(node, Time(), &Power::Switch, this, node, false);
}

void
Power::Switch(uint32_t node, bool isOn)
{
    const bool changes = isOn ? m_off.erase(node) != 0 : m_off.insert(node).second;
    if (!changes)
    {
        return;
    }
    SwitchRadio(m_network.devices.Get(node), isOn);
    if (m_downsInterface)
    {
        const auto ip = m_network.nodes.Get(node)->GetObject<Ipv4>();
        isOn ? ip->SetUp(RADIO_INTERFACE) : ip->SetDown(RADIO_INTERFACE);
    }
}

} // namespace ns3::routemend
