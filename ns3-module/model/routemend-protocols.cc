#include "routemend-protocols.h"

namespace ns3::routemend
{

NS_OBJECT_ENSURE_REGISTERED(Aodv);

TypeId
Aodv::GetTypeId()
{
    static const TypeId type = WithParameters(TypeId("ns3::routemend::Aodv")
                                                  .SetParent<RoutingProtocol>()
                                                  .SetGroupName("Routemend")
                                                  .AddConstructor<Aodv>(),
                                              "aodv");
    return type;
}

Aodv::Aodv()
    : RoutingProtocol("aodv")
{
}

} // namespace ns3::routemend
