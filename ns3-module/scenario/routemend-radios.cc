#include "routemend-radios.h"

#include "routemend-fast-net-device.h"
#include "routemend-fast-radio-helper.h"
#include "routemend-hardware.h"
#include "routemend-link-monitor.h"
#include "routemend-mute.h"
#include "routemend-support.h"
#include "routemend-wifi-twin.h"
#include "routemend-workarounds.h"

#include "ns3/propagation-delay-model.h"
#include "ns3/uinteger.h"
#include "ns3/wifi-mac-queue.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/yans-wifi-helper.h"

#include <map>

namespace ns3::routemend
{

namespace
{

WifiStandard
ToWifiStandard(run::Standard standard)
{
    return std::map<run::Standard, WifiStandard>{{run::Standard::B, WIFI_STANDARD_80211b},
                                                 {run::Standard::A, WIFI_STANDARD_80211a},
                                                 {run::Standard::G, WIFI_STANDARD_80211g},
                                                 {run::Standard::P, WIFI_STANDARD_80211p},
                                                 {run::Standard::N, WIFI_STANDARD_80211n},
                                                 {run::Standard::Ac, WIFI_STANDARD_80211ac},
                                                 {run::Standard::Ax, WIFI_STANDARD_80211ax}}
        .at(standard);
}

rust::Box<run::LinkBudget>
MakeBudget(const run::Plan& plan, const core::Buildings& buildings, run::Hardware hardware)
{
    return new_link_budget(plan,
                           std::move(hardware),
                           std::make_unique<run::PathLoss>(plan.radio),
                           buildings);
}

/// The helpers of the script that the scenario stands for.
struct Script
{
    Script(const run::Plan& plan, const core::Buildings& buildings)
    {
        wifi.SetStandard(ToWifiStandard(plan.radio.standard));
        wifi.SetRemoteStationManager(std::string(plan.radio.manager));
        channel->SetPropagationDelayModel(CreateObject<ConstantSpeedPropagationDelayModel>());
        channel->SetPropagationLossModel(MakeLossChain(plan.radio, buildings, plan.seed));
        phy.SetChannel(channel);
        mac.SetType("ns3::AdhocWifiMac");
    }

    Ptr<YansWifiChannel> channel = CreateObject<YansWifiChannel>();
    WifiHelper wifi;
    YansWifiPhyHelper phy;
    WifiMacHelper mac;
};

Radio
InstallFastRadio(const run::Plan& plan,
                 const core::Buildings& buildings,
                 const NodeContainer& nodes)
{
    RoutemendFastRadioHelper helper;
    Radio radio = [&]() -> Radio {
        if (plan.radio.is_built_in)
        {
            return {helper.Install(nodes), MakeBudget(plan, buildings, run::fast_radio_hardware())};
        }
        const Script script(plan, buildings);
        const auto pattern =
            std::make_shared<WifiPattern>(script.wifi, script.phy, script.mac, nodes.Get(0));
        return {InstallTwins(pattern, nodes),
                MakeBudget(plan, buildings, MeasureHardware(pattern->device))};
    }();
    for (uint32_t node = 0; node < nodes.GetN(); ++node)
    {
        DynamicCast<FastNetDevice>(radio.devices.Get(node))
            ->SetTxPower(radio.budget->transmit_dbm(node));
    }
    helper.AssignStreams(radio.devices, streams::RADIO);
    if (!plan.pcap_prefix.empty())
    {
        helper.EnablePcap(std::string(plan.pcap_prefix), radio.devices);
    }
    return radio;
}

Radio
InstallWifi(const run::Plan& plan, const core::Buildings& buildings, const NodeContainer& nodes)
{
    Script script(plan, buildings);
    const auto devices = script.wifi.Install(script.phy, script.mac, nodes);
    auto budget =
        MakeBudget(plan, buildings, MeasureHardware(DynamicCast<WifiNetDevice>(devices.Get(0))));
    for (uint32_t node = 0; node < devices.GetN(); ++node)
    {
        const auto device = DynamicCast<WifiNetDevice>(devices.Get(node));
        ApplyWorkarounds(device);
        const auto phy = device->GetPhy();
        const double levelsDb = phy->GetTxPowerEnd() - phy->GetTxPowerStart();
        UintegerValue levels;
        phy->GetAttribute("TxPowerLevels", levels);
        phy->SetTxPowerStart(budget->transmit_dbm(node));
        phy->SetTxPowerEnd(budget->transmit_dbm(node) + (levels.Get() > 1 ? levelsDb : 0));
    }
    script.channel->AssignStreams(streams::RADIO +
                                  script.wifi.AssignStreams(devices, streams::RADIO));
    if (!plan.pcap_prefix.empty())
    {
        script.phy.SetPcapDataLinkType(WifiPhyHelper::DLT_IEEE802_11_RADIO);
        script.phy.EnablePcap(std::string(plan.pcap_prefix), devices);
    }
    return {devices, std::move(budget)};
}

} // namespace

Radio
InstallRadio(const run::Plan& plan, const core::Buildings& buildings, const NodeContainer& nodes)
{
    return plan.radio.is_fast ? InstallFastRadio(plan, buildings, nodes)
                              : InstallWifi(plan, buildings, nodes);
}

void
CountFrames(const Ptr<NetDevice>& device, run::Totals& totals)
{
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    if (!wifi)
    {
        return;
    }
    On<Time, Time, WifiPhyState>(
        wifi->GetPhy()->GetState(),
        "State",
        [&totals,
         phy = PeekPointer(wifi->GetPhy())](Time /*start*/, Time span, WifiPhyState state) {
            const bool isOnAir = state == WifiPhyState::TX && !IsMuted(*phy);
            totals.airtime += isOnAir ? span.GetSeconds() : 0;
        });
    On<Ptr<const Packet>, double>(wifi->GetPhy(),
                                  "PhyTxBegin",
                                  [&totals](const auto&... /*frame*/) { ++totals.frames; });
}

void
FinishRadio(const Ptr<NetDevice>& device, const Witness& witness, run::Totals& totals)
{
    if (const auto fast = DynamicCast<FastNetDevice>(device))
    {
        totals.frames = DynamicCast<FastChannel>(fast->GetChannel())->GetFrameCount();
        totals.airtime += fast->GetAirtime().first.GetSeconds();
        for (const auto& outgoing : fast->GetQueued())
        {
            witness.Found(*outgoing.packet);
        }
        return;
    }
    for (const auto& queue : ListQueues(*DynamicCast<WifiNetDevice>(device)->GetMac()))
    {
        // ns-3.44 tells of an expiry in a later event, which a finished run never reaches.
        const Callback<void, Ptr<const WifiMpdu>> onWiped([&](const auto& mpdu) {
            witness.ForEachPiece(*mpdu, [&](auto piece) {
                witness.SawDropped(piece,
                                   core::Mishap::MacQueueExpired,
                                   ToLink(mpdu->GetHeader().GetAddr1()));
            });
        });
        Connect(queue, "Dequeue", onWiped);
        queue->WipeAllExpiredMpdus();
        queue->TraceDisconnectWithoutContext("Dequeue", onWiped);
        // The only link, or in later versions any: those skip what a link is kept from sending.
        while (const auto mpdu = queue->Peek({}))
        {
            witness.ForEachPiece(*mpdu,
                                 [&](auto piece) { witness.Saw(piece, core::Sighting::Found); });
            queue->Remove(mpdu);
        }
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
    SetMuted(*DynamicCast<WifiNetDevice>(device)->GetPhy(), !isOn);
}

} // namespace ns3::routemend
