// The core's parameter table as ns-3 attributes. Not installed.

#ifndef ROUTEMEND_ATTRIBUTES_H
#define ROUTEMEND_ATTRIBUTES_H

#include "ns3/object-factory.h"

#include <string>

namespace ns3::routemend
{

/// Sets a parameter, named as an attribute or by its key. A bad name or value is a fatal error.
void SetParameter(ObjectFactory& factory,
                  const std::string& base,
                  const std::string& name,
                  const AttributeValue& value);

/// Says once which changed defaults of ns-3's AODV are idle, because no node runs it.
void WarnOfIdleAodvDefaults(const TypeId& ours);

/// Gives a TypeId to each base of the register that has none yet.
void RegisterBases();

} // namespace ns3::routemend

#endif
