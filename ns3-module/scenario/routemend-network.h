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
constexpr int64_t MOBILITY = 100'000;
constexpr int64_t RADIO = 200'000;
constexpr int64_t STACK = 400'000;
constexpr int64_t ROUTING = 600'000;
/// From one crowd's streams of movement and routing to those of the next.
constexpr int64_t NEXT_CROWD = 1'000'000;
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

Network BuildNetwork(const run::Plan& plan, const core::Buildings& buildings);

const run::Crowd& CrowdOf(const run::Plan& plan, uint32_t node);
NodeContainer NodesOf(const run::Crowd& crowd, const NodeContainer& all);
/// Whether the node has one of ns-3's own protocols.
bool IsStock(const run::Plan& plan, uint32_t node);

} // namespace ns3::routemend

#endif
