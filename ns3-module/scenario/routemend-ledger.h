// The fate of every data packet of a run.

#ifndef ROUTEMEND_LEDGER_H
#define ROUTEMEND_LEDGER_H

#include "routemend-network.h"

#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>

namespace ns3::routemend
{

/// Packets are known by their ns-3 UID, which copies and fragments keep. Others are ignored.
class Ledger
{
  public:
    static constexpr const char* SELFISH = "selfish";

    /// The observer is null if no trace is wanted.
    Ledger(run::Totals& totals, run::Observer* observer, bool routingDropsSilently);

    void Sent(const Packet& packet, size_t flow, uint32_t node);
    /// Returns its flow, unless it is a duplicate.
    std::optional<size_t> Delivered(const Packet& packet, uint32_t node);
    /// IP handed it to the radio. Whatever befell it before was not its end.
    void Transmitted(const Packet& packet, uint32_t node, bool isFragment);
    /// IP got it from the radio.
    void Arrived(const Packet& packet, uint32_t node, uint8_t ttl);
    /// It is offered to the MAC's queue, or has been taken. A full one may refuse it without a
    /// word.
    void Offered(const Packet& packet, bool isTaken);
    void Acknowledged(const Packet& packet, uint32_t node);
    void Dropped(const Packet& packet, const std::string& reason);
    /// A frame for a node that has failed is lost to that failure, whatever the router calls it.
    void DroppedByMac(const Packet& packet, const std::string& reason, const Address& receiver);
    /// What this node loses from now on, it loses to its failure.
    void Failed(uint32_t node, const Address& address);
    void Selfish(uint32_t node);
    /// What this node loses from now on, it loses for want of energy.
    void Exhausted(uint32_t node);
    /// What a node loses while it is off, it loses for that reason.
    void Switched(uint32_t node, bool isOn);
    /// It is in a queue at the end of the run.
    void Found(const Packet& packet);

    bool IsData(const Packet& packet) const;
    /// The nodes at which packets that did not arrive were last seen.
    std::set<uint32_t> GetLastNodes() const;
    /// Adds the drops and the packets in flight to the totals.
    void Close();

  private:
    struct Entry
    {
        size_t flow;
        uint64_t number;
        Time sentAt;
        uint32_t node;
        uint32_t arrivals{0};
        uint8_t ttl{0};
        const std::string* dropReason{nullptr};
        /// The last that was not "duplicate".
        const std::string* lossReason{nullptr};
        /// The fault of a node that it met, until it goes on.
        const char* fault{nullptr};
        bool isRefused{false};
        bool isFound{false};
    };

    Entry* Find(const Packet& packet);
    void EnterRouting(Entry& entry);
    void TraceNode(uint32_t node, const char* event, const char* fields);
    void Trace(uint32_t node, const char* event, const Entry& entry, const std::string& more = "");

    run::Totals& m_totals;
    run::Observer* m_observer;
    bool m_routingDropsSilently;
    std::unordered_map<uint64_t, Entry> m_open;
    std::set<std::string> m_reasons;
    /// Why each node that is off loses packets.
    std::map<uint32_t, std::string> m_off;
    std::set<Address> m_failed;
    std::vector<std::optional<double>> m_lastDelay;
};

} // namespace ns3::routemend

#endif
