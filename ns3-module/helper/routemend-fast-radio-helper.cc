#include "routemend-fast-radio-helper.h"

#include "routemend-fast-net-device.h"
#include "routemend-support.h"
#include "routemend-wifi-twin.h"

#include "ns3/boolean.h"
#include "ns3/double.h"

namespace ns3
{

using routemend::FastChannel;
using routemend::FastNetDevice;

namespace
{

std::string
ListSettings()
{
    const TypeId type = FastChannel::GetTypeId();
    std::string names;
    for (size_t index = 0; index < type.GetAttributeN(); ++index)
    {
        names += (index == 0 ? "" : ", ") + type.GetAttribute(index).name;
    }
    return names;
}

void
RefuseWifiDefaults()
{
    for (uint16_t registered = 0; registered < TypeId::GetRegisteredN(); ++registered)
    {
        const TypeId type = TypeId::GetRegistered(registered);
        for (size_t index = 0; type.GetGroupName() == "Wifi" && index < type.GetAttributeN();
             ++index)
        {
            const auto attribute = type.GetAttribute(index);
            NS_ABORT_MSG_IF(
                attribute.initialValue != attribute.originalInitialValue,
                "routemend: the fast radio cannot honour "
                    << type.GetName() << "::" << attribute.name << "; it has " << ListSettings()
                    << ". If that default is for other devices, call IgnoreWifiDefaults");
        }
    }
}

} // namespace

RoutemendFastRadioHelper::RoutemendFastRadioHelper()
{
    m_channel.SetTypeId(FastChannel::GetTypeId());
}

void
RoutemendFastRadioHelper::Set(const std::string& name, const AttributeValue& value)
{
    TypeId::AttributeInformation attribute;
    NS_ABORT_MSG_UNLESS(FastChannel::GetTypeId().LookupAttributeByName(name, &attribute),
                        "routemend: the fast radio cannot honour " << name << "; it has "
                                                                   << ListSettings());
    m_channel.Set(name, value);
    m_hasSettings = true;
}

void
RoutemendFastRadioHelper::SetRts(bool enabled)
{
    Set("Rts", BooleanValue(enabled));
}

void
RoutemendFastRadioHelper::SetFading(double m)
{
    Set("Fading", DoubleValue(m));
}

void
RoutemendFastRadioHelper::IgnoreWifiDefaults()
{
    m_ignoresWifiDefaults = true;
}

NetDeviceContainer
RoutemendFastRadioHelper::Install(const NodeContainer& nodes) const
{
    if (!m_ignoresWifiDefaults)
    {
        RefuseWifiDefaults();
    }
    const auto channel = m_channel.Create<FastChannel>();
    NetDeviceContainer devices;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto device = CreateObject<FastNetDevice>();
        device->SetAddress(Mac48Address::Allocate());
        (*node)->AddDevice(device);
        device->Attach(channel);
        devices.Add(device);
    }
    return devices;
}

NetDeviceContainer
RoutemendFastRadioHelper::Install(const WifiHelper& wifi,
                                  const WifiPhyHelper& phy,
                                  const WifiMacHelper& mac,
                                  const NodeContainer& nodes) const
{
    NS_ABORT_MSG_IF(m_hasSettings,
                    "routemend: Set, SetRts and SetFading are for the papers' radio; here, set the "
                    "Wi-Fi helpers");
    if (nodes.GetN() == 0)
    {
        return {};
    }
    return routemend::OrAbort([&] {
        return InstallTwins(std::make_shared<routemend::WifiPattern>(wifi, phy, mac, nodes.Get(0)),
                            nodes);
    });
}

int64_t
RoutemendFastRadioHelper::AssignStreams(const NetDeviceContainer& devices, int64_t stream) const
{
    const auto channel =
        devices.GetN() > 0 ? DynamicCast<FastChannel>(devices.Get(0)->GetChannel()) : nullptr;
    return channel ? channel->AssignStreams(stream) : 0;
}

void
RoutemendFastRadioHelper::EnablePcapInternal(std::string prefix,
                                             Ptr<NetDevice> device,
                                             bool /*promiscuous*/,
                                             bool isFilename)
{
    if (const auto fast = DynamicCast<FastNetDevice>(device))
    {
        PcapHelper pcap;
        const std::string name = isFilename ? prefix : pcap.GetFilenameFromDevice(prefix, device);
        pcap.HookDefaultSink(fast,
                             "Sniffer",
                             pcap.CreateFile(name, std::ios::out, PcapHelper::DLT_IEEE802_11));
        fast->EnableMonitoring();
    }
}

} // namespace ns3
