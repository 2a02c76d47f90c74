// Tells the ledger what one node sees of packets. Not installed.

#ifndef ROUTEMEND_WITNESS_H
#define ROUTEMEND_WITNESS_H

#include "routemend-core/src/bridge/ledger.rs.h"

#include "ns3/address.h"
#include "ns3/ipv4-header.h"
#include "ns3/packet.h"
#include "ns3/wifi-mpdu.h"

namespace ns3::routemend
{

/// What a packet shares with its copies and fragments, and with no other.
using KeyOf = uint64_t (*)(const Packet&);

/// It serves the command, whose packets are all its own.
uint64_t GetUidOf(const Packet& packet);
/// The first eight bytes of a link-layer address, as the core takes it.
uint64_t ToLink(const Address& address);
core::IpFields ToFields(const Ipv4Header& header);

struct Witness
{
    core::Ledger& ledger;
    uint32_t node;
    KeyOf keyOf{GetUidOf};

    /// For a packet whose IP header begins after `skip` bytes.
    core::Piece Identify(const Packet& packet, uint32_t skip = 0) const;
    core::Piece Identify(const Ipv4Header& header, const Packet& payload) const;
    /// An A-MSDU holds several.
    template <typename Visit>
    void ForEachPiece(const WifiMpdu& mpdu, const Visit& visit) const
    {
        if (mpdu.begin() == mpdu.end())
        {
            visit(Identify(*mpdu.GetPacket(), LLC_BYTES));
        }
        for (const auto& subframe : mpdu)
        {
            visit(Identify(*subframe.first, LLC_BYTES));
        }
    }

    void Saw(core::Piece piece, core::Sighting sighting) const;
    void SawArrive(const Packet& packet, const Address& from) const;
    void SawDropped(core::Piece piece, core::Mishap mishap, uint64_t receiver = 0) const;
    /// In a queue, at the end of the run.
    void Found(const Packet& packet) const;

    static constexpr uint32_t LLC_BYTES = 8;
};

} // namespace ns3::routemend

#endif
