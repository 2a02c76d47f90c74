// Ad hoc Wi-Fi as a user's script sets it up, for either radio.

#ifndef ROUTEMEND_SCRIPT_WIFI_H
#define ROUTEMEND_SCRIPT_WIFI_H

#include "ns3/mobility-model.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/propagation-loss-model.h"
#include "ns3/routemend-module.h"
#include "ns3/string.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3::routemend::test
{

struct ScriptWifi
{
    /// An empty mode leaves the ideal manager.
    ScriptWifi(
        WifiStandard standard,
        const std::string& mode,
        const Ptr<PropagationLossModel>& loss = CreateObject<LogDistancePropagationLossModel>())
    {
        wifi.SetStandard(standard);
        if (!mode.empty())
        {
            wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager",
                                         "DataMode",
                                         StringValue(mode),
                                         "ControlMode",
                                         StringValue(mode));
        }
        const auto channel = CreateObject<YansWifiChannel>();
        channel->SetPropagationLossModel(loss);
        channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
        phy.SetChannel(channel);
        mac.SetType("ns3::AdhocWifiMac");
    }

    NetDeviceContainer Install(const NodeContainer& nodes, bool isFast)
    {
        const RoutemendFastRadioHelper fast;
        auto devices = isFast ? fast.Install(wifi, phy, mac, nodes) : wifi.Install(phy, mac, nodes);
        RoutemendHelper::ApplyWorkarounds(devices);
        wifi.AssignStreams(devices, 1000);
        fast.AssignStreams(devices, 1000);
        return devices;
    }

    WifiHelper wifi;
    YansWifiPhyHelper phy;
    WifiMacHelper mac;
};

/// A model that the fast radio does not know: log-distance loss, and a wall along x = 600 m.
class WallLoss : public PropagationLossModel
{
    double DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override
    {
        const Vector one = from->GetPosition();
        const Vector other = to->GetPosition();
        const double wallDb = (one.x < 600) == (other.x < 600) ? 0 : 3;
        return dbm - 26 - 30 * std::log10(1 + CalculateDistance(one, other)) - wallDb;
    }

    int64_t DoAssignStreams(int64_t /*stream*/) override
    {
        return 0;
    }
};

} // namespace ns3::routemend::test

#endif
