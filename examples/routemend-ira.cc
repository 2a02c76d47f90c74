// The set-up of the IRA paper, which is the scenario `ira`. Copy it with its header.

#include "routemend-paper-setup.h"

int
main(int argc, char* argv[])
{
    ns3::PaperSetup setup;
    setup.protocol = "ira";
    setup.nodes = 100;
    setup.width = 2400;
    setup.height = 800;
    setup.minSpeed = 1;
    setup.maxSpeed = 10;
    setup.pause = 30;
    setup.flows = 20;
    setup.rate = 4;
    setup.bytes = 64;
    setup.tos = 0x20; // Reactive. With 0, the flows are proactive.
    setup.firstStart = 900;
    setup.lastStart = 1000;
    setup.duration = 1800;
    return setup.Run(argc, argv);
}
