// Where the nodes of a run are, and how they move.

#ifndef ROUTEMEND_MOBILITY_H
#define ROUTEMEND_MOBILITY_H

#include "routemend-network.h"

namespace ns3::routemend
{

void InstallMobility(const run::Plan& plan, const NodeContainer& nodes);

} // namespace ns3::routemend

#endif
