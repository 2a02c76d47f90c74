#include "routemend-hardware.h"

#include "routemend-wifi-rates.h"

#include "ns3/table-based-error-rate-model.h"
#include "ns3/threshold-preamble-detection-model.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-remote-station-manager.h"
#include "ns3/wifi-utils.h"

#include <algorithm>

namespace ns3::routemend
{

namespace
{

/// 512 bytes, UDP, IP, LLC, the MAC's header and its checksum.
constexpr uint32_t DATA_BYTES = 512 + 8 + 20 + 8 + 24 + 4;
constexpr double BASIC_MHZ = 20;

run::Curve
MeasureCurve(const WifiPhy& phy, const WifiTxVector& vector, uint32_t bytes)
{
    constexpr double STEP_DB = 0.05;
    constexpr size_t MAX_STEPS = 2000;
    constexpr double CERTAIN = 1 - 1e-7;
    const double width = vector.GetChannelWidth();
    const TypeId detector = ThresholdPreambleDetectionModel::GetTypeId();
    const double least =
        std::max({phy.GetRxSensitivity() + RatioToDb(width / BASIC_MHZ),
                  GetDefaultOf(detector, "MinimumRssi"),
                  GetNoiseDbm(std::min(width, BASIC_MHZ)) + GetDefaultOf(detector, "Threshold")});
    const double diversity = GetDiversity(phy, vector);
    const double noise = GetNoiseDbm(width);
    const auto errors = CreateObject<TableBasedErrorRateModel>();
    run::Curve curve{least, STEP_DB, {}};
    for (double success = 0; success < 1 && curve.success.size() < MAX_STEPS;)
    {
        const double dbm = least + STEP_DB * static_cast<double>(curve.success.size());
        success = errors->GetChunkSuccessRate(vector.GetMode(),
                                              vector,
                                              diversity * DbToRatio(dbm - noise),
                                              8 * bytes / vector.GetNss());
        success = success < CERTAIN ? success : 1;
        curve.success.push_back(success);
    }
    return curve;
}

} // namespace

run::Hardware
MeasureHardware(const Ptr<WifiNetDevice>& device)
{
    const auto phy = device->GetPhy();
    run::Hardware hardware{phy->GetTxPowerStart(), phy->GetTxGain() + phy->GetRxGain(), {}};
    for (const WifiMode& mode : ListDataModes(device))
    {
        const auto data = MakeTxVector(device, mode);
        const auto ack =
            MakeTxVector(device, device->GetRemoteStationManager()->GetControlAnswerMode(mode));
        const Time airtime = WifiPhy::CalculateTxDuration(DATA_BYTES, data, phy->GetPhyBand()) +
                             WifiPhy::CalculateTxDuration(ACK_BYTES, ack, phy->GetPhyBand());
        hardware.rates.push_back({MeasureCurve(*phy, data, DATA_BYTES),
                                  MeasureCurve(*phy, ack, ACK_BYTES),
                                  static_cast<uint64_t>(airtime.GetNanoSeconds())});
    }
    return hardware;
}

} // namespace ns3::routemend
