#include "routemend-fast-medium.h"

#include "routemend-aodv-feedback.h"
#include "routemend-support.h"
#include "routemend-wifi-twin.h"

#include "ns3/llc-snap-header.h"
#include "ns3/wifi-mac-header.h"

#include <cmath>

namespace ns3::routemend
{

namespace
{

using core::ReportKind;

constexpr uint32_t EVERYONE = UINT32_MAX;
constexpr uint32_t NOBODY = UINT32_MAX - 1;

double
ToDbm(float watts)
{
    constexpr float DB_A_NEPER = 10 / M_LN10;
    return DB_A_NEPER * std::log(watts) + 30;
}

const char*
NameOfDrop(ReportKind fate)
{
    switch (fate)
    {
    case ReportKind::RetryLimit:
        return FastNetDevice::RETRY_LIMIT;
    case ReportKind::Expired:
        return "mac_queue_expired";
    case ReportKind::SwitchedOff:
        return "radio_off";
    default:
        return "mac_queue_full";
    }
}

} // namespace

FastMedium::FastMedium(const FastChannel& channel, uint64_t seed)
    : m_medium(channel.m_pattern
                   ? OrAbort([&] { return StartTwinChannel(*channel.m_pattern, m_courses, seed); })
                   : core::new_papers_channel(channel.GetSettings(), seed))
{
}

FastMedium::~FastMedium()
{
    m_wake.Cancel();
}

void
FastMedium::Refresh(FastNetDevice& device)
{
    if (device.m_station == m_devices.size())
    {
        m_devices.push_back(&device);
        m_medium->add_station();
        m_courses.Add(device.m_node);
    }
    m_stationOf[device.m_address] = device.m_station;
    m_medium->set_antenna(device.m_station,
                          device.GetTxPower() + device.m_txGainDb,
                          device.m_rxGainDb);
    if (device.m_isMonitor)
    {
        m_medium->make_monitor(device.m_station);
    }
}

core::HostedChannel&
FastMedium::GetCore()
{
    return *m_medium;
}

uint32_t
FastMedium::FindStation(Mac48Address address) const
{
    if (address.IsGroup())
    {
        return EVERYONE;
    }
    const auto found = m_stationOf.find(address);
    return found != m_stationOf.end() && m_devices[found->second]->m_address == address
               ? found->second
               : NOBODY;
}

void
FastMedium::Send(uint32_t station, Outgoing outgoing)
{
    if (m_freeHandles.empty())
    {
        m_freeHandles.push_back(m_held.size());
        m_held.emplace_back();
    }
    const uint64_t handle = m_freeHandles.back();
    m_freeHandles.pop_back();
    const uint32_t to = FindStation(outgoing.to);
    const auto ifGroup = to == EVERYONE && outgoing.to.IsBroadcast() ? NetDevice::PACKET_BROADCAST
                                                                     : NetDevice::PACKET_MULTICAST;
    m_medium->send(NowInNanoseconds(), station, to, outgoing.packet->GetSize(), handle);
    m_held[handle] = {Peeked(*outgoing.packet),
                      std::move(outgoing),
                      station,
                      to == EVERYONE ? ifGroup : NetDevice::PACKET_HOST};
    Act();
}

FastMedium::Outgoing
FastMedium::Release(uint64_t handle)
{
    m_freeHandles.push_back(handle);
    return std::exchange(m_held[handle].outgoing, {});
}

std::vector<FastMedium::Outgoing>
FastMedium::TakeBack(uint32_t station, Mac48Address neighbour)
{
    std::vector<Outgoing> taken;
    for (const uint64_t handle : m_medium->take_back(station, FindStation(neighbour)))
    {
        taken.push_back(Release(handle));
    }
    return taken;
}

std::vector<FastMedium::Outgoing>
FastMedium::GetQueued(uint32_t station) const
{
    std::vector<Outgoing> queued;
    for (const Held& held : m_held)
    {
        if (held.outgoing.packet && held.station == station)
        {
            queued.push_back(held.outgoing);
        }
    }
    return queued;
}

void
FastMedium::OnDeadline()
{
    // A time resolution coarser than the medium's may have rounded the deadline down.
    const int64_t now = std::max(NowInNanoseconds(), std::exchange(m_wakeAt, INT64_MAX));
    m_courses.Update([&](uint32_t station, const Vector& at, const Vector& velocity) {
        m_medium->set_course(now,
                             station,
                             {at.x, at.y, at.z},
                             {velocity.x, velocity.y, velocity.z});
    });
    m_medium->advance(now);
    Act();
}

void
FastMedium::Act()
{
    // A trace sink may send. The outer loop then takes those reports too.
    if (std::exchange(m_isActing, true))
    {
        return;
    }
    m_now = NowInNanoseconds();
    for (auto reports = m_medium->take_reports(); !reports.empty();
         reports = m_medium->take_reports())
    {
        const core::RadioReport* end = reports.data() + reports.size();
        // The hearers of a frame lie far apart in memory, and each would be waited for in turn.
        for (const auto* report = reports.data(); report != end; ++report)
        {
            __builtin_prefetch(&m_devices[report->station]->m_tap);
            __builtin_prefetch(&m_devices[report->station]->m_snifferTrace);
        }
        for (const auto* report = reports.data(); report != end; ++report)
        {
            __builtin_prefetch(m_devices[std::min(report + 1, end - 1)->station]->m_tap);
            const bool isFrame = report->kind == ReportKind::Received ||
                                 report->kind == ReportKind::Heard ||
                                 report->kind == ReportKind::Transmitted;
            isFrame ? OnFrame(*report) : OnFate(*report);
        }
    }
    m_isActing = false;
    if (const int64_t deadline = m_medium->deadline(); deadline >= 0 && deadline < m_wakeAt)
    {
        if (std::exchange(m_wakeAt, deadline) != INT64_MAX)
        {
            m_wake.Cancel();
        }
        m_wake = Simulator::Schedule(UntilNanoseconds(deadline), &FastMedium::OnDeadline, this);
    }
}

void
FastMedium::OnFrame(const core::RadioReport& report)
{
    FastNetDevice* device = m_devices[report.station];
    if (!device->m_snifferTrace.IsEmpty() &&
        (device->m_isMonitor || report.kind != ReportKind::Transmitted))
    {
        device->m_snifferTrace(BuildFrame(report));
    }
    const core::AirFrame& frame = report.frame;
    if (report.kind == ReportKind::Transmitted)
    {
        if (device->m_tap != nullptr && frame.kind == core::FrameType::Data && frame.to != EVERYONE)
        {
            const Outgoing& data = m_held[report.handle].outgoing;
            const auto [bitsPerSecond, airtime] =
                m_medium->try_at(frame.mode, data.packet->GetSize());
            device->m_tap->OnSent(data.to, bitsPerSecond, NanoSeconds(airtime));
        }
        return;
    }
    const bool isForIt = frame.to == report.station || frame.to == EVERYONE;
    if (!isForIt && device->m_tap != nullptr && device->m_tap->wantsForeignFrames)
    {
        ReportForeign(*device->m_tap, report);
    }
    // An ACK or a CTS names no transmitter, so only the station that awaits it knows who that is.
    if (!isForIt && (frame.kind == core::FrameType::Ack || frame.kind == core::FrameType::Cts))
    {
        return;
    }
    const Mac48Address from = m_devices[frame.from]->m_address;
    const double dbm = ToDbm(report.watts);
    if (!device->m_signalTrace.IsEmpty())
    {
        device->m_signalTrace(from, dbm);
    }
    const Held* held = report.kind == ReportKind::Received ? &m_held[report.handle] : nullptr;
    const auto type = held != nullptr && isForIt ? held->type : NetDevice::PACKET_OTHERHOST;
    m_heardHandle = report.handle;
    const bool isTaken =
        device->m_tap != nullptr &&
        device->m_tap->OnFrame(from, dbm, held != nullptr ? &held->outgoing : nullptr, type);
    if (held != nullptr && ((isForIt && !isTaken) || !device->m_promiscReceive.IsNull()))
    {
        // An event of its own gives the node's stack its context.
        Simulator::ScheduleWithContext(device->m_node->GetId(),
                                       Time(),
                                       &FastNetDevice::PassUp,
                                       device,
                                       m_held[report.handle].outgoing,
                                       from,
                                       type,
                                       isTaken);
    }
}

void
FastMedium::ReportForeign(FastNetDevice::Tap& tap, const core::RadioReport& report) const
{
    const core::AirFrame& frame = report.frame;
    if (frame.kind == core::FrameType::Data)
    {
        tap.OnForeignData(m_devices[frame.from]->m_address, m_held[report.handle].outgoing.to);
    }
    else if (frame.kind == core::FrameType::Ack)
    {
        tap.OnForeignAck(m_devices[frame.to]->m_address, ToDbm(report.watts));
    }
}

void
FastMedium::OnFate(const core::RadioReport& report)
{
    FastNetDevice* device = m_devices[report.station];
    const Outgoing outgoing = Release(report.handle);
    if (report.kind == ReportKind::Acknowledged)
    {
        device->m_ackedTrace(outgoing);
    }
    else if (report.kind != ReportKind::Broadcast)
    {
        device->m_dropTrace(outgoing, NameOfDrop(report.kind));
        TellAodvOfDrop(device->m_node, outgoing.to);
    }
    device->ControlFlow();
    if (device->m_tap != nullptr)
    {
        device->m_tap->OnRoom();
    }
}

Ptr<Packet>
FastMedium::BuildFrame(const core::RadioReport& report) const
{
    const core::AirFrame& frame = report.frame;
    WifiMacHeader header;
    header.SetDsNotFrom();
    header.SetDsNotTo();
    header.SetNoMoreFragments();
    header.SetNoOrder();
    frame.is_retry ? header.SetRetry() : header.SetNoRetry();
    header.SetDuration(NanoSeconds(frame.reserves));
    header.SetAddr2(m_devices[frame.from]->m_address);
    auto packet = Create<Packet>();
    if (frame.kind == core::FrameType::Ack || frame.kind == core::FrameType::Cts)
    {
        header.SetType(frame.kind == core::FrameType::Ack ? WIFI_MAC_CTL_ACK : WIFI_MAC_CTL_CTS);
        header.SetAddr1(m_devices[frame.to]->m_address);
    }
    else
    {
        header.SetType(frame.kind == core::FrameType::Rts ? WIFI_MAC_CTL_RTS : WIFI_MAC_DATA);
        header.SetAddr1(m_held[report.handle].outgoing.to);
    }
    if (frame.kind == core::FrameType::Data)
    {
        const Outgoing& data = m_held[report.handle].outgoing;
        LlcSnapHeader llc;
        llc.SetType(data.protocol);
        packet = data.packet->Copy();
        packet->AddHeader(llc);
        header.SetAddr3(header.GetAddr2());
        header.SetSequenceNumber(frame.sequence);
        header.SetFragmentNumber(0);
    }
    packet->AddHeader(header);
    return packet;
}

} // namespace ns3::routemend
