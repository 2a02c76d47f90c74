// The flows of a run.

#ifndef ROUTEMEND_TRAFFIC_H
#define ROUTEMEND_TRAFFIC_H

#include "routemend-power.h"

#include "ns3/socket.h"

namespace ns3::routemend
{

/// UDP by the timetable, its echoes, and endless TCP transfers.
class Traffic
{
  public:
    /// Schedules the plan's flows.
    Traffic(const run::Plan& plan,
            run::Timetable& timetable,
            const Network& network,
            const Power& power,
            core::Ledger& ledger);

  private:
    struct Flow
    {
        run::FlowPlan plan;
        Ptr<Socket> socket{nullptr};
    };

    void StartUdp(size_t index);
    void ScheduleNext(size_t index);
    void Send(size_t index, uint32_t messages);
    void SendDatagram(size_t index, uint32_t bytes);
    void Receive(Ptr<Socket> socket);

    void Listen(size_t index);
    void Connect(size_t index);
    Ptr<Socket> MakeTcpSocket(size_t index, uint32_t node) const;

    run::Timetable& m_timetable;
    const Network& m_network;
    const Power& m_power;
    core::Ledger& m_ledger;
    std::vector<Flow> m_flows;
    std::set<uint32_t> m_sinks;
};

} // namespace ns3::routemend

#endif
