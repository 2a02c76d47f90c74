#include "routemend-wifi-thresholds.h"

#include "routemend-wifi-facts.h"

#include "ns3/double.h"
#include "ns3/pointer.h"
#include "ns3/preamble-detection-model.h"
#include "ns3/wifi-remote-station-manager.h"
#include "ns3/wifi-utils.h"

#include <algorithm>

namespace ns3::routemend
{

WifiThresholds::WifiThresholds(const Ptr<WifiNetDevice>& device)
    : m_phy(device->GetPhy()),
      m_stations(device->GetRemoteStationManager())
{
}

double
WifiThresholds::GetDetectionDbm() const
{
    PointerValue detector;
    m_phy->GetAttribute("PreambleDetectionModel", detector);
    DoubleValue minimum(m_phy->GetRxSensitivity());
    if (const auto model = detector.Get<PreambleDetectionModel>())
    {
        model->GetAttributeFailSafe("MinimumRssi", minimum);
    }
    return std::max(minimum.Get(), m_phy->GetRxSensitivity());
}

double
WifiThresholds::GetDataDbm()
{
    constexpr int LEGACY_MHZ = 20;
    WifiModeValue fixed;
    if (!m_stations->GetAttributeFailSafe("DataMode", fixed))
    {
        return GetDetectionDbm();
    }
    const WifiMode mode = fixed.Get();
    const auto width = m_phy->GetChannelWidth();
    const bool isOfdmBeforeHt = mode.GetModulationClass() == WIFI_MOD_CLASS_OFDM ||
                                mode.GetModulationClass() == WIFI_MOD_CLASS_ERP_OFDM;
    WifiTxVector vector;
    vector.SetMode(mode);
    vector.SetChannelWidth(isOfdmBeforeHt ? std::min<decltype(+width)>(width, LEGACY_MHZ) : width);
    vector.SetNss(CountStreams(mode));
    return GetNeededDbm(vector);
}

double
WifiThresholds::GetNeededDbm(const WifiTxVector& vector)
{
    // ns-3's default model takes this for a byte's, so that some three in four packets arrive.
    constexpr double BIT_ERROR_RATE = 6e-4;
    const double width = vector.GetChannelWidth();
    const auto [entry, isNew] = m_needed.try_emplace({vector.GetMode().GetUid(), width});
    if (isNew)
    {
        entry->second = GetNoiseDbm(width) + RatioToDb(m_phy->CalculateSnr(vector, BIT_ERROR_RATE) /
                                                       GetDiversity(*m_phy, vector));
    }
    return std::max(entry->second, GetDetectionDbm());
}

} // namespace ns3::routemend
