"""The base class of policies."""

from routemend._native import Data, Link, Node, OfferedRoute, Search
from routemend._parts import Part


class Policy(Part):
    """Changes decisions of a base protocol, and sends nothing itself.

    A subclass is known by its name in lower case, so `class Frugal(Policy)` gives the spec
    `aodv+frugal`. Its class attributes that are numbers or flags are its parameters, such as
    `frugal.weight`. Each node has an instance of its own, which is asked only the questions
    for which the class defines a method.
    """

    _is_base = False

    def link_cost(self, node: Node, link: Link) -> float:
        """The cost of the link over which this node has just heard a message.

        1 is one hop, and `math.inf` forbids the link.
        """
        return 1.0

    def relay_search(self, node: Node, search: Search) -> bool:
        """Whether to pass another node's search on."""
        return True

    def accept_route(self, node: Node, route: OfferedRoute) -> bool:
        """Whether to believe a reply or an advertisement."""
        return True

    def next_hop(self, node: Node, packet: Data, candidates: list[Link]) -> Link | None:
        """One of the candidates, of which the first is the base's own. None drops the packet."""
        return candidates[0]

    def on_sent(self, node: Node, link: Link, arrived: bool) -> None:
        """The device knows whether a unicast over this link has arrived."""

    def on_relayed(self, node: Node, link: Link, overheard: bool) -> None:
        """The neighbour has taken a packet to pass on, and was overheard to do so or not."""
