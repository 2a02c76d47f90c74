// What differs between ns-3 versions. It is deduced from ns-3's headers, so users define nothing.

#ifndef ROUTEMEND_COMPAT_H
#define ROUTEMEND_COMPAT_H

#include "ns3/ipv4-routing-protocol.h"

#include <type_traits>

// ns-3 has a version macro only in some builds. This header is new in 3.37.
#if !__has_include("ns3/neighbor-cache-helper.h")
#error "routemend needs ns-3.37 or later"
#endif

namespace ns3::routemend::compat
{

template <typename P, typename H, typename D, typename Forward, typename... Others>
std::is_reference<Forward> TakesReferences(
    bool (Ipv4RoutingProtocol::*)(P, H, D, Forward, Others...));

/// RouteInput takes its callbacks by value up to 3.38, and by const reference after.
template <typename T>
using RouteInputCallback = std::
    conditional_t<decltype(TakesReferences(&Ipv4RoutingProtocol::RouteInput))::value, const T&, T>;

} // namespace ns3::routemend::compat

#endif
