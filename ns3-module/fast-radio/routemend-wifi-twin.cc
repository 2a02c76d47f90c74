#include "routemend-wifi-twin.h"

#include "routemend-fast-net-device.h"
#include "routemend-loss-chain.h"

#include "ns3/channel-list.h"
#include "ns3/error-rate-model.h"
#include "ns3/net-device-queue-interface.h"
#include "ns3/pointer.h"
#include "ns3/propagation-delay-model.h"
#include "ns3/wifi-phy.h"

namespace ns3::routemend
{

namespace
{

template <typename Model>
Ptr<Model>
GetModel(const WifiPattern& pattern, const std::string& attribute)
{
    PointerValue model;
    pattern.channel->GetAttribute(attribute, model);
    NS_ABORT_MSG_UNLESS(model.GetObject(), "routemend: the YansWifiChannel has no " << attribute);
    return model.Get<Model>();
}

class WifiModels : public core::RadioModels
{
  public:
    WifiModels(const WifiPattern& pattern,
               const Ptr<PropagationLossModel>& loss,
               CourseTracker& courses)
        : m_pattern(pattern),
          m_loss(loss),
          m_courses(courses)
    {
    }

    uint64_t GetAirtime(uint8_t mode, uint32_t bytes) const override
    {
        const auto band = m_pattern.device->GetPhy()->GetPhyBand();
        return WifiPhy::CalculateTxDuration(bytes, m_pattern.vectors[mode], band).GetNanoSeconds();
    }

    double GetSuccess(uint8_t mode, double ratio, uint32_t bits) const override
    {
        const WifiTxVector& vector = m_pattern.vectors[mode];
        return m_pattern.errors->GetChunkSuccessRate(vector.GetMode(), vector, ratio, bits);
    }

    double GetReceivedDbm(double transmitDbm, uint32_t from, uint32_t to) const override
    {
        return m_loss->CalcRxPower(transmitDbm, m_courses.GetModel(from), m_courses.GetModel(to));
    }

  private:
    const WifiPattern& m_pattern;
    Ptr<PropagationLossModel> m_loss;
    CourseTracker& m_courses;
};

/// A script may install several groups of nodes on one channel.
Ptr<FastChannel>
FindOrMakeChannel(const std::shared_ptr<const WifiPattern>& pattern)
{
    for (auto listed = ChannelList::Begin(); listed != ChannelList::End(); ++listed)
    {
        const auto channel = DynamicCast<FastChannel>(*listed);
        if (channel && channel->GetPattern() != nullptr &&
            channel->GetPattern()->SharesAirWith(*pattern))
        {
            if (!channel->GetPattern()->Matches(*pattern))
            {
                throw Refusal("devices on one channel that differ in more than power and gains");
            }
            return channel;
        }
    }
    return CreateObject<FastChannel>(pattern);
}

} // namespace

NetDeviceContainer
InstallTwins(const std::shared_ptr<const WifiPattern>& pattern, const NodeContainer& nodes)
{
    const auto channel = FindOrMakeChannel(pattern);
    const auto phy = pattern->device->GetPhy();
    NetDeviceContainer devices;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        const auto device = CreateObject<FastNetDevice>();
        // The pattern has taken the address that Wi-Fi would give the first.
        device->SetAddress(devices.GetN() == 0 ? pattern->device->GetAddress()
                                               : Address(Mac48Address::Allocate()));
        device->SetTxPower(phy->GetTxPowerStart());
        device->SetGains(phy->GetTxGain(), phy->GetRxGain());
        if (pattern->hasFlowControl)
        {
            device->AggregateObject(CreateObject<NetDeviceQueueInterface>());
        }
        (*node)->AddDevice(device);
        device->Attach(channel);
        devices.Add(device);
    }
    return devices;
}

rust::Box<core::HostedChannel>
StartTwinChannel(const WifiPattern& pattern, CourseTracker& courses, uint64_t seed)
{
    if (pattern.channel->GetNDevices() > 0)
    {
        throw Refusal("a channel that has WifiNetDevices too");
    }
    const auto delay = GetModel<PropagationDelayModel>(pattern, "PropagationDelayModel");
    const auto constant = DynamicCast<ConstantSpeedPropagationDelayModel>(delay);
    if (!constant)
    {
        throw Refusal(delay->GetInstanceTypeId().GetName());
    }
    const auto loss = GetModel<PropagationLossModel>(pattern, "PropagationLossModel");
    const auto losses = DescribeLosses(loss);
    auto channel = core::new_channel(pattern.info,
                                     {losses.data(), losses.size()},
                                     constant->GetSpeed(),
                                     std::make_unique<WifiModels>(pattern, loss, courses),
                                     seed);
    for (const auto& model : FindBuildings(loss))
    {
        channel->add_buildings(model->GetBuildings(), model->GetAttenuation());
    }
    return channel;
}

} // namespace ns3::routemend
