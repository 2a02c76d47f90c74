// A chain of ns-3's loss models, as the core takes it. Not installed.

#ifndef ROUTEMEND_LOSS_CHAIN_H
#define ROUTEMEND_LOSS_CHAIN_H

#include "routemend-building-loss-model.h"
#include "routemend-core/src/bridge/radio.rs.h"

#include "ns3/propagation-loss-model.h"

namespace ns3::routemend
{

/// Log-normal, and correlated in space. ns-3's own shadowing needs buildings, or a model of 3GPP.
class ShadowingLoss : public PropagationLossModel
{
  public:
    ShadowingLoss(double deviationDb, double correlationMetres, uint64_t seed);
    const core::LossInfo& Describe() const;

  private:
    double DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    core::LossInfo m_info;
    rust::Box<core::Shadowing> m_field;
};

/// All but those of buildings, which FindBuildings has.
std::vector<core::LossInfo> DescribeLosses(Ptr<PropagationLossModel> first);
std::vector<Ptr<BuildingLossModel>> FindBuildings(Ptr<PropagationLossModel> first);

} // namespace ns3::routemend

#endif
