#include "routemend-watch.h"

#include "routemend-fast-net-device.h"
#include "routemend-link-monitor.h"
#include "routemend-loss-chain.h"
#include "routemend-node-handlers.h"
#include "routemend-queue-discs.h"
#include "routemend-routing-protocol.h"
#include "routemend-sniffer.h"
#include "routemend-support.h"
#include "routemend-wifi-pattern.h"

#include "ns3/arp-cache.h"
#include "ns3/arp-l3-protocol.h"
#include "ns3/ipv4-interface.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/mobility-model.h"
#include "ns3/node-list.h"
#include "ns3/pointer.h"
#include "ns3/queue-disc.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/yans-wifi-channel.h"

namespace ns3::routemend
{

using core::Mishap;
using core::Sighting;

namespace
{

constexpr uint32_t LOOPBACK = 0;

Mishap
ToMishap(Ipv4L3Protocol::DropReason reason)
{
    switch (reason)
    {
    case Ipv4L3Protocol::DROP_TTL_EXPIRED:
        return Mishap::TtlExpired;
    case Ipv4L3Protocol::DROP_INTERFACE_DOWN:
        return Mishap::InterfaceDown;
    case Ipv4L3Protocol::DROP_FRAGMENT_TIMEOUT:
        return Mishap::FragmentTimeout;
    default:
        return Mishap::NoRoute;
    }
}

Mishap
ToMishap(WifiMacDropReason reason)
{
    switch (reason)
    {
    case WIFI_MAC_DROP_REACHED_RETRY_LIMIT:
        return Mishap::MacRetryLimit;
    case WIFI_MAC_DROP_FAILED_ENQUEUE:
        return Mishap::MacQueueFull;
    default:
        return Mishap::MacQueueExpired;
    }
}

void
WatchIp(const Ptr<Ipv4L3Protocol>& ip, const Witness& witness)
{
    On<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
        ip,
        "Tx",
        [witness](const auto& packet, const auto& /*ip*/, uint32_t interface) {
            if (interface != LOOPBACK)
            {
                witness.Saw(witness.Identify(*packet), Sighting::Transmitted);
            }
        });
    On<const Ipv4Header&, Ptr<const Packet>, Ipv4L3Protocol::DropReason, Ptr<Ipv4>, uint32_t>(
        ip,
        "Drop",
        [witness](const auto& header, const auto& packet, auto reason, const auto&... /*where*/) {
            witness.SawDropped(witness.Identify(header, *packet), ToMishap(reason));
        });
    On<Ptr<const Packet>>(ip->GetObject<ArpL3Protocol>(), "Drop", [witness](const auto& packet) {
        witness.SawDropped(witness.Identify(*packet), Mishap::Arp);
    });
}

void
WatchWifi(const Ptr<WifiMac>& mac, const Witness& witness)
{
    const auto see = [witness](const WifiMpdu& mpdu, Sighting sighting) {
        witness.ForEachPiece(mpdu, [&](auto piece) { witness.Saw(piece, sighting); });
    };
    // A full queue may refuse a packet without a word, and a management frame may push one out.
    On<Ptr<const Packet>>(mac, "MacTx", [witness](const auto& packet) {
        witness.Saw(witness.Identify(*packet, Witness::LLC_BYTES), Sighting::AtRisk);
    });
    for (const auto& queue : ListQueues(*mac))
    {
        On<Ptr<const WifiMpdu>>(queue, "Enqueue", [see](const auto& mpdu) {
            see(*mpdu, Sighting::Queued);
        });
        On<Ptr<const WifiMpdu>>(queue,
                                "Dequeue",
                                [see, own = PeekPointer(queue)](const auto& mpdu) {
                                    if (own->QueueBase::GetNPackets() + 1 >=
                                        own->GetMaxSize().GetValue())
                                    {
                                        see(*mpdu, Sighting::AtRisk);
                                    }
                                });
    }
    On<Ptr<const WifiMpdu>>(mac, "AckedMpdu", [see](const auto& mpdu) {
        see(*mpdu, Sighting::Acknowledged);
    });
    On<WifiMacDropReason, Ptr<const WifiMpdu>>(
        mac,
        "DroppedMpdu",
        [witness](auto reason, const auto& mpdu) {
            witness.ForEachPiece(*mpdu, [&](auto piece) {
                witness.SawDropped(piece, ToMishap(reason), ToLink(mpdu->GetHeader().GetAddr1()));
            });
        });
}

void
WatchFastRadio(const Ptr<FastNetDevice>& device, const Witness& witness)
{
    using Outgoing = FastNetDevice::Outgoing;
    On<const Outgoing&>(device, "Acked", [witness](const auto& outgoing) {
        witness.Saw(witness.Identify(*outgoing.packet), Sighting::Acknowledged);
    });
    On<const Outgoing&, const std::string&>(
        device,
        "Drop",
        [witness](const auto& outgoing, const auto& reason) {
            const auto piece = witness.Identify(*outgoing.packet);
            const uint64_t receiver = ToLink(outgoing.to);
            witness.ledger.dropped_as(NowInNanoseconds(), witness.node, piece, reason, receiver);
        });
}

void
WatchInterface(const Ipv4Interface& interface, const Witness& witness)
{
    const auto device = interface.GetDevice();
    RegisterFirstHandler(device,
                         Ipv4L3Protocol::PROT_NUMBER,
                         Node::ProtocolHandler([witness](const auto& /*device*/,
                                                         const auto& packet,
                                                         auto /*protocol*/,
                                                         const auto& from,
                                                         const auto&... /*to*/) {
                             witness.SawArrive(*packet, from);
                         }));
    if (witness.ledger.counts_by_node())
    {
        Sniff(device, witness);
    }
    if (const auto cache = interface.GetArpCache())
    {
        On<Ptr<const Packet>>(cache, "Drop", [witness](const auto& packet) {
            witness.SawDropped(witness.Identify(*packet), Mishap::Arp);
        });
    }
    for (const auto& queue : ListQueueDiscs(device))
    {
        On<Ptr<const QueueDiscItem>>(queue, "Drop", [witness](const auto& item) {
            if (const auto packet = GetIpPacket(*item))
            {
                witness.SawDropped(witness.Identify(*packet), Mishap::QueueDisc);
            }
        });
    }
    if (const auto fast = DynamicCast<FastNetDevice>(device))
    {
        WatchFastRadio(fast, witness);
    }
    if (const auto wifi = DynamicCast<WifiNetDevice>(device);
        wifi && wifi->GetNRemoteStationManagers() > 0)
    {
        WatchWifi(wifi->GetMac(), witness);
    }
}

void
WatchRouter(const Ptr<RoutingProtocol>& router, const Witness& witness)
{
    On<Ptr<const Packet>, const Ipv4Header&, const std::string&>(
        router,
        "Drop",
        [witness](const auto& packet, const auto& header, const auto& reason) {
            const auto piece = witness.Identify(header, *packet);
            witness.ledger.dropped_as(NowInNanoseconds(), witness.node, piece, reason, 0);
        });
    On<const core::HostedRouter*>(router, "Notice", [witness](const auto* hosted) {
        witness.ledger.router_notice(NowInNanoseconds(), witness.node, *hosted);
    });
    if (witness.ledger.counts_by_node())
    {
        On<Ptr<const Packet>, const std::string&>(
            router,
            "ControlTx",
            [witness](const auto&... /*message*/) {
                witness.ledger.count_control(NowInNanoseconds(), witness.node);
            });
    }
    if (witness.ledger.hears_routers())
    {
        On<const core::HostedRouter*, const Packet*>(
            router,
            "Action",
            [witness](const auto* hosted, const auto* packet) {
                const uint64_t key = packet != nullptr ? witness.keyOf(*packet) : 0;
                witness.ledger.router_output(NowInNanoseconds(), witness.node, *hosted, key);
            });
    }
}

} // namespace

void
WatchNode(const Witness& witness, bool isSilent)
{
    const auto node = NodeList::GetNode(witness.node);
    const auto ip = node->GetObject<Ipv4L3Protocol>();
    core::NodeInfo info{{}, {}, isSilent, false, {}, {}};
    WatchIp(ip, witness);
    for (uint32_t index = LOOPBACK + 1; index < ip->GetNInterfaces(); ++index)
    {
        const Ipv4Interface& interface = *ip->GetInterface(index);
        WatchInterface(interface, witness);
        info.links.push_back(ToLink(interface.GetDevice()->GetAddress()));
        for (uint32_t at = 0; at < interface.GetNAddresses(); ++at)
        {
            info.addresses.push_back(interface.GetAddress(at).GetLocal().Get());
        }
    }
    if (const auto router = node->GetObject<RoutingProtocol>())
    {
        WatchRouter(router, witness);
    }
    if (const auto mobility = node->GetObject<MobilityModel>();
        mobility && (witness.ledger.is_tracing() || witness.ledger.counts_by_node()))
    {
        info.has_place = true;
        info.place = ToArray(mobility->GetPosition());
        info.velocity = ToArray(mobility->GetVelocity());
        On<Ptr<const MobilityModel>>(mobility, "CourseChange", [witness](const auto& model) {
            const auto place = ToArray(model->GetPosition());
            const auto velocity = ToArray(model->GetVelocity());
            witness.ledger.change_course(NowInNanoseconds(), witness.node, place, velocity);
        });
    }
    witness.ledger.add_node(NowInNanoseconds(), witness.node, info);
}

void
TraceBuildings(core::Ledger& ledger, const Ptr<Node>& node)
{
    for (uint32_t index = 0; index < node->GetNDevices(); ++index)
    {
        auto channel = node->GetDevice(index)->GetChannel();
        if (const auto fast = DynamicCast<FastChannel>(channel);
            fast && fast->GetPattern() != nullptr)
        {
            channel = fast->GetPattern()->channel;
        }
        PointerValue loss;
        if (DynamicCast<YansWifiChannel>(channel))
        {
            channel->GetAttribute("PropagationLossModel", loss);
        }
        for (const auto& model : FindBuildings(loss.Get<PropagationLossModel>()))
        {
            ledger.add_buildings(NowInNanoseconds(), model->GetBuildings());
        }
    }
}

} // namespace ns3::routemend
