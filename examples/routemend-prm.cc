// The set-up of the PRM paper, which is the scenario `prm`. Copy it with its header.

#include "routemend-paper-setup.h"

int
main(int argc, char* argv[])
{
    ns3::PaperSetup setup;
    setup.protocol = "aodv+prm";
    setup.nodes = 50;
    setup.width = 670;
    setup.height = 670;
    setup.minSpeed = 0.1;
    setup.maxSpeed = 10;
    setup.pause = 0;
    setup.flows = 10;
    setup.rate = 4;
    setup.bytes = 512;
    setup.firstStart = 10;
    setup.lastStart = 20;
    setup.duration = 200;
    return setup.Run(argc, argv);
}
