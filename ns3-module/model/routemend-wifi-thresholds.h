// The power that a Wi-Fi device needs, asked of ns-3's own models. Not installed.

#ifndef ROUTEMEND_WIFI_THRESHOLDS_H
#define ROUTEMEND_WIFI_THRESHOLDS_H

#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <map>

namespace ns3::routemend
{

class WifiThresholds
{
  public:
    explicit WifiThresholds(const Ptr<WifiNetDevice>& device);

    /// The least that is received at all.
    double GetDetectionDbm() const;
    /// The least at which data gets through: at its fixed rate, or at rate control's lowest.
    double GetDataDbm();
    /// The least at which most packets of some hundred bytes get through at this rate.
    double GetNeededDbm(const WifiTxVector& vector);

  private:
    Ptr<WifiPhy> m_phy;
    Ptr<WifiRemoteStationManager> m_stations;
    /// By mode and width, without the detection's own threshold.
    std::map<std::pair<uint32_t, double>, double> m_needed;
};

} // namespace ns3::routemend

#endif
