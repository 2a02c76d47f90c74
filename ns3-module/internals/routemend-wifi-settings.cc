#include "routemend-wifi-settings.h"

#include "routemend-expose.h"

#include "ns3/interference-helper.h"

namespace ns3::routemend
{

ROUTEMEND_EXPOSE(HelpersStandard, WifiHelper, m_standard);
ROUTEMEND_EXPOSE(HelpersManager, WifiHelper, m_stationManager);
ROUTEMEND_EXPOSE(HelpersFlowControl, WifiHelper, m_enableFlowControl);
ROUTEMEND_EXPOSE(HelpersChannel, YansWifiPhyHelper, m_channel);
ROUTEMEND_EXPOSE(PhysInterference, WifiPhy, m_interference);
ROUTEMEND_EXPOSE(NoiseFigure, InterferenceHelper, m_noiseFigure);

namespace
{

/// Later versions of ns-3 keep one for each link.
template <typename Factories>
ObjectFactory
GetFirst(const Factories& factories)
{
    if constexpr (std::is_same_v<Factories, ObjectFactory>)
    {
        return factories;
    }
    else
    {
        return factories.at(0);
    }
}

} // namespace

WifiStandard
GetStandardOf(const WifiHelper& helper)
{
    return helper.*MemberOf(HelpersStandard());
}

bool
HasFlowControl(const WifiHelper& helper)
{
    return helper.*MemberOf(HelpersFlowControl());
}

ObjectFactory
GetManagerOf(const WifiHelper& helper)
{
    return GetFirst(helper.*MemberOf(HelpersManager()));
}

Ptr<YansWifiChannel>
GetChannelOf(const YansWifiPhyHelper& helper)
{
    return helper.*MemberOf(HelpersChannel());
}

Ptr<InterferenceHelper>
GetInterferenceOf(const WifiPhy& phy)
{
    return phy.*MemberOf(PhysInterference());
}

double
GetNoiseFigureOf(const InterferenceHelper& interference)
{
    return interference.*MemberOf(NoiseFigure());
}

} // namespace ns3::routemend
