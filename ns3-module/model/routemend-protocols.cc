#include "routemend-protocols.h"

namespace ns3::routemend
{

NS_OBJECT_ENSURE_REGISTERED(Aodv);

TypeId
Aodv::GetTypeId()
{
    static const TypeId type = RegisterBase<Aodv>("Aodv", "aodv");
    return type;
}

Aodv::Aodv()
    : RoutingProtocol("aodv")
{
}

NS_OBJECT_ENSURE_REGISTERED(Ssa);

TypeId
Ssa::GetTypeId()
{
    static const TypeId type = RegisterBase<Ssa>("Ssa", "ssa");
    return type;
}

Ssa::Ssa()
    : RoutingProtocol("ssa")
{
}

NS_OBJECT_ENSURE_REGISTERED(Dsr);

TypeId
Dsr::GetTypeId()
{
    static const TypeId type = RegisterBase<Dsr>("Dsr", "dsr");
    return type;
}

Dsr::Dsr()
    : RoutingProtocol("dsr")
{
}

NS_OBJECT_ENSURE_REGISTERED(Zrp);

TypeId
Zrp::GetTypeId()
{
    static const TypeId type = RegisterBase<Zrp>("Zrp", "zrp");
    return type;
}

Zrp::Zrp()
    : RoutingProtocol("zrp")
{
}

NS_OBJECT_ENSURE_REGISTERED(Ira);

TypeId
Ira::GetTypeId()
{
    static const TypeId type = RegisterBase<Ira>("Ira", "ira");
    return type;
}

Ira::Ira()
    : RoutingProtocol("ira")
{
}

NS_OBJECT_ENSURE_REGISTERED(Mend);

TypeId
Mend::GetTypeId()
{
    static const TypeId type = RegisterBase<Mend>("Mend", "mend");
    return type;
}

Mend::Mend()
    : RoutingProtocol("mend")
{
}

} // namespace ns3::routemend
