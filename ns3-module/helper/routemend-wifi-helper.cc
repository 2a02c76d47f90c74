#include "routemend-wifi-helper.h"

#include "ns3/double.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3
{

RoutemendWifiHelper::RoutemendWifiHelper()
{
    // ns-2's WaveLAN card: frames are decoded up to 250 m, and sensed up to about 550 m.
    constexpr double TRANSMIT_DBM = 24.5;
    constexpr double RECEIVE_DBM = -64.38;
    constexpr double SENSE_DBM = -78.5;
    m_wifi.SetStandard(WIFI_STANDARD_80211b);
    m_phy.Set("TxPowerStart", DoubleValue(TRANSMIT_DBM));
    m_phy.Set("TxPowerEnd", DoubleValue(TRANSMIT_DBM));
    m_phy.SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel",
                                    "MinimumRssi",
                                    DoubleValue(RECEIVE_DBM));
    for (const char* threshold : {"RxSensitivity", "CcaEdThreshold", "CcaSensitivity"})
    {
        m_phy.Set(threshold, DoubleValue(SENSE_DBM));
    }
    m_phy.SetPcapDataLinkType(WifiPhyHelper::DLT_IEEE802_11_RADIO);
}

void
RoutemendWifiHelper::SetRts(bool enabled)
{
    m_rts = enabled;
}

void
RoutemendWifiHelper::SetFading(double m)
{
    m_fading = m;
}

NetDeviceContainer
RoutemendWifiHelper::Install(const NodeContainer& nodes)
{
    YansWifiChannelHelper channel;
    channel.SetPropagationDelay("ns3::ConstantSpeedPropagationDelayModel");
    channel.AddPropagationLoss("ns3::TwoRayGroundPropagationLossModel",
                               "Frequency",
                               DoubleValue(914e6),
                               "HeightAboveZ",
                               DoubleValue(1.5));
    if (m_fading > 0)
    {
        const DoubleValue m(m_fading);
        channel.AddPropagationLoss("ns3::NakagamiPropagationLossModel", "m0", m, "m1", m, "m2", m);
    }
    m_phy.SetChannel(channel.Create());
    m_wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                   "DataMode",
                                   StringValue("DsssRate2Mbps"),
                                   "ControlMode",
                                   StringValue("DsssRate1Mbps"),
                                   "RtsCtsThreshold",
                                   UintegerValue(m_rts ? 0 : UINT16_MAX));
    WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    return m_wifi.Install(m_phy, mac, nodes);
}

int64_t
RoutemendWifiHelper::AssignStreams(const NetDeviceContainer& devices, int64_t stream)
{
    if (devices.GetN() == 0)
    {
        return 0;
    }
    const int64_t used = m_wifi.AssignStreams(devices, stream);
    return used +
           DynamicCast<YansWifiChannel>(devices.Get(0)->GetChannel())->AssignStreams(stream + used);
}

void
RoutemendWifiHelper::EnablePcap(const std::string& prefix, const NetDeviceContainer& devices)
{
    m_phy.EnablePcap(prefix, devices);
}

} // namespace ns3
