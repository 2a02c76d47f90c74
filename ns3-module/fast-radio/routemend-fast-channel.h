#ifndef ROUTEMEND_FAST_CHANNEL_H
#define ROUTEMEND_FAST_CHANNEL_H

#include "ns3/channel.h"
#include "ns3/nstime.h"
#include "ns3/random-variable-stream.h"

#include <memory>
#include <string>
#include <vector>

namespace ns3::routemend
{

namespace core
{
struct RadioSettings;
}

class FastMedium;
class FastNetDevice;
class WifiPattern;

/// The fast radio's channel. Its attributes describe the papers' radio, and are fixed by the first
/// frame. A channel that stands in for Wi-Fi has a pattern in their place.
class FastChannel : public Channel
{
  public:
    static TypeId GetTypeId();
    FastChannel();
    explicit FastChannel(std::shared_ptr<const WifiPattern> pattern);
    ~FastChannel() override;

    std::size_t GetNDevices() const override;
    Ptr<NetDevice> GetDevice(std::size_t index) const override;

    /// Returns the number of streams used.
    int64_t AssignStreams(int64_t stream);
    /// All transmissions so far, control frames and retries included.
    uint64_t GetFrameCount() const;
    /// Null for the papers' radio.
    const WifiPattern* GetPattern() const;

  private:
    friend class FastMedium;
    friend class FastMonitor;
    friend class FastNetDevice;

    void DoDispose() override;
    core::RadioSettings GetSettings() const;
    /// Starts it on first use.
    FastMedium& GetMedium();

    double m_txPowerDbm{0};
    double m_rxThresholdDbm{0};
    double m_senseThresholdDbm{0};
    double m_frequency{0};
    double m_heightAboveZ{0};
    double m_fading{0};
    std::string m_dataMode;
    std::string m_nonUnicastMode;
    bool m_rts{false};
    uint32_t m_maxQueuePackets{0};
    Time m_maxDelay;
    Ptr<UniformRandomVariable> m_seed;
    std::vector<Ptr<FastNetDevice>> m_devices;
    std::shared_ptr<const WifiPattern> m_pattern;
    std::unique_ptr<FastMedium> m_medium;
};

} // namespace ns3::routemend

#endif
