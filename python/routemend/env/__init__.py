"""Environments for reinforcement learning, in which a step is one choice of next hop.

Importing this registers `routemend/NextHop-v0` with Gymnasium. `aec` is PettingZoo's form, with
an agent for each node. `Model` makes a trained model a policy, which any sweep can name.
"""

import gymnasium

from routemend.env._aec import NextHopAEC, aec
from routemend.env._gymnasium import NextHopEnv
from routemend.env._model import Model
from routemend.env._task import FEATURES, Fate, default_reward

__all__ = ["FEATURES", "Fate", "Model", "NextHopAEC", "NextHopEnv", "aec", "default_reward"]

# For stored pickles.
Fate.__module__ = Model.__module__ = __name__

gymnasium.register("routemend/NextHop-v0", entry_point="routemend.env:NextHopEnv")
