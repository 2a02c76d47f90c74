// The power and the time that a Wi-Fi device's rates need, asked of ns-3's models. Not installed.

#ifndef ROUTEMEND_WIFI_RATES_H
#define ROUTEMEND_WIFI_RATES_H

#include "routemend-core/src/bridge/router.rs.h"

#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <map>

namespace ns3::routemend
{

constexpr uint32_t ACK_BYTES = 14;

/// Some attributes cannot be read from an object.
double GetDefaultOf(const TypeId& type, const std::string& name);
double GetThermalNoiseDbm(double megahertz);
/// With the noise figure of ns-3's default, since a device does not tell its own.
double GetNoiseDbm(double megahertz);
/// The factor by which spare antennas raise the signal over the noise.
double GetDiversity(const WifiPhy& phy, const WifiTxVector& vector);
/// The fixed rate, or all that rate control chooses from, the slowest first.
std::list<WifiMode> ListDataModes(const Ptr<WifiNetDevice>& device);
WifiTxVector MakeTxVector(const Ptr<WifiNetDevice>& device, const WifiMode& mode);

class WifiRates
{
  public:
    explicit WifiRates(const Ptr<WifiNetDevice>& device);

    /// The least power that is received at all.
    double GetDetectionDbm() const;
    /// The least at which most packets of some hundred bytes get through at this rate.
    double GetNeededDbm(const WifiTxVector& vector);
    /// The same for the slowest rate of data.
    double GetDataDbm();
    /// With the answer and the gaps.
    Time GetAirtime(uint32_t bytes, const WifiTxVector& vector) const;
    rust::Vec<core::Rate> List();

  private:
    Ptr<WifiNetDevice> m_device;
    Ptr<WifiPhy> m_phy;
    WifiTxVector m_slowest;
    Time m_answerTime;
    /// By mode and width, without the detection's own threshold.
    std::map<std::pair<uint32_t, double>, double> m_needed;
};

} // namespace ns3::routemend

#endif
