// ns-3's AODV looks for a WifiNetDevice to hear of dropped frames. Not installed.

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
