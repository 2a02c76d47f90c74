// The LinkMonitor for the fast radio.

#include "routemend-fast-medium.h"
#include "routemend-link-monitor.h"
#include "routemend-support.h"
#include "routemend-wifi-pattern.h"

#include "ns3/ipv4-l3-protocol.h"

namespace ns3::routemend
{

class FastMonitor : public LinkMonitor, public FastNetDevice::Tap
{
  public:
    FastMonitor(const Ptr<FastNetDevice>& device, Listener& listener)
        : m_device(device),
          m_channel(DynamicCast<FastChannel>(device->GetChannel())),
          m_listener(listener)
    {
        device->SetTap(this);
        Watch(device, "Acked", MakeCallback(&FastMonitor::OnAcked, this));
        Watch(device, "Drop", MakeCallback(&FastMonitor::OnDropped, this));
    }

    ~FastMonitor() override
    {
        m_device->SetTap(nullptr);
    }

    bool OnFrame(Mac48Address transmitter,
                 double dbm,
                 const FastNetDevice::Outgoing* data,
                 NetDevice::PacketType type) override
    {
        const FastMedium& medium = *m_channel->m_medium;
        m_listener.OnFrame(medium.GetNow(), transmitter, dbm);
        if (data == nullptr || data->protocol != Ipv4L3Protocol::PROT_NUMBER)
        {
            return false;
        }
        if (type == NetDevice::PACKET_OTHERHOST && m_overhears)
        {
            m_listener.OnOverheard(medium.GetHeard());
        }
        // A flood reaches each node many times, and IP would be most of its cost.
        return type == NetDevice::PACKET_BROADCAST && m_listener.TakeMessage(medium.GetHeard());
    }

    void OnForeignData(Mac48Address transmitter, Mac48Address receiver) override
    {
        m_listener.OnForeignData(m_channel->m_medium->GetNow(), transmitter, receiver);
    }

    void OnForeignAck(Mac48Address receiver, double dbm) override
    {
        m_listener.OnForeignAck(m_channel->m_medium->GetNow(), receiver, dbm);
    }

    void OnSent(Mac48Address to, double bitsPerSecond, const Time& airtime) override
    {
        m_listener.OnSent(to, bitsPerSecond, airtime);
    }

    void Serve(const core::Needs& needs) override
    {
        wantsForeignFrames = needs.acknowledgements;
        m_overhears = needs.overhearing;
        if (needs.signal || needs.acknowledgements || needs.overhearing)
        {
            m_device->EnableMonitoring();
        }
    }

    void OnRoom() override
    {
        m_listener.OnRoom();
    }

    size_t GetBacklog() const override
    {
        return m_device->GetQueueLength();
    }

    double GetThresholdDbm() const override
    {
        return m_channel->m_pattern ? m_channel->m_pattern->thresholdDbm
                                    : m_channel->m_rxThresholdDbm;
    }

    double GetTxPowerDbm() const override
    {
        return m_device->GetTxPower();
    }

    rust::Vec<core::Rate> ListRates() override
    {
        if (m_channel->m_pattern)
        {
            return m_channel->m_pattern->rates;
        }
        // The channel itself starts with its first frame.
        const auto settings = m_channel->GetSettings();
        const auto bare = core::new_papers_channel(settings, 0)->try_at(settings.data_mbps - 1, 0);
        return {{static_cast<float>(bare.bits_per_second),
                 static_cast<float>(settings.receive_dbm),
                 static_cast<int64_t>(bare.airtime)}};
    }

    Packets TakeBack(Mac48Address neighbour) override
    {
        return GetIpPackets(m_device->TakeBack(neighbour));
    }

  private:
    static Packets GetIpPackets(const std::vector<FastNetDevice::Outgoing>& frames)
    {
        Packets packets;
        for (const auto& outgoing : frames)
        {
            if (outgoing.protocol == Ipv4L3Protocol::PROT_NUMBER)
            {
                packets.push_back(outgoing.packet->Copy());
            }
        }
        return packets;
    }

    void OnAcked(const FastNetDevice::Outgoing& outgoing)
    {
        m_listener.OnAcknowledged(outgoing.to, outgoing.packet->GetSize());
    }

    void OnDropped(const FastNetDevice::Outgoing& outgoing, const std::string& reason)
    {
        const Packets packets = GetIpPackets({outgoing});
        if (reason == FastNetDevice::RETRY_LIMIT)
        {
            Simulator::ScheduleWithContext(m_device->GetNode()->GetId(),
                                           Time(),
                                           &Listener::OnUnicastFailed,
                                           &m_listener,
                                           outgoing.to,
                                           packets);
        }
        else if (!packets.empty())
        {
            m_listener.OnQueueDrop(packets.front(), reason);
        }
    }

    Ptr<FastNetDevice> m_device;
    Ptr<FastChannel> m_channel;
    Listener& m_listener;
    bool m_overhears{false};
};

std::unique_ptr<LinkMonitor>
LinkMonitor::AttachToFastRadio(const Ptr<NetDevice>& device, Listener& listener)
{
    const auto fast = DynamicCast<FastNetDevice>(device);
    return fast ? std::make_unique<FastMonitor>(fast, listener) : nullptr;
}

} // namespace ns3::routemend
