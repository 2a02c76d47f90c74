// What differs in a run between the two radios.

#ifndef ROUTEMEND_RADIOS_H
#define ROUTEMEND_RADIOS_H

#include "routemend-network.h"
#include "routemend-witness.h"

#include <functional>

namespace ns3::routemend
{

struct Radio
{
    NetDeviceContainer devices;
    rust::Box<run::LinkBudget> budget;
};

Radio InstallRadio(const run::Plan& plan,
                   const core::Buildings& buildings,
                   const NodeContainer& nodes);

/// Adds up a Wi-Fi device's frames and airtime. The fast radio counts its own.
void CountFrames(const Ptr<NetDevice>& device, run::Totals& totals);

/// Tells the ledger what is left in the device's queue, and completes the count of frames and
/// of airtime.
void FinishRadio(const Ptr<NetDevice>& device, const Witness& witness, run::Totals& totals);

/// Returns a function that tells the seconds spent transmitting, and sensing others' frames.
std::function<std::pair<double, double>()> MeasureAirtime(const Ptr<NetDevice>& device);

/// It must be in the other state.
void SwitchRadio(const Ptr<NetDevice>& device, bool isOn);

} // namespace ns3::routemend

#endif
