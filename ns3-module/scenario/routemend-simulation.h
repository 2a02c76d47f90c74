// What the command calls.

#ifndef ROUTEMEND_SIMULATION_H
#define ROUTEMEND_SIMULATION_H

#include <cstdint>

namespace ns3::routemend::run
{

struct Observer;
struct Plan;
struct Totals;

/// Builds the network, runs it and measures it. A process can do this once.
Totals Simulate(const Plan& plan, Observer& observer);

/// Flushes the captures and ends the process. ns-3's DSR aborts when it is torn down.
void ExitWithoutTeardown(int32_t status);

} // namespace ns3::routemend::run

#endif
