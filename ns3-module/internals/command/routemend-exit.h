// Ends a process without tearing ns-3 down, at which its DSR aborts on 3.37 and 3.44.

#ifndef ROUTEMEND_EXIT_H
#define ROUTEMEND_EXIT_H

#include "ns3/fatal-impl.h"

#include <cstdint>
#include <cstdlib>

namespace ns3::routemend::run
{

/// It flushes the captures first.
inline void
ExitWithoutTeardown(int32_t status)
{
    FatalImpl::FlushStreams();
    std::_Exit(status);
}

} // namespace ns3::routemend::run

#endif
