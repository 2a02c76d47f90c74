#include "routemend-workarounds.h"

#include "routemend-block-ack.h"
#include "routemend-compat.h"

#include "ns3/wifi-phy.h"

namespace ns3::routemend
{

namespace
{

class WorkedAround : public Object
{
  public:
    static TypeId GetTypeId()
    {
        static const TypeId type =
            TypeId("ns3::routemend::WorkedAround").SetParent<Object>().SetGroupName("Routemend");
        return type;
    }
};

} // namespace

void
ApplyWorkarounds(const Ptr<NetDevice>& device)
{
    // A WaveNetDevice is one too, but has no MAC of its own.
    const auto wifi = DynamicCast<WifiNetDevice>(device);
    if (wifi && wifi->GetNRemoteStationManagers() > 0 && !wifi->GetObject<WorkedAround>())
    {
        wifi->AggregateObject(CreateObject<WorkedAround>());
        GuardBlockAcks(wifi);
        compat::AllowHighRateDsss(wifi->GetPhy());
    }
}

} // namespace ns3::routemend
