// A router's hold on one interface. Not installed.

#ifndef ROUTEMEND_ATTACHMENT_H
#define ROUTEMEND_ATTACHMENT_H

#include "routemend-address-book.h"
#include "routemend-core/src/bridge/router.rs.h"
#include "routemend-link-monitor.h"

#include "ns3/ipv4-interface.h"
#include "ns3/nstime.h"

#include <optional>
#include <unordered_map>

namespace ns3::routemend
{

class Host;

/// Gives a neighbour a permanent ARP entry, and sends what waited for it.
void SetArpEntry(const Ptr<Ipv4Interface>& interface, Ipv4Address neighbour, const Address& link);

/// Translates between the device's link-layer addresses and the router's IP addresses.
class Attachment : public LinkMonitor::Listener
{
  public:
    Attachment(Host& host, uint32_t index, const Ptr<Ipv4Interface>& interface);

    const Ptr<Ipv4Interface>& GetInterface() const;
    /// Null if the device gives no feedback.
    LinkMonitor* GetMonitor() const;
    /// The frame that is being received now.
    core::FrameInfo GetFrame() const;
    /// Notes who sent the packet that the device has just passed up.
    void SetTransmitter(const Address& transmitter);
    /// Binds that transmitter to its IP address.
    void Identify(Ipv4Address neighbour);
    /// Call it before a unicast, so that no packet has to wait for ARP.
    void Resolve(Ipv4Address neighbour);
    /// The address that control messages are broadcast to; 0 while the interface is down.
    uint32_t GetEveryone() const;
    void SetEveryone(uint32_t address);
    LinkMonitor::Packets TakeBack(Ipv4Address neighbour);

    void OnFrame(Mac48Address transmitter, double signalDbm) override;
    void OnOverheard(const Packet& packet) override;
    void OnForeignData(Mac48Address transmitter, Mac48Address receiver) override;
    void OnForeignAck(Mac48Address receiver, double signalDbm) override;
    bool TakeBroadcast(const Packet& packet) override;
    void OnRoom() override;
    void OnUnicastFailed(Mac48Address neighbour, const LinkMonitor::Packets& packets) override;
    void OnUndelivered(Mac48Address neighbour, const LinkMonitor::Packets& packets) override;
    void OnQueueDrop(const Ptr<Packet>& packet, const std::string& reason) override;

  private:
    Host& m_host;
    uint32_t m_index;
    Ptr<Ipv4Interface> m_interface;
    uint32_t m_everyone{0};
    AddressBook m_addressOf;
    std::unordered_map<uint32_t, Address> m_linkOf;
    /// The sender of the packet at hand, where the monitor does not name it.
    std::optional<Address> m_transmitter;
    Mac48Address m_sniffed;
    int64_t m_sniffedAt{-1};
    core::FrameInfo m_frame{};
    std::unique_ptr<LinkMonitor> m_monitor;
    /// The last data frame between two other nodes.
    Mac48Address m_foreignTransmitter;
    Mac48Address m_foreignReceiver;
    int64_t m_foreignAt{-1};
};

} // namespace ns3::routemend

#endif
