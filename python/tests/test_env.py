import collections
import os
import signal
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import api_test, seed_test
from support import LINE, SMALL, figures, workers

import routemend
import routemend.env
from routemend.env import FEATURES

NAME = "routemend/NextHop-v0"


def play(env, choose, seed=1):
    """Returns each step's observation, reward and info."""
    observation, info = env.reset(seed=seed)
    steps, is_over = [(observation, 0.0, info | {"fates": ()})], False
    while not is_over:
        observation, reward, is_over, _, info = env.step(choose(observation, info["action_mask"]))
        steps.append((observation, reward, info))
    return steps


def wander(observation, mask):
    """It depends only on what it is shown, and looks random."""
    return int(np.abs(observation).sum() * 1e4) % min(3, int(mask.sum()))


@pytest.mark.filterwarnings("error")
def test_gymnasiums_check():
    check_env(gymnasium.make(NAME, scenario=SMALL).unwrapped)


# The observations of agents whose turn it is not are zeros.
@pytest.mark.filterwarnings("ignore:Observation numpy array is all zeros")
@pytest.mark.filterwarnings("ignore:Action mask numpy array is all zeros")
@pytest.mark.parametrize("scenario", [SMALL, LINE])
def test_pettingzoos_check(scenario):
    api_test(routemend.env.aec(scenario=scenario), num_cycles=200)
    seed_test(lambda: routemend.env.aec(scenario=scenario), num_cycles=50)


@pytest.mark.parametrize("base", ["gpsr", "mend", "aomdv"])
def test_the_first_action_is_the_bases_own_choice(base):
    class Passive(routemend.Policy):
        def next_hop(self, node, packet, candidates):
            return candidates[0]

    result = play(gymnasium.make(NAME, scenario=SMALL, protocol=base), lambda *_: 0, 4)[-1][2]
    assert figures(result["result"]) == figures(routemend.run(SMALL, f"{base}+passive", 4))


def test_a_seed_repeats_an_episode_and_a_model_gives_its_run():
    env = gymnasium.make(NAME, scenario=SMALL)

    class Wanderer(routemend.env.Model):
        trained_on = env

        def act(self, observation, mask):
            return wander(observation, mask)

    first, other, again = (play(env, wander, seed) for seed in (5, 6, 5))
    assert gymnasium.utils.env_checker.data_equivalence(first, again, exact=True)
    assert first[-1][2]["result"] != other[-1][2]["result"]
    env.reset()
    assert figures(first[-1][2]["result"]) == figures(routemend.run(SMALL, "gpsr+wanderer", 5))
    runs = routemend.sweep(SMALL, ["gpsr+wanderer", "gpsr"], seeds=[5])
    assert runs.hops_mean[0] == first[-1][2]["result"]["hops_mean"] > runs.hops_mean[1]


@pytest.mark.parametrize("settings", [{}, {"traffic.rate": 60}, {"radio.model": "wifi"}])
def test_each_packet_is_rewarded_once_by_the_fate_that_the_result_has(settings):
    steps = play(gymnasium.make(NAME, scenario=SMALL, set=settings | {"duration": 7}), wander)
    result, fates = steps[-1][2]["result"], [fate for *_, info in steps for fate in info["fates"]]
    assert len({fate.packet for fate in fates}) == len(fates) == result["sent"]
    reasons = collections.Counter(fate.reason for fate in fates)
    assert reasons == +collections.Counter(
        {None: result["delivered"], "in_flight": result["in_flight"], **result["drops"]}
    )
    assert np.mean([fate.on_time for fate in fates]) == pytest.approx(result["on_time_ratio"])
    earned = sum(1 - fate.delay / 0.3 if fate.on_time else 0 for fate in fates)
    assert sum(reward for _, reward, _ in steps) == pytest.approx(earned)


@pytest.mark.parametrize("action", [1, 32, -1])
def test_an_action_outside_the_mask_loses_the_packet_at_once(action):
    env = gymnasium.make(NAME, scenario=LINE).unwrapped
    _, info = env.reset(seed=1)
    assert list(info["action_mask"]) == [1] + [0] * 31
    _, reward, _, _, after = env.step(action)
    (fate,) = after["fates"]
    assert (reward, fate.packet, fate.reason) == (0, info["packet"], "no_route")


def test_the_features_of_a_relay():
    env = gymnasium.make(NAME, scenario=LINE, max_candidates=3)
    env.reset(seed=1)
    observation, *_, info = env.step(0)
    columns = dict(zip(FEATURES, observation.reshape(3, -1).T.tolist(), strict=True))
    assert info["node"] == 1 and columns["is_valid"] == [1, 1, 0]
    assert columns["progress"] == [1, -1, 0] and columns["length"] == [1, 1, 0]
    assert columns["distance"] == pytest.approx([0.2, 0.2, 0])
    # Two-ray loss is 40 dB a decade, and the range is 250 m.
    assert columns["margin"][0] == pytest.approx(40 * np.log10(250 / 200) / 30, abs=0.01)
    assert env.step(0)[0].reshape(3, -1)[:, FEATURES.index("is_destination")].tolist() == [1, 0, 0]


def test_the_observation_and_the_reward_can_be_replaced():
    def observe(node, packet, candidates):
        return {"neighbour": candidates[0].neighbour}

    space = gymnasium.spaces.Dict(neighbour=gymnasium.spaces.Discrete(4))
    options = {"observe": observe, "observation_space": space, "reward": lambda fate: fate.hops}
    steps = play(gymnasium.make(NAME, scenario=LINE, **options), lambda *_: 0)
    assert [observation["neighbour"] for observation, *_ in steps] == [1, 2, 3] * 20 + [0]
    assert sum(reward for _, reward, _ in steps) == 3 * 20
    for own in (observe, lambda self, *arguments: observe(*arguments)):
        members = {"observe": own, "act": lambda _, seen, __: int(seen["neighbour"] == 3) * 9}
        type("Shy", (routemend.env.Model,), members)
        assert routemend.run(LINE, "gpsr+shy")["drops"] == {"no_route": 20}


def test_a_reset_without_a_seed_draws_one():
    assert gymnasium.make(NAME, scenario=LINE).reset()[1]["seed"] >= 10**6
    env = gymnasium.make(NAME, scenario=LINE, seeds=np.arange(101, 103))
    env.reset(seed=1)
    assert {env.reset()[1]["seed"] for _ in range(8)} == {101, 102}


def test_a_packets_reward_goes_to_the_nodes_that_chose_for_it():
    env = routemend.env.aec(LINE, reward=lambda fate: 1)
    env.reset(seed=1)
    earned = collections.Counter()
    for agent in env.agent_iter():
        _, reward, is_over, _, _ = env.last()
        earned[agent] += reward
        env.step(None if is_over else 0)
    assert earned == {"node_0": 20, "node_1": 20, "node_2": 20, "node_3": 0}


@pytest.mark.parametrize("mode", ["sync", "async"])
def test_vector_environments(mode):
    alone = [play(gymnasium.make(NAME, scenario=LINE), lambda *_: 0, seed) for seed in (7, 8)]
    envs = gymnasium.make_vec(NAME, 2, vectorization_mode=mode, scenario=LINE)
    envs.reset(seed=7)
    steps = [envs.step([0, 0]) for _ in range(150)]
    envs.close()
    assert [list(step[1]) for step in steps[:60]] == [
        [first[1], second[1]] for first, second in zip(alone[0][1:], alone[1][1:], strict=True)
    ]
    assert sum(step[2].sum() for step in steps) == 4 and not workers()


def test_a_thousand_resets_neither_hang_nor_grow():
    def use():
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return pages, len(os.listdir("/proc/self/fd"))

    env = gymnasium.make(NAME, scenario=LINE)
    for count in range(1000):
        env.reset()
        for _ in range([0, 7, 60][count % 3]):
            env.step(0)
        if count == 9:
            pages, files = use()
    assert use()[0] < 1.1 * pages and use()[1] == files and len(workers()) == 1
    del env
    assert not workers()


def test_a_run_without_a_choice_ends_at_its_first_step():
    apart = LINE | {"mobility": {"positions": [[1000 * node, 0] for node in range(4)]}}
    steps = play(gymnasium.make(NAME, scenario=apart), lambda *_: 0)
    assert [len(info["fates"]) for *_, info in steps] == [0, 20]


def test_a_worker_that_dies_is_an_error_and_the_next_reset_works():
    env = gymnasium.make(NAME, scenario=LINE)
    env.reset()
    os.kill(*workers(), signal.SIGKILL)
    with pytest.raises(routemend.Failed, match="SIGKILL"):
        env.step(0)
    assert len(play(env, lambda *_: 0)) == 61


@pytest.mark.parametrize(
    "options, message",
    [
        ({"protocol": "dsr"}, "goes with aodv"),
        ({"protocol": "oracle"}, "a reference"),
        ({"set": {"nodez": 1}}, "nearest are nodes"),
        ({"observe": print}, "together"),
    ],
)
def test_bad_input_is_refused_at_once(options, message):
    with pytest.raises(routemend.BadInput, match=message):
        routemend.env.aec(SMALL, **options)
