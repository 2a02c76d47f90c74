// The command's trace, from a user's script. Not installed.

#ifndef ROUTEMEND_SCRIPT_TRACE_H
#define ROUTEMEND_SCRIPT_TRACE_H

#include "ns3/node-container.h"

#include <string>

namespace ns3::routemend
{

void TraceScript(const std::string& file, const NodeContainer& nodes);

} // namespace ns3::routemend

#endif
