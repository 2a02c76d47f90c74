#include "routemend-defaults.h"

#include "routemend-attributes.h"
#include "routemend-lab/src/simulation/bridge.rs.h"
#include "routemend-netanim.h"

#include "ns3/config.h"
#include "ns3/object-factory.h"
#include "ns3/string.h"
#include "ns3/tcp-congestion-ops.h"
#include "ns3/type-id.h"

#include <algorithm>

namespace ns3::routemend::run
{

rust::Vec<AttributeInfo>
ListAttributes()
{
    RegisterBases();
    LoadNetAnim();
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
    if (!Config::SetDefaultFailSafe(std::string(name), StringValue(std::string(value))))
    {
        return false;
    }
    // ns-3 takes any type for its TCP, and crashes at the first connection.
    return name != "ns3::TcpL4Protocol::SocketType" ||
           DynamicCast<TcpCongestionOps>(ObjectFactory(std::string(value)).Create());
}

void
ApplyDefaults(const Plan& plan)
{
    RegisterBases();
    for (const auto& [name, value] : plan.defaults)
    {
        const StringValue text{std::string(value)};
        if (!Config::SetDefaultFailSafe(std::string(name), text))
        {
            // It belongs to one of the modules that come with NetAnim.
            LoadNetAnim();
            Config::SetDefault(std::string(name), text);
        }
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
