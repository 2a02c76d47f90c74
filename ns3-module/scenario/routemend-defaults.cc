#include "routemend-defaults.h"

#include "routemend/cli/simulation/bridge.rs.h"

#include "ns3/config.h"
#include "ns3/object.h"
#include "ns3/string.h"
#include "ns3/type-id.h"

#include <algorithm>

namespace ns3::routemend::run
{

namespace
{

/// For an attribute that names a type: that type's oldest ancestor below Object. ns-3 takes any
/// type, and crashes when it uses one of another family.
std::string
FindFamily(const std::string& name)
{
    const size_t split = name.rfind("::");
    TypeId::AttributeInformation attribute;
    TypeId::LookupByName(name.substr(0, split))
        .LookupAttributeByName(name.substr(split + 2), &attribute);
    const auto value = DynamicCast<const TypeIdValue>(attribute.initialValue);
    if (!value)
    {
        return "";
    }
    TypeId type = value->Get();
    while (type.HasParent() && type.GetParent() != Object::GetTypeId())
    {
        type = type.GetParent();
    }
    return type.GetName();
}

} // namespace

rust::Vec<AttributeInfo>
ListAttributes()
{
    rust::Vec<AttributeInfo> all;
    for (uint16_t registered = 0; registered < TypeId::GetRegisteredN(); ++registered)
    {
        const TypeId type = TypeId::GetRegistered(registered);
        for (size_t index = 0; index < type.GetAttributeN(); ++index)
        {
            const auto attribute = type.GetAttribute(index);
            const auto& checker = attribute.checker;
            if ((attribute.flags & TypeId::ATTR_CONSTRUCT) != 0 &&
                attribute.accessor->HasSetter() &&
                attribute.supportLevel != TypeId::SupportLevel::OBSOLETE)
            {
                all.push_back({type.GetName() + "::" + attribute.name,
                               type.GetGroupName(),
                               checker->HasUnderlyingTypeInformation()
                                   ? checker->GetUnderlyingTypeInformation()
                                   : checker->GetValueTypeName()});
            }
        }
    }
    return all;
}

bool
TryDefault(rust::Str name, rust::Str value)
{
    const auto before = FindFamily(std::string(name));
    return Config::SetDefaultFailSafe(std::string(name), StringValue(std::string(value))) &&
           FindFamily(std::string(name)) == before;
}

void
ApplyDefaults(const Plan& plan)
{
    for (const auto& [name, value] : plan.defaults)
    {
        Config::SetDefault(std::string(name), StringValue(std::string(value)));
    }
}

bool
HasDefault(const Plan& plan, const std::string& name)
{
    return std::any_of(plan.defaults.begin(), plan.defaults.end(), [&](const auto& attribute) {
        return attribute.name == name;
    });
}

} // namespace ns3::routemend::run
