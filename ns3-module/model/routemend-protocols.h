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

/// SSA and its schemes.
class Ssa : public RoutingProtocol
{
  public:
    static TypeId GetTypeId();
    Ssa();
};

/// DSR (RFC 4728) and its schemes.
class Dsr : public RoutingProtocol
{
  public:
    static TypeId GetTypeId();
    Dsr();
};

/// ZRP and its schemes.
class Zrp : public RoutingProtocol
{
  public:
    static TypeId GetTypeId();
    Zrp();
};

/// IRA: proactive, or reactive for packets with ToS 0x20 or 0x04.
class Ira : public RoutingProtocol
{
  public:
    static TypeId GetTypeId();
    Ira();
};

/// mend: routes that move before they break.
class Mend : public RoutingProtocol
{
  public:
    static TypeId GetTypeId();
    Mend();
};

} // namespace ns3::routemend

#endif
