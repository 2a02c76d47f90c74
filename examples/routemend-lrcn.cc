// The set-up of the HELP/LRCN paper, which is the scenario `lrcn`. Copy it with its header.

#include "routemend-paper-setup.h"

int
main(int argc, char* argv[])
{
    ns3::PaperSetup setup;
    setup.protocol = "aodv+lrcn";
    setup.nodes = 100;
    setup.width = 1000;
    setup.height = 1000;
    setup.minSpeed = 0.1;
    setup.maxSpeed = 20;
    setup.pause = 10;
    setup.flows = 15;
    setup.rate = 10;
    setup.bytes = 512;
    setup.firstStart = 10;
    setup.lastStart = 20;
    setup.duration = 200;
    return setup.Run(argc, argv);
}
