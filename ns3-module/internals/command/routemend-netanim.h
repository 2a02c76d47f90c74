// NetAnim, loaded on demand. In every version its library needs LTE, UAN and more, whose loading
// would be most of the command's start-up.

#ifndef ROUTEMEND_NETANIM_H
#define ROUTEMEND_NETANIM_H

#include "ns3/nstime.h"

#include <memory>
#include <string>

namespace ns3::routemend
{

/// Returns its handle, or null. The types of those modules, and their attributes, exist from then.
void* LoadNetAnim();

/// The file is complete when the result is destroyed.
std::shared_ptr<void> StartAnimation(const std::string& file, const Time& end);

} // namespace ns3::routemend

#endif
