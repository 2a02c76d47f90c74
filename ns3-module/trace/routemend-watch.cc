#include "routemend-watch.h"

#include "routemend-fast-net-device.h"
#include "routemend-link-monitor.h"
#include "routemend-queue-discs.h"
#include "routemend-routing-protocol.h"
#include "routemend-support.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/mobility-model.h"
#include "ns3/queue-disc.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"

#include <array>
#include <sstream>

namespace ns3::routemend
{

namespace
{

constexpr uint32_t LOOPBACK = 0;

const char*
NameOf(Ipv4L3Protocol::DropReason reason)
{
    switch (reason)
    {
    case Ipv4L3Protocol::DROP_TTL_EXPIRED:
        return "ttl_expired";
    case Ipv4L3Protocol::DROP_INTERFACE_DOWN:
        return "interface_down";
    case Ipv4L3Protocol::DROP_FRAGMENT_TIMEOUT:
        return "fragment_timeout";
    default:
        return "no_route";
    }
}

/// Up to the TTL. Parsing each packet's header would show in a run's time.
std::array<uint8_t, 9>
ReadIpStart(const Packet& packet)
{
    std::array<uint8_t, 9> bytes{};
    packet.CopyData(bytes.data(), bytes.size());
    return bytes;
}

bool
IsFragment(const Packet& packet)
{
    const auto bytes = ReadIpStart(packet);
    return (bytes[6] & 0x3f) != 0 || bytes[7] != 0;
}

const char*
NameOf(WifiMacDropReason reason)
{
    switch (reason)
    {
    case WIFI_MAC_DROP_REACHED_RETRY_LIMIT:
        return "mac_retry_limit";
    case WIFI_MAC_DROP_FAILED_ENQUEUE:
        return "mac_queue_full";
    default:
        return "mac_queue_expired";
    }
}

void
WatchIp(const Ptr<Node>& node, Ledger& ledger)
{
    const uint32_t id = node->GetId();
    const auto ip = node->GetObject<Ipv4L3Protocol>();
    On<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
        ip,
        "Tx",
        [&ledger, id](const auto& packet, const auto& /*ip*/, uint32_t interface) {
            if (interface != LOOPBACK)
            {
                ledger.Transmitted(*packet, id, IsFragment(*packet));
            }
        });
    On<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
        ip,
        "Rx",
        [&ledger, id](const auto& packet, const auto& /*ip*/, uint32_t interface) {
            if (interface != LOOPBACK)
            {
                ledger.Arrived(*packet, id, ReadIpStart(*packet).back());
            }
        });
    On<const Ipv4Header&, Ptr<const Packet>, Ipv4L3Protocol::DropReason, Ptr<Ipv4>, uint32_t>(
        ip,
        "Drop",
        [&ledger](const auto& /*header*/,
                  const auto& packet,
                  auto reason,
                  const auto& /*ip*/,
                  auto /*interface*/) { ledger.Dropped(*packet, NameOf(reason)); });
    auto onArpDrop = [&ledger](const auto& packet) { ledger.Dropped(*packet, "arp"); };
    On<Ptr<const Packet>>(node->GetObject<ArpL3Protocol>(), "Drop", onArpDrop);
    for (uint32_t interface = 0; interface < ip->GetNInterfaces(); ++interface)
    {
        if (const auto cache = ip->GetInterface(interface)->GetArpCache())
        {
            On<Ptr<const Packet>>(cache, "Drop", onArpDrop);
        }
    }
}

void
WatchRadio(const Ptr<NetDevice>& device, Ledger& ledger)
{
    const uint32_t node = device->GetNode()->GetId();
    if (DynamicCast<FastNetDevice>(device))
    {
        using Outgoing = FastNetDevice::Outgoing;
        On<const Outgoing&, const std::string&>(
            device,
            "Drop",
            [&ledger](const auto& outgoing, const auto& reason) {
                ledger.DroppedByMac(*outgoing.packet, reason, outgoing.to);
            });
        On<const Outgoing&>(device, "Acked", [&ledger, node](const auto& outgoing) {
            ledger.Acknowledged(*outgoing.packet, node);
        });
    }
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    if (!wifi || wifi->GetNRemoteStationManagers() == 0)
    {
        return;
    }
    On<Ptr<const Packet>>(wifi->GetMac(), "MacTx", [&ledger](const auto& packet) {
        ledger.Offered(*packet, false);
    });
    for (const auto& queue : ListQueues(*wifi->GetMac()))
    {
        On<Ptr<const WifiMpdu>>(queue, "Enqueue", [&ledger](const auto& mpdu) {
            ledger.Offered(*mpdu->GetPacket(), true);
        });
        // As silently, a management frame pushes data out of a full queue.
        On<Ptr<const WifiMpdu>>(
            queue,
            "Dequeue",
            [&ledger, own = PeekPointer(queue)](const auto& mpdu) {
                if (own->QueueBase::GetNPackets() + 1 >= own->GetMaxSize().GetValue())
                {
                    ForEachPacket(*mpdu,
                                  [&](const Packet& packet) { ledger.Offered(packet, false); });
                }
            });
    }
    On<WifiMacDropReason, Ptr<const WifiMpdu>>(
        wifi->GetMac(),
        "DroppedMpdu",
        [&ledger](auto reason, const auto& mpdu) {
            ForEachPacket(*mpdu, [&](const Packet& packet) {
                ledger.DroppedByMac(packet, NameOf(reason), mpdu->GetHeader().GetAddr1());
            });
        });
    On<Ptr<const WifiMpdu>>(wifi->GetMac(), "AckedMpdu", [&ledger, node](const auto& mpdu) {
        ForEachPacket(*mpdu, [&](const Packet& packet) { ledger.Acknowledged(packet, node); });
    });
}

void
WatchRouter(const Ptr<RoutingProtocol>& router, uint32_t node, Ledger& ledger)
{
    On<Ptr<const Packet>, const Ipv4Header&, const std::string&>(
        router,
        "Drop",
        [&ledger](const auto& packet, const auto& /*header*/, const auto& reason) {
            ledger.Dropped(*packet, reason);
        });
    if (ledger.IsTracing())
    {
        On<const std::string&, const std::string&, Ptr<const Packet>>(
            router,
            "PacketEvent",
            [&ledger, node](const auto& event, const auto& fields, const auto& packet) {
                ledger.Trace(node, event, fields, PeekPointer(packet));
            });
    }
}

std::string
DescribeCourse(const MobilityModel& model)
{
    const Vector at = model.GetPosition();
    const Vector velocity = model.GetVelocity();
    using std::to_string;
    const bool isFlat = at.z == 0 && velocity.z == 0;
    return "x=" + to_string(at.x) + " y=" + to_string(at.y) + " vx=" + to_string(velocity.x) +
           " vy=" + to_string(velocity.y) +
           (isFlat ? "" : " z=" + to_string(at.z) + " vz=" + to_string(velocity.z));
}

/// Its addresses and its place, and then each change of course.
void
TraceNode(const Ptr<Node>& node, Ledger& ledger)
{
    const auto ip = node->GetObject<Ipv4>();
    std::ostringstream fields;
    fields << "addresses=";
    const char* separator = "";
    for (uint32_t interface = LOOPBACK + 1; interface < ip->GetNInterfaces(); ++interface)
    {
        for (uint32_t index = 0; index < ip->GetNAddresses(interface); ++index)
        {
            fields << std::exchange(separator, ",") << ip->GetAddress(interface, index).GetLocal();
        }
    }
    const auto mobility = node->GetObject<MobilityModel>();
    ledger.Trace(node->GetId(),
                 "node",
                 fields.str() + (mobility ? " " + DescribeCourse(*mobility) : ""));
    if (mobility)
    {
        On<Ptr<const MobilityModel>>(mobility,
                                     "CourseChange",
                                     [&ledger, id = node->GetId()](const auto& model) {
                                         ledger.Trace(id, "move", DescribeCourse(*model));
                                     });
    }
}

} // namespace

void
WatchNode(const Ptr<Node>& node, Ledger& ledger)
{
    WatchIp(node, ledger);
    for (uint32_t index = 0; index < node->GetNDevices(); ++index)
    {
        const auto device = node->GetDevice(index);
        ledger.Introduce(node->GetId(), device->GetAddress());
        for (const auto& queue : ListQueueDiscs(device))
        {
            On<Ptr<const QueueDiscItem>>(queue, "Drop", [&ledger](const auto& item) {
                ledger.Dropped(*item->GetPacket(), "queue_disc");
            });
        }
        WatchRadio(device, ledger);
    }
    if (const auto router = node->GetObject<RoutingProtocol>())
    {
        WatchRouter(router, node->GetId(), ledger);
    }
    if (ledger.IsTracing())
    {
        TraceNode(node, ledger);
    }
}

} // namespace ns3::routemend
