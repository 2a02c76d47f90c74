from pathlib import Path

import pytest
from support import LINE

import routemend
from routemend import Message, Needs


class Chain(routemend.Protocol):
    """Passes a packet to the next number, once that has said hello."""

    def __init__(self):
        self.timers, self.waiting, self.heard, self.log = routemend.Timers(), [], set(), []

    def on_interface_up(self, cx):
        self.timers.set("hello", 3.6 + 0.1 * cx.own_address())
        self.timers.set("noise", 1 / 3 + cx.own_address() / 7)

    def deadline(self):
        return self.timers.deadline()

    def on_wake(self, cx):
        timer = self.timers.pop_due(cx.now())
        self.log.append([timer, round(cx.now(), 3)])
        cx.broadcast(Message(timer, timer.encode(), discovery=timer == "hello"))

    def on_control(self, cx, message):
        if message.bytes != b"hello":
            raise routemend.Malformed
        self.heard.add(message.sender)
        for _ in range(len(self.waiting)):
            self.on_data(cx, self.waiting.pop(0), None)

    def on_data(self, cx, packet, arrival):
        if cx.own_address() + 1 in self.heard:
            cx.forward(packet, cx.own_address() + 1)
        else:
            self.waiting.append(packet)

    def describe(self, message):
        return f"says={message.bytes.decode()}\nport={message.port}"

    def hand_back(self):
        return self.log


def test_messages_timers_and_packets_that_wait():
    result = routemend.run(LINE, Chain, trace="trace")
    assert (result["protocol"], result["delivery_ratio"], result["hops_mean"]) == ("chain", 1, 3)
    assert result["control"] == {"hello": 4, "noise": 4} and result["discovery_packets"] == 4
    assert result["control_bytes"] == 8 * (28 + 5) and result["malformed"] == 6
    assert result["values"]["chain"][0] == [["noise", 0.333], ["hello", 3.6]]
    assert "says=hello port=6600\n" in Path("trace").read_text()


def test_a_header_overhearing_and_the_senses():
    class Marking(Chain):
        def needs(self):
            return Needs(header=253, overhearing=True)

        def senses(self):
            return "locations"

        def on_data(self, cx, packet, arrival):
            if arrival and arrival.is_local:
                self.log = [cx.location(packet.destination), cx.facts(packet).bytes]
            if cx.is_own(packet.destination):
                self.log = [list(packet.header), cx.position(), arrival.frame.sender]
                return cx.deliver(packet)
            if cx.own_address() not in packet.header:
                packet.header += bytes([cx.own_address()])
            super().on_data(cx, packet, arrival)

        def on_overheard(self, cx, packet, frame):
            if cx.is_own(1):
                self.log = [list(packet.header), list(cx.neighbours()), cx.margin(frame) > 0]

    result = routemend.run(LINE, "marking")
    source, relay, _, sink = result["values"]["marking"]
    assert result["delivery_ratio"] == 1
    assert source == [[600, 0, 0], 540] and sink == [[0, 1, 2], [600, 0, 0], 2]
    assert relay == [[0, 1, 2], [0, 2], True]


def test_a_failed_unicast_brings_the_packet_back():
    class Leaping(Chain):
        def may_name_strangers(self):
            return True

        def on_unicast_failed(self, cx, neighbour):
            cx.report("discovery", neighbour)

        def on_data(self, cx, packet, arrival):
            if arrival.is_returned:
                return cx.drop_packet(packet, "link_break")
            cx.forward(packet, packet.destination)

    result = routemend.run(LINE, "leaping")
    assert result["drops"] == {"link_break": 20} and result["discoveries"] == 20


def test_the_loop_watch_sees_its_routes():
    class Circling(Chain):
        def on_control(self, cx, message):
            cx.report("route", 3, message.sender)

        def routes(self, now):
            return {3: 1 - self.own} if self.own < 2 else {}

        def on_interface_up(self, cx):
            self.own = cx.own_address()
            super().on_interface_up(cx)

    with pytest.raises(routemend.Failed):
        routemend.run(LINE, "circling", watch_loops=True)
    assert routemend.run(LINE, "circling")["in_flight"] == 20


KEPT = []


@pytest.mark.parametrize(
    "on_data, message",
    [
        (lambda cx, packet: None, "let go of a packet"),
        (lambda cx, packet: (cx.drop_packet(packet), cx.forward(packet, 1)), "only once"),
        (lambda cx, packet: cx.forward(packet, 0), "not its own neighbour"),
        (lambda cx, packet: cx.forward(packet, 10**6), "no node 1000000"),
        (lambda cx, packet: cx.deliver(packet), "only its destination"),
        (lambda cx, packet: cx.drop_packet(packet, "bored"), "those are no_route"),
        (lambda cx, packet: (setattr(packet, "header", b"x"), cx.forward(packet, 1)), "needs"),
        (lambda cx, packet: cx.broadcast(Message("a", b"", port=9)), "port 9 is not among"),
        (lambda cx, packet: cx.broadcast(Message("=a,b", b"")), "no kind of message"),
        (lambda cx, packet: cx.broadcast(Message("a", bytes(70_000))), "at most 65507"),
        (lambda cx, packet: cx.broadcast(Message("a", b""), -1), "no length of time"),
        (lambda cx, packet: cx.location(3), "senses"),
        (lambda cx, packet: (KEPT.append(cx), KEPT[0].now(), cx.forward(packet, 1)), "own node"),
    ],
)
def test_a_mistake_ends_the_run_with_its_cause(on_data, message):
    type("Faulty", (routemend.Protocol,), {"on_data": lambda _, cx, p, __: on_data(cx, p)})
    with pytest.raises(routemend.Failed, match=f"(?s)faulty.on_data failed at node .*{message}"):
        routemend.run(LINE, "faulty")


def test_a_deadline_that_stays_due_does_not_hang():
    type("Still", (Chain,), {"deadline": lambda _: 1.0, "on_wake": lambda *_: None})
    with pytest.raises(routemend.Failed, match="time stands still"):
        routemend.run(LINE, "still")


def test_on_data_is_needed():
    with pytest.raises(routemend.BadInput, match="Empty must define on_data"):
        routemend.run(LINE, type("Empty", (routemend.Protocol,), {}))


def test_a_protocol_can_accuse_and_shun_and_is_told_of_both():
    class Wary(Chain):
        def on_interface_up(self, cx):
            if cx.is_own(0):
                self.log = [cx.accuse(1, 5), cx.accuse(1, 5), cx.shun(2, 5), cx.shuns(3)]

        def on_shunned(self, cx, node):
            self.log.append([node, cx.shuns(node)])

    result = routemend.run(LINE, Wary)
    assert result["values"]["wary"][0] == [True, False, True, False, [1, True], [2, True]]
    assert (result["true_accusations"], result["false_accusations"]) == (0, 1)
