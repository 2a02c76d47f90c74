#include "routemend-references.h"

#include "routemend-datagram.h"
#include "routemend-support.h"

#include "ns3/aodv-helper.h"
#include "ns3/aodv-packet.h"
#include "ns3/dsdv-helper.h"
#include "ns3/dsr-helper.h"
#include "ns3/dsr-main-helper.h"
#include "ns3/olsr-helper.h"
#include "ns3/udp-header.h"
#include "ns3/udp-l4-protocol.h"

#include <algorithm>
#include <array>

namespace ns3::routemend
{

namespace
{

constexpr uint16_t AODV_PORT = 654;
constexpr uint16_t OLSR_PORT = 698;
constexpr uint16_t DSDV_PORT = 269;
constexpr uint8_t DSR_PROTOCOL = 48;

Overhead
ClassifyAodv(const Ptr<const Packet>& udp, uint32_t size)
{
    // The UDP header, then a reply up to its originator (RFC 3561, 5.2).
    std::array<uint8_t, 24> bytes{};
    udp->CopyData(bytes.data(), bytes.size());
    const uint8_t* message = &bytes[8];
    switch (message[0])
    {
    case aodv::AODVTYPE_RREQ:
        return {"rreq", true, size};
    case aodv::AODVTYPE_RREP:
        return std::equal(message + 4, message + 8, message + 12) ? Overhead{"hello", false, size}
                                                                  : Overhead{"rrep", true, size};
    case aodv::AODVTYPE_RERR:
        return {"rerr", true, size};
    default:
        return {"rrep_ack", false, size};
    }
}

/// ns-3's own format: 8 fixed bytes that end in the options' length, then options as type and
/// length.
Overhead
ClassifyDsr(const Ptr<const Packet>& payload, uint32_t size)
{
    constexpr size_t FIXED_BYTES = 8;
    constexpr uint8_t DATA_MESSAGE = 2;
    constexpr uint8_t PAD_ONE = 224;
    std::vector<uint8_t> bytes(std::max<size_t>(FIXED_BYTES, payload->GetSize()));
    payload->CopyData(bytes.data(), bytes.size());
    const size_t end = std::min<size_t>(bytes.size(), FIXED_BYTES + (bytes[6] | bytes[7] << 8));
    if (bytes[1] == DATA_MESSAGE)
    {
        return {nullptr, false, static_cast<uint32_t>(end)};
    }
    for (size_t at = FIXED_BYTES; at + 1 < end; at += bytes[at] == PAD_ONE ? 1 : 2 + bytes[at + 1])
    {
        if (bytes[at] >= 1 && bytes[at] <= 3)
        {
            return {std::array{"rreq", "rrep", "rerr"}.at(bytes[at] - 1), true, size};
        }
    }
    return {"ack", false, size};
}

template <typename Helper>
Helper
InstallWith(InternetStackHelper& stack, const NodeContainer& nodes)
{
    Helper helper;
    stack.SetRoutingHelper(helper);
    stack.Install(nodes);
    return helper;
}

} // namespace

bool
IsStockProtocol(const std::string& protocol)
{
    return protocol.rfind("ns3-", 0) == 0;
}

void
InstallStockProtocol(const std::string& protocol,
                     InternetStackHelper& stack,
                     const NodeContainer& nodes,
                     int64_t stream)
{
    if (protocol == "ns3-aodv")
    {
        InstallWith<AodvHelper>(stack, nodes).AssignStreams(nodes, stream);
    }
    else if (protocol == "ns3-olsr")
    {
        InstallWith<OlsrHelper>(stack, nodes).AssignStreams(nodes, stream);
    }
    else if (protocol == "ns3-dsdv")
    {
        InstallWith<DsdvHelper>(stack, nodes);
    }
    else
    {
        stack.Install(nodes);
        DsrHelper dsr;
        DsrMainHelper().Install(dsr, nodes);
    }
}

Overhead
MeasureOverhead(const Ptr<const Packet>& packet)
{
    const Datagram datagram = Datagram::Parse(packet);
    const uint32_t size = packet->GetSize();
    if (datagram.header.GetProtocol() == DSR_PROTOCOL && datagram.header.GetFragmentOffset() == 0)
    {
        return ClassifyDsr(datagram.payload, size);
    }
    UdpHeader udp;
    const bool hasPorts = datagram.header.GetProtocol() == UdpL4Protocol::PROT_NUMBER &&
                          datagram.header.GetFragmentOffset() == 0 &&
                          datagram.payload->PeekHeader(udp) > 0;
    switch (hasPorts ? udp.GetDestinationPort() : 0)
    {
    case AODV_PORT:
        return ClassifyAodv(datagram.payload, size);
    case OLSR_PORT:
        return {"olsr", false, size};
    case DSDV_PORT:
        return {"update", false, size};
    default:
        return {};
    }
}

} // namespace ns3::routemend
