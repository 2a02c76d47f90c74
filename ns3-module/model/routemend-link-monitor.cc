#include "routemend-link-monitor.h"

#include "routemend-support.h"

namespace ns3::routemend
{

std::unique_ptr<LinkMonitor>
LinkMonitor::Attach(const Ptr<NetDevice>& device, Listener& listener)
{
    auto monitor = AttachToWifi(device, listener);
    return monitor ? std::move(monitor) : AttachToFastRadio(device, listener);
}

LinkMonitor::~LinkMonitor()
{
    for (const auto& [object, source, callback] : m_connections)
    {
        object->TraceDisconnectWithoutContext(source, callback);
    }
}

void
LinkMonitor::Watch(const Ptr<Object>& object,
                   const std::string& source,
                   const CallbackBase& callback)
{
    Connect(object, source, callback);
    m_connections.emplace_back(object, source, callback);
}

} // namespace ns3::routemend
