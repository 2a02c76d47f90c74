// What ns-3's Wi-Fi classes know, but have no one call for. Not installed.

#ifndef ROUTEMEND_WIFI_FACTS_H
#define ROUTEMEND_WIFI_FACTS_H

#include "ns3/double.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-utils.h"

#include <algorithm>
#include <string>
#include <vector>

namespace ns3::routemend
{

/// Some attributes cannot be read from an object.
inline double
GetDefaultOf(const TypeId& type, const std::string& name)
{
    TypeId::AttributeInformation attribute;
    type.LookupAttributeByName(name, &attribute);
    return DynamicCast<const DoubleValue>(attribute.initialValue)->Get();
}

/// With the noise figure of ns-3's default, since a device does not tell its own.
inline double
GetNoiseDbm(double megahertz)
{
    constexpr double THERMAL_WATTS_A_MEGAHERTZ = 1.3803e-23 * 290 * 1e6;
    return WToDbm(THERMAL_WATTS_A_MEGAHERTZ * megahertz) +
           GetDefaultOf(WifiPhy::GetTypeId(), "RxNoiseFigure");
}

/// Only 802.11n's modes name their streams. The others are taken with one.
inline uint8_t
CountStreams(const WifiMode& mode)
{
    constexpr int HT_MODES_A_STREAM = 8;
    return mode.GetModulationClass() == WIFI_MOD_CLASS_HT
               ? 1 + mode.GetMcsValue() / HT_MODES_A_STREAM
               : 1;
}

/// The factor by which spare antennas raise the signal over the noise.
inline double
GetDiversity(const WifiPhy& phy, const WifiTxVector& vector)
{
    return std::max(1.0, 1.0 * phy.GetNumberOfAntennas() / vector.GetNss());
}

inline std::vector<Ptr<WifiMacQueue>>
ListQueues(const WifiMac& mac)
{
    if (!mac.GetQosSupported())
    {
        return {mac.GetTxopQueue(AC_BE_NQOS)};
    }
    return {mac.GetTxopQueue(AC_BE),
            mac.GetTxopQueue(AC_BK),
            mac.GetTxopQueue(AC_VI),
            mac.GetTxopQueue(AC_VO)};
}

} // namespace ns3::routemend

#endif
