"""The environment for PettingZoo, with an agent for each node."""

import copy
from typing import Any, SupportsIndex

import gymnasium
import numpy as np
from pettingzoo import AECEnv

from routemend import _setup
from routemend.env._gymnasium import NextHopEnv
from routemend.env._task import PacketName


class NextHopAEC(AECEnv):  # type: ignore[misc]
    """`NextHopEnv`, with the agents `node_0`, `node_1` and so on, and the same arguments.

    An agent acts when its node has a packet to pass on. A packet's reward goes once to each
    node that chose a hop for it, or to its source if none did.
    """

    metadata = {"name": "routemend_next_hop_v0", "render_modes": [], "is_parallelizable": False}

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__()
        self._env = NextHopEnv(*arguments, **options)
        self.render_mode = None
        self.observation_spaces: dict[str, gymnasium.Space[Any]] = {}
        self.action_spaces: dict[str, gymnasium.Space[Any]] = {}
        self._name_agents()

    def _name_agents(self) -> None:
        """Where each seed has a movement file of its own, their number may change."""
        self.possible_agents = [f"node_{node}" for node in range(self._env.nodes)]
        for agent in set(self.possible_agents) - set(self.action_spaces):
            self.observation_spaces[agent] = self._env.observation_space
            self.action_spaces[agent] = copy.deepcopy(self._env.action_space)

    def observation_space(self, agent: str) -> gymnasium.Space[Any]:
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> gymnasium.Space[Any]:
        return self.action_spaces[agent]

    def reset(self, seed: int | None = None, options: dict[str, Any] | None = None) -> None:
        """Ends any episode, and begins the run that `routemend.run` has with this seed."""
        observation, info = self._env.reset(seed=seed, options=options)
        self._name_agents()
        self.agents = list(self.possible_agents)
        self.rewards = dict.fromkeys(self.agents, 0.0)
        self._cumulative_rewards = dict.fromkeys(self.agents, 0.0)
        self.terminations = dict.fromkeys(self.agents, False)
        self.truncations = dict.fromkeys(self.agents, False)
        self._idle_mask = np.zeros_like(info["action_mask"])
        self.infos = {agent: {"action_mask": self._idle_mask} for agent in self.agents}
        self._choosers: dict[PacketName, set[str]] = {}
        self._rewarded: set[str] = set()
        self._select(observation, info)

    def _select(self, observation: Any, info: dict[str, Any]) -> None:
        self.agent_selection = self.possible_agents[info.get("node", 0)]
        self._observation = observation
        self.infos[self.agent_selection] = info

    def observe(self, agent: str) -> Any:
        """Only the agent whose turn it is has anything to see."""
        return self._observation if agent == self.agent_selection else self._env.blank()

    def step(self, action: SupportsIndex | None) -> None:
        """At the end of the run all agents terminate, and each has its result in its info."""
        agent = self.agent_selection
        if self.terminations[agent]:
            self._was_dead_step(action)
            return
        if packet := self.infos[agent].get("packet"):
            self._choosers.setdefault(packet, set()).add(agent)
        observation, _, is_over, _, info = self._env.step(-1 if action is None else action)
        self._cumulative_rewards[agent] = 0.0
        self.infos[agent] = {"action_mask": self._idle_mask}
        self._pay(info)
        if is_over:
            self.terminations = dict.fromkeys(self.agents, True)
            self.infos = dict.fromkeys(self.agents, info)
        self._select(observation, info)

    def _pay(self, info: dict[str, Any]) -> None:
        """It touches only the agents concerned, so a step does not slow with the network's size."""
        while self._rewarded:
            self.rewards[self._rewarded.pop()] = 0.0
        for fate, reward in zip(info["fates"], info["rewards"], strict=True):
            for agent in self._choosers.pop(fate.packet, {self.possible_agents[fate.packet[0]]}):
                self.rewards[agent] += reward
                self._cumulative_rewards[agent] += reward
                self._rewarded.add(agent)

    def render(self) -> None:
        """There is no picture here; `routemend.view` plays a trained policy."""

    def close(self) -> None:
        """Ends the simulation's process."""
        self._env.close()


def aec(scenario: _setup.Scenario = "prm", *arguments: Any, **options: Any) -> NextHopAEC:
    """PettingZoo's environment, with an agent for each node. It takes `NextHopEnv`'s arguments."""
    return NextHopAEC(scenario, *arguments, **options)
