// In every version, ns-3's AODV hears of dropped frames only from a WifiNetDevice. Not installed.

#ifndef ROUTEMEND_AODV_FEEDBACK_H
#define ROUTEMEND_AODV_FEEDBACK_H

#include "ns3/mac48-address.h"
#include "ns3/node.h"

namespace ns3::routemend
{

/// Tells it as Wi-Fi would, if the node has it.
void TellAodvOfDrop(const Ptr<Node>& node, Mac48Address neighbour);

} // namespace ns3::routemend

#endif
