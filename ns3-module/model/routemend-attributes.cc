#include "routemend-attributes.h"

#include "routemend-core/src/bridge/router.rs.h"
#include "routemend-routing-protocol.h"
#include "routemend-support.h"

#include "ns3/boolean.h"
#include "ns3/double.h"
#include "ns3/node-list.h"
#include "ns3/node.h"
#include "ns3/nstime.h"
#include "ns3/uinteger.h"

#include <iostream>
#include <optional>
#include <set>
#include <sstream>

namespace ns3::routemend
{

namespace
{

Ptr<AttributeValue>
ToValue(core::AttributeKind kind, double number)
{
    switch (kind)
    {
    case core::AttributeKind::Flag:
        return Create<BooleanValue>(number != 0);
    case core::AttributeKind::Count:
        return Create<UintegerValue>(static_cast<uint64_t>(number));
    case core::AttributeKind::Seconds:
        return Create<TimeValue>(Seconds(number));
    default:
        return Create<DoubleValue>(number);
    }
}

std::optional<double>
ToNumber(core::AttributeKind kind, const AttributeValue& value)
{
    if (const auto* time = dynamic_cast<const TimeValue*>(&value))
    {
        return kind == core::AttributeKind::Seconds ? std::optional(time->Get().GetSeconds())
                                                    : std::nullopt;
    }
    if (const auto* real = dynamic_cast<const DoubleValue*>(&value))
    {
        return real->Get();
    }
    if (const auto* count = dynamic_cast<const UintegerValue*>(&value))
    {
        return count->Get();
    }
    // Other integers, flags and strings all have a plain text form.
    const std::string text = value.SerializeToString(nullptr);
    if (kind == core::AttributeKind::Flag && (text == "true" || text == "false"))
    {
        return text == "true" ? 1 : 0;
    }
    std::istringstream stream(text);
    double number = 0;
    if (!(stream >> number))
    {
        return std::nullopt;
    }
    if (stream.eof())
    {
        return number;
    }
    return kind == core::AttributeKind::Seconds ? std::optional(Time(text).GetSeconds())
                                                : std::nullopt;
}

Ptr<const AttributeChecker>
MakeChecker(const core::Attribute& attribute)
{
    switch (attribute.kind)
    {
    case core::AttributeKind::Flag:
        return MakeBooleanChecker();
    case core::AttributeKind::Count:
        return MakeUintegerChecker<uint32_t>(static_cast<uint64_t>(attribute.min),
                                             static_cast<uint64_t>(attribute.max));
    case core::AttributeKind::Seconds:
        return MakeTimeChecker(Seconds(attribute.min), Seconds(attribute.max));
    default:
        return MakeDoubleChecker<double>(attribute.min, attribute.max);
    }
}

} // namespace

class ParameterAccessor : public AttributeAccessor
{
  public:
    explicit ParameterAccessor(const core::Attribute& attribute)
        : m_key(attribute.key),
          m_kind(attribute.kind)
    {
    }

    bool Set(ObjectBase* object, const AttributeValue& value) const override
    {
        auto* protocol = dynamic_cast<RoutingProtocol*>(object);
        const auto number = ToNumber(m_kind, value);
        // A running router would not see the change.
        if (protocol == nullptr || !number || protocol->m_host)
        {
            return false;
        }
        protocol->m_parameters[m_key] = *number;
        return true;
    }

    bool Get(const ObjectBase* object, AttributeValue& value) const override
    {
        const auto* protocol = dynamic_cast<const RoutingProtocol*>(object);
        if (protocol == nullptr)
        {
            return false;
        }
        const double number = protocol->m_parameters.at(m_key);
        return Copy<BooleanValue>(number, value) || Copy<UintegerValue>(number, value) ||
               Copy<TimeValue>(number, value) || Copy<DoubleValue>(number, value);
    }

    bool HasGetter() const override
    {
        return true;
    }

    bool HasSetter() const override
    {
        return true;
    }

  private:
    template <typename Value>
    bool Copy(double number, AttributeValue& destination) const
    {
        const auto source = DynamicCast<Value>(ToValue(m_kind, number));
        auto* typed = dynamic_cast<Value*>(&destination);
        if (!source || typed == nullptr)
        {
            return false;
        }
        typed->Set(source->Get());
        return true;
    }

    std::string m_key;
    core::AttributeKind m_kind;
};

TypeId
RoutingProtocol::WithParameters(TypeId type, const std::string& base)
{
    for (const auto& attribute : core::attributes(base))
    {
        type.AddAttribute(std::string(attribute.name),
                          std::string(attribute.help),
                          *ToValue(attribute.kind, attribute.initial),
                          Create<ParameterAccessor>(attribute),
                          MakeChecker(attribute));
    }
    return type;
}

void
SetParameter(ObjectFactory& factory,
             const std::string& base,
             const std::string& name,
             const AttributeValue& value)
{
    if (name == "Workarounds")
    {
        factory.Set(name, value);
        return;
    }
    const auto attribute = OrAbort([&] { return core::find_attribute(base, name); });
    const auto number = ToNumber(attribute.kind, value);
    NS_ABORT_MSG_UNLESS(number, "routemend: the value for " << name << " has the wrong type");
    OrAbort([&] { core::check_parameter(attribute.key, *number); });
    factory.Set(std::string(attribute.name), *ToValue(attribute.kind, *number));
}

void
WarnOfIdleAodvDefaults(const TypeId& ours)
{
    static std::set<std::string> considered;
    TypeId theirs;
    // By name, so that the module need not link to AODV.
    if (!TypeId::LookupByNameFailSafe("ns3::aodv::RoutingProtocol", &theirs))
    {
        return;
    }
    const auto runsTheirs = [&](const Ptr<Node>& node) {
        return !!node->GetObject<Object>(theirs);
    };
    for (size_t index = 0; index < theirs.GetAttributeN(); ++index)
    {
        const auto attribute = theirs.GetAttribute(index);
        if (attribute.initialValue == attribute.originalInitialValue ||
            !considered.insert(attribute.name).second ||
            std::any_of(NodeList::Begin(), NodeList::End(), runsTheirs))
        {
            continue;
        }
        std::cerr << "routemend: the default of " << theirs.GetAttributeFullName(index)
                  << " has no effect, since no node runs ns-3's AODV";
        if (TypeId::AttributeInformation same; ours.LookupAttributeByName(attribute.name, &same))
        {
            std::cerr << "; ours is " << ours.GetName() << "::" << attribute.name;
        }
        std::cerr << '\n';
    }
}

} // namespace ns3::routemend
