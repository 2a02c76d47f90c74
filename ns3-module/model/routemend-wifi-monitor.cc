// The LinkMonitor for ns-3's Wi-Fi.

#include "routemend-link-monitor.h"
#include "routemend-support.h"

#include "ns3/block-ack-manager.h"
#include "ns3/double.h"
#include "ns3/ipv4-l3-protocol.h"
#include "ns3/llc-snap-header.h"
#include "ns3/node.h"
#include "ns3/pointer.h"
#include "ns3/preamble-detection-model.h"
#include "ns3/qos-txop.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-psdu.h"
#include "ns3/wifi-remote-station-manager.h"

#include <algorithm>
#include <array>
#include <map>

namespace ns3::routemend
{

namespace
{

/// 802.11's short retry limit. ns-3 does not apply it to RTS (up to 3.43) or to block acks.
constexpr unsigned MAX_UNANSWERED = 7;
constexpr uint8_t TRAFFIC_IDS = 8;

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
          m_listener(listener)
    {
        const auto stations = device->GetRemoteStationManager();
        Watch(m_phy, "MonitorSnifferRx", MakeCallback(&WifiMonitor::OnSniffed, this));
        Watch(m_mac, "DroppedMpdu", MakeCallback(&WifiMonitor::OnDropped, this));
        Watch(m_mac, "AckedMpdu", MakeCallback(&WifiMonitor::OnAcked, this));
        Watch(m_mac, "PsduResponseTimeout", MakeCallback(&WifiMonitor::OnPsduTimeout, this));
        Watch(m_mac, "MpduResponseTimeout", MakeCallback(&WifiMonitor::OnMpduTimeout, this));
        Watch(stations, "MacTxRtsFailed", MakeCallback(&WifiMonitor::OnUnanswered, this));
        Watch(stations, "MacTxFinalDataFailed", MakeCallback(&WifiMonitor::NoteFailure, this));
        for (const AcIndex category : m_mac->GetQosSupported()
                                          ? std::vector{AC_BE, AC_BK, AC_VI, AC_VO}
                                          : std::vector{AC_BE_NQOS})
        {
            m_queues.push_back(m_mac->GetTxopQueue(category));
            Watch(m_queues.back(), "Dequeue", MakeCallback(&WifiMonitor::OnDequeued, this));
        }
    }

    ~WifiMonitor() override
    {
        m_report.Cancel();
    }

    void ReportEveryFrame() override
    {
        // The PHY's sniffer does so anyway.
    }

    void ReportForeignFrames() override
    {
        m_reportsForeignFrames = true;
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

    void Overhear() override
    {
        const auto device = m_mac->GetDevice();
        device->GetNode()->RegisterProtocolHandler(MakeCallback(&WifiMonitor::OnPromiscuous, this),
                                                   Ipv4L3Protocol::PROT_NUMBER,
                                                   device,
                                                   true);
    }

    double GetThresholdDbm() const override
    {
        PointerValue detector;
        m_phy->GetAttribute("PreambleDetectionModel", detector);
        DoubleValue minimum(m_phy->GetRxSensitivity());
        if (const auto model = detector.Get<PreambleDetectionModel>())
        {
            model->GetAttributeFailSafe("MinimumRssi", minimum);
        }
        return std::max(minimum.Get(), m_phy->GetRxSensitivity());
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
    void OnSniffed(Ptr<const Packet> frame,
                   uint16_t /*frequency*/,
                   WifiTxVector /*vector*/,
                   MpduInfo aggregation,
                   SignalNoiseDbm power,
                   uint16_t /*station*/)
    {
        // Parsing the whole header of every frame would show in a run's time.
        constexpr size_t RECEIVER_OFFSET = 4;
        constexpr size_t TRANSMITTER_OFFSET = 10;
        constexpr size_t ADDRESS_BYTES = 6;
        constexpr size_t DELIMITER_BYTES = 4;
        const size_t start = aggregation.type == NORMAL_MPDU ? 0 : DELIMITER_BYTES;
        std::array<uint8_t, DELIMITER_BYTES + TRANSMITTER_OFFSET + ADDRESS_BYTES> bytes{};
        const size_t needed = start + TRANSMITTER_OFFSET + ADDRESS_BYTES;
        m_lastSignalDbm = power.signal;
        const size_t copied = frame->CopyData(bytes.data(), needed);
        Mac48Address transmitter;
        transmitter.CopyFrom(&bytes.at(start + TRANSMITTER_OFFSET));
        // ACK and CTS, which name no transmitter, are shorter than this.
        if (copied == needed)
        {
            m_listener.OnFrame(transmitter, power.signal);
        }
        if (m_reportsForeignFrames)
        {
            Mac48Address receiver;
            receiver.CopyFrom(&bytes.at(start + RECEIVER_OFFSET));
            ReportIfForeign(bytes.at(start), transmitter, receiver);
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
            m_listener.OnForeignData(transmitter, receiver);
        }
        else if (frameControl == ACK)
        {
            m_listener.OnForeignAck(receiver, m_lastSignalDbm);
        }
    }

    void OnPromiscuous(Ptr<NetDevice> /*device*/,
                       Ptr<const Packet> packet,
                       uint16_t /*protocol*/,
                       const Address& /*from*/,
                       const Address& /*to*/,
                       NetDevice::PacketType type)
    {
        if (type == NetDevice::PACKET_OTHERHOST)
        {
            m_listener.OnOverheard(*packet);
        }
    }

    void OnDequeued(Ptr<const WifiMpdu> /*mpdu*/)
    {
        m_listener.OnRoom();
    }

    void OnAcked(Ptr<const WifiMpdu> mpdu)
    {
        const Mac48Address neighbour = mpdu->GetHeader().GetAddr1();
        m_unanswered.erase(neighbour);
        m_listener.OnFrame(neighbour, m_lastSignalDbm);
    }

    void OnPsduTimeout(uint8_t /*reason*/, Ptr<const WifiPsdu> psdu, const WifiTxVector& /*vector*/)
    {
        OnUnanswered(psdu->GetAddr1());
    }

    /// From ns-3.44, single frames and requests under a block ack agreement have no retry limit.
    void OnMpduTimeout(uint8_t /*reason*/, Ptr<const WifiMpdu> mpdu, const WifiTxVector& /*vector*/)
    {
        if (mpdu->GetHeader().IsBlockAckReq() || mpdu->GetHeader().IsQosData())
        {
            OnUnanswered(mpdu->GetHeader().GetAddr1());
        }
    }

    void OnUnanswered(Mac48Address neighbour)
    {
        if (++m_unanswered[neighbour] >= MAX_UNANSWERED)
        {
            NoteFailure(neighbour);
        }
    }

    /// The MAC is in the middle of its own work, so the listener hears of it in an event of its
    /// own.
    void NoteFailure(Mac48Address neighbour)
    {
        m_failures[neighbour];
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
        const bool hasFailed =
            reason == WIFI_MAC_DROP_REACHED_RETRY_LIMIT ||
            (reason == WIFI_MAC_DROP_QOS_OLD_PACKET && m_failures.count(neighbour) != 0);
        if (hasFailed)
        {
            NoteFailure(neighbour);
            // Under a block ack agreement, one frame can be reported for both reasons.
            if (m_lastFailed != mpdu)
            {
                AppendIpPackets(mpdu, m_failures[neighbour]);
            }
            m_lastFailed = mpdu;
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

    void ReportFailures()
    {
        m_isAirFree = true;
        m_lastFailed = nullptr;
        for (const auto& [neighbour, packets] : std::exchange(m_failures, {}))
        {
            m_unanswered.erase(neighbour);
            m_listener.OnUnicastFailed(neighbour, packets);
        }
        m_isAirFree = false;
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
            AppendIpPackets(mpdu, packets);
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
    Listener& m_listener;
    double m_lastSignalDbm{0};
    std::map<Mac48Address, unsigned> m_unanswered;
    std::map<Mac48Address, Packets> m_failures;
    Ptr<const WifiMpdu> m_lastFailed;
    EventId m_report;
    bool m_reportsForeignFrames{false};
    bool m_isAirFree{false};
    bool m_isDraining{false};
};

} // namespace

std::unique_ptr<LinkMonitor>
LinkMonitor::AttachToWifi(const Ptr<NetDevice>& device, Listener& listener)
{
    if (const auto wifi = DynamicCast<WifiNetDevice>(device))
    {
        return std::make_unique<WifiMonitor>(wifi, listener);
    }
    return nullptr;
}

} // namespace ns3::routemend
