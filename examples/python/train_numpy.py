"""Learns to choose next hops with nothing but NumPy, by the cross-entropy method."""

import argparse
from typing import Any

import gymnasium
import numpy as np
from numpy.typing import NDArray

import routemend
import routemend.env
from routemend.env import FEATURES

Array = NDArray[Any]
SCENARIO = "highway"
TRAINING = {"radio.model": "fast", "duration": 10, "traffic.start": [4, 5]}  # short episodes
GENERATIONS, POPULATION, ELITE = 20, 20, 5
MAX_STEPS = 4000  # twice what good routes need; the rest would be packets that go in circles


def choose(weights: Array, observation: Array, mask: Array) -> int:
    """The valid candidate with the greatest weighted sum of its features."""
    scores = observation.reshape(-1, len(FEATURES)) @ weights
    return int(np.argmax(scores[mask == 1]))


def play(env: gymnasium.Env[Any, Any], weights: Array, seed: int) -> float:
    observation, info = env.reset(seed=seed)
    total = 0.0
    for _ in range(MAX_STEPS):
        action = choose(weights, observation, info["action_mask"])
        observation, reward, is_over, _, info = env.step(action)
        total += float(reward)
        if is_over:
            break
    return total


def train(generations: int, seed: int = 0) -> Array:
    """Each generation tries random weights on one network, and moves towards the best."""
    env = gymnasium.make("routemend/NextHop-v0", scenario=SCENARIO, set=TRAINING)
    random = np.random.default_rng(seed)
    mean, spread = np.zeros(len(FEATURES)), np.ones(len(FEATURES))
    for generation in range(1, generations + 1):
        network = int(random.integers(10**6, 10**7))  # a seed that no comparison uses
        tries = random.normal(mean, spread, (POPULATION, len(FEATURES)))
        totals = np.array([play(env, weights, network) for weights in tries])
        best = tries[np.argsort(-totals)[:ELITE]]
        mean = 0.3 * mean + 0.7 * best.mean(axis=0)
        spread = 0.5 * spread + 0.5 * (best.std(axis=0) + 0.1)  # some noise keeps it searching
        print(f"generation {generation}: a mean reward of {totals.mean():.0f}")
    env.close()
    return mean


class Learned(routemend.env.Model):
    """The trained weights as a policy."""

    weights: Array = np.zeros(len(FEATURES))

    def act(self, observation: Array, mask: Array) -> int:
        return choose(self.weights, observation, mask)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=GENERATIONS)
    Learned.weights = train(parser.parse_args().generations)
    protocols = ["gpsr+learned", "gpsr", "mend", "oracle"]
    runs = routemend.sweep(SCENARIO, protocols, seeds=range(1, 4), radio="fast")
    print(runs.groupby("protocol", sort=False)[["delivery_ratio", "on_time_ratio"]].mean())
