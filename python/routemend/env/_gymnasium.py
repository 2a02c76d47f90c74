"""The environment for Gymnasium, in which one agent chooses for all nodes."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any, SupportsIndex

import gymnasium
import numpy as np
from gymnasium import spaces

from routemend import _setup
from routemend._errors import BadInput
from routemend._native import Episode
from routemend._progress import Progress
from routemend.env._task import (
    FEATURES,
    MAX_CANDIDATES,
    Fate,
    Mask,
    Observe,
    default_reward,
    mask_of,
    observation_of,
)

# Smaller seeds are left for judging a model on runs that it has not seen.
DRAWN_SEEDS = (10**6, 2**31)


class NextHopEnv(gymnasium.Env[Any, SupportsIndex]):
    """An episode is one run, and a step is one choice of next hop, at whichever node is next.

    An action is an index into the candidates, of which the first is the base's own choice.
    `info["action_mask"]` marks the valid ones, and any other action loses the packet. A step's
    reward is for the packets whose fate became known since the last step.

    Args:
        scenario: As for `routemend.run`, and so are `set`, `radio`, `movement` and `traffic`.
        protocol: The base that offers the candidates, with any schemes and policies.
        max_candidates: The number of actions. Further candidates are left out.
        observe: A function of `node`, `packet` and `candidates` that makes the observation.
        observation_space: The space of what `observe` returns.
        reward: A function that gives the reward for one packet's `Fate`.
        seeds: Those from which `reset` draws when it is given none.
    """

    def __init__(
        self,
        scenario: _setup.Scenario = "prm",
        protocol: str = "gpsr",
        set: Mapping[str, Any] | None = None,
        *,
        radio: str | None = None,
        movement: _setup.Path | None = None,
        traffic: _setup.Path | None = None,
        max_candidates: int = MAX_CANDIDATES,
        observe: Observe | None = None,
        observation_space: gymnasium.Space[Any] | None = None,
        reward: Callable[[Fate], float] = default_reward,
        seeds: Sequence[int] | None = None,
        render_mode: str | None = None,
    ) -> None:
        self._episode: Episode | None = None
        self._setup = _setup.setup(scenario, protocol, set, radio, movement, traffic)
        if len(self._setup.protocols) != 1:
            raise BadInput("an environment takes one protocol")
        if (observe is None) != (observation_space is None):
            raise BadInput("observe and observation_space must be given together")
        self._actions = _setup.whole("max_candidates", max_candidates, 1)
        self._observe, self._reward = observe, reward
        self._seeds = () if seeds is None else seeds
        self._early_fates: list[Any] = []
        if observation_space is None:
            observation_space = spaces.Box(-1, 1, (self._actions * len(FEATURES),), np.float32)
        self.observation_space = observation_space
        self.action_space = spaces.Discrete(self._actions)
        # Bad input should not wait for the first reset.
        self._begin(self._seeds[0] if len(self._seeds) else 1)
        self.close()

    def _begin(self, seed: int) -> Episode:
        self.close()
        seed = _setup.whole("seed", seed, 0)
        self._episode = Progress().lab().episode(self._setup, seed, self._actions)
        self.nodes: int = self._episode.nodes
        """How many nodes the scenario has."""
        return self._episode

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Any, dict[str, Any]]:
        """Ends any episode, and begins the run that `routemend.run` has with this seed."""
        super().reset(seed=None if seed is None else _setup.whole("seed", seed, 0))
        if seed is None and len(self._seeds):
            seed = self._seeds[int(self.np_random.integers(len(self._seeds)))]
        elif seed is None:
            seed = int(self.np_random.integers(*DRAWN_SEEDS))
        episode = self._begin(seed)
        self._early_fates = episode.advance(0)
        observation, info = self._show(episode)
        return observation, info | {"seed": seed}

    def step(self, action: SupportsIndex) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        """At the end of the run the episode terminates, and `info["result"]` is its result."""
        episode = self._episode
        if episode is None:
            raise gymnasium.error.ResetNeeded("no episode is under way; call reset()")
        # A run in which no node ever has a choice is over before its first step.
        known = self._early_fates + (episode.advance(action) if episode.result is None else [])
        self._early_fates = []
        fates = tuple(map(Fate._make, known))
        observation, info = self._show(episode)
        info["fates"] = fates
        info["rewards"] = rewards = tuple(map(self._reward, fates))
        if (result := episode.result) is not None:
            info["result"] = json.loads(result)
            self.close()
        return observation, float(sum(rewards)), result is not None, False, info

    def _show(self, episode: Episode) -> tuple[Any, dict[str, Any]]:
        choice, mask = episode.choice, self.action_masks()
        if choice is None:
            return self.blank(), {"action_mask": mask}
        node, packet = choice.node, choice.packet
        name = (packet.source, packet.destination, packet.id)
        info = {"action_mask": mask, "node": node.id, "time": node.now, "packet": name}
        return observation_of(choice, self._observe), info

    def blank(self) -> Any:
        """The observation where there is nothing to choose: all zeros, or the nearest to that."""
        return nearest_to_zero(self.observation_space)

    def action_masks(self) -> Mask:
        """`info["action_mask"]`, under the name that sb3-contrib's MaskablePPO calls."""
        choice = self._episode.choice if self._episode else None
        return np.zeros(self._actions, np.int8) if choice is None else mask_of(choice)

    def __getstate__(self) -> dict[str, Any]:
        """A copy has no episode. A trained model often holds its environment, and is pickled."""
        return vars(self) | {"_episode": None}

    def close(self) -> None:
        """Ends the simulation's process."""
        if self._episode is not None:
            self._episode.close()
        self._episode = None


def nearest_to_zero(space: gymnasium.Space[Any]) -> Any:
    if isinstance(space, spaces.Box):
        return np.clip(np.zeros(space.shape, space.dtype), space.low, space.high)
    if isinstance(space, spaces.Dict):
        return {key: nearest_to_zero(part) for key, part in space.items()}
    if isinstance(space, spaces.Tuple):
        return tuple(map(nearest_to_zero, space))
    if isinstance(space, spaces.Discrete | spaces.MultiDiscrete):
        return space.start.copy()
    return np.zeros(space.shape or (), space.dtype)
