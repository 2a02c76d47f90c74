#include "routemend-loss-chain.h"

#include "ns3/double.h"
#include "ns3/mobility-model.h"

#include <map>
#include <typeindex>

namespace ns3::routemend
{

namespace
{

core::LossInfo
DescribeLoss(const PropagationLossModel& model)
{
    using core::LossKind;
    // By the exact class, since one that is derived from these may do anything.
    static const std::map<std::type_index, std::pair<LossKind, std::vector<std::string>>> known{
        {typeid(FriisPropagationLossModel),
         {LossKind::Friis, {"Frequency", "SystemLoss", "MinLoss"}}},
        {typeid(TwoRayGroundPropagationLossModel),
         {LossKind::TwoRay, {"Frequency", "SystemLoss", "MinDistance", "HeightAboveZ"}}},
        {typeid(LogDistancePropagationLossModel),
         {LossKind::LogDistance, {"Exponent", "ReferenceDistance", "ReferenceLoss"}}},
        {typeid(ThreeLogDistancePropagationLossModel),
         {LossKind::ThreeLogDistance,
          {"Exponent0",
           "Exponent1",
           "Exponent2",
           "Distance0",
           "Distance1",
           "Distance2",
           "ReferenceLoss"}}},
        {typeid(RangePropagationLossModel), {LossKind::Range, {"MaxRange"}}},
        {typeid(NakagamiPropagationLossModel),
         {LossKind::Nakagami, {"m0", "m1", "m2", "Distance1", "Distance2"}}}};
    if (const auto* shadowing = dynamic_cast<const ShadowingLoss*>(&model))
    {
        return shadowing->Describe();
    }
    const auto found = known.find(typeid(model));
    if (found == known.end())
    {
        return {LossKind::Unknown, {}, 0};
    }
    const auto& [kind, attributes] = found->second;
    core::LossInfo info{kind, {}, 0};
    for (size_t at = 0; at < attributes.size(); ++at)
    {
        DoubleValue value;
        model.GetAttribute(attributes[at], value);
        info.values.at(at) = value.Get();
    }
    return info;
}

} // namespace

ShadowingLoss::ShadowingLoss(double deviationDb, double correlationMetres, uint64_t seed)
    : m_info{core::LossKind::Shadowing, {deviationDb, correlationMetres}, seed},
      m_field(core::new_shadowing(deviationDb, correlationMetres, seed))
{
}

const core::LossInfo&
ShadowingLoss::Describe() const
{
    return m_info;
}

double
ShadowingLoss::DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const
{
    const Vector one = from->GetPosition();
    const Vector other = to->GetPosition();
    return dbm + m_field->gain_db({one.x, one.y, one.z}, {other.x, other.y, other.z});
}

int64_t
ShadowingLoss::DoAssignStreams(int64_t /*stream*/)
{
    return 0;
}

std::vector<core::LossInfo>
DescribeLosses(Ptr<PropagationLossModel> first)
{
    std::vector<core::LossInfo> losses;
    for (; first; first = first->GetNext())
    {
        if (!DynamicCast<BuildingLossModel>(first))
        {
            losses.push_back(DescribeLoss(*first));
        }
    }
    return losses;
}

std::vector<Ptr<BuildingLossModel>>
FindBuildings(Ptr<PropagationLossModel> first)
{
    std::vector<Ptr<BuildingLossModel>> found;
    for (; first; first = first->GetNext())
    {
        if (const auto buildings = DynamicCast<BuildingLossModel>(first))
        {
            found.push_back(buildings);
        }
    }
    return found;
}

} // namespace ns3::routemend
