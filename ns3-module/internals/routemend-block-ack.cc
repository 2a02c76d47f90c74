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
#include "routemend-wifi-rates.h"

#include "ns3/ht-frame-exchange-manager.h"
#include "ns3/recipient-block-ack-agreement.h"
#include "ns3/wifi-mac.h"
#include "ns3/wifi-phy.h"

namespace ns3::routemend
{

/// An originator and a traffic class.
using AgreementKey = std::pair<Mac48Address, uint8_t>;
using Agreements = std::map<AgreementKey, RecipientBlockAckAgreement>;

ROUTEMEND_EXPOSE(Established, HtFrameExchangeManager, m_agreements);
ROUTEMEND_EXPOSE(Pending, HtFrameExchangeManager, m_pendingAgreements);
ROUTEMEND_EXPOSE(Responses, HtFrameExchangeManager, m_pendingAddBaResp);

namespace
{

// Both move the map's nodes, since a copy of an agreement would point into the original.

void
Establish(HtFrameExchangeManager& manager)
{
    auto& established = manager.*MemberOf(Established());
    auto& pending = manager.*MemberOf(Pending());
    for (const auto& [key, agreement] : pending)
    {
        established.erase(key);
    }
    established.merge(pending);
}

void
MakePendingAgain(HtFrameExchangeManager& manager)
{
    for (const auto& [key, response] : manager.*MemberOf(Responses()))
    {
        if ((manager.*MemberOf(Pending())).count(key) == 0)
        {
            (manager.*MemberOf(Pending())).insert((manager.*MemberOf(Established())).extract(key));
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
    On<WifiTxVector, Time>(device->GetPhy(),
                           "PhyRxPayloadBegin",
                           [manager](const auto&... /*frame*/) { Establish(*manager); });
    // The ACK of a response, which the MAC sees next, must find its agreement pending.
    On<Ptr<const Packet>, uint16_t, WifiTxVector, MpduInfo, SignalNoiseDbm, uint16_t>(
        device->GetPhy(),
        "MonitorSnifferRx",
        [manager](const auto& frame, const auto&... /*signal*/) {
            if (frame->GetSize() == ACK_BYTES)
            {
                MakePendingAgain(*manager);
            }
        });
}

} // namespace ns3::routemend

#endif
