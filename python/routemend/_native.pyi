"""The classes that the simulation hands to Python. Nodes go by their numbers in the scenario."""

import builtins
import os
import random as _random
from collections.abc import Sequence
from typing import Any, Literal, SupportsIndex, final

from typing_extensions import Self

from routemend._launch import Launcher
from routemend._parts import Description
from routemend._protocol import Message
from routemend._setup import Grid, Setup

_Vector = tuple[float, float, float]
_Path = str | os.PathLike[str]
_Event = Literal["discovery", "repair", "search_failed", "route", "route_lost", "link_break"]
_Reason = Literal[
    "no_route",
    "link_break",
    "discovery_failed",
    "buffer_full",
    "buffer_timeout",
    "malformed_header",
    "congestion",
    "duplicate",
]

VERSION: str
FEATURES: list[str]

@final
class Node:
    """The node at which a policy is asked, at that moment."""

    id: int
    now: float
    """In seconds."""
    position: _Vector
    """In metres."""
    velocity: _Vector
    """In metres a second."""
    energy: float
    """The share of its battery that is left; 1 without a battery."""
    queue_length: int
    """The packets that wait for the air."""
    random: _random.Random
    """This policy's own generator at this node, seeded from the run's seed."""

    def accuse(self, other: int, seconds: float = 60.0) -> None:
        """This node takes no route through the other for so long.

        A result counts the accusation as true or false. While that ban lasts, only an
        accusation for more seconds replaces it, and counts.
        """

@final
class Link:
    """A link to a neighbour, as this node has measured it."""

    neighbour: int
    margin_db: float | None
    """The power of the neighbour's last frame, above what data needs."""
    mean_margin_db: float | None
    """The margin as all its recent frames give it, with fading averaged out."""
    deviation_db: float
    """The standard deviation of that estimate."""
    trend_db: float
    """The trend of the margin, in dB a second."""
    fading_db: float
    """How far a frame's power lies from its link's course, on average over this node's links."""
    airtime: float
    """The seconds that 512 bytes are expected to take, retries included."""
    best_airtime: float
    """What they would take over the best link that the radio can have."""
    position: _Vector | None
    """Where the neighbour last said that it is. Only gpsr's nodes say so."""

@final
class Search:
    """Another node's search for a route. Hops and cost are from its origin to this node."""

    origin: int
    destination: int
    hops: int
    cost: float
    link: Link

@final
class OfferedRoute:
    """A route that a neighbour offers. Hops and cost are from this node to the destination."""

    destination: int
    sequence_number: int
    hops: int
    cost: float
    link: Link

@final
class Data:
    """A data packet that needs a next hop."""

    source: int
    destination: int
    id: int
    """It tells the packet from the other recent ones between its two nodes."""
    bytes: int
    """With its IP header."""
    tos: int
    ttl: int
    destination_position: _Vector | None
    """Only gpsr's packets have one."""

@final
class Packet:
    """A data packet that a protocol routes. Its payload stays with the simulator."""

    source: int
    destination: int
    id: int
    protocol: int
    fragment_offset: int
    tos: int
    header: bytes
    """The protocol's own, which it may set before `forward`. See `Needs.header`."""

@final
class Frame:
    """What the device knows of a frame that it received."""

    sender: int | None
    """Known once a message from that node has been heard."""
    signal_dbm: float | None

@final
class Arrival:
    """How a data packet reached the router."""

    is_local: bool
    """It comes from this node's own application."""
    is_returned: bool
    """It comes back from the device, which did not get it to its next hop."""
    frame: Frame | None
    """The frame that brought it, if it is neither."""

@final
class Received:
    """A control message that arrived."""

    sender: int
    port: int
    ttl: int
    signal_dbm: float | None
    bytes: builtins.bytes

@final
class Facts:
    """What the node knows of a packet."""

    bytes: int
    """With its IP header, and without a routing header."""
    ports: tuple[int, int]
    ttl: int

@final
class Signal:
    """The power of a neighbour's frames."""

    margin_db: float
    trend: float | None
    """In dB a second."""

@final
class Context:
    """A protocol's view of its node, and its only way to act. Times are in seconds."""

    def now(self) -> float:
        """The time of the event being handled."""
    def own_address(self) -> int:
        """This node's number."""
    def is_own(self, node: int) -> bool:
        """Whether it is this node's number."""
    def position(self) -> _Vector:
        """In metres: x, y and z."""
    def velocity(self) -> _Vector:
        """In metres a second."""
    def energy(self) -> float:
        """The share of the node's battery that is left; 1 without a battery."""
    def location(self, destination: int) -> _Vector | None:
        """Where the ideal location service puts the destination of a packet without a header."""
    def neighbours(self) -> dict[int, float]:
        """For each node that it has heard lately, when it last did."""
    def link(self, neighbour: int) -> Link:
        """The link to a neighbour, as a policy would see it."""
    def signal(self, neighbour: int) -> Signal | None:
        """None unless the neighbour was heard lately."""
    def margin(self, frame: Frame) -> float | None:
        """The frame's power above what data needs, in dB."""
    def has_feedback(self, neighbour: int) -> bool:
        """Whether a unicast to this neighbour would be reported if it failed."""
    def facts(self, packet: Packet) -> Facts:
        """The packet's length, ports and TTL."""
    def airtime(self, packet: Packet, to: int) -> float:
        """What the packet is expected to take over the link to this neighbour, retries included."""
    def queue_wait(self) -> float:
        """How long the oldest packet has waited in the router for the device."""
    def random(self) -> _random.Random:
        """This node's generator, seeded from the run's seed."""
    def jitter(self, limit: float) -> float:
        """A uniformly random time up to `limit`."""
    def forward(self, packet: Packet, to: int) -> None:
        """Sends the packet on, with the header that it now holds."""
    def deliver(self, packet: Packet) -> None:
        """Passes a packet for this node up, without its header."""
    def drop_packet(self, packet: Packet, reason: _Reason = "no_route") -> None:
        """Ends the packet, which the result counts under this reason."""
    def unicast(self, message: Message, to: int) -> None:
        """Sends a message to one neighbour, at once."""
    def broadcast(self, message: Message, jitter: float = 0.0) -> None:
        """Sends a message to all in range, after a random wait up to `jitter`."""
    def send(self, message: Message, to: int | None, delay: float = 0.0) -> None:
        """Sends a message after a delay, to one neighbour or, with None, to all."""
    def take_back(self, neighbour: int) -> None:
        """Has the data that waits for this neighbour come back, to be routed again."""
    def shuns(self, node: int) -> bool:
        """Whether this node is to take no route through the other."""
    def accuse(self, node: int, seconds: float) -> bool:
        """Shuns the node for so long, on this node's own evidence. Returns whether that is news."""
    def shun(self, node: int, seconds: float) -> bool:
        """`accuse`, on another's word or a mere doubt. A result counts no accusation."""
    def identify(self, frame: Frame, sender: int) -> int:
        """States who sent the frame being handled, as read from its header."""
    def report(self, event: _Event, node: int, next_hop: int | None = None) -> None:
        """Tells the trace, the page and the counters of an event about a destination or neighbour."""

@final
class Choice:
    node: Node
    packet: Data
    candidates: list[Link]
    def __new__(cls, node: Node, packet: Data, candidates: list[Link], rows: int) -> Self: ...
    def link(self, action: SupportsIndex) -> Link | None: ...
    def features(self) -> bytearray: ...
    def mask(self) -> bytearray: ...

@final
class Episode:
    nodes: int
    choice: Choice | None
    result: str | None
    def advance(self, action: SupportsIndex) -> list[Any]: ...
    def close(self) -> None: ...

@final
class Lab:
    def __new__(
        cls, worker: Launcher, progress: object, jobs: int | None, trusts_code: bool
    ) -> Self: ...
    def protocols(self, setup: Setup) -> list[str]: ...
    def run(self, setup: Setup, seed: int, outputs: str) -> tuple[list[str], list[str]]: ...
    def sweep(self, setup: Setup, grid: Grid, out: _Path) -> tuple[bytes, str, _Path | None]: ...
    def report(self, folder: _Path) -> None: ...
    def rerun(self, folder: _Path, inputs: Sequence[_Path]) -> list[tuple[_Path, list[str]]]: ...
    def episode(self, setup: Setup, seed: int, max_candidates: int) -> Episode: ...

def check_name(name: str) -> None: ...
def install(classes: list[Description]) -> list[str]: ...
def command(worker: Launcher, arguments: list[str]) -> int: ...
def serve_if_worker(arguments: list[str]) -> None: ...
