"""What a learner sees and earns, alike in both environments and in a trained policy."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from routemend import _native
from routemend._native import Choice, Data, Link, Node

MAX_CANDIDATES = 32
FEATURES: tuple[str, ...] = tuple(_native.FEATURES)
"""The columns of `observation.reshape(-1, len(FEATURES))`, which has a row for each action."""

Observe = Callable[[Node, Data, list[Link]], Any]
Mask = NDArray[np.int8]
PacketName = tuple[int, int, int | None]


class Fate(NamedTuple):
    """What became of a packet."""

    packet: PacketName
    """Its source, destination and id, as in `info["packet"]`."""
    delivered: bool
    on_time: bool
    delay: float | None
    """In seconds, if it was delivered."""
    deadline: float
    hops: int | None
    reason: str | None
    """Why it was not delivered: a key of a result's `drops`, or "in_flight" at the end."""


def default_reward(fate: Fate) -> float:
    """From 1 for no delay down to 0.5 at the deadline. A late packet earns 0, as a lost one does.

    A penalty for a loss would make it pay to put the loss off, by sending the packet in circles.
    """
    return 1 - fate.delay / fate.deadline / 2 if fate.on_time and fate.delay is not None else 0.0


def observation_of(choice: Choice, observe: Observe | None) -> Any:
    if observe is None:
        return np.frombuffer(choice.features(), np.float32)
    return observe(choice.node, choice.packet, choice.candidates)


def mask_of(choice: Choice) -> Mask:
    return np.frombuffer(choice.mask(), np.int8)
