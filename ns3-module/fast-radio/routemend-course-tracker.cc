#include "routemend-course-tracker.h"

#include "routemend-support.h"

#include "ns3/boolean.h"

#include <set>

namespace ns3::routemend
{

CourseTracker::~CourseTracker()
{
    for (Station& station : m_stations)
    {
        if (station.isPredictable)
        {
            station.model->TraceDisconnectWithoutContext(
                "CourseChange",
                MakeCallback(&Station::OnCourseChange, &station));
        }
    }
}

void
CourseTracker::Add(const Ptr<Node>& node)
{
    m_stations.push_back({this, static_cast<uint32_t>(m_stations.size()), node});
    m_stations.back().OnCourseChange(nullptr);
}

const Ptr<MobilityModel>&
CourseTracker::GetModel(uint32_t station)
{
    return m_stations[station].GetModel();
}

const Ptr<MobilityModel>&
CourseTracker::Station::GetModel()
{
    static const std::set<std::string> predictable{"ns3::ConstantPositionMobilityModel",
                                                   "ns3::ConstantVelocityMobilityModel",
                                                   "ns3::GaussMarkovMobilityModel",
                                                   "ns3::WaypointMobilityModel",
                                                   "ns3::RandomDirection2dMobilityModel",
                                                   "ns3::RandomWalk2dMobilityModel",
                                                   "ns3::RandomWaypointMobilityModel",
                                                   "ns3::SteadyStateRandomWaypointMobilityModel"};
    if (!model)
    {
        model = node->GetObject<MobilityModel>();
        NS_ABORT_MSG_UNLESS(model, "routemend: node " << node->GetId() << " has no mobility model");
        tour = DynamicCast<WaypointMobilityModel>(model);
        BooleanValue isLazy(false);
        model->GetAttributeFailSafe("LazyNotify", isLazy);
        isPredictable =
            predictable.count(model->GetInstanceTypeId().GetName()) != 0 && !isLazy.Get();
        if (isPredictable)
        {
            Connect(model, "CourseChange", MakeCallback(&Station::OnCourseChange, this));
        }
    }
    return model;
}

void
CourseTracker::Station::OnCourseChange(Ptr<const MobilityModel> /*changed*/)
{
    if (!std::exchange(isListed, true))
    {
        tracker->m_changed.push_back(this);
    }
}

} // namespace ns3::routemend
