#include "routemend-simulation.h"

#include "routemend-batteries.h"
#include "routemend-probes.h"
#include "routemend-references.h"
#include "routemend-traffic.h"

#include "ns3/animation-interface.h"
#include "ns3/fatal-impl.h"
#include "ns3/flow-monitor-helper.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

#include <cstdlib>
#include <limits>

namespace ns3::routemend::run
{

namespace
{

constexpr int PROGRESS_REPORTS = 200;

} // namespace

Totals
Simulate(const Plan& plan, Observer& observer)
{
    Simulator::SetScheduler(ObjectFactory("ns3::PriorityQueueScheduler"));
    RngSeedManager::SetSeed(1);
    RngSeedManager::SetRun(plan.seed);
    const Time end = Seconds(plan.end);
    const bool isStock = IsStockProtocol(std::string(plan.protocol));
    Observer* tracer = plan.trace ? &observer : nullptr;

    Totals totals{};
    const Network network = BuildNetwork(plan);
    Ledger ledger(totals, tracer, isStock);
    Probes probes(network, ledger, totals, tracer, isStock);
    // Before the traffic, so that a node that starts up can send in that instant.
    Power power(plan, network, ledger);
    const Traffic traffic(plan, network, ledger, totals);
    std::optional<Batteries> batteries;
    if (plan.energy.initial_joules > 0)
    {
        batteries.emplace(plan.energy, network, power, totals);
    }
    FlowMonitorHelper flowMonitor;
    if (plan.flow_monitor)
    {
        // By default it writes a packet off after 10 s, which one may spend waiting for a route.
        flowMonitor.SetMonitorAttribute("MaxPerHopDelay", TimeValue(Seconds(60)));
        flowMonitor.Install(network.nodes);
    }
    std::optional<AnimationInterface> animation;
    if (!plan.netanim_file.empty())
    {
        animation.emplace(std::string(plan.netanim_file));
        animation->SetMaxPktsPerTraceFile(std::numeric_limits<uint64_t>::max());
        animation->SetStopTime(end);
    }

    for (int report = 1; report <= PROGRESS_REPORTS; ++report)
    {
        Simulator::Schedule(end / PROGRESS_REPORTS * report,
                            [&] { observer.progress(1.0 / PROGRESS_REPORTS); });
    }
    Simulator::Stop(end);
    Simulator::Run();

    if (plan.flow_monitor)
    {
        observer.flow_monitor(flowMonitor.SerializeToXmlString(0, true, true));
    }
    if (batteries)
    {
        batteries->Check();
    }
    probes.Finish();
    return totals;
}

void
ExitWithoutTeardown(int32_t status)
{
    ns3::FatalImpl::FlushStreams();
    std::_Exit(status);
}

} // namespace ns3::routemend::run
