"""A trained model as a policy."""

from typing import Any, ClassVar

from routemend._native import Choice, Data, Link, Node
from routemend._policy import Policy
from routemend.env._task import MAX_CANDIDATES, Mask, mask_of, observation_of


class Model(Policy):
    """A policy that chooses next hops from what an environment would show it.

    Define `act` in a subclass. If the environment had `max_candidates` or `observe`, give the
    class attributes of those names the same values. `observe` may also be a method.
    """

    max_candidates: ClassVar[int] = MAX_CANDIDATES
    observe: ClassVar[Any] = None

    def act(self, observation: Any, mask: Mask) -> int:
        """The action, as `step` would take it."""
        raise NotImplementedError

    def next_hop(self, node: Node, packet: Data, candidates: list[Link]) -> Link | None:
        choice = Choice(node, packet, candidates, self.max_candidates)
        # The environment's function takes no `self`.
        names = getattr(getattr(self.observe, "__code__", None), "co_varnames", ())
        observe = self.observe if names[:1] == ("self",) else type(self).observe
        observation = observation_of(choice, observe)
        return choice.link(self.act(observation, mask_of(choice)))
