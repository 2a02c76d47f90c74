#include "routemend-propagation.h"

#include "routemend-lab/src/simulation/bridge.rs.h"
#include "routemend-loss-chain.h"
#include "routemend-support.h"

#include "ns3/constant-position-mobility-model.h"
#include "ns3/double.h"
#include "ns3/object-factory.h"

namespace ns3::routemend
{

namespace
{

Ptr<PropagationLossModel>
MakePathLoss(const run::RadioPlan& radio)
{
    return ObjectFactory(std::string(radio.loss)).Create<PropagationLossModel>();
}

} // namespace

run::PathLoss::PathLoss(const RadioPlan& radio)
    : m_model(MakePathLoss(radio)),
      m_from(CreateObject<ConstantPositionMobilityModel>()),
      m_to(CreateObject<ConstantPositionMobilityModel>())
{
}

double
run::PathLoss::GetGainDb(const std::array<double, 3>& from, const std::array<double, 3>& to) const
{
    m_from->SetPosition(ToVector(from));
    m_to->SetPosition(ToVector(to));
    return m_model->CalcRxPower(0, m_from, m_to);
}

Ptr<PropagationLossModel>
MakeLossChain(const run::RadioPlan& radio, const core::Buildings& buildings, uint64_t seed)
{
    const auto first = MakePathLoss(radio);
    auto last = first;
    auto append = [&last](const Ptr<PropagationLossModel>& next) {
        std::exchange(last, next)->SetNext(next);
    };
    if (radio.has_buildings)
    {
        const auto model =
            CreateObjectWithAttributes<BuildingLossModel>("WallLoss",
                                                          DoubleValue(radio.wall_loss),
                                                          "IndoorLoss",
                                                          DoubleValue(radio.indoor_loss));
        model->SetBuildings(buildings);
        append(model);
    }
    if (radio.shadowing > 0)
    {
        append(CreateObject<ShadowingLoss>(radio.shadowing, radio.shadowing_distance, seed));
    }
    if (radio.fading > 0)
    {
        append(CreateObject<NakagamiPropagationLossModel>());
    }
    return first;
}

} // namespace ns3::routemend
