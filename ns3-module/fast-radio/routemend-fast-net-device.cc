#include "routemend-fast-net-device.h"

#include "routemend-fast-medium.h"
#include "routemend-support.h"
#include "routemend-wifi-pattern.h"

#include "ns3/double.h"

namespace ns3::routemend
{

NS_OBJECT_ENSURE_REGISTERED(FastNetDevice);

TypeId
FastNetDevice::GetTypeId()
{
    static const TypeId type =
        TypeId("ns3::routemend::FastNetDevice")
            .SetParent<NetDevice>()
            .SetGroupName("Routemend")
            .AddConstructor<FastNetDevice>()
            .AddAttribute(
                "TxPower",
                "In dBm. It may change at any time.",
                TypeId::ATTR_GET | TypeId::ATTR_SET,
                DoubleValue(0),
                MakeDoubleAccessor(&FastNetDevice::SetTxPower, &FastNetDevice::GetTxPower),
                MakeDoubleChecker<double>())
            .AddTraceSource("Signal",
                            "A frame was decoded, with this power.",
                            MakeTraceSourceAccessor(&FastNetDevice::m_signalTrace),
                            "ns3::routemend::FastNetDevice::SignalCallback")
            .AddTraceSource("Sniffer",
                            "A frame sent or decoded, with its 802.11 header.",
                            MakeTraceSourceAccessor(&FastNetDevice::m_snifferTrace),
                            "ns3::Packet::TracedCallback")
            .AddTraceSource(
                "QueueFull",
                "With flow control: whether packets are held back, after each change of the queue.",
                MakeTraceSourceAccessor(&FastNetDevice::m_queueFullTrace),
                "ns3::routemend::FastNetDevice::QueueFullCallback")
            .AddTraceSource("Acked",
                            "A unicast was acknowledged.",
                            MakeTraceSourceAccessor(&FastNetDevice::m_ackedTrace),
                            "ns3::routemend::FastNetDevice::AckedCallback")
            .AddTraceSource(
                "Drop",
                "A packet met the retry limit, a full queue or the end of its lifetime.",
                MakeTraceSourceAccessor(&FastNetDevice::m_dropTrace),
                "ns3::routemend::FastNetDevice::DropCallback");
    return type;
}

void
FastNetDevice::Attach(const Ptr<FastChannel>& channel)
{
    NS_ABORT_MSG_IF(m_channel || !m_node,
                    "routemend: a FastNetDevice joins one channel, after its node");
    m_channel = channel;
    m_station = channel->m_devices.size();
    channel->m_devices.emplace_back(this);
    if (const auto queues = GetObject<NetDeviceQueueInterface>(); queues && channel->m_pattern)
    {
        m_flow = queues->GetTxQueue(0);
    }
    TellMedium();
}

void
FastNetDevice::SetTxPower(double dbm)
{
    m_txPowerDbm = dbm;
    TellMedium();
}

double
FastNetDevice::GetTxPower() const
{
    return m_txPowerDbm.value_or(m_channel ? m_channel->m_txPowerDbm : 0);
}

void
FastNetDevice::SetGains(double transmit, double receive)
{
    m_txGainDb = transmit;
    m_rxGainDb = receive;
    TellMedium();
}

bool
FastNetDevice::IsFull() const
{
    return GetQueueLength() >= m_channel->m_pattern->info.queue_packets;
}

void
FastNetDevice::ControlFlow()
{
    if (!m_flow)
    {
        return;
    }
    const bool isFull = IsFull();
    m_queueFullTrace(isFull || m_flow->IsStopped());
    if (isFull)
    {
        m_flow->Stop();
    }
    else if (m_flow->IsStopped())
    {
        Simulator::ScheduleWithContext(m_node->GetId(), Time(), [this] {
            if (!IsFull())
            {
                m_flow->Wake();
            }
        });
    }
}

void
FastNetDevice::DoDispose()
{
    m_node = nullptr;
    m_channel = nullptr;
    m_flow = nullptr;
    m_receive.Nullify();
    m_promiscReceive.Nullify();
    NetDevice::DoDispose();
}

FastMedium&
FastNetDevice::GetMedium() const
{
    NS_ABORT_MSG_UNLESS(
        m_channel,
        "routemend: this FastNetDevice has no channel, or the simulation has been destroyed");
    return m_channel->GetMedium();
}

void
FastNetDevice::TellMedium()
{
    if (m_channel && m_channel->m_medium)
    {
        m_channel->m_medium->Refresh(*this);
    }
}

void
FastNetDevice::EnableMonitoring()
{
    m_isMonitor = true;
    TellMedium();
}

std::vector<FastNetDevice::Outgoing>
FastNetDevice::TakeBack(Mac48Address neighbour)
{
    auto taken = GetMedium().TakeBack(m_station, neighbour);
    ControlFlow();
    return taken;
}

std::vector<FastNetDevice::Outgoing>
FastNetDevice::GetQueued() const
{
    return m_channel && m_channel->m_medium ? m_channel->m_medium->GetQueued(m_station)
                                            : std::vector<Outgoing>();
}

size_t
FastNetDevice::GetQueueLength() const
{
    return m_channel && m_channel->m_medium ? m_channel->m_medium->GetCore().backlog(m_station) : 0;
}

std::pair<Time, Time>
FastNetDevice::GetAirtime() const
{
    const auto [transmitting, sensing] =
        GetMedium().GetCore().airtime(NowInNanoseconds(), m_station);
    return {NanoSeconds(transmitting), NanoSeconds(sensing)};
}

void
FastNetDevice::SwitchOff()
{
    GetMedium().GetCore().set_off(m_station, true);
}

void
FastNetDevice::SwitchOn()
{
    GetMedium().GetCore().set_off(m_station, false);
}

bool
FastNetDevice::Send(Ptr<Packet> packet, const Address& to, uint16_t protocol)
{
    if (!m_channel || packet->GetSize() > m_mtu)
    {
        return false;
    }
    GetMedium().Send(m_station, {packet, Mac48Address::ConvertFrom(to), protocol});
    ControlFlow();
    return true;
}

bool
FastNetDevice::SendFrom(Ptr<Packet> /*packet*/,
                        const Address& /*from*/,
                        const Address& /*to*/,
                        uint16_t /*protocol*/)
{
    NS_FATAL_ERROR("routemend: the fast radio cannot honour SendFrom");
}

void
FastNetDevice::PassUp(const Outgoing& data, Mac48Address from, PacketType type, bool isTaken)
{
    if (type != PACKET_OTHERHOST && !isTaken && !m_receive.IsNull())
    {
        m_receive(this, data.packet, data.protocol, from);
    }
    if (!m_promiscReceive.IsNull())
    {
        m_promiscReceive(this, data.packet, data.protocol, from, data.to, type);
    }
}

void
FastNetDevice::SetTap(Tap* tap)
{
    m_tap = tap;
}

bool
FastNetDevice::SupportsSendFrom() const
{
    return false;
}

void
FastNetDevice::SetReceiveCallback(ReceiveCallback callback)
{
    m_receive = callback;
}

void
FastNetDevice::SetPromiscReceiveCallback(PromiscReceiveCallback callback)
{
    m_promiscReceive = callback;
    EnableMonitoring();
}

void
FastNetDevice::SetIfIndex(uint32_t index)
{
    m_ifIndex = index;
}

uint32_t
FastNetDevice::GetIfIndex() const
{
    return m_ifIndex;
}

Ptr<Channel>
FastNetDevice::GetChannel() const
{
    return m_channel;
}

void
FastNetDevice::SetAddress(Address address)
{
    m_address = Mac48Address::ConvertFrom(address);
    TellMedium();
}

Address
FastNetDevice::GetAddress() const
{
    return m_address;
}

bool
FastNetDevice::SetMtu(uint16_t mtu)
{
    m_mtu = mtu <= MAX_MTU ? mtu : m_mtu;
    return m_mtu == mtu;
}

uint16_t
FastNetDevice::GetMtu() const
{
    return m_mtu;
}

void
FastNetDevice::SetNode(Ptr<Node> node)
{
    m_node = node;
}

Ptr<Node>
FastNetDevice::GetNode() const
{
    return m_node;
}

bool
FastNetDevice::IsLinkUp() const
{
    return true;
}

void
FastNetDevice::AddLinkChangeCallback(Callback<void> /*callback*/)
{
    // An ad hoc link is always up.
}

bool
FastNetDevice::IsBroadcast() const
{
    return true;
}

Address
FastNetDevice::GetBroadcast() const
{
    static const Mac48Address everyone = Mac48Address::GetBroadcast();
    return everyone;
}

bool
FastNetDevice::IsMulticast() const
{
    return true;
}

Address
FastNetDevice::GetMulticast(Ipv4Address group) const
{
    return Mac48Address::GetMulticast(group);
}

Address
FastNetDevice::GetMulticast(Ipv6Address group) const
{
    return Mac48Address::GetMulticast(group);
}

bool
FastNetDevice::IsBridge() const
{
    return false;
}

bool
FastNetDevice::IsPointToPoint() const
{
    return false;
}

bool
FastNetDevice::NeedsArp() const
{
    return true;
}

} // namespace ns3::routemend
