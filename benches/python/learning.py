"""What a learner reaches on `highway`, on seeds that it has not seen, beside its rivals."""

import sys
import time
from typing import Any

import train_numpy

import routemend
import routemend.env
from routemend import Data, Link, Node

SEEDS = range(1, 11)
# Student's t for 95% of ten seeds.
T = 2.262
TRAINING_SECONDS = 580


class Random(routemend.Policy):
    def next_hop(self, node: Node, packet: Data, candidates: list[Link]) -> Link:
        return node.random.choice(candidates)


class Ppo(routemend.env.Model):
    network: Any = None

    def act(self, observation: Any, mask: Any) -> int:
        return int(self.network.predict(observation, deterministic=True)[0])


def train_by_numpy() -> str:
    train_numpy.Learned.weights = train_numpy.train(train_numpy.GENERATIONS)
    return "gpsr+learned"


def train_by_ppo() -> str:
    """With the library's defaults, on the environment as it comes."""
    import torch
    from stable_baselines3 import PPO
    from stable_baselines3.common.env_util import make_vec_env

    # The other core is the simulation's.
    torch.set_num_threads(1)
    options = {"scenario": "highway", "radio": "fast"}
    envs = make_vec_env("routemend/NextHop-v0", n_envs=8, seed=10**6, env_kwargs=options)
    model = PPO("MlpPolicy", envs, seed=10**6, device="cpu")
    end = time.monotonic() + TRAINING_SECONDS
    model.learn(10**9, callback=lambda *_: time.monotonic() < end)
    envs.close()
    print(f"PPO took {model.num_timesteps:,} steps")
    Ppo.network = model.policy
    return "gpsr+ppo"


def main(learner: str) -> None:
    start = time.monotonic()
    learned = train_by_numpy() if learner == "numpy" else train_by_ppo()
    print(f"Training took {time.monotonic() - start:.0f} s\n")
    protocols = ["gpsr+random", learned, "gpsr", "gpsr+airtime", "mend", "oracle"]
    runs = routemend.sweep("highway", protocols, seeds=SEEDS, radio="fast", progress=False)
    groups = runs.groupby("protocol")[["delivery_ratio", "on_time_ratio"]]
    means, intervals = 100 * groups.mean(), 100 * T * groups.sem()
    on_time = means["on_time_ratio"]
    closed = (on_time - on_time["gpsr+random"]) / (on_time["oracle"] - on_time["gpsr+random"])
    print("| spec | delivered (%) | on time (%) | share of the gap closed (%) |")
    print("| --- | --- | --- | --- |")
    for spec in protocols:
        cells = [f"{means[key][spec]:.1f} ± {intervals[key][spec]:.1f}" for key in means.columns]
        print(f"| `{spec}` | {' | '.join(cells)} | {round(100 * closed[spec])} |")


if __name__ == "__main__":
    main(sys.argv[1])
