#include "routemend-building-loss-model.h"

#include "routemend-core/src/bridge/radio.rs.h"
#include "routemend-support.h"

#include "ns3/double.h"
#include "ns3/mobility-model.h"
#include "ns3/string.h"

#include <iostream>

namespace ns3::routemend
{

NS_OBJECT_ENSURE_REGISTERED(BuildingLossModel);

/// It keeps the bridge's header out of users' scripts.
struct BuildingLossModel::Shared
{
    rust::Box<core::Buildings> buildings;
};

TypeId
BuildingLossModel::GetTypeId()
{
    static const TypeId type =
        TypeId("ns3::routemend::BuildingLossModel")
            .SetParent<PropagationLossModel>()
            .SetGroupName("Routemend")
            .AddConstructor<BuildingLossModel>()
            .AddAttribute(
                "File",
                "SUMO's polygons, in the metres of the nodes' positions.",
                StringValue(""),
                MakeStringAccessor(&BuildingLossModel::SetFile, &BuildingLossModel::GetFile),
                MakeStringChecker())
            .AddAttribute("WallLoss",
                          "In dB, for each wall that is crossed.",
                          DoubleValue(core::default_attenuation().wall_db),
                          MakeDoubleAccessor(&BuildingLossModel::m_wallDb),
                          MakeDoubleChecker<double>(0))
            .AddAttribute("IndoorLoss",
                          "In dB, for each metre inside a building.",
                          DoubleValue(core::default_attenuation().db_a_metre),
                          MakeDoubleAccessor(&BuildingLossModel::m_dbAMetre),
                          MakeDoubleChecker<double>(0));
    return type;
}

BuildingLossModel::BuildingLossModel()
{
    SetFile("");
}

BuildingLossModel::~BuildingLossModel() = default;

void
BuildingLossModel::SetFile(std::string file)
{
    rust::Vec<rust::String> notes;
    SetBuildings(*OrAbort([&] { return core::read_buildings(file, notes); }));
    for (const auto& note : notes)
    {
        std::cerr << "routemend: " << std::string(note) << '\n';
    }
    m_file = std::move(file);
}

std::string
BuildingLossModel::GetFile() const
{
    return m_file;
}

void
BuildingLossModel::SetBuildings(const core::Buildings& buildings)
{
    m_shared = std::make_unique<Shared>(Shared{buildings.share()});
}

const core::Buildings&
BuildingLossModel::GetBuildings() const
{
    return *m_shared->buildings;
}

core::Attenuation
BuildingLossModel::GetAttenuation() const
{
    return {m_wallDb, m_dbAMetre};
}

double
BuildingLossModel::DoCalcRxPower(double dbm, Ptr<MobilityModel> from, Ptr<MobilityModel> to) const
{
    return dbm - GetBuildings().loss_db(ToArray(from->GetPosition()),
                                        ToArray(to->GetPosition()),
                                        GetAttenuation());
}

int64_t
BuildingLossModel::DoAssignStreams(int64_t /*stream*/)
{
    return 0;
}

} // namespace ns3::routemend
