// The fate of every data packet of a run, and the trace that tells it. Not installed.

#ifndef ROUTEMEND_LEDGER_H
#define ROUTEMEND_LEDGER_H

#include "ns3/nstime.h"
#include "ns3/packet.h"

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>

namespace ns3::routemend
{

/// Packets that it was not told of are ignored.
class Ledger
{
  public:
    static constexpr const char* SELFISH = "selfish";

    /// Takes a line of the trace, less its time.
    using Sink =
        std::function<void(uint32_t node, const std::string& event, const std::string& fields)>;
    /// What a packet shares with its copies and fragments, and with no other.
    using KeyOf = uint64_t (*)(const Packet&);

    struct Delivery
    {
        size_t flow;
        Time delay;
        uint32_t hops;
    };

    struct Losses
    {
        std::map<std::string, uint64_t> byReason;
        uint64_t inFlight{0};
    };

    /// The sink is empty if no trace is wanted. The default key is ns-3's UID.
    Ledger(Sink sink, bool routingDropsSilently, KeyOf keyOf = nullptr);

    bool IsTracing() const;
    /// The first line.
    void Begin(const std::string& protocol, const std::string& moreFields);
    /// With a data packet, the line ends in its flow and number.
    void Trace(uint32_t node,
               const std::string& event,
               const std::string& fields,
               const Packet* packet = nullptr);
    /// Frames for this address are for this node.
    void Introduce(uint32_t node, const Address& address);

    void Sent(const Packet& packet, size_t flow, uint32_t node);
    /// Returns nothing for a duplicate.
    std::optional<Delivery> Delivered(const Packet& packet, uint32_t node);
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
    void Failed(uint32_t node);
    /// What this node loses from now on, it loses for want of energy.
    void Exhausted(uint32_t node);
    /// What a node loses while it is off, it loses for that reason.
    void Switched(uint32_t node, bool isOn);
    /// It is in a queue at the end of the run.
    void Found(const Packet& packet);
    /// For want of a search of the queues: so is every packet that met no mishap.
    void PresumeFound();

    bool IsData(const Packet& packet) const;
    /// The nodes at which packets that did not arrive were last seen.
    std::set<uint32_t> GetLastNodes() const;
    /// Also ends the trace.
    Losses Close();

  private:
    struct Entry
    {
        size_t flow;
        Time sentAt;
        /// When it last moved, or was dropped.
        Time seenAt;
        uint32_t node;
        uint32_t arrivals{0};
        uint8_t ttl{0};
        const std::string* dropReason{nullptr};
        /// The last that was not "duplicate".
        const std::string* lossReason{nullptr};
        /// The fault of a node that it met, until it goes on.
        const char* fault{nullptr};
        /// The node for which the MAC held it when it gave up, until it goes on.
        std::optional<uint32_t> receiver{};
        bool isRefused{false};
        bool isFound{false};
    };

    Entry* Find(const Packet& packet);
    void EnterRouting(Entry& entry);
    void TracePacket(uint32_t node, const char* event, uint64_t key, const std::string& more = "");

    Sink m_sink;
    bool m_routingDropsSilently;
    KeyOf m_keyOf;
    std::unordered_map<uint64_t, Entry> m_open;
    /// By flow.
    std::vector<uint64_t> m_sent;
    /// The flow and number of each packet, for the trace. Copies may outlive its entry.
    std::unordered_map<uint64_t, std::pair<size_t, uint64_t>> m_names;
    std::set<std::string> m_reasons;
    /// Why each node that is off loses packets.
    std::map<uint32_t, std::string> m_off;
    std::set<uint32_t> m_failed;
    std::map<Address, uint32_t> m_owners;
};

} // namespace ns3::routemend

#endif
