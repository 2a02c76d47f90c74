#include "routemend-radios.h"

#include "routemend-fast-net-device.h"
#include "routemend-fast-radio-helper.h"
#include "routemend-support.h"
#include "routemend-wifi-helper.h"

#include "ns3/txop.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"

namespace ns3::routemend
{

namespace
{

template <typename Helper>
NetDeviceContainer
InstallWith(const run::Plan& plan, const NodeContainer& nodes)
{
    Helper radio;
    radio.SetRts(plan.rts);
    radio.SetFading(plan.fading);
    auto devices = radio.Install(nodes);
    radio.AssignStreams(devices, streams::RADIO);
    if (!plan.pcap_prefix.empty())
    {
        radio.EnablePcap(std::string(plan.pcap_prefix), devices);
    }
    return devices;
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

} // namespace

NetDeviceContainer
InstallRadio(const run::Plan& plan, const NodeContainer& nodes)
{
    return plan.fast_radio ? InstallWith<RoutemendFastRadioHelper>(plan, nodes)
                           : InstallWith<RoutemendWifiHelper>(plan, nodes);
}

void
WatchRadio(const Ptr<NetDevice>& device, Ledger& ledger, run::Totals& totals)
{
    const uint32_t node = device->GetNode()->GetId();
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    if (!wifi)
    {
        using Outgoing = FastNetDevice::Outgoing;
        On<const Outgoing&, const std::string&>(
            device,
            "Drop",
            [&ledger](const auto& outgoing, const auto& reason) {
                ledger.Dropped(*outgoing.packet, reason);
            });
        On<const Outgoing&>(device, "Acked", [&ledger, node](const auto& outgoing) {
            ledger.Acknowledged(*outgoing.packet, node);
        });
        return;
    }
    On<WifiMacDropReason, Ptr<const WifiMpdu>>(wifi->GetMac(),
                                               "DroppedMpdu",
                                               [&ledger](auto reason, const auto& mpdu) {
                                                   ledger.Dropped(*mpdu->GetPacket(),
                                                                  NameOf(reason));
                                               });
    On<Ptr<const WifiMpdu>>(wifi->GetMac(), "AckedMpdu", [&ledger, node](const auto& mpdu) {
        ledger.Acknowledged(*mpdu->GetPacket(), node);
    });
    On<Ptr<const Packet>, double>(wifi->GetPhy(),
                                  "PhyTxBegin",
                                  [&totals](const auto&... /*frame*/) { ++totals.frames; });
}

void
FinishRadio(const Ptr<NetDevice>& device, Ledger& ledger, run::Totals& totals)
{
    if (const auto fast = DynamicCast<FastNetDevice>(device))
    {
        totals.frames = DynamicCast<FastChannel>(fast->GetChannel())->GetFrameCount();
        for (const auto& outgoing : fast->GetQueued())
        {
            ledger.Found(*outgoing.packet);
        }
        return;
    }
    const auto queue = DynamicCast<WifiNetDevice>(device)->GetMac()->GetTxop()->GetWifiMacQueue();
    queue->WipeAllExpiredMpdus();
    while (const auto mpdu = queue->Peek(0))
    {
        ledger.Found(*mpdu->GetPacket());
        queue->Remove(mpdu);
    }
}

std::function<std::pair<double, double>()>
MeasureAirtime(const Ptr<NetDevice>& device)
{
    if (const auto fast = DynamicCast<FastNetDevice>(device))
    {
        return [fast] {
            const auto [transmitting, sensing] = fast->GetAirtime();
            return std::pair(transmitting.GetSeconds(), sensing.GetSeconds());
        };
    }
    const auto seconds = std::make_shared<std::pair<double, double>>();
    On<Time, Time, WifiPhyState>(
        DynamicCast<WifiNetDevice>(device)->GetPhy()->GetState(),
        "State",
        [seconds](Time /*start*/, Time span, WifiPhyState state) {
            seconds->first += state == WifiPhyState::TX ? span.GetSeconds() : 0;
            seconds->second += state == WifiPhyState::RX || state == WifiPhyState::CCA_BUSY
                                   ? span.GetSeconds()
                                   : 0;
        });
    return [seconds] { return *seconds; };
}

void
SwitchRadio(const Ptr<NetDevice>& device, bool isOn)
{
    if (const auto fast = DynamicCast<FastNetDevice>(device))
    {
        isOn ? fast->SwitchOn() : fast->SwitchOff();
        return;
    }
    // SetOffMode would flush the queue without a trace of the packets in it.
    const auto phy = DynamicCast<WifiNetDevice>(device)->GetPhy();
    constexpr double MUTE_DB = -1000;
    phy->SetTxGain(isOn ? 0 : MUTE_DB);
    phy->SetRxGain(isOn ? 0 : MUTE_DB);
}

} // namespace ns3::routemend
