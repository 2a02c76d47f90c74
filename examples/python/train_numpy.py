"""Learns to choose next hops by REINFORCE, with nothing but NumPy, and then meets its rivals."""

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
LEARNING_RATE = 0.1


def train(episodes: int, seed: int = 0) -> Array:
    """Returns a weight for each feature. A candidate's score is their weighted sum."""
    short = {"radio.model": "fast", "duration": 8, "traffic.start": [2, 3], "traffic.rate": 4}
    env = gymnasium.make("routemend/NextHop-v0", scenario=SCENARIO, set=short)
    random = np.random.default_rng(seed)
    weights, usual_reward = np.zeros(len(FEATURES)), 0.0
    for episode in range(episodes):
        # Each episode is a new network, of a seed that no comparison uses.
        observation, info = env.reset(seed=int(random.integers(10**6, 10**7)))
        gradients: dict[object, Array] = {}  # by packet, summed over its hops
        is_over = False
        while not is_over:
            rows = observation.reshape(-1, len(FEATURES))[info["action_mask"] == 1]
            scores = rows @ weights
            chances = np.exp(scores - scores.max())
            chances /= chances.sum()
            action = int(np.argmax(scores + random.gumbel(size=len(rows))))  # drawn by its chance
            packet = info["packet"]
            gradients[packet] = gradients.get(packet, 0) + rows[action] - chances @ rows
            observation, _, is_over, _, info = env.step(action)
            # A packet's reward comes many steps later, and is due to that packet's choices alone.
            for fate, reward in zip(info["fates"], info["rewards"], strict=True):
                gradient = gradients.pop(fate.packet, np.zeros_like(weights))
                gradient /= max(1.0, float(np.linalg.norm(gradient)))
                weights += LEARNING_RATE * (reward - usual_reward) * gradient
                usual_reward += 0.02 * (reward - usual_reward)
        if episode % 10 == 9:
            print(f"episode {episode + 1}: {info['result']['on_time_ratio']:.0%} on time")
    env.close()
    return weights


class Learned(routemend.env.Model):
    """Takes the candidate with the best score."""

    weights: Array = np.zeros(len(FEATURES))

    def act(self, observation: Array, mask: Array) -> int:
        scores = observation.reshape(-1, len(FEATURES)) @ self.weights
        return int(np.argmax(scores[mask == 1]))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--episodes", type=int, default=60)
    Learned.weights = train(parser.parse_args().episodes)
    print({name: round(float(w), 1) for name, w in zip(FEATURES, Learned.weights, strict=True)})
    protocols = ["gpsr+learned", "gpsr", "mend", "oracle"]
    runs = routemend.sweep(SCENARIO, protocols, seeds=range(1, 4), radio="fast")
    print(runs.groupby("protocol", sort=False)[["delivery_ratio", "on_time_ratio"]].mean())
