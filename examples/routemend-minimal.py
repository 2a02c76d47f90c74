"""Five nodes in a line, 200 m apart. The first sends to the last, over four hops."""

import argparse

from ns import ns

PORT = 9
PACKETS = 20


def simulate(protocol: str) -> None:
    nodes = ns.NodeContainer()
    nodes.Create(5)
    mobility = ns.MobilityHelper()
    mobility.SetPositionAllocator("ns3::GridPositionAllocator", "DeltaX", ns.DoubleValue(200))
    mobility.Install(nodes)
    # Any devices will do. These reach 250 m.
    devices = ns.RoutemendWifiHelper().Install(nodes)

    routing = ns.RoutemendHelper(protocol)
    routing.Set("MaxQueueTime", ns.TimeValue(ns.Seconds(10)))
    stack = ns.InternetStackHelper()
    stack.SetRoutingHelper(routing)
    stack.Install(nodes)
    subnet = ns.Ipv4AddressHelper(ns.Ipv4Address("10.1.1.0"), ns.Ipv4Mask("255.255.255.0"))
    addresses = subnet.Assign(devices)

    server = ns.UdpServerHelper(PORT).Install(nodes.Get(4)).Get(0).GetObject[ns.UdpServer]()
    client = ns.UdpClientHelper(addresses.GetAddress(4).ConvertTo(), PORT)
    client.SetAttribute("MaxPackets", ns.UintegerValue(PACKETS))
    client.SetAttribute("Interval", ns.TimeValue(ns.Seconds(0.25)))
    client.Install(nodes.Get(0)).Start(ns.Seconds(10))

    ns.Simulator.Stop(ns.Seconds(20))
    ns.Simulator.Run()
    router = nodes.Get(0).GetObject[ns.routemend.RoutingProtocol]()
    print(f"received {server.GetReceived()} of {PACKETS} packets")
    print(f"searches by the source: {router.GetStatistics().discoveries}")
    ns.Simulator.Destroy()


if __name__ == "__main__":
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--protocol", default="mend", help="a routemend spec")
    simulate(options.parse_args().protocol)
