// What a router learns from its device beyond the packets themselves. Not installed.

#ifndef ROUTEMEND_LINK_MONITOR_H
#define ROUTEMEND_LINK_MONITOR_H

#include "routemend-core/src/bridge/router.rs.h"

#include "ns3/mac48-address.h"
#include "ns3/net-device.h"
#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <array>
#include <cstring>
#include <memory>
#include <string>
#include <vector>

namespace ns3
{
class WifiMac;
class WifiMacQueue;
} // namespace ns3

namespace ns3::routemend
{

std::vector<Ptr<WifiMacQueue>> ListQueues(const WifiMac& mac);

/// A link-layer address, as the core takes it.
inline uint64_t
ToLink(Mac48Address address)
{
    // CopyTo costs a call into ns-3's logging, and this runs for every frame.
    static_assert(std::is_trivially_copyable_v<Mac48Address> && sizeof(address) == 6);
    uint64_t link = 0;
    std::memcpy(&link, &address, sizeof(address));
    return link;
}

/// A packet and its first bytes, which are copied once for all who hear it.
struct Peeked
{
    Peeked() = default;

    explicit Peeked(const Packet& whole)
        : packet(&whole),
          size(whole.CopyData(start.data(), start.size()))
    {
    }

    const Packet* packet{nullptr};
    /// Most headers end within it.
    std::array<uint8_t, 64> start{};
    size_t size{0};
};

/// Every packet here starts at its IPv4 header; frames of other protocols are left out.
class LinkMonitor
{
  public:
    using Packets = std::vector<Ptr<Packet>>;

    /// It overrides what it wants to hear of. `now` is in nanoseconds, read once for all hearers.
    class Listener
    {
      public:
        virtual ~Listener() = default;
        /// A frame was decoded. This comes before the frame's packet is passed up.
        virtual void OnFrame(int64_t /*now*/, Mac48Address /*transmitter*/, double /*signalDbm*/)
        {
        }
        /// That frame held a packet between two other nodes.
        virtual void OnOverheard(const Peeked& /*packet*/)
        {
        }
        /// A monitor may offer that frame's packet here, and need not pass up what is taken.
        virtual bool TakeMessage(const Peeked& /*packet*/)
        {
            return false;
        }
        /// A data frame between two other nodes was decoded, be it a repeat.
        virtual void OnForeignData(int64_t /*now*/,
                                   Mac48Address /*transmitter*/,
                                   Mac48Address /*receiver*/)
        {
        }
        /// An acknowledgement to another node was decoded. It does not name its transmitter.
        virtual void OnForeignAck(int64_t /*now*/, Mac48Address /*receiver*/, double /*signalDbm*/)
        {
        }
        /// A try at a unicast begins. Its time includes the answer and the gaps.
        virtual void OnSent(Mac48Address /*to*/, double /*bitsPerSecond*/, const Time& /*airtime*/)
        {
        }
        virtual void OnAcknowledged(Mac48Address /*by*/, uint32_t /*bytes*/)
        {
        }
        /// The device gave up on a neighbour, and on these packets for it.
        virtual void OnUnicastFailed(Mac48Address neighbour, const Packets& packets) = 0;
        /// The device gave up on these packets, though their neighbour may still be there.
        virtual void OnUndelivered(Mac48Address neighbour, const Packets& packets) = 0;
        /// The device's queue discarded a packet. That is congestion, not a break.
        virtual void OnQueueDrop(const Ptr<Packet>& /*packet*/, const std::string& /*reason*/)
        {
        }
        /// A frame has left the device's queue. The device may be in the middle of its work.
        virtual void OnRoom()
        {
        }
    };

    /// Null for a device that gives no feedback.
    static std::unique_ptr<LinkMonitor> Attach(const Ptr<NetDevice>& device, Listener& listener);

    LinkMonitor() = default;
    LinkMonitor(const LinkMonitor&) = delete;
    LinkMonitor& operator=(const LinkMonitor&) = delete;
    virtual ~LinkMonitor();

    /// The least power that the device can receive.
    virtual double GetThresholdDbm() const = 0;
    virtual double GetTxPowerDbm() const = 0;
    /// Those at which it may send data.
    virtual rust::Vec<core::Rate> ListRates() = 0;
    /// The frames in the device's queues.
    virtual size_t GetBacklog() const = 0;
    /// Removes the frames queued for a neighbour.
    virtual Packets TakeBack(Mac48Address neighbour) = 0;
    /// Until this is called, frames that are not passed up may go unreported.
    virtual void Serve(const core::Needs& needs) = 0;

  protected:
    /// Connects to a trace source for as long as the monitor lives.
    void Watch(const Ptr<Object>& object, const std::string& source, const CallbackBase& callback);

  private:
    /// Each gives null for a device of another kind.
    static std::unique_ptr<LinkMonitor> AttachToWifi(const Ptr<NetDevice>& device,
                                                     Listener& listener);
    static std::unique_ptr<LinkMonitor> AttachToFastRadio(const Ptr<NetDevice>& device,
                                                          Listener& listener);

    std::vector<std::tuple<Ptr<Object>, std::string, CallbackBase>> m_connections;
};

} // namespace ns3::routemend

#endif
