// What the command calls.

#ifndef ROUTEMEND_SIMULATION_H
#define ROUTEMEND_SIMULATION_H

#include "routemend-core/src/bridge/ledger.rs.h"

#include "ns3/rng-stream.h"

#include <cstdint>
#include <memory>

namespace ns3::routemend::run
{

struct Plan;
struct Timetable;
struct Totals;

/// The numbers that a random variable with this stream draws in a run with this seed.
std::unique_ptr<RngStream> OpenStream(uint64_t seed, uint64_t stream);

/// Builds the network, runs it and measures it. A process can do this once.
Totals Simulate(const Plan& plan,
                const core::Buildings& buildings,
                Timetable& timetable,
                core::Ledger& ledger);

} // namespace ns3::routemend::run

#endif
