// Switches a WifiPhy off by its gains. In every version, SetOffMode flushes the MAC's queue without
// a trace of the packets in it.

#ifndef ROUTEMEND_MUTE_H
#define ROUTEMEND_MUTE_H

#include "ns3/wifi-phy.h"

namespace ns3::routemend
{

constexpr double MUTE_DB = 1000;

/// It must be in the other state.
inline void
SetMuted(WifiPhy& phy, bool isMuted)
{
    const double change = isMuted ? -MUTE_DB : MUTE_DB;
    phy.SetTxGain(phy.GetTxGain() + change);
    phy.SetRxGain(phy.GetRxGain() + change);
}

inline bool
IsMuted(const WifiPhy& phy)
{
    return phy.GetTxGain() <= -MUTE_DB / 2;
}

} // namespace ns3::routemend

#endif
