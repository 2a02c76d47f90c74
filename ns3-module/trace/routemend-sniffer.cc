#include "routemend-sniffer.h"

#include "routemend-support.h"

#include "ns3/ampdu-subframe-header.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/llc-snap-header.h"
#include "ns3/msdu-aggregator.h"
#include "ns3/node.h"
#include "ns3/wifi-mac-header.h"
#include "ns3/wifi-mac-trailer.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

#include <array>

namespace ns3::routemend
{

namespace
{

/// A packet's first bytes. No search, reply or error is longer.
class Start
{
  public:
    explicit Start(const Packet& packet) // NOLINT(cppcoreguidelines-pro-type-member-init)
    {
        m_size = packet.CopyData(m_bytes.data(), m_bytes.size());
    }

    rust::Slice<const uint8_t> Get() const
    {
        return {m_bytes.data(), m_size};
    }

  private:
    std::array<uint8_t, 1024> m_bytes;
    size_t m_size;
};

void
Hear(const Witness& witness, const Packet& packet, const Address& from, bool isForNode)
{
    witness.ledger.observe_heard(NowInNanoseconds(),
                                 witness.node,
                                 ToLink(from),
                                 isForNode,
                                 Start(packet).Get());
}

void
HearFrame(const Witness& witness, const Ptr<Packet>& frame, bool hasDelimiter, Mac48Address own)
{
    if (AmpduSubframeHeader delimiter; hasDelimiter)
    {
        frame->RemoveHeader(delimiter);
        frame->RemoveAtEnd(frame->GetSize() - delimiter.GetLength());
    }
    WifiMacHeader header;
    frame->RemoveHeader(header);
    if (!header.HasData())
    {
        return;
    }
    frame->RemoveAtEnd(WIFI_MAC_FCS_LENGTH);
    const auto hear = [&](const Ptr<Packet>& msdu) {
        if (LlcSnapHeader llc; msdu->GetSize() >= llc.GetSerializedSize() &&
                               msdu->RemoveHeader(llc) > 0 &&
                               llc.GetType() == Ipv4L3Protocol::PROT_NUMBER)
        {
            const Mac48Address to = header.GetAddr1();
            Hear(witness, *msdu, header.GetAddr2(), to == own || to.IsGroup());
        }
    };
    if (!header.IsQosData() || !header.IsQosAmsdu())
    {
        hear(frame);
        return;
    }
    for (const auto& subframe : MsduAggregator::Deaggregate(frame))
    {
        hear(subframe.first->Copy());
    }
}

} // namespace

void
Sniff(const Ptr<NetDevice>& device, const Witness& witness)
{
    const auto node = device->GetNode();
    const auto ip = node->GetObject<Ipv4L3Protocol>();
    const auto index = static_cast<uint32_t>(ip->GetInterfaceForDevice(device));
    On<Ptr<const Packet>, Ptr<Ipv4>, uint32_t>(
        ip,
        "Tx",
        [witness, index](const auto& packet, const auto& /*ip*/, uint32_t interface) {
            if (interface == index)
            {
                witness.ledger.observe_sent(NowInNanoseconds(), witness.node, Start(*packet).Get());
            }
        });
    // A promiscuous MAC would count others' frames when it looks for duplicates.
    if (const auto wifi = DynamicCast<WifiNetDevice>(device))
    {
        const auto own = Mac48Address::ConvertFrom(device->GetAddress());
        On<Ptr<const Packet>, uint16_t, WifiTxVector, MpduInfo, SignalNoiseDbm, uint16_t>(
            wifi->GetPhy(),
            "MonitorSnifferRx",
            [witness, own](const auto& frame,
                           auto /*frequency*/,
                           const auto& /*vector*/,
                           auto aggregation,
                           auto... /*power*/) {
                HearFrame(witness, frame->Copy(), aggregation.type != NORMAL_MPDU, own);
            });
        return;
    }
    const Node::ProtocolHandler hear([witness](const auto& /*device*/,
                                               const auto& packet,
                                               auto /*protocol*/,
                                               const auto& from,
                                               const auto& /*to*/,
                                               auto type) {
        Hear(witness, *packet, from, type != NetDevice::PACKET_OTHERHOST);
    });
    node->RegisterProtocolHandler(hear, Ipv4L3Protocol::PROT_NUMBER, device, true);
}

} // namespace ns3::routemend
