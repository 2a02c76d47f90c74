// The nodes of a run: movement, radio, IP and routing.

#ifndef ROUTEMEND_NETWORK_H
#define ROUTEMEND_NETWORK_H

#include "routemend-lab/src/simulation/entry.rs.h"

#include "ns3/ipv4-interface-container.h"
#include "ns3/net-device-container.h"
#include "ns3/node-container.h"

namespace ns3::routemend
{

/// Each part of a run has its own random streams, so no protocol changes the movement or the
/// traffic. The programs in examples/ use the same ones. Those of the plan's own draws are in
/// lab/src/simulation/random.rs.
namespace streams
{
constexpr int64_t PLACEMENT = 1;
/// And one more for each flow.
constexpr int64_t GAPS = 10'000;
constexpr int64_t MOBILITY = 100'000;
constexpr int64_t RADIO = 200'000;
constexpr int64_t STACK = 400'000;
constexpr int64_t ROUTING = 600'000;
} // namespace streams

/// After the loopback.
constexpr uint32_t RADIO_INTERFACE = 1;

/// Node i has device i and interface i.
struct Network
{
    NodeContainer nodes;
    NetDeviceContainer devices;
    Ipv4InterfaceContainer interfaces;
    rust::Box<run::LinkBudget> budget;
};

Network BuildNetwork(const run::Plan& plan);

} // namespace ns3::routemend

#endif
