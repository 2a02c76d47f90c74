#include "routemend-block-ack.h"

// This header is new in 3.38.
#if __has_include("ns3/eht-frame-exchange-manager.h")

void
ns3::routemend::GuardBlockAcks(const Ptr<WifiNetDevice>& /*device*/)
{
}

#else

#include "routemend-expose.h"
#include "routemend-support.h"

#include "ns3/ht-frame-exchange-manager.h"
#include "ns3/recipient-block-ack-agreement.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-phy.h"

namespace ns3::routemend
{

/// An originator and a traffic class.
using AgreementKey = std::pair<Mac48Address, uint8_t>;
using Agreements = std::map<AgreementKey, RecipientBlockAckAgreement>;

ROUTEMEND_EXPOSE(Established, HtFrameExchangeManager, m_agreements, Agreements);
ROUTEMEND_EXPOSE(Pending, HtFrameExchangeManager, m_pendingAgreements, Agreements);
ROUTEMEND_EXPOSE(Responses,
                 HtFrameExchangeManager,
                 m_pendingAddBaResp,
                 std::map<AgreementKey, Ptr<WifiMpdu>>);

namespace
{

/// Moves the agreement that this frame offers, if it offers one. A copy would dangle.
void
Move(HtFrameExchangeManager& manager, const WifiMpdu& frame, bool isAwaitingAck)
{
    auto& established = manager.*MemberOf(Established());
    auto& pending = manager.*MemberOf(Pending());
    for (const auto& [key, response] : manager.*MemberOf(Responses()))
    {
        if (response->GetPacket() != frame.GetPacket() ||
            isAwaitingAck == (pending.count(key) != 0))
        {
            continue;
        }
        if (isAwaitingAck)
        {
            pending.insert(established.extract(key));
        }
        else
        {
            established.erase(key);
            established.insert(pending.extract(key));
        }
    }
}

} // namespace

void
GuardBlockAcks(const Ptr<WifiNetDevice>& device)
{
    const auto mac = device->GetMac();
    auto* manager =
        PeekPointer(DynamicCast<HtFrameExchangeManager>(mac->GetFrameExchangeManager()));
    if (manager == nullptr)
    {
        return;
    }
    On<uint8_t, Ptr<const WifiMpdu>, const WifiTxVector&>(
        mac,
        "MpduResponseTimeout",
        [manager](uint8_t /*reason*/, const auto& frame, const auto& /*vector*/) {
            Move(*manager, *frame, false);
        });
    // The ACK of a retry must find it pending again.
    On<WifiConstPsduMap, WifiTxVector, double>(
        device->GetPhy(),
        "PhyTxPsduBegin",
        [manager](const auto& frames, const auto& /*vector*/, double /*watts*/) {
            Move(*manager, **frames.begin()->second->begin(), true);
        });
}

} // namespace ns3::routemend

#endif
