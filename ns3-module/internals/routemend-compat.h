// What differs between ns-3 versions. It is deduced from ns-3's headers, so users define nothing.

#ifndef ROUTEMEND_COMPAT_H
#define ROUTEMEND_COMPAT_H

#include "ns3/ipv4-routing-protocol.h"
#include "ns3/wifi-phy-common.h"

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

template <typename Phy, typename = void>
struct LimitsModulation : std::false_type
{
};

template <typename Phy>
struct LimitsModulation<Phy, std::void_t<decltype(&Phy::SetMaxModulationClassSupported)>>
    : std::true_type
{
};

/// On 3.41 and 3.42, 802.11b receives nothing at 5.5 or 11 Mb/s without this (ns-3's bug 1095).
template <typename Phy>
void
AllowHighRateDsss(const Ptr<Phy>& phy)
{
    if constexpr (LimitsModulation<Phy>::value)
    {
        if (phy->GetStandard() == WIFI_STANDARD_80211b)
        {
            phy->SetMaxModulationClassSupported(WIFI_MOD_CLASS_HR_DSSS);
        }
    }
}

} // namespace ns3::routemend::compat

#endif
