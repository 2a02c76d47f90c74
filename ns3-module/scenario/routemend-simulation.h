// What the command calls.

#ifndef ROUTEMEND_SIMULATION_H
#define ROUTEMEND_SIMULATION_H

#include "ns3/rng-stream.h"

#include <cstdint>
#include <memory>

namespace ns3::routemend::run
{

struct Observer;
struct Plan;
struct Totals;

/// The numbers that a random variable with this stream draws in a run with this seed.
std::unique_ptr<RngStream> OpenStream(uint64_t seed, uint64_t stream);

/// Builds the network, runs it and measures it. A process can do this once.
Totals Simulate(const Plan& plan, Observer& observer);

/// Flushes the captures and ends the process. ns-3's DSR aborts when it is torn down.
void ExitWithoutTeardown(int32_t status);

} // namespace ns3::routemend::run

#endif
