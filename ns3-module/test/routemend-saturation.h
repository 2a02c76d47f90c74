// Saturation throughput of either radio, with nothing above the devices.

#ifndef ROUTEMEND_SATURATION_H
#define ROUTEMEND_SATURATION_H

#include "ns3/vector.h"

#include <string>
#include <vector>

namespace ns3::routemend::test
{

struct Layout
{
    std::string name;
    std::vector<Vector> positions;
    /// The nodes that each flow passes.
    std::vector<std::vector<uint32_t>> paths;
    /// Whether nodes sense only what they could receive.
    bool isShortSighted;
    /// By how much the radios may differ, as a share.
    double tolerance;
};

std::vector<Layout> GetLayouts();

/// In kb/s of payload that reaches the end of its path. It runs a simulation of its own.
double MeasureThroughput(const Layout& layout, bool isFast, bool rts, double seconds);

} // namespace ns3::routemend::test

#endif
