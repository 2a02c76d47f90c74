#ifndef ROUTEMEND_FAST_NET_DEVICE_H
#define ROUTEMEND_FAST_NET_DEVICE_H

#include "routemend-fast-channel.h"

#include "ns3/mac48-address.h"
#include "ns3/net-device-queue-interface.h"
#include "ns3/net-device.h"
#include "ns3/node.h"
#include "ns3/traced-callback.h"

#include <optional>

namespace ns3::routemend
{

/// An ad hoc 802.11 station on a FastChannel. Install it with RoutemendFastRadioHelper.
class FastNetDevice : public NetDevice
{
  public:
    /// A packet as it was given to Send.
    struct Outgoing
    {
        Ptr<const Packet> packet;
        Mac48Address to;
        uint16_t protocol{0};
    };

    /// Sees frames before they are passed up, without an event of its own and outside the node's
    /// context.
    class Tap
    {
      public:
        virtual ~Tap() = default;
        /// `data` is null unless the frame is new data. Returns true to keep it from the receive
        /// callback.
        virtual bool OnFrame(Mac48Address transmitter,
                             double dbm,
                             const Outgoing* data,
                             PacketType type) = 0;
        /// A packet has left the queue.
        virtual void OnRoom() = 0;
        /// These two are for frames between other stations, and come only on request.
        virtual void OnForeignData(Mac48Address transmitter, Mac48Address receiver) = 0;
        virtual void OnForeignAck(Mac48Address receiver, double dbm) = 0;
        /// A try at a unicast begins. Its time includes the answer.
        virtual void OnSent(Mac48Address /*to*/, double /*bitsPerSecond*/, const Time& /*airtime*/)
        {
        }

        bool wantsForeignFrames{false};
    };

    using SignalCallback = void (*)(Mac48Address transmitter, double dbm);
    using QueueFullCallback = void (*)(bool isFull);
    using AckedCallback = void (*)(const Outgoing& outgoing);
    using DropCallback = void (*)(const Outgoing& outgoing, const std::string& reason);

    /// The reason for a drop that means that the neighbour did not answer.
    static constexpr const char* RETRY_LIMIT = "mac_retry_limit";

    static TypeId GetTypeId();

    void Attach(const Ptr<FastChannel>& channel);
    /// In dBm, from the next frame on. Until it is set, the device has its channel's.
    void SetTxPower(double dbm);
    double GetTxPower() const;
    /// Of its antenna, in dB.
    void SetGains(double transmit, double receive);
    /// Null removes it.
    void SetTap(Tap* tap);
    /// Makes the tap, Signal and Sniffer see every frame, and not only for data that is passed up.
    void EnableMonitoring();
    /// Removes the packets queued for a neighbour, but not one that is on the air.
    std::vector<Outgoing> TakeBack(Mac48Address neighbour);
    std::vector<Outgoing> GetQueued() const;
    size_t GetQueueLength() const;
    /// The time spent transmitting, and the time spent sensing others' frames.
    std::pair<Time, Time> GetAirtime() const;
    /// While it is off, it hears nothing and drops what it is to send.
    void SwitchOff();
    void SwitchOn();

    bool Send(Ptr<Packet> packet, const Address& to, uint16_t protocol) override;
    bool SendFrom(Ptr<Packet> packet,
                  const Address& from,
                  const Address& to,
                  uint16_t protocol) override;
    bool SupportsSendFrom() const override;
    void SetReceiveCallback(ReceiveCallback callback) override;
    void SetPromiscReceiveCallback(PromiscReceiveCallback callback) override;
    void SetIfIndex(uint32_t index) override;
    uint32_t GetIfIndex() const override;
    Ptr<Channel> GetChannel() const override;
    void SetAddress(Address address) override;
    Address GetAddress() const override;
    bool SetMtu(uint16_t mtu) override;
    uint16_t GetMtu() const override;
    void SetNode(Ptr<Node> node) override;
    Ptr<Node> GetNode() const override;
    bool IsLinkUp() const override;
    void AddLinkChangeCallback(Callback<void> callback) override;
    bool IsBroadcast() const override;
    Address GetBroadcast() const override;
    bool IsMulticast() const override;
    Address GetMulticast(Ipv4Address group) const override;
    Address GetMulticast(Ipv6Address group) const override;
    bool IsBridge() const override;
    bool IsPointToPoint() const override;
    bool NeedsArp() const override;

  private:
    friend class FastMedium;

    /// 802.11's largest payload, less LLC/SNAP.
    static constexpr uint16_t MAX_MTU = 2296;

    void DoDispose() override;
    FastMedium& GetMedium() const;
    void TellMedium();
    /// Makes traffic control hold packets back while the queue is full.
    void ControlFlow();
    bool IsFull() const;
    void PassUp(const Outgoing& data, Mac48Address from, PacketType type, bool isTaken);

    Ptr<Node> m_node;
    Ptr<FastChannel> m_channel;
    uint32_t m_station{0};
    uint32_t m_ifIndex{0};
    uint16_t m_mtu{MAX_MTU};
    Mac48Address m_address;
    std::optional<double> m_txPowerDbm;
    double m_txGainDb{0};
    double m_rxGainDb{0};
    /// Null without flow control.
    Ptr<NetDeviceQueue> m_flow;
    Tap* m_tap{nullptr};
    bool m_isMonitor{false};
    ReceiveCallback m_receive;
    PromiscReceiveCallback m_promiscReceive;
    TracedCallback<Mac48Address, double> m_signalTrace;
    TracedCallback<Ptr<const Packet>> m_snifferTrace;
    TracedCallback<bool> m_queueFullTrace;
    TracedCallback<const Outgoing&> m_ackedTrace;
    TracedCallback<const Outgoing&, const std::string&> m_dropTrace;
};

} // namespace ns3::routemend

#endif
