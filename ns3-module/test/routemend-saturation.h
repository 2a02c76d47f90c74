// Saturation throughput of either radio, with nothing above the devices.

#ifndef ROUTEMEND_SATURATION_H
#define ROUTEMEND_SATURATION_H

#include "ns3/vector.h"
#include "ns3/wifi-standards.h"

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
    /// A script's radio. With no mode it is the papers'.
    WifiStandard standard{WIFI_STANDARD_UNSPECIFIED};
    std::string mode{};
    /// Of each flow: above what one station can send alone.
    double packetsPerSecond{400};
};

/// On the papers' radio.
std::vector<Layout> GetLayouts();
/// Stations round a receiver, at the lowest and the highest rate of each standard.
std::vector<Layout> GetStars(uint32_t senders);

/// In kb/s of payload that reaches the end of its path. It runs a simulation of its own.
double MeasureThroughput(const Layout& layout, bool isFast, bool rts, double seconds);

} // namespace ns3::routemend::test

#endif
