"""Q-routing (Boyan and Littman, 1993) as a whole protocol, with messages and a timer."""

import struct

import routemend
from routemend import Arrival, Context, Message, Packet, Received

ESTIMATE = struct.Struct("!Hf")  # a destination, and the seconds that it takes to get there


class QRouting(routemend.Protocol):
    """Each node learns how long a packet takes to each destination through each neighbour."""

    learning_rate = 0.7
    hello_interval = 1.0

    def __init__(self) -> None:
        self.q: dict[int, dict[int, float]] = {}  # by destination, then by neighbour
        self.heard: dict[int, float] = {}  # by neighbour, when its last hello came
        self.next_hello: float | None = None

    def best(self, cx: Context, destination: int) -> tuple[float, int] | None:
        """The least estimate, and its neighbour. An untried one counts as 0, so it gets tried."""
        since = cx.now() - 2.5 * self.hello_interval
        neighbours = [node for node, time in self.heard.items() if time > since]
        if destination in neighbours:
            return cx.link(destination).airtime, destination
        estimates = self.q.setdefault(destination, {})
        return min(((estimates.get(node, 0.0), node) for node in neighbours), default=None)

    def on_data(self, cx: Context, packet: Packet, arrival: Arrival) -> None:
        best = self.best(cx, packet.destination)
        if best is None:
            cx.drop_packet(packet, "no_route")
            return
        estimate, neighbour = best
        cx.forward(packet, neighbour)
        # The node before learns what this one expects of the rest of the way.
        if arrival.frame and arrival.frame.sender is not None:
            answer = Message("estimate", ESTIMATE.pack(packet.destination, estimate))
            cx.unicast(answer, arrival.frame.sender)

    def on_control(self, cx: Context, message: Received) -> None:
        if message.bytes == b"h":
            self.heard[message.sender] = cx.now()
        elif len(message.bytes) == ESTIMATE.size:
            destination, rest = ESTIMATE.unpack(message.bytes)
            estimates = self.q.setdefault(destination, {})
            old = estimates.get(message.sender, 0.0)
            new = cx.link(message.sender).airtime + rest
            estimates[message.sender] = old + self.learning_rate * (new - old)
        else:
            raise routemend.Malformed

    def on_unicast_failed(self, cx: Context, neighbour: int) -> None:
        self.heard.pop(neighbour, None)
        cx.take_back(neighbour)

    def on_interface_up(self, cx: Context) -> None:
        self.next_hello = cx.now() + cx.jitter(self.hello_interval)

    def deadline(self) -> float | None:
        return self.next_hello

    def on_wake(self, cx: Context) -> None:
        cx.broadcast(Message("hello", b"h"))
        self.next_hello = cx.now() + self.hello_interval * cx.random().uniform(0.75, 1.25)

    def hand_back(self) -> dict[int, dict[int, float]]:
        return self.q


if __name__ == "__main__":
    runs = routemend.sweep("prm", ["qrouting", "aodv"], seeds=range(1, 4), radio="fast")
    print(runs.groupby("protocol")[["delivery_ratio", "on_time_ratio", "hops_mean"]].mean())
    tables = runs[runs.protocol == "qrouting"]["values"].iloc[0]["qrouting"]
    print(f"Node 0 has learned estimates for {len(tables[0])} destinations")
