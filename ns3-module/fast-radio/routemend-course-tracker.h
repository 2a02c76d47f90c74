// Follows mobility models without asking each for its position at every frame. Not installed.

#ifndef ROUTEMEND_COURSE_TRACKER_H
#define ROUTEMEND_COURSE_TRACKER_H

#include "ns3/mobility-model.h"
#include "ns3/node.h"
#include "ns3/waypoint-mobility-model.h"

#include <deque>
#include <vector>

namespace ns3::routemend
{

class CourseTracker
{
  public:
    CourseTracker() = default;
    CourseTracker(const CourseTracker&) = delete;
    CourseTracker& operator=(const CourseTracker&) = delete;
    ~CourseTracker();

    /// Stations are numbered in the order in which they are added.
    void Add(const Ptr<Node>& node);
    const Ptr<MobilityModel>& GetModel(uint32_t station);

    /// Tells the station, position and velocity of each whose last course may no longer hold.
    template <typename Tell>
    void Update(const Tell& tell)
    {
        // Asking a model may make it report a change.
        for (size_t count = m_changed.size(); count > 0; --count)
        {
            Station& station = *m_changed.front();
            m_changed.pop_front();
            const MobilityModel& model = *station.GetModel();
            const Vector position = model.GetPosition();
            const bool holds =
                station.isPredictable && (!station.tour || station.tour->WaypointsLeft() > 0 ||
                                          model.GetVelocity().GetLength() > 0);
            tell(station.number, position, holds ? model.GetVelocity() : Vector());
            station.isListed = false;
            if (!holds)
            {
                station.OnCourseChange(nullptr);
            }
        }
    }

  private:
    struct Station
    {
        /// Found on first use, since a script may install it after the radio.
        const Ptr<MobilityModel>& GetModel();
        void OnCourseChange(Ptr<const MobilityModel> changed);

        CourseTracker* tracker;
        uint32_t number;
        Ptr<Node> node;
        Ptr<MobilityModel> model{nullptr};
        /// The same, if it has waypoints. Once past the last, it would take up a new one
        /// unannounced.
        Ptr<WaypointMobilityModel> tour{nullptr};
        /// It moves in straight lines, and reports each turn when it happens.
        bool isPredictable{false};
        bool isListed{false};
    };

    std::deque<Station> m_stations;
    std::deque<Station*> m_changed;
};

} // namespace ns3::routemend

#endif
