"""What Python costs on `prm` over the fast radio, in CPU time of all processes together."""

import random
import resource
import statistics
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import gymnasium

import routemend
import routemend.env
from routemend import Data, Link, Node

SEEDS = range(1, 6)


class Busy(routemend.Policy):
    def link_cost(self, node: Node, link: Link) -> float:
        return 1 + 3 * (1 - node.energy)

    def next_hop(self, node: Node, packet: Data, candidates: list[Link]) -> Link:
        return min(candidates, key=lambda link: link.airtime)


class Pricing(Busy):
    """Its costs differ, so the searches themselves are more work."""

    def link_cost(self, node: Node, link: Link) -> float:
        return 1.5 if (link.margin_db or 0) < 3 else 1


class Cost(NamedTuple):
    cpu: float
    wall: float
    hops: float


def cpu_seconds() -> float:
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def measure(work: Callable[[int], float], seed: int) -> Cost:
    cpu, wall = cpu_seconds(), time.perf_counter()
    hops = work(seed)
    return Cost(cpu_seconds() - cpu, time.perf_counter() - wall, hops)


def run(protocol: str) -> Callable[[int], float]:
    def hops(seed: int) -> float:
        result = routemend.run("prm", protocol, seed, radio="fast", progress=False)
        return float(result["delivered"] * result["hops_mean"])

    return hops


def episode(choose: Callable[[Any], int]) -> Callable[[int], float]:
    env = gymnasium.make("routemend/NextHop-v0", scenario="prm", radio="fast")

    def hops(seed: int) -> float:
        """A step whose action loses the packet is no hop."""
        _, info = env.reset(seed=seed)
        random.seed(seed)
        count, is_over = 0, False
        while not is_over:
            action = choose(info["action_mask"])
            count += int(info["action_mask"][action])
            _, _, is_over, _, info = env.step(action)
        return count

    return hops


def main() -> None:
    cases = {
        "`aodv`": run("aodv"),
        "with a policy whose costs are all 1": run("aodv+busy"),
        "with one whose costs differ": run("aodv+pricing"),
        "`gpsr`": run("gpsr"),
        "the environment, random valid actions": episode(
            lambda mask: random.randrange(mask.tobytes().count(1))
        ),
        "the environment, any random actions": episode(lambda mask: random.randrange(len(mask))),
        "the environment, always action 0": episode(lambda _: 0),
    }
    # Seed by seed, so that a busy moment of the machine meets all cases.
    costs = [{name: measure(work, seed) for name, work in cases.items()} for seed in SEEDS]
    print("| case | CPU (s) | hops | CPU for a hop (µs) | against its peer | hops a second |")
    print("| --- | --- | --- | --- | --- | --- |")
    for index, name in enumerate(cases):
        owns = [cost[name] for cost in costs]
        cpu, wall, hops = map(statistics.median, zip(*owns, strict=True))
        if index < 3:
            ratios = [cost[name].cpu / cost["`aodv`"].cpu for cost in costs]
        else:
            peers = [cost["`gpsr`"] for cost in costs]
            ratios = [a.cpu / a.hops / (b.cpu / b.hops) for a, b in zip(owns, peers, strict=True)]
        ratio = f"{statistics.median(ratios):.2f} (at most {max(ratios):.2f})"
        cells = [f"{cpu:.2f}", f"{hops:,.0f}", f"{1e6 * cpu / hops:.0f}", ratio]
        print(f"| {name} | {' | '.join(cells)} | {hops / wall:,.0f} |")


if __name__ == "__main__":
    main()
