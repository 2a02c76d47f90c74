#include "routemend-propagation.h"

#include "routemend/cli/simulation/bridge.rs.h"

#include "ns3/constant-position-mobility-model.h"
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

/// ns-3's own shadowing needs buildings, or a model of 3GPP.
class ShadowingLoss : public PropagationLossModel
{
  public:
    explicit ShadowingLoss(const run::LinkBudget* budget)
        : m_budget(budget)
    {
    }

  private:
    double DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override
    {
        return dbm +
               m_budget->shadowing_db(ToArray(from->GetPosition()), ToArray(to->GetPosition()));
    }

    int64_t DoAssignStreams(int64_t /*stream*/) override
    {
        return 0;
    }

    const run::LinkBudget* m_budget;
};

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
MakeLossChain(const run::RadioPlan& radio, const run::LinkBudget& budget)
{
    const auto first = MakePathLoss(radio);
    auto last = first;
    auto append = [&last](const Ptr<PropagationLossModel>& next) {
        std::exchange(last, next)->SetNext(next);
    };
    if (radio.shadowing > 0)
    {
        append(CreateObject<ShadowingLoss>(&budget));
    }
    if (radio.fading > 0)
    {
        append(CreateObject<NakagamiPropagationLossModel>());
    }
    return first;
}

} // namespace ns3::routemend
