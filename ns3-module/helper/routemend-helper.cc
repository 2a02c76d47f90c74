#include "routemend-helper.h"

#include "routemend-attributes.h"
#include "routemend-core/src/bridge/router.rs.h"
#include "routemend-loop-watch.h"
#include "routemend-routing-protocol.h"
#include "routemend-script-trace.h"
#include "routemend-support.h"
#include "routemend-workarounds.h"

#include "ns3/string.h"

namespace ns3
{

RoutemendHelper::RoutemendHelper(const std::string& spec)
    : m_base(routemend::OrAbort([&] { return routemend::core::parse_spec(spec); }).base)
{
    // In case a script's own static objects come before the module's.
    routemend::RegisterBases();
    m_factory.SetTypeId("ns3::routemend::" +
                        std::string(routemend::core::parse_spec(spec).type_name));
    m_factory.Set("Spec", StringValue(spec));
}

std::vector<std::string>
RoutemendHelper::GetSpecs()
{
    const auto specs = routemend::core::specs();
    return std::vector<std::string>(specs.begin(), specs.end());
}

RoutemendHelper*
RoutemendHelper::Copy() const
{
    return new RoutemendHelper(*this);
}

Ptr<Ipv4RoutingProtocol>
RoutemendHelper::Create(Ptr<Node> node) const
{
    const auto protocol = m_factory.Create<routemend::RoutingProtocol>();
    // IP neither initializes nor disposes its routing protocol, but a node does so for its parts.
    node->AggregateObject(protocol);
    return protocol;
}

void
RoutemendHelper::Set(const std::string& name, const AttributeValue& value)
{
    routemend::SetParameter(m_factory, m_base, name, value);
}

int64_t
RoutemendHelper::AssignStreams(const NodeContainer& nodes, int64_t stream) const
{
    int64_t used = 0;
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        if (const auto protocol = (*node)->GetObject<routemend::RoutingProtocol>())
        {
            used += protocol->AssignStreams(stream + used);
        }
    }
    return used;
}

void
RoutemendHelper::ApplyWorkarounds(const NetDeviceContainer& devices)
{
    std::for_each(devices.Begin(), devices.End(), routemend::ApplyWorkarounds);
}

void
RoutemendHelper::EnableRecording(const std::string& prefix, const NodeContainer& nodes)
{
    for (auto node = nodes.Begin(); node != nodes.End(); ++node)
    {
        if (const auto protocol = (*node)->GetObject<routemend::RoutingProtocol>())
        {
            protocol->SetAttribute(
                "RecordFile",
                StringValue(prefix + "-" + std::to_string((*node)->GetId()) + ".rec"));
        }
    }
}

void
RoutemendHelper::EnableTrace(const std::string& file, const NodeContainer& nodes)
{
    routemend::TraceScript(file, nodes);
}

void
RoutemendHelper::AddTunnel(const Ptr<Node>& one, const Ptr<Node>& other)
{
    NS_ABORT_MSG_IF(one == other, "routemend: AddTunnel needs two different nodes");
    for (const auto& [near, far] : {std::pair(one, other), std::pair(other, one)})
    {
        const auto protocol = near->GetObject<routemend::RoutingProtocol>();
        NS_ABORT_MSG_IF(
            !protocol || (protocol->GetSpec() + "+").find("+wormhole+") == std::string::npos,
            "routemend: AddTunnel: node " << near->GetId() << " has no spec with +wormhole");
        protocol->SetTunnel(far->GetId());
    }
}

void
RoutemendHelper::WatchLoops(const NodeContainer& nodes)
{
    routemend::WatchLoops(nodes);
}

} // namespace ns3
