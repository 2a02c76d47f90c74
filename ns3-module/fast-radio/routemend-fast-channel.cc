#include "routemend-fast-channel.h"

#include "routemend-fast-medium.h"
#include "routemend-support.h"
#include "routemend-wifi-pattern.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/string.h"
#include "ns3/uinteger.h"

namespace ns3::routemend
{

NS_OBJECT_ENSURE_REGISTERED(FastChannel);

namespace
{

std::string
NameOfRate(unsigned mbps)
{
    return "DsssRate" + std::to_string(mbps) + "Mbps";
}

uint8_t
ParseRate(const char* attribute, const std::string& mode)
{
    NS_ABORT_MSG_UNLESS(mode == NameOfRate(1) || mode == NameOfRate(2),
                        "routemend: the fast radio cannot honour "
                            << attribute << " = " << mode << "; it has " << NameOfRate(1) << " and "
                            << NameOfRate(2)
                            << ". For others, call Install(wifi, phy, mac, nodes)");
    return mode == NameOfRate(1) ? 1 : 2;
}

} // namespace

TypeId
FastChannel::GetTypeId()
{
    static const TypeId type = [] {
        const auto initial = core::default_radio_settings();
        auto id = TypeId("ns3::routemend::FastChannel")
                      .SetParent<Channel>()
                      .SetGroupName("Routemend")
                      .AddConstructor<FastChannel>();
        auto addReal = [&](const char* name,
                           const char* help,
                           double value,
                           double FastChannel::*member,
                           double least,
                           double most) {
            id.AddAttribute(name,
                            help,
                            DoubleValue(value),
                            MakeDoubleAccessor(member),
                            MakeDoubleChecker<double>(least, most));
        };
        addReal("TxPower", "In dBm.", initial.transmit_dbm, &FastChannel::m_txPowerDbm, -100, 100);
        addReal("RxThreshold",
                "The least power that is received, in dBm.",
                initial.receive_dbm,
                &FastChannel::m_rxThresholdDbm,
                -150,
                0);
        addReal("SenseThreshold",
                "The least power that is sensed or interferes, in dBm.",
                initial.sense_dbm,
                &FastChannel::m_senseThresholdDbm,
                -150,
                0);
        addReal("Frequency", "In Hz.", initial.frequency_hz, &FastChannel::m_frequency, 1e6, 1e12);
        addReal("HeightAboveZ",
                "Of each antenna, in m.",
                initial.antenna_metres,
                &FastChannel::m_heightAboveZ,
                0,
                1e4);
        addReal("Fading",
                "Nakagami's m, from 0.5; 0 is none.",
                initial.fading,
                &FastChannel::m_fading,
                0,
                1000);
        return id
            .AddAttribute("DataMode",
                          "The rate of unicasts and their ACKs.",
                          StringValue(NameOfRate(initial.data_mbps)),
                          MakeStringAccessor(&FastChannel::m_dataMode),
                          MakeStringChecker())
            .AddAttribute("NonUnicastMode",
                          "The rate of broadcasts.",
                          StringValue(NameOfRate(initial.broadcast_mbps)),
                          MakeStringAccessor(&FastChannel::m_nonUnicastMode),
                          MakeStringChecker())
            .AddAttribute("Rts",
                          "Precedes every unicast with RTS/CTS.",
                          BooleanValue(initial.rts),
                          MakeBooleanAccessor(&FastChannel::m_rts),
                          MakeBooleanChecker())
            .AddAttribute("MaxQueuePackets",
                          "The length of a device's queue.",
                          UintegerValue(initial.queue_packets),
                          MakeUintegerAccessor(&FastChannel::m_maxQueuePackets),
                          MakeUintegerChecker<uint32_t>(1))
            .AddAttribute("MaxDelay",
                          "The longest that a packet stays in the queue.",
                          TimeValue(NanoSeconds(initial.queue_lifetime)),
                          MakeTimeAccessor(&FastChannel::m_maxDelay),
                          MakeTimeChecker(Seconds(0)));
    }();
    return type;
}

FastChannel::FastChannel()
    : m_seed(CreateObject<UniformRandomVariable>())
{
}

FastChannel::FastChannel(std::shared_ptr<const WifiPattern> pattern)
    : m_seed(CreateObject<UniformRandomVariable>()),
      m_pattern(std::move(pattern))
{
}

FastChannel::~FastChannel() = default;

void
FastChannel::DoDispose()
{
    m_medium.reset();
    m_pattern.reset();
    m_devices.clear();
    Channel::DoDispose();
}

std::size_t
FastChannel::GetNDevices() const
{
    return m_devices.size();
}

Ptr<NetDevice>
FastChannel::GetDevice(std::size_t index) const
{
    return m_devices.at(index);
}

int64_t
FastChannel::AssignStreams(int64_t stream)
{
    m_seed->SetStream(stream);
    return 1 + (m_pattern ? m_pattern->channel->AssignStreams(stream + 1) : 0);
}

const WifiPattern*
FastChannel::GetPattern() const
{
    return m_pattern.get();
}

uint64_t
FastChannel::GetFrameCount() const
{
    return m_medium ? m_medium->GetCore().frames() : 0;
}

core::RadioSettings
FastChannel::GetSettings() const
{
    NS_ABORT_MSG_IF(m_fading > 0 && m_fading < 0.5,
                    "routemend: Fading must be 0, or from 0.5, not " << m_fading);
    return {m_txPowerDbm,
            m_rxThresholdDbm,
            m_senseThresholdDbm,
            m_frequency,
            m_heightAboveZ,
            m_fading,
            ParseRate("DataMode", m_dataMode),
            ParseRate("NonUnicastMode", m_nonUnicastMode),
            m_rts,
            m_maxQueuePackets,
            static_cast<uint64_t>(m_maxDelay.GetNanoSeconds())};
}

FastMedium&
FastChannel::GetMedium()
{
    if (!m_medium)
    {
        m_medium = std::make_unique<FastMedium>(*this, DrawSeed(*m_seed));
        for (const auto& device : m_devices)
        {
            m_medium->Refresh(*device);
        }
    }
    return *m_medium;
}

} // namespace ns3::routemend
