#include "routemend-wifi-rates.h"

#include "ns3/double.h"
#include "ns3/ht-configuration.h"
#include "ns3/pointer.h"
#include "ns3/preamble-detection-model.h"
#include "ns3/wifi-mac-header.h"
#include "ns3/wifi-remote-station-manager.h"
#include "ns3/wifi-utils.h"

#include <algorithm>

namespace ns3::routemend
{

double
GetDefaultOf(const TypeId& type, const std::string& name)
{
    TypeId::AttributeInformation attribute;
    type.LookupAttributeByName(name, &attribute);
    return DynamicCast<const DoubleValue>(attribute.initialValue)->Get();
}

double
GetThermalNoiseDbm(double megahertz)
{
    constexpr double WATTS_A_MEGAHERTZ = 1.3803e-23 * 290 * 1e6;
    return WToDbm(WATTS_A_MEGAHERTZ * megahertz);
}

double
GetNoiseDbm(double megahertz)
{
    return GetThermalNoiseDbm(megahertz) + GetDefaultOf(WifiPhy::GetTypeId(), "RxNoiseFigure");
}

double
GetDiversity(const WifiPhy& phy, const WifiTxVector& vector)
{
    return std::max(1.0, 1.0 * phy.GetNumberOfAntennas() / vector.GetNss());
}

std::list<WifiMode>
ListDataModes(const Ptr<WifiNetDevice>& device)
{
    const auto phy = device->GetPhy();
    if (WifiModeValue fixed;
        device->GetRemoteStationManager()->GetAttributeFailSafe("DataMode", fixed))
    {
        return {fixed.Get()};
    }
    if (!device->GetHtConfiguration())
    {
        return phy->GetModeList();
    }
    auto modes = phy->GetMcsList(GetModulationClassForStandard(phy->GetStandard()));
    modes.remove_if(
        [&](const WifiMode& mode) { return !mode.IsAllowed(phy->GetChannelWidth(), 1); });
    return modes;
}

/// The manager says how it would broadcast at this rate, which is as a unicast with one stream.
WifiTxVector
MakeTxVector(const Ptr<WifiNetDevice>& device, const WifiMode& mode)
{
    const auto manager = device->GetRemoteStationManager();
    WifiModeValue broadcastMode;
    manager->GetAttribute("NonUnicastMode", broadcastMode);
    manager->SetAttribute("NonUnicastMode", WifiModeValue(mode));
    WifiMacHeader header(WIFI_MAC_DATA);
    header.SetAddr1(Mac48Address::GetBroadcast());
    auto vector = manager->GetDataTxVector(header, device->GetPhy()->GetChannelWidth());
    manager->SetAttribute("NonUnicastMode", broadcastMode);
    // Only 802.11n's modes name their streams. The others are taken with one.
    constexpr int HT_MODES_A_STREAM = 8;
    const bool isHt = mode.GetModulationClass() == WIFI_MOD_CLASS_HT;
    vector.SetNss(isHt ? 1 + mode.GetMcsValue() / HT_MODES_A_STREAM : 1);
    return vector;
}

WifiRates::WifiRates(const Ptr<WifiNetDevice>& device)
    : m_device(device),
      m_phy(device->GetPhy()),
      m_slowest(MakeTxVector(device, ListDataModes(device).front()))
{
    const auto answer =
        device->GetRemoteStationManager()->GetControlAnswerMode(m_slowest.GetMode());
    m_answerTime =
        2 * (m_phy->GetSifs() + m_phy->GetSlot()) +
        WifiPhy::CalculateTxDuration(ACK_BYTES, MakeTxVector(device, answer), m_phy->GetPhyBand());
}

double
WifiRates::GetDetectionDbm() const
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
WifiRates::GetDataDbm()
{
    return GetNeededDbm(m_slowest);
}

double
WifiRates::GetNeededDbm(const WifiTxVector& vector)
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

Time
WifiRates::GetAirtime(uint32_t bytes, const WifiTxVector& vector) const
{
    return WifiPhy::CalculateTxDuration(bytes, vector, m_phy->GetPhyBand()) + m_answerTime;
}

rust::Vec<core::Rate>
WifiRates::List()
{
    constexpr uint32_t MAC_AND_LLC_BYTES = 36;
    rust::Vec<core::Rate> rates;
    for (const WifiMode& mode : ListDataModes(m_device))
    {
        const auto vector = MakeTxVector(m_device, mode);
        rates.push_back({static_cast<float>(mode.GetDataRate(vector)),
                         static_cast<float>(GetNeededDbm(vector)),
                         GetAirtime(MAC_AND_LLC_BYTES, vector).GetNanoSeconds()});
    }
    return rates;
}

} // namespace ns3::routemend
