// The LinkMonitor for ns-3's Wi-Fi.

#include "routemend-link-monitor.h"
#include "routemend-support.h"
#include "routemend-wifi-rates.h"

#include "ns3/block-ack-manager.h"
#include "ns3/ht-configuration.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/llc-snap-header.h"
#include "ns3/node.h"
#include "ns3/qos-txop.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-psdu.h"
#include "ns3/wifi-remote-station-manager.h"
#include "ns3/wifi-utils.h"

#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <set>

namespace ns3::routemend
{

namespace
{

constexpr uint8_t TRAFFIC_IDS = 8;

/// The start of an 802.11 header. Parsing all of it for every frame would show in a run's time.
struct FrameStart
{
    FrameStart(const Packet& frame, bool hasDelimiter)
    {
        constexpr size_t RECEIVER_OFFSET = 4;
        constexpr size_t TRANSMITTER_OFFSET = 10;
        constexpr size_t ADDRESS_BYTES = 6;
        constexpr size_t DELIMITER_BYTES = 4;
        const size_t start = hasDelimiter ? DELIMITER_BYTES : 0;
        std::array<uint8_t, DELIMITER_BYTES + TRANSMITTER_OFFSET + ADDRESS_BYTES> bytes{};
        const size_t needed = start + TRANSMITTER_OFFSET + ADDRESS_BYTES;
        namesTransmitter = frame.CopyData(bytes.data(), needed) == needed;
        control = bytes.at(start);
        receiver.CopyFrom(&bytes.at(start + RECEIVER_OFFSET));
        transmitter.CopyFrom(&bytes.at(start + TRANSMITTER_OFFSET));
    }

    uint8_t control;
    Mac48Address receiver;
    Mac48Address transmitter;
    /// ACK and CTS do not.
    bool namesTransmitter;
};

void
AppendIpPackets(const Ptr<const WifiMpdu>& mpdu, LinkMonitor::Packets& packets)
{
    auto append = [&](const Ptr<const Packet>& msdu) {
        auto packet = msdu->Copy();
        LlcSnapHeader llc;
        if (packet->GetSize() >= llc.GetSerializedSize() && packet->RemoveHeader(llc) > 0 &&
            llc.GetType() == Ipv4L3Protocol::PROT_NUMBER)
        {
            packets.push_back(packet);
        }
    };
    const auto& header = mpdu->GetHeader();
    if (header.IsQosData() && header.IsQosAmsdu())
    {
        for (const auto& subframe : *mpdu)
        {
            append(subframe.first);
        }
    }
    // A MAC fragment holds only a part of its packet.
    else if (header.HasData() && !header.IsMoreFragments() && header.GetFragmentNumber() == 0)
    {
        append(mpdu->GetPacket());
    }
}

class WifiMonitor : public LinkMonitor
{
  public:
    WifiMonitor(const Ptr<WifiNetDevice>& device, Listener& listener)
        : m_mac(device->GetMac()),
          m_phy(device->GetPhy()),
          m_queues(ListQueues(*m_mac)),
          m_rates(device),
          m_dataDbm(m_rates.GetDataDbm()),
          m_listener(listener),
          m_aggregates(device->GetHtConfiguration() != nullptr)
    {
        const auto stations = device->GetRemoteStationManager();
        Watch(m_phy, "MonitorSnifferRx", MakeCallback(&WifiMonitor::OnSniffed, this));
        Watch(m_phy, "PhyTxPsduBegin", MakeCallback(&WifiMonitor::OnSending, this));
        Watch(m_mac, "DroppedMpdu", MakeCallback(&WifiMonitor::OnDropped, this));
        Watch(m_mac, "AckedMpdu", MakeCallback(&WifiMonitor::OnAcked, this));
        Watch(m_mac, "PsduResponseTimeout", MakeCallback(&WifiMonitor::OnPsduTimeout, this));
        Watch(m_mac, "MpduResponseTimeout", MakeCallback(&WifiMonitor::OnMpduTimeout, this));
        Watch(stations, "MacTxRtsFailed", MakeCallback(&WifiMonitor::OnRtsFailed, this));
        if (m_aggregates)
        {
            Watch(m_phy, "PhyRxBegin", MakeCallback(&WifiMonitor::OnBegun, this));
            Watch(m_mac, "MacRx", MakeCallback(&WifiMonitor::OnPassedUp, this));
        }
        else
        {
            Watch(stations, "MacTxFinalDataFailed", MakeCallback(&WifiMonitor::NoteFailure, this));
        }
        for (const auto& queue : m_queues)
        {
            Watch(queue, "Dequeue", MakeCallback(&WifiMonitor::OnDequeued, this));
        }
    }

    ~WifiMonitor() override
    {
        m_report.Cancel();
    }

    size_t GetBacklog() const override
    {
        size_t frames = 0;
        for (const auto& queue : m_queues)
        {
            frames += queue->QueueBase::GetNPackets();
        }
        return frames;
    }

    void Serve(const core::Needs& needs) override
    {
        m_reportsForeignFrames = needs.acknowledgements;
        if (const auto device = m_mac->GetDevice(); needs.overhearing)
        {
            device->GetNode()->RegisterProtocolHandler(
                MakeCallback(&WifiMonitor::OnPromiscuous, this),
                Ipv4L3Protocol::PROT_NUMBER,
                device,
                true);
        }
    }

    double GetThresholdDbm() const override
    {
        return m_rates.GetDetectionDbm();
    }

    double GetTxPowerDbm() const override
    {
        return m_phy->GetTxPowerStart();
    }

    rust::Vec<core::Rate> ListRates() override
    {
        return m_rates.List();
    }

    Packets TakeBack(Mac48Address neighbour) override
    {
        Packets packets;
        WifiMacHeader header;
        header.SetAddr1(neighbour);
        if (!m_mac->GetQosSupported())
        {
            header.SetType(WIFI_MAC_DATA);
            Drain(m_mac->GetTxop(), header, packets);
            return packets;
        }
        header.SetType(WIFI_MAC_QOSDATA);
        for (uint8_t tid = 0; tid < TRAFFIC_IDS; ++tid)
        {
            header.SetQosTid(tid);
            Drain(m_mac->GetQosTxop(tid), header, packets);
        }
        return packets;
    }

  private:
    /// An aggregate's packets go up as each ends, before the sniffer has seen their frame.
    void OnBegun(Ptr<const Packet> frame,
                 RxPowerWattPerChannelBand powers) // NOLINT(performance-unnecessary-value-param)
    {
        double watts = 0;
        for (const auto& [band, power] : powers)
        {
            watts = std::max<double>(watts, power);
        }
        m_arriving = {FrameStart(*frame, false).transmitter, WToDbm(watts)};
        m_hasOverheardPart = false;
    }

    void OnPassedUp(Ptr<const Packet> /*packet*/)
    {
        if (m_arriving)
        {
            m_listener.OnFrame(NowInNanoseconds(), m_arriving->first, m_arriving->second);
        }
    }

    void OnSniffed(Ptr<const Packet> frame,
                   uint16_t /*frequency*/,
                   WifiTxVector /*vector*/,
                   MpduInfo aggregation,
                   SignalNoiseDbm power,
                   uint16_t /*station*/)
    {
        constexpr uint8_t BLOCK_ACK = 0x94;
        const FrameStart start(*frame, aggregation.type != NORMAL_MPDU);
        m_arriving.reset();
        m_lastSignalDbm = power.signal;
        if (start.namesTransmitter)
        {
            m_listener.OnFrame(NowInNanoseconds(), start.transmitter, power.signal);
        }
        if (m_aggregates && start.namesTransmitter)
        {
            const auto margin = static_cast<float>(power.signal - m_dataDbm);
            const bool isAnswer =
                start.control == BLOCK_ACK && start.receiver == m_mac->GetAddress();
            isAnswer ? m_silences->answered(NowInNanoseconds(), ToLink(start.transmitter), margin)
                     : m_silences->heard(ToLink(start.transmitter), margin);
        }
        if (m_reportsForeignFrames)
        {
            ReportIfForeign(start.control, start.transmitter, start.receiver);
        }
    }

    void ReportIfForeign(uint8_t frameControl, Mac48Address transmitter, Mac48Address receiver)
    {
        constexpr uint8_t TYPE_MASK = 0x0c;
        constexpr uint8_t DATA = 0x08;
        constexpr uint8_t ACK = 0xd4;
        if (receiver.IsGroup() || receiver == m_mac->GetAddress())
        {
            return;
        }
        if ((frameControl & TYPE_MASK) == DATA)
        {
            m_listener.OnForeignData(NowInNanoseconds(), transmitter, receiver);
        }
        else if (frameControl == ACK)
        {
            m_listener.OnForeignAck(NowInNanoseconds(), receiver, m_lastSignalDbm);
        }
    }

    void OnPromiscuous(Ptr<NetDevice> /*device*/,
                       Ptr<const Packet> packet,
                       uint16_t /*protocol*/,
                       const Address& /*from*/,
                       const Address& /*to*/,
                       NetDevice::PacketType type)
    {
        // From ns-3.38 an aggregate's packets come again at its end.
        if (type == NetDevice::PACKET_OTHERHOST && (m_arriving || !m_hasOverheardPart))
        {
            m_hasOverheardPart = m_arriving.has_value();
            OnPassedUp(packet);
            m_listener.OnOverheard(Peeked(*packet));
        }
    }

    void OnDequeued(Ptr<const WifiMpdu> /*mpdu*/)
    {
        m_listener.OnRoom();
    }

    // NOLINTNEXTLINE(performance-unnecessary-value-param)
    void OnSending(WifiConstPsduMap psdus, WifiTxVector vector, double /*watts*/)
    {
        const WifiPsdu& psdu = *psdus.begin()->second;
        if (!vector.IsMu() && psdu.GetHeader(0).IsData() && !psdu.GetAddr1().IsGroup())
        {
            m_listener.OnSent(psdu.GetAddr1(),
                              static_cast<double>(vector.GetMode().GetDataRate(vector)),
                              m_rates.GetAirtime(psdu.GetSize(), vector));
        }
    }

    void OnAcked(Ptr<const WifiMpdu> mpdu)
    {
        const Mac48Address neighbour = mpdu->GetHeader().GetAddr1();
        m_silences->forget(ToLink(neighbour));
        m_listener.OnFrame(NowInNanoseconds(), neighbour, m_lastSignalDbm);
        if (mpdu->GetHeader().IsData())
        {
            m_listener.OnAcknowledged(neighbour, mpdu->GetPacketSize());
        }
    }

    void OnRtsFailed(Mac48Address neighbour)
    {
        OnUnanswered(neighbour, 0);
    }

    void OnPsduTimeout(uint8_t /*reason*/, Ptr<const WifiPsdu> psdu, const WifiTxVector& vector)
    {
        OnUnanswered(psdu->GetAddr1(), m_rates.GetNeededDbm(vector) - m_dataDbm);
    }

    /// From ns-3.44, single frames and requests under a block ack agreement have no retry limit.
    void OnMpduTimeout(uint8_t /*reason*/, Ptr<const WifiMpdu> mpdu, const WifiTxVector& vector)
    {
        const auto& header = mpdu->GetHeader();
        if (header.IsBlockAckReq() || header.IsQosData() || (m_aggregates && header.IsMgt()))
        {
            OnUnanswered(header.GetAddr1(), m_rates.GetNeededDbm(vector) - m_dataDbm);
        }
    }

    void OnUnanswered(Mac48Address neighbour, double extraDb)
    {
        if (m_silences->unanswered(NowInNanoseconds(),
                                   ToLink(neighbour),
                                   static_cast<float>(extraDb)))
        {
            NoteFailure(neighbour);
        }
    }

    void NoteFailure(Mac48Address neighbour)
    {
        m_failures[neighbour];
        ReportSoon();
    }

    /// The MAC is in the middle of its own work, so the listener hears in an event of its own.
    void ReportSoon()
    {
        if (m_report.IsExpired())
        {
            m_report = Simulator::ScheduleNow(&WifiMonitor::ReportFailures, this);
        }
    }

    void OnDropped(WifiMacDropReason reason, Ptr<const WifiMpdu> mpdu)
    {
        if (m_isDraining)
        {
            return;
        }
        const Mac48Address neighbour = mpdu->GetHeader().GetAddr1();
        // Without aggregates the retry limit is seven tries at rates down to the lowest.
        if (reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT && !m_aggregates)
        {
            NoteFailure(neighbour);
        }
        if (!IsFirstReport(mpdu))
        {
            return;
        }
        if (reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT || reason == WIFI_MAC_DROP_QOS_OLD_PACKET)
        {
            AppendIpPackets(mpdu,
                            m_failures.count(neighbour) != 0 ? m_failures[neighbour]
                                                             : m_undelivered[neighbour]);
            ReportSoon();
            return;
        }
        Packets packets;
        AppendIpPackets(mpdu, packets);
        for (const auto& packet : packets)
        {
            m_listener.OnQueueDrop(packet,
                                   reason == WIFI_MAC_DROP_FAILED_ENQUEUE ? "mac_queue_full"
                                                                          : "mac_queue_expired");
        }
    }

    /// Under a block ack agreement, a frame that has expired or failed is dropped again as old.
    bool IsFirstReport(const Ptr<const WifiMpdu>& mpdu)
    {
        for (auto known = m_reported.begin(); known != m_reported.end();)
        {
            known = (*known)->GetReferenceCount() == 1 ? m_reported.erase(known) : std::next(known);
        }
        return !mpdu->GetHeader().IsQosData() || m_reported.insert(mpdu).second;
    }

    void ReportFailures()
    {
        m_isAirFree = true;
        for (const auto& [neighbour, packets] : std::exchange(m_failures, {}))
        {
            m_silences->forget(ToLink(neighbour));
            m_listener.OnUnicastFailed(neighbour, packets);
        }
        m_isAirFree = false;
        for (const auto& [neighbour, packets] : std::exchange(m_undelivered, {}))
        {
            m_listener.OnUndelivered(neighbour, packets);
        }
    }

    void Drain(const Ptr<Txop>& txop, const WifiMacHeader& header, Packets& packets)
    {
        const auto queue = txop->GetWifiMacQueue();
        const auto id =
            WifiMacQueueContainer::GetQueueId(Create<WifiMpdu>(Create<Packet>(), header));
        std::vector<Ptr<WifiMpdu>> frames;
        bool isFirst = true;
        for (auto mpdu = queue->PeekByQueueId(id); mpdu; mpdu = queue->PeekByQueueId(id, mpdu))
        {
            // Except just after a timeout, the first frames may be on the air.
            if (m_isAirFree || !(std::exchange(isFirst, false) || mpdu->IsInFlight()))
            {
                frames.push_back(mpdu);
            }
        }
        m_isDraining = true;
        for (const auto& mpdu : frames)
        {
            if (IsFirstReport(mpdu))
            {
                AppendIpPackets(mpdu, packets);
            }
            if (const auto qos = DynamicCast<QosTxop>(txop))
            {
                // Or the block ack window would wait for this frame for ever.
                qos->GetBaManager()->NotifyDiscardedMpdu(mpdu);
            }
            if (mpdu->IsQueued())
            {
                queue->Remove(mpdu);
            }
        }
        m_isDraining = false;
    }

    Ptr<WifiMac> m_mac;
    Ptr<WifiPhy> m_phy;
    std::vector<Ptr<WifiMacQueue>> m_queues;
    WifiRates m_rates;
    double m_dataDbm;
    Listener& m_listener;
    bool m_aggregates;
    /// The transmitter and power of the frame that is being received, until it is sniffed.
    std::optional<std::pair<Mac48Address, double>> m_arriving;
    bool m_hasOverheardPart{false};
    double m_lastSignalDbm{0};
    rust::Box<core::Silences> m_silences{core::new_silences()};
    std::map<Mac48Address, Packets> m_failures;
    std::map<Mac48Address, Packets> m_undelivered;
    /// For as long as the MAC has them too.
    std::set<Ptr<const WifiMpdu>> m_reported;
    EventId m_report;
    bool m_reportsForeignFrames{false};
    bool m_isAirFree{false};
    bool m_isDraining{false};
};

} // namespace

std::vector<Ptr<WifiMacQueue>>
ListQueues(const WifiMac& mac)
{
    if (!mac.GetQosSupported())
    {
        return {mac.GetTxopQueue(AC_BE_NQOS)};
    }
    return {mac.GetTxopQueue(AC_BE),
            mac.GetTxopQueue(AC_BK),
            mac.GetTxopQueue(AC_VI),
            mac.GetTxopQueue(AC_VO)};
}

std::unique_ptr<LinkMonitor>
LinkMonitor::AttachToWifi(const Ptr<NetDevice>& device, Listener& listener)
{
    // A WaveNetDevice is one too, but has a MAC and a manager for each channel, and none of its
    // own.
    if (const auto wifi = DynamicCast<WifiNetDevice>(device);
        wifi && wifi->GetNRemoteStationManagers() > 0)
    {
        return std::make_unique<WifiMonitor>(wifi, listener);
    }
    return nullptr;
}

} // namespace ns3::routemend
