// The fast radio in the place of a script's Wi-Fi. Not installed.

#ifndef ROUTEMEND_WIFI_TWIN_H
#define ROUTEMEND_WIFI_TWIN_H

#include "routemend-course-tracker.h"
#include "routemend-wifi-pattern.h"

#include "ns3/net-device-container.h"

namespace ns3::routemend
{

/// Gives each node a fast device like the pattern. Throws a Refusal.
NetDeviceContainer InstallTwins(const std::shared_ptr<const WifiPattern>& pattern,
                                const NodeContainer& nodes);
/// With the models that the script's channel has by now. Both arguments must outlive it. Throws a
/// Refusal.
rust::Box<core::HostedChannel> StartTwinChannel(const WifiPattern& pattern,
                                                CourseTracker& courses,
                                                uint64_t seed);

} // namespace ns3::routemend

#endif
