// The loss by buildings, as a loss model of ns-3.

#ifndef ROUTEMEND_BUILDING_LOSS_MODEL_H
#define ROUTEMEND_BUILDING_LOSS_MODEL_H

#include "ns3/propagation-loss-model.h"

#include <memory>
#include <string>

namespace ns3::routemend
{

namespace core
{
struct Attenuation;
struct Buildings;
} // namespace core

/// Takes away so much for each wall between two nodes, and for each metre indoors. It knows no
/// loss by distance, so chain it to a model that does.
class BuildingLossModel final : public PropagationLossModel
{
  public:
    static TypeId GetTypeId();
    BuildingLossModel();
    ~BuildingLossModel() override;

    /// Reads SUMO's polygons. A file that cannot be read ends the script.
    void SetFile(std::string file);
    std::string GetFile() const;

    // These three are for routemend itself.
    void SetBuildings(const core::Buildings& buildings);
    const core::Buildings& GetBuildings() const;
    core::Attenuation GetAttenuation() const;

  private:
    struct Shared;

    double DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const override;
    int64_t DoAssignStreams(int64_t stream) override;

    std::string m_file;
    std::unique_ptr<Shared> m_shared;
    double m_wallDb{0};
    double m_dbAMetre{0};
};

namespace detail
{
// A script may name the model only in a string, and the linker would then leave our library out.
[[gnu::used]] static const auto KEEPS_THE_LIBRARY_LINKED = &BuildingLossModel::GetTypeId;
} // namespace detail

} // namespace ns3::routemend

#endif
