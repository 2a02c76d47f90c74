#include "routemend-simulation.h"

#include "routemend-batteries.h"
#include "routemend-netanim.h"
#include "routemend-probes.h"
#include "routemend-selfish.h"
#include "routemend-shortcuts.h"
#include "routemend-support.h"
#include "routemend-traffic.h"

#include "ns3/flow-monitor-helper.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"

#include <optional>

namespace ns3::routemend::run
{

namespace
{

constexpr int PROGRESS_REPORTS = 200;
/// A plan's seed is ns-3's run number, which gives independent runs.
constexpr uint32_t NS3_SEED = 1;

} // namespace

std::unique_ptr<RngStream>
OpenStream(uint64_t seed, uint64_t stream)
{
    // The lower half is for the streams that ns-3 assigns by itself.
    constexpr uint64_t FIRST_FIXED_STREAM = 1ULL << 63;
    return std::make_unique<RngStream>(NS3_SEED, FIRST_FIXED_STREAM + stream, seed);
}

Totals
Simulate(const Plan& plan,
         const core::Buildings& buildings,
         Timetable& timetable,
         core::Ledger& ledger)
{
    g_throwsErrors = true;
    if (plan.takes_shortcuts)
    {
        UseQuickScheduler();
    }
    RngSeedManager::SetSeed(NS3_SEED);
    RngSeedManager::SetRun(plan.seed);
    ApplyDefaults(plan);
    const Time end = Seconds(plan.end);

    Totals totals{};
    const Network network = BuildNetwork(plan, buildings);
    totals.range = network.budget->range();
    ledger.begin(NowInNanoseconds(), plan.protocol, plan.seed, totals.range, plan.deadline);
    for (const Cheat& cheat : plan.cheats)
    {
        // One of our routers tells the ledger by itself.
        if (cheat.routing.protocol.empty())
        {
            ledger.turn(NowInNanoseconds(), cheat.node, cheat.conduct);
        }
        if (cheat.needs_queue_disc)
        {
            MakeSelfish(network.devices.Get(cheat.node), ledger);
        }
    }
    Probes probes(plan, network, ledger, totals);
    if (plan.takes_shortcuts)
    {
        std::for_each(network.devices.Begin(), network.devices.End(), BypassIdleQueueDisc);
    }
    // Before the traffic, so that a node that starts up can send in that instant.
    Power power(plan, network, ledger);
    const Traffic traffic(plan, timetable, network, power, ledger);
    std::optional<Batteries> batteries;
    if (plan.energy.is_counted)
    {
        batteries.emplace(plan, network, power, ledger, totals);
    }
    FlowMonitorHelper flowMonitor;
    if (plan.flow_monitor)
    {
        // By default it writes a packet off after 10 s, which one may spend waiting for a route.
        flowMonitor.SetMonitorAttribute("MaxPerHopDelay", TimeValue(Seconds(60)));
        flowMonitor.Install(network.nodes);
    }
    const auto animation =
        plan.netanim_file.empty() ? nullptr : StartAnimation(std::string(plan.netanim_file), end);

    for (int report = 1; report <= PROGRESS_REPORTS; ++report)
    {
        Simulator::Schedule(end / PROGRESS_REPORTS * report, [&] {
            ledger.check();
            report_progress(1.0 / PROGRESS_REPORTS);
        });
    }
    Simulator::Stop(end);
    Simulator::Run();

    if (plan.flow_monitor)
    {
        totals.flow_monitor_xml = flowMonitor.SerializeToXmlString(0, true, true);
    }
    if (batteries)
    {
        batteries->Check();
    }
    probes.Finish();
    return totals;
}

} // namespace ns3::routemend::run
