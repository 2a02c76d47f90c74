// ns-3's own protocols, and how to measure them from outside.

#ifndef ROUTEMEND_REFERENCES_H
#define ROUTEMEND_REFERENCES_H

#include "ns3/internet-stack-helper.h"
#include "ns3/packet.h"

#include <string>

namespace ns3::routemend
{

bool IsStockProtocol(const std::string& protocol);

void InstallStockProtocol(const std::string& protocol,
                          InternetStackHelper& stack,
                          const NodeContainer& nodes,
                          int64_t stream);

/// What one transmission of a stock protocol costs in control traffic.
struct Overhead
{
    const char* type{nullptr}; ///< Null for data.
    bool isDiscovery{false};
    uint32_t bytes{0};
};

/// For a packet that starts at its IP header.
Overhead MeasureOverhead(const Ptr<const Packet>& packet);

} // namespace ns3::routemend

#endif
