// A class for each base protocol, so that each has its own TypeId and attributes.

#ifndef ROUTEMEND_PROTOCOLS_H
#define ROUTEMEND_PROTOCOLS_H

#include "routemend-routing-protocol.h"

namespace ns3::routemend
{

/// AODV (RFC 3561) and its schemes.
class Aodv : public RoutingProtocol
{
  public:
    static TypeId GetTypeId();
    Aodv();
};

} // namespace ns3::routemend

#endif
