#ifndef ROUTEMEND_WIFI_HELPER_H
#define ROUTEMEND_WIFI_HELPER_H

#include "ns3/wifi-helper.h"
#include "ns3/yans-wifi-channel.h"
#include "ns3/yans-wifi-helper.h"

namespace ns3
{

/// Installs the radio of the papers: ad hoc 802.11b at 2 Mb/s over two-ray ground, reaching 250 m.
/// The protocols do not need it; they run on any device.
class RoutemendWifiHelper
{
  public:
    static constexpr double RANGE_METRES = 250;

    RoutemendWifiHelper();

    /// Precedes every unicast with RTS/CTS.
    void SetRts(bool enabled);
    /// Adds Nakagami fading with this m; 0 is none.
    void SetFading(double m);

    /// Puts the nodes on one new channel.
    NetDeviceContainer Install(const NodeContainer& nodes);
    /// Fixes the random streams of the devices and their channel. Returns the number used.
    int64_t AssignStreams(const NetDeviceContainer& devices, int64_t stream);
    /// Writes PREFIX-NODE-DEVICE.pcap for each device.
    void EnablePcap(const std::string& prefix, const NetDeviceContainer& devices);

  private:
    WifiHelper m_wifi;
    YansWifiPhyHelper m_phy;
    bool m_rts{false};
    double m_fading{0};
};

} // namespace ns3

#endif
