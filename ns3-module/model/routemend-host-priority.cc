// Priority for some data. A device's queue is first come, first served, so the other data waits
// here.

#include "routemend-host.h"
#include "routemend-support.h"

namespace ns3::routemend
{

namespace
{

/// One frame on the air and one ready keep the device busy.
constexpr size_t MAX_BACKLOG = 2;
/// As in ns-3's Wi-Fi queue.
constexpr size_t MAX_WAITING = 500;
constexpr int64_t LIFETIME_MS = 500;

} // namespace

void
Host::ForwardInTurn(const core::Action& action)
{
    const auto body = m_router->action_bytes();
    const LinkMonitor* monitor = Find(action.interface)->GetMonitor();
    if (m_needs.priority_tos == 0 || monitor == nullptr ||
        (m_held.at(action.handle).datagram.header.GetTos() & m_needs.priority_tos) != 0)
    {
        Forward(action, body);
        return;
    }
    auto& line = m_waiting[action.interface];
    if (line.empty() && monitor->GetBacklog() < MAX_BACKLOG)
    {
        Forward(action, body);
    }
    else if (line.size() < MAX_WAITING)
    {
        line.push_back({action, {body.begin(), body.end()}, Now() + MilliSeconds(LIFETIME_MS)});
    }
    else
    {
        Drop(Release(action.handle).datagram, "mac_queue_full");
    }
}

void
Host::OnRoom(uint32_t interface)
{
    if (m_needs.backlog)
    {
        Simulator::ScheduleWithContext(m_node->GetId(), Time(), &Host::Act, this);
    }
    if (const auto line = m_waiting.find(interface);
        line != m_waiting.end() && !line->second.empty())
    {
        Simulator::ScheduleWithContext(m_node->GetId(), Time(), &Host::FeedDevice, this, interface);
    }
}

void
Host::FeedDevice(uint32_t interface)
{
    auto& line = m_waiting[interface];
    while (!line.empty() && (Now() >= line.front().expires ||
                             Find(interface)->GetMonitor()->GetBacklog() < MAX_BACKLOG))
    {
        const Waiting next = std::move(line.front());
        line.pop_front();
        if (Now() >= next.expires || !m_ipv4->IsUp(interface))
        {
            Drop(Release(next.action.handle).datagram,
                 Now() >= next.expires ? "mac_queue_expired" : "interface_down");
        }
        else
        {
            Forward(next.action, {next.body.data(), next.body.size()});
        }
    }
}

void
Host::TakeBackWaiting(const core::Action& request)
{
    auto& line = m_waiting[request.interface];
    for (Waiting& waiting : std::exchange(line, {}))
    {
        if (waiting.action.neighbour == request.neighbour)
        {
            Announce(core::PacketEvent::Returned,
                     waiting.action.handle,
                     m_held.at(waiting.action.handle).datagram.header,
                     waiting.body,
                     GetFrame(0));
        }
        else
        {
            line.push_back(std::move(waiting));
        }
    }
    OnRoom(request.interface);
}

} // namespace ns3::routemend
