#include "routemend-senses.h"

#include "routemend-support.h"

#include "ns3/energy-source-container.h"
#include "ns3/ipv4.h"
#include "ns3/node-list.h"

// The energy classes have moved into it, and an older ns-3 lacks it.
namespace ns3::energy
{
}

namespace ns3::routemend
{

namespace
{

constexpr int64_t SOURCE_INTERVAL_MS = 100;

} // namespace

Senses::Senses(const Ptr<Node>& node, core::HostedRouter& router, double& energy)
    : m_node(node),
      m_router(router),
      m_energy(energy)
{
}

Senses::~Senses()
{
    m_nextReading.Cancel();
}

void
Senses::Report()
{
    if (!m_mobility)
    {
        m_mobility = m_node->GetObject<MobilityModel>();
    }
    // A script may install sources later.
    if (m_nextReading.IsExpired() && Now() >= m_nextLook)
    {
        m_nextLook = Now() + Seconds(1);
        m_nextReading = Simulator::ScheduleNow(&Senses::ReadSources, this);
    }
    const Vector position = m_mobility ? m_mobility->GetPosition() : Vector();
    const Vector velocity = m_mobility ? m_mobility->GetVelocity() : Vector();
    m_router.own_state(NowInNanoseconds(), ToArray(position), ToArray(velocity), m_energy);
}

// In an event of its own, since a source that is asked may switch the radio off.
void
Senses::ReadSources()
{
    using namespace ns3::energy;
    std::vector<Ptr<EnergySource>> sources;
    if (const auto container = m_node->GetObject<EnergySourceContainer>())
    {
        sources.assign(container->Begin(), container->End());
    }
    else if (const auto source = m_node->GetObject<EnergySource>())
    {
        sources.push_back(source);
    }
    double left = 0;
    double initial = 0;
    for (const auto& source : sources)
    {
        left += source->GetRemainingEnergy();
        initial += source->GetInitialEnergy();
    }
    if (!sources.empty())
    {
        m_energy = initial > 0 ? left / initial : 0;
        m_nextReading =
            Simulator::Schedule(MilliSeconds(SOURCE_INTERVAL_MS), &Senses::ReadSources, this);
    }
}

Ptr<Node>
Senses::FindOwner(Ipv4Address address)
{
    const auto owns = [address](const Ptr<Node>& node) {
        const auto ip = node->GetObject<Ipv4>();
        return ip && ip->GetInterfaceForAddress(address) >= 0;
    };
    if (const auto known = m_owners.find(address);
        known != m_owners.end() && owns(NodeList::GetNode(known->second)))
    {
        return NodeList::GetNode(known->second);
    }
    const auto owner = std::find_if(NodeList::Begin(), NodeList::End(), owns);
    if (owner == NodeList::End())
    {
        return nullptr;
    }
    m_owners[address] = (*owner)->GetId();
    return *owner;
}

void
Senses::Locate(Ipv4Address address)
{
    const auto owner = FindOwner(address);
    const auto mobility = owner ? owner->GetObject<MobilityModel>() : nullptr;
    if (owner && !mobility)
    {
        WarnOnce("a node has no mobility model, so routing by position takes it to be at 0, 0, 0");
    }
    const Vector elsewhere = owner ? Vector() : Vector(NAN, NAN, NAN);
    m_router.locate(NowInNanoseconds(),
                    address.Get(),
                    ToArray(mobility ? mobility->GetPosition() : elsewhere));
}

} // namespace ns3::routemend
