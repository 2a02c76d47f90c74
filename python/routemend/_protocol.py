"""The base class of whole protocols, and what they are built from."""

from collections.abc import Hashable, Sequence
from typing import Generic, Literal, NamedTuple, TypeVar

from routemend._native import Arrival, Context, Frame, Packet, Received
from routemend._parts import Part

PORT = 6600

Key = TypeVar("Key", bound=Hashable)


class Needs(NamedTuple):
    """The services that a protocol wants from its node."""

    ports: Sequence[int] = (PORT,)
    """The UDP ports of its messages."""
    header: int | None = None
    """If it puts a header on data, the IP protocol number for that, such as 253."""
    signal: bool = False
    """`on_signal` for every frame that is heard."""
    acknowledgements: bool = False
    """Also for acknowledgements between other nodes."""
    overhearing: bool = False
    """`on_overheard` for data between other nodes."""
    priority_tos: int = 0
    """Data with any of these ToS bits goes ahead of other data that waits for the device."""
    backlog: bool = False
    """`on_backlog` for each change in the length of the device's queue."""


class Message(NamedTuple):
    """A control message, which goes one hop by UDP. Its bytes take their time on the air."""

    kind: str
    """A word, under which the result counts it. It is not sent."""
    bytes: bytes
    port: int = PORT
    ttl: int = 1
    discovery: bool = False
    """Whether it counts as route discovery, as requests, replies and errors do."""


class Timers(Generic[Key]):
    """At most one deadline for each key, for a protocol that has several."""

    def __init__(self) -> None:
        self._due: dict[Key, float] = {}

    def set(self, key: Key, due: float) -> None:
        self._due[key] = due

    def cancel(self, key: Key) -> bool:
        """Returns whether the timer was running."""
        return self._due.pop(key, None) is not None

    def get(self, key: Key) -> float | None:
        return self._due.get(key)

    def deadline(self) -> float | None:
        """The earliest, which `Protocol.deadline` should return."""
        return min(self._due.values(), default=None)

    def pop_due(self, now: float) -> Key | None:
        """Removes the earliest timer and returns its key, if it is due."""
        due = [key for key, time in self._due.items() if time <= now]
        if not due:
            return None
        first = min(due, key=self._due.__getitem__)
        del self._due[first]
        return first


class Protocol(Part):
    """A whole routing protocol. It is told what has happened, and acts through a `Context`.

    A subclass is known by its name in lower case, so `class Flood(Protocol)` gives the spec
    `flood`. Its class attributes that are numbers or flags are its parameters. Each node has
    an instance of its own. Only `on_data` must be defined. Times are in seconds.
    """

    _is_base = True

    def needs(self) -> Needs:
        """What it wants of its node. It is asked before the run."""
        return Needs()

    def senses(self) -> Literal["nothing", "own_state", "locations"]:
        """Whether it reads its position and battery, and also uses the ideal location service."""
        return "own_state"

    def may_loop(self) -> bool:
        """Whether `routes` may form a loop for a moment. `watch_loops` then passes it over."""
        return False

    def may_name_strangers(self) -> bool:
        """Whether it may forward to a node that it has never heard, which then fails at once."""
        return False

    def on_data(self, cx: Context, packet: Packet, arrival: Arrival) -> None:
        """Must lead, now or later, to one `cx.forward`, `cx.deliver` or `cx.drop_packet`.

        A packet without a header is passed up at its destination, and does not come here.
        """
        raise NotImplementedError

    def on_delivered(self, cx: Context, packet: Packet, frame: Frame) -> None:
        """A packet from another node was passed up here."""

    def on_control(self, cx: Context, message: Received) -> None:
        """A neighbour's message has arrived. Raise `Malformed` to refuse it."""

    def on_overheard(self, cx: Context, packet: Packet, frame: Frame) -> None:
        """A packet between two other nodes was heard. See `Needs.overhearing`."""

    def on_signal(self, cx: Context, frame: Frame) -> None:
        """Any frame was heard. See `Needs.signal`."""

    def on_backlog(self, cx: Context, interface: int, frames: int) -> None:
        """The length of the device's queue has changed. See `Needs.backlog`."""

    def on_unicast_failed(self, cx: Context, neighbour: int) -> None:
        """The device gave up on this neighbour. A failed data packet follows in `on_data`."""

    def on_shunned(self, cx: Context, node: int) -> None:
        """From now on `cx.shuns` holds for the node, so the routes through it should end."""

    def on_interface_up(self, cx: Context) -> None:
        """The node has been switched on. This is the place to start timers."""

    def on_interface_down(self, cx: Context, interface: int) -> None:
        """The node has been switched off."""

    def on_wake(self, cx: Context) -> None:
        """The deadline has come."""

    def deadline(self) -> float | None:
        """When it next wants `on_wake`. It is asked after each of the methods above."""
        return None

    def routes(self, now: float) -> dict[int, int]:
        """Its next hop for each destination, for `watch_loops`."""
        return {}

    def describe_header(self, packet: Packet) -> str | None:
        """A packet's header as `key=value` pairs, for the trace."""
        return None

    def describe(self, message: Message) -> str | None:
        """One of its own messages as `key=value` pairs, for the trace."""
        return None
