// The Wi-Fi device that a script's helpers would install. Not installed.

#ifndef ROUTEMEND_WIFI_PATTERN_H
#define ROUTEMEND_WIFI_PATTERN_H

#include "routemend-core/src/bridge/radio.rs.h"
#include "routemend-core/src/bridge/router.rs.h"

#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-helper.h"

#include <stdexcept>

namespace ns3::routemend
{

/// For what the fast radio cannot model.
class Refusal : public std::runtime_error
{
  public:
    explicit Refusal(const std::string& what);
};

/// One real device, which never runs. The fast radio reads its settings and asks its models.
class WifiPattern
{
  public:
    /// Throws a Refusal. The node gets no device.
    WifiPattern(const WifiHelper& wifi,
                const WifiPhyHelper& phy,
                const WifiMacHelper& mac,
                const Ptr<Node>& node);
    WifiPattern(const WifiPattern&) = delete;
    WifiPattern& operator=(const WifiPattern&) = delete;
    ~WifiPattern();

    /// Whether their devices would hear each other.
    bool SharesAirWith(const WifiPattern& other) const;
    /// Whether they are the same but for power and gains.
    bool Matches(const WifiPattern& other) const;

    Ptr<WifiNetDevice> device;
    /// The script's. The device is not on it.
    Ptr<YansWifiChannel> channel;
    Ptr<ErrorRateModel> errors;
    /// One for each mode of `info`.
    std::vector<WifiTxVector> vectors;
    core::ChannelInfo info{};
    bool hasFlowControl;
    /// As a router is told.
    rust::Vec<core::Rate> rates;
    double thresholdDbm{0};

  private:
    void RefuseTheUnmodelled() const;
    uint8_t NumberOf(const WifiMode& mode) const;
    void ReadModes();
    void ReadAccess(const ObjectFactory& manager);
    void ReadReception();
};

} // namespace ns3::routemend

#endif
