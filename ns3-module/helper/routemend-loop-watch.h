// Looks for forwarding loops while a simulation runs. Not installed.

#ifndef ROUTEMEND_LOOP_WATCH_H
#define ROUTEMEND_LOOP_WATCH_H

#include "ns3/node-container.h"

namespace ns3::routemend
{

void WatchLoops(const NodeContainer& nodes);

} // namespace ns3::routemend

#endif
