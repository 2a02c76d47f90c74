// Small helpers for the module's own sources. Not installed.

#ifndef ROUTEMEND_SUPPORT_H
#define ROUTEMEND_SUPPORT_H

#include "ns3/abort.h"
#include "ns3/ipv4-route.h"
#include "ns3/net-device.h"
#include "ns3/random-variable-stream.h"
#include "ns3/simulator.h"
#include "ns3/vector.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <iostream>
#include <limits>
#include <set>
#include <string>
#include <utility>

namespace ns3::routemend
{

/// ns-3 only returns false for an unknown trace source, and a missing one would falsify results.
inline void
Connect(const Ptr<Object>& object, const std::string& source, const CallbackBase& callback)
{
    NS_ABORT_MSG_UNLESS(object && object->TraceConnectWithoutContext(source, callback),
                        "routemend: cannot connect to the trace source " << source);
}

/// Connects a lambda to a trace source with these argument types.
template <typename... Arguments, typename Function>
void
On(const Ptr<Object>& object, const std::string& source, const Function& function)
{
    Connect(object, source, Callback<void, Arguments...>(function));
}

/// The command sets it, to report an error itself.
inline bool g_throwsErrors = false;

/// Calls into the core, whose errors end the script as ns-3's own do.
template <typename Call>
auto
OrAbort(const Call& call)
{
    try
    {
        return call();
    }
    catch (const std::exception& error)
    {
        if (g_throwsErrors)
        {
            throw;
        }
        NS_FATAL_ERROR("routemend: " << error.what());
    }
}

/// Once for a simulation, not for each of its nodes. Warnings with one `topic` count as the same.
inline void
WarnOnce(const std::string& warning, const std::string& topic = "")
{
    static std::set<std::string> given;
    if (given.insert(topic.empty() ? warning : topic).second)
    {
        std::cerr << "routemend: " << warning << '\n';
        Simulator::ScheduleDestroy([] { given.clear(); });
    }
}

inline int64_t
NowInNanoseconds()
{
    return Simulator::Now().GetNanoSeconds();
}

inline Vector
ToVector(const std::array<double, 3>& parts)
{
    return {parts[0], parts[1], parts[2]};
}

inline std::array<double, 3>
ToArray(const Vector& vector)
{
    return {vector.x, vector.y, vector.z};
}

inline Time
UntilNanoseconds(int64_t deadline)
{
    return NanoSeconds(std::max<int64_t>(0, deadline - NowInNanoseconds()));
}

/// For a generator in the core.
inline uint64_t
DrawSeed(UniformRandomVariable& random)
{
    return static_cast<uint64_t>(
        std::ldexp(random.GetValue(), std::numeric_limits<double>::digits));
}

inline Ptr<Ipv4Route>
MakeRoute(Ipv4Address source,
          Ipv4Address destination,
          Ipv4Address gateway,
          const Ptr<NetDevice>& device)
{
    auto route = Create<Ipv4Route>();
    route->SetSource(source);
    route->SetDestination(destination);
    route->SetGateway(gateway);
    route->SetOutputDevice(device);
    return route;
}

} // namespace ns3::routemend

#endif
