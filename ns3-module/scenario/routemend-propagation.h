// What a frame loses on its way.

#ifndef ROUTEMEND_PROPAGATION_H
#define ROUTEMEND_PROPAGATION_H

#include "ns3/mobility-model.h"
#include "ns3/propagation-loss-model.h"

#include <array>

namespace ns3::routemend
{

namespace core
{
struct Buildings;
} // namespace core

namespace run
{

struct RadioPlan;

/// Asks a loss model of ns-3 about any two places.
class PathLoss
{
  public:
    explicit PathLoss(const RadioPlan& radio);
    double GetGainDb(const std::array<double, 3>& from, const std::array<double, 3>& to) const;

  private:
    Ptr<PropagationLossModel> m_model;
    Ptr<MobilityModel> m_from;
    Ptr<MobilityModel> m_to;
};

} // namespace run

/// The path's loss, then buildings, then shadowing, then fading.
Ptr<PropagationLossModel> MakeLossChain(const run::RadioPlan& radio,
                                        const core::Buildings& buildings,
                                        uint64_t seed);

} // namespace ns3::routemend

#endif
