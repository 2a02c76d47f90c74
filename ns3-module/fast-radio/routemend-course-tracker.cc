#include "routemend-course-tracker.h"

#include "routemend-support.h"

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

const MobilityModel&
CourseTracker::Station::GetModel()
{
    static const std::set<std::string> predictable{"ns3::ConstantPositionMobilityModel",
                                                   "ns3::ConstantVelocityMobilityModel",
                                                   "ns3::RandomDirection2dMobilityModel",
                                                   "ns3::RandomWalk2dMobilityModel",
                                                   "ns3::RandomWaypointMobilityModel",
                                                   "ns3::SteadyStateRandomWaypointMobilityModel"};
    if (!model)
    {
        model = node->GetObject<MobilityModel>();
        NS_ABORT_MSG_UNLESS(model, "routemend: node " << node->GetId() << " has no mobility model");
        isPredictable = predictable.count(model->GetInstanceTypeId().GetName()) != 0;
        if (isPredictable)
        {
            Connect(model, "CourseChange", MakeCallback(&Station::OnCourseChange, this));
        }
    }
    return *model;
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
