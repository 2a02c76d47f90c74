#ifndef ROUTEMEND_FAST_RADIO_HELPER_H
#define ROUTEMEND_FAST_RADIO_HELPER_H

#include "ns3/net-device-container.h"
#include "ns3/node-container.h"
#include "ns3/object-factory.h"
#include "ns3/trace-helper.h"
#include "ns3/wifi-helper.h"

namespace ns3
{

/// Installs the fast radio: in the place of a script's Wi-Fi, or as the papers' radio, with the
/// calls of RoutemendWifiHelper.
class RoutemendFastRadioHelper : public PcapHelperForDevice
{
  public:
    RoutemendFastRadioHelper();

    /// In place of wifi.Install(phy, mac, nodes). What it cannot model is a fatal error.
    NetDeviceContainer Install(const WifiHelper& wifi,
                               const WifiPhyHelper& phy,
                               const WifiMacHelper& mac,
                               const NodeContainer& nodes) const;

    /// The next five are for the papers' radio.
    /// Sets an attribute of ns3::routemend::FastChannel. Any other name is a fatal error.
    void Set(const std::string& name, const AttributeValue& value);
    void SetRts(bool enabled);
    /// Adds Nakagami fading with this m; 0 is none.
    void SetFading(double m);
    /// Install refuses changed defaults of ns-3's Wi-Fi, which this radio would ignore.
    /// Call this if they are meant for other devices.
    void IgnoreWifiDefaults();

    /// Puts the nodes on one new channel.
    NetDeviceContainer Install(const NodeContainer& nodes) const;
    /// Fixes the random streams of the devices' channel and its loss models. Returns the number of
    /// streams used.
    int64_t AssignStreams(const NetDeviceContainer& devices, int64_t stream) const;

  private:
    void EnablePcapInternal(std::string prefix,
                            Ptr<NetDevice> device,
                            bool promiscuous,
                            bool isFilename) override;

    ObjectFactory m_channel;
    bool m_hasSettings{false};
    bool m_ignoresWifiDefaults{false};
};

} // namespace ns3

#endif
