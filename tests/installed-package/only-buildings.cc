// A script that takes nothing from routemend but the loss by buildings, and that by its name.

#include "ns3/routemend-module.h"
#include "ns3/type-id.h"

int
main()
{
    ns3::TypeId type;
    return ns3::TypeId::LookupByNameFailSafe("ns3::routemend::BuildingLossModel", &type) ? 0 : 1;
}
