// What waits in traffic control while a device's own queue is full. Not installed.

#ifndef ROUTEMEND_QUEUE_DISCS_H
#define ROUTEMEND_QUEUE_DISCS_H

#include "ns3/net-device.h"
#include "ns3/queue-disc.h"

namespace ns3::routemend
{

/// One for each of the device's queues, or none.
std::vector<Ptr<QueueDisc>> ListQueueDiscs(const Ptr<NetDevice>& device);
/// From its IP header on. Null for another protocol's.
Ptr<Packet> GetIpPacket(const QueueDiscItem& item);
/// Moves those for this neighbour to the packets.
void TakeBackFrom(QueueDisc& queueDisc, const Address& link, std::vector<Ptr<Packet>>& packets);

} // namespace ns3::routemend

#endif
