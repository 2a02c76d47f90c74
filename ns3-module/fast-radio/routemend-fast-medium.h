// Runs the core's radio medium for one FastChannel. Not installed.

#ifndef ROUTEMEND_FAST_MEDIUM_H
#define ROUTEMEND_FAST_MEDIUM_H

#include "routemend-core/src/bridge/radio.rs.h"
#include "routemend-course-tracker.h"
#include "routemend-fast-net-device.h"
#include "routemend-link-monitor.h"

#include "ns3/event-id.h"

#include <map>

namespace ns3::routemend
{

class FastMedium
{
  public:
    using Outgoing = FastNetDevice::Outgoing;

    FastMedium(const FastChannel& channel, uint64_t seed);
    FastMedium(const FastMedium&) = delete;
    FastMedium& operator=(const FastMedium&) = delete;
    ~FastMedium();

    /// Takes in a new device, or a change of its address, power or monitoring.
    void Refresh(FastNetDevice& device);
    void Send(uint32_t station, Outgoing outgoing);
    std::vector<Outgoing> TakeBack(uint32_t station, Mac48Address neighbour);
    std::vector<Outgoing> GetQueued(uint32_t station) const;
    core::HostedChannel& GetCore();

    /// While a tap is told of a frame: the time in nanoseconds.
    int64_t GetNow() const
    {
        return m_now;
    }

    /// While a tap is told of new data: its packet.
    const Peeked& GetHeard() const
    {
        return m_held[m_heardHandle].peeked;
    }

  private:
    struct Held
    {
        Peeked peeked;
        Outgoing outgoing;
        uint32_t station;
        /// As those see it for whom it is meant.
        NetDevice::PacketType type;
    };

    uint32_t FindStation(Mac48Address address) const;
    Outgoing Release(uint64_t handle);
    void OnDeadline();
    /// Hands out all reports, then moves the wake-up.
    void Act();
    void OnFrame(const core::RadioReport& report);
    void ReportForeign(FastNetDevice::Tap& tap, const core::RadioReport& report) const;
    void OnFate(const core::RadioReport& report);
    Ptr<Packet> BuildFrame(const core::RadioReport& report) const;

    CourseTracker m_courses;
    rust::Box<core::HostedChannel> m_medium;
    std::vector<FastNetDevice*> m_devices;
    std::map<Mac48Address, uint32_t> m_stationOf;
    /// By handle. A free place has no packet.
    std::vector<Held> m_held;
    std::vector<uint64_t> m_freeHandles;
    EventId m_wake;
    /// When m_wake fires, in nanoseconds.
    int64_t m_wakeAt{INT64_MAX};
    int64_t m_now{0};
    uint64_t m_heardHandle{0};
    bool m_isActing{false};
};

} // namespace ns3::routemend

#endif
