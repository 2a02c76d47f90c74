// Prints the saturation throughput of both radios as Markdown tables.

#include "../ns3-module/test/routemend-saturation.h"

#include <cstdio>

int
main()
{
    using namespace ns3::routemend::test;
    constexpr double SECONDS = 30;
    constexpr double STAR_SECONDS = 10;
    std::puts("| layout | RTS/CTS | WifiPhy (kb/s) | fast (kb/s) | difference |\n| --- | --- | --- "
              "| --- | --- |");
    for (const auto& layout : GetLayouts())
    {
        for (const bool rts : {false, true})
        {
            const double wifi = MeasureThroughput(layout, false, rts, SECONDS);
            const double fast = MeasureThroughput(layout, true, rts, SECONDS);
            std::printf("| %s | %s | %.0f | %.0f | %+.1f%% |\n",
                        layout.name.c_str(),
                        rts ? "on" : "off",
                        wifi,
                        fast,
                        100 * (fast / wifi - 1));
        }
    }
    std::puts(
        "\n| mode | 1 station, WifiPhy (kb/s) | fast | 5 stations | fast | 20 stations | fast |\n"
        "| --- | --- | --- | --- | --- | --- | --- |");
    for (size_t radio = 0; radio < GetStars(1).size(); ++radio)
    {
        std::printf("| `%s` |", GetStars(1)[radio].mode.c_str());
        for (const uint32_t senders : {1, 5, 20})
        {
            const Layout star = GetStars(senders)[radio];
            const double wifi = MeasureThroughput(star, false, false, STAR_SECONDS);
            const double fast = MeasureThroughput(star, true, false, STAR_SECONDS);
            std::printf(" %.0f | %+.1f%% |", wifi, 100 * (fast / wifi - 1));
        }
        std::puts("");
    }
}
