// A router's hold on one interface. Not installed.

#ifndef ROUTEMEND_ATTACHMENT_H
#define ROUTEMEND_ATTACHMENT_H

#include "routemend-link-monitor.h"
#include "routemend-queue-discs.h"

#include "ns3/ipv4-interface.h"

namespace ns3::routemend
{

class Host;

/// Gives a neighbour a permanent ARP entry, and sends what waited for it.
void SetArpEntry(const Ptr<Ipv4Interface>& interface, Ipv4Address neighbour, const Address& link);

/// Passes on what a device tells. That may come outside the node's context.
class Attachment : public LinkMonitor::Listener
{
  public:
    Attachment(Host& host, uint32_t index, const Ptr<Ipv4Interface>& interface, bool takesFeedback);
    ~Attachment() override;

    /// Null if the device gives no feedback.
    LinkMonitor* GetMonitor() const;
    /// The frame that is being received now.
    core::FrameInfo GetFrame() const;
    /// Notes who sent the packet that the device has just passed up.
    void SetTransmitter(const Address& transmitter);
    /// Call it before a unicast, so that no packet has to wait for ARP.
    void Resolve(const core::Action& action);
    LinkMonitor::Packets TakeBack(uint64_t link);
    void ReportBacklog();
    /// If it has changed; ns-3 has no trace for that.
    void ReportPower();

    void OnFrame(int64_t now, Mac48Address transmitter, double signalDbm) override;
    void OnOverheard(const Peeked& packet) override;
    bool TakeMessage(const Peeked& packet) override;
    void OnForeignData(int64_t now, Mac48Address transmitter, Mac48Address receiver) override;
    void OnForeignAck(int64_t now, Mac48Address receiver, double signalDbm) override;
    void OnSent(Mac48Address to, double bitsPerSecond, const Time& airtime) override;
    void OnAcknowledged(Mac48Address by, uint32_t bytes) override;
    void OnRoom() override;
    void OnUnicastFailed(Mac48Address neighbour, const LinkMonitor::Packets& packets) override;
    void OnUndelivered(Mac48Address neighbour, const LinkMonitor::Packets& packets) override;
    void OnQueueDrop(const Ptr<Packet>& packet, const std::string& reason) override;

  private:
    Address ToAddress(uint64_t link) const;
    /// The headers and messages at its start. They are valid until the next call.
    rust::Slice<const uint8_t> ReadStart(const Peeked& packet);
    void WatchQueueDiscs();
    void OnQueueDiscDrop(Ptr<const QueueDiscItem> item);

    Host& m_host;
    core::HostedRouter& m_router;
    Ptr<Ipv4Interface> m_interface;
    core::FrameInfo m_frame;
    int64_t m_frameAt{-1};
    int64_t m_nextSensing;
    double m_powerDbm{NAN};
    std::vector<uint8_t> m_start;
    std::unique_ptr<LinkMonitor> m_monitor;
    std::vector<Ptr<QueueDisc>> m_queueDiscs;
    EventId m_watch;
};

} // namespace ns3::routemend

#endif
