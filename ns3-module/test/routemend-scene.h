// What the suites share: small networks, flows, and a way to declare cases.

#ifndef ROUTEMEND_SCENE_H
#define ROUTEMEND_SCENE_H

#include "routemend-support.h"

#include "ns3/ipv4-interface-container.h"
#include "ns3/ipv4-routing-helper.h"
#include "ns3/net-device-container.h"
#include "ns3/routemend-module.h"
#include "ns3/socket.h"
#include "ns3/test.h"
#include "ns3/vector.h"

#include <functional>
#include <list>
#include <set>

namespace ns3::routemend::test
{

/// Traffic starts here, when protocols with beacons have settled.
constexpr double START = 10;

/// After a spec, it makes InstallRadio use the fast radio.
inline const std::string FAST = " on the fast radio";

/// After a spec, it makes every flow use ToS 0.
inline const std::string ROUTINE = " with ToS 0";

struct Load
{
    uint32_t packets{10};
    uint32_t bytes{512};
    double interval{0.25};
    double start{START};
    /// IRA's reactive service, which like the other protocols holds a packet until it has a route.
    uint8_t tos{0x20};
};

struct Flow
{
    Ptr<Socket> source;
    uint32_t received{0}; ///< Whole packets, each counted once.
    uint32_t duplicates{0};
    uint32_t lastTtl{0};
    std::set<uint64_t> seen;
};

class Scene : public TestCase
{
  public:
    Scene(const std::string& name, const std::string& spec);

  protected:
    void Place(const std::vector<Vector>& positions);
    /// Nodes 200 m apart, so that each hears only the next on the 250 m radio.
    void PlaceInLine(uint32_t count);
    /// 0 reaches 3 through 1. Node 2 is far away, until SwapRelays.
    void PlaceDetour(double scale = 1);
    /// Node 2 takes the place of node 1.
    void SwapRelays(double when);
    NetDeviceContainer InstallRadio(const NodeContainer& nodes, bool rts = false);
    void InstallStack(const NodeContainer& nodes, const Ipv4RoutingHelper& routing);
    /// Gives the devices the next subnet.
    Ipv4InterfaceContainer Address(const NetDeviceContainer& devices);
    /// Installs the spec under test on all nodes.
    void Route(const NetDeviceContainer& devices);
    void BuildLine(uint32_t count);

    Flow& Send(uint32_t from, uint32_t to, Load load = {});
    Flow& SendTo(uint32_t from, uint32_t to, Ipv4Address address, Load load = {});
    void At(double seconds, const std::function<void()>& action);
    void RunUntil(double seconds);
    Ptr<RoutingProtocol> Router(uint32_t node) const;
    void DoTeardown() override;

    std::string m_spec;
    NodeContainer m_nodes;
    Ipv4InterfaceContainer m_addresses;

  private:
    std::list<Flow> m_flows;
    bool m_isFast;
    bool m_isRoutine;
    uint32_t m_subnets{0};
};

/// Each base alone and with all its schemes; every spec if ROUTEMEND_ALL_SPECS is set.
std::vector<std::string> SampleSpecs();
std::vector<std::string> OnBothRadios(std::vector<std::string> specs = SampleSpecs());

class Suite : public TestSuite
{
  public:
    using TestSuite::TestSuite;

    template <typename Case>
    bool Add(const std::vector<std::string>& specs)
    {
        for (const auto& spec : specs)
        {
            AddTestCase(new Case(spec));
        }
        return true;
    }
};

} // namespace ns3::routemend::test

// NOLINTBEGIN(bugprone-macro-parentheses)
/// Declares a case of the file's g_suite, to run once for each of the specs. Its body follows.
#define ROUTEMEND_CASE(Name, specs) ROUTEMEND_CASE_OF(Scene, Name, specs)
#define ROUTEMEND_CASE_OF(Fixture, Name, specs)                                                    \
    struct Name : Fixture                                                                          \
    {                                                                                              \
        explicit Name(const std::string& spec)                                                     \
            : Fixture(#Name, spec)                                                                 \
        {                                                                                          \
        }                                                                                          \
        void DoRun() override;                                                                     \
    };                                                                                             \
    [[maybe_unused]] const bool g_has##Name = g_suite.Add<Name>(specs);                            \
    void Name::DoRun()
// NOLINTEND(bugprone-macro-parentheses)

#define EXPECT_EQ(actual, wanted) NS_TEST_EXPECT_MSG_EQ(actual, wanted, "")
#define EXPECT_GE(actual, least) NS_TEST_EXPECT_MSG_GT_OR_EQ(actual, least, "")

#endif
