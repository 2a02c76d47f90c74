#include "routemend-shortcuts.h"

#include "routemend-expose.h"
#include "routemend-fast-net-device.h"
#include "routemend-support.h"

#include "ns3/fq-codel-queue-disc.h"
#include "ns3/traffic-control-layer.h"

namespace ns3::routemend
{

ROUTEMEND_EXPOSE(ControlledDevices, TrafficControlLayer, m_netDevices);

void
UseQuickScheduler()
{
    Simulator::SetScheduler(ObjectFactory("ns3::PriorityQueueScheduler"));
}

void
BypassIdleQueueDisc(const Ptr<NetDevice>& device)
{
    const auto control = device->GetNode()->GetObject<TrafficControlLayer>();
    const auto queueDisc = DynamicCast<FqCoDelQueueDisc>(control->GetRootQueueDiscOnDevice(device));
    if (!queueDisc || !DynamicCast<FastNetDevice>(device))
    {
        return;
    }
    auto* root = &((*control).*MemberOf(ControlledDevices())).at(device).m_rootQueueDisc;
    // Routers look for it at time 0.
    On<bool>(device, "QueueFull", [root, queueDisc](bool isFull) {
        const bool isNeeded = isFull || queueDisc->GetNPackets() > 0 || Now().IsZero();
        *root = isNeeded ? queueDisc : nullptr;
    });
}

} // namespace ns3::routemend
