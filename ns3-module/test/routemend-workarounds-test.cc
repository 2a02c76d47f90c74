// A script gets the command's workarounds for bugs of ns-3.

#include "routemend-scene.h"

#include "ns3/core-module.h"
#include "ns3/error-model.h"
#include "ns3/wifi-net-device.h"
#include "ns3/wifi-phy.h"
#include "ns3/wifi-psdu.h"

#include <utility>

namespace ns3::routemend::test
{
namespace
{

Suite g_suite("routemend-workarounds");

/// Loses the first ACKs of an ADDBA response. ns-3.37 then begins the agreement late, and holds
/// packets back to wait for those that it has delivered meanwhile.
class ResponsesAckLoss : public ErrorModel
{
  public:
    void OnSending(const WifiPsdu& psdu)
    {
        constexpr std::array<uint8_t, 2> ADDBA_RESPONSE{3, 1};
        std::array<uint8_t, 2> action{};
        psdu.GetPayload(0)->CopyData(action.data(), action.size());
        m_awaitsAck = psdu.GetHeader(0).IsAction() && action == ADDBA_RESPONSE;
    }

    static constexpr unsigned LOSSES = 3;
    unsigned lost{0};

  private:
    bool DoCorrupt(Ptr<Packet> /*frame*/) override
    {
        const bool isLost = std::exchange(m_awaitsAck, false) && lost < LOSSES;
        lost += isLost ? 1 : 0;
        return isLost;
    }

    void DoReset() override
    {
    }

    bool m_awaitsAck{false};
};

class DefaultWifi : public Scene
{
  protected:
    using Scene::Scene;

    NetDeviceContainer InstallPair()
    {
        Place({{0, 0, 0}, {10, 0, 0}});
        YansWifiPhyHelper phy;
        phy.SetChannel(YansWifiChannelHelper::Default().Create());
        WifiHelper wifi;
        auto devices = wifi.Install(phy, WifiMacHelper(), m_nodes);
        wifi.AssignStreams(devices, 1000);
        return devices;
    }

    static bool HasWorkarounds(const Ptr<NetDevice>& device)
    {
        TypeId mark;
        return TypeId::LookupByNameFailSafe("ns3::routemend::WorkedAround", &mark) &&
               device->GetObject<Object>(mark);
    }
};

ROUTEMEND_CASE_OF(DefaultWifi, ALostAckOfABlockAckResponseStallsNothing, {"aodv"})
{
    const auto devices = InstallPair();
    Route(devices);
    const auto phy = DynamicCast<WifiNetDevice>(devices.Get(1))->GetPhy();
    const auto loss = CreateObject<ResponsesAckLoss>();
    phy->SetPostReceptionErrorModel(loss);
    On<WifiConstPsduMap, WifiTxVector, double>(phy,
                                               "PhyTxPsduBegin",
                                               [loss](const auto& psdus, const auto&... /*how*/) {
                                                   loss->OnSending(*psdus.begin()->second);
                                               });
    const Flow& burst = Send(0, 1, {40, 512, 0});
    const Flow& steady = Send(0, 1, {10, 512, 0.1, START + 1});
    RunUntil(START + 2.5);
    EXPECT_EQ(loss->lost, ResponsesAckLoss::LOSSES);
    EXPECT_EQ(burst.received, 40U);
    EXPECT_EQ(steady.received, 10U);
}

ROUTEMEND_CASE_OF(DefaultWifi, AScriptMayDeclineThemAndGiveThemToOthers, {"aodv"})
{
    const auto devices = InstallPair();
    RoutemendHelper declining(m_spec);
    declining.Set("Workarounds", BooleanValue(false));
    InstallStack(m_nodes.Get(0), declining);
    InstallStack(m_nodes.Get(1), RoutemendHelper(m_spec));
    Address(devices);
    RunUntil(1);
    EXPECT_EQ(HasWorkarounds(devices.Get(0)), false);
    EXPECT_EQ(HasWorkarounds(devices.Get(1)), true);
    RoutemendHelper::ApplyWorkarounds(devices);
    EXPECT_EQ(HasWorkarounds(devices.Get(0)), true);
}

} // namespace
} // namespace ns3::routemend::test
