// Prints the saturation throughput of both radios as a Markdown table.

#include "../ns3-module/test/routemend-saturation.h"

#include <cstdio>

int
main()
{
    using namespace ns3::routemend::test;
    constexpr double SECONDS = 30;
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
}
