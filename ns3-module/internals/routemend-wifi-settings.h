// What a script has told its Wi-Fi helpers, which no version of ns-3 tells back. Not installed.

#ifndef ROUTEMEND_WIFI_SETTINGS_H
#define ROUTEMEND_WIFI_SETTINGS_H

#include "ns3/wifi-phy.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3::routemend
{

WifiStandard GetStandardOf(const WifiHelper& helper);
bool HasFlowControl(const WifiHelper& helper);
ObjectFactory GetManagerOf(const WifiHelper& helper);
Ptr<YansWifiChannel> GetChannelOf(const YansWifiPhyHelper& helper);
Ptr<InterferenceHelper> GetInterferenceOf(const WifiPhy& phy);
/// As a ratio.
double GetNoiseFigureOf(const InterferenceHelper& interference);

} // namespace ns3::routemend

#endif
