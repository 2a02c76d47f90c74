// The defaults of ns-3's attributes.

#ifndef ROUTEMEND_DEFAULTS_H
#define ROUTEMEND_DEFAULTS_H

#include "rust/cxx.h"

#include <string>

namespace ns3::routemend::run
{

struct AttributeInfo;
struct Plan;

/// All whose default has an effect.
rust::Vec<AttributeInfo> ListAttributes();

/// On some bad values ns-3 aborts instead of returning false.
bool TryDefault(rust::Str name, rust::Str value);

void ApplyDefaults(const Plan& plan);

/// Whether the plan sets the default of this attribute.
bool HasDefault(const Plan& plan, const std::string& name);

} // namespace ns3::routemend::run

#endif
