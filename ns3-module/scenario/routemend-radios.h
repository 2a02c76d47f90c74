// What differs in a run between the two radios.

#ifndef ROUTEMEND_RADIOS_H
#define ROUTEMEND_RADIOS_H

#include "routemend-ledger.h"

namespace ns3::routemend
{

NetDeviceContainer InstallRadio(const run::Plan& plan, const NodeContainer& nodes);

/// Tells the ledger of the device's drops and ACKs.
void WatchRadio(const Ptr<NetDevice>& device, Ledger& ledger, run::Totals& totals);

/// Tells the ledger what is left in the device's queue, and completes the count of frames.
void FinishRadio(const Ptr<NetDevice>& device, Ledger& ledger, run::Totals& totals);

} // namespace ns3::routemend

#endif
