import dataclasses
import math
import random
import re
from pathlib import Path

import numpy as np
import pytest
from support import LINE, SMALL, figures

import routemend


@pytest.mark.parametrize("base", ["aodv", "mend", "gpsr"])
def test_battery_in_python_gives_the_result_of_battery_in_rust(base):
    class Frugal(routemend.Policy):
        weight = 3.0

        def link_cost(self, node, link):
            return 1 + self.weight * (1 - node.energy)

    scenario = SMALL | {"duration": 30, "energy": {"initial_joules": 1}}
    plain = figures(routemend.run(scenario, base))
    for weight in (3, 20):
        ours = routemend.run(scenario, f"{base}+frugal", set={"frugal.weight": weight})
        theirs = routemend.run(scenario, f"{base}+battery", set={"battery.weight": weight})
        assert figures(ours) == figures(theirs) != plain


def test_each_question_has_its_arguments_with_nodes_by_number():
    class Spy(routemend.Policy):
        def __init__(self):
            self.seen = {}

        def link_cost(self, node, link):
            self.seen["node"] = [node.id, node.position, node.velocity, node.energy]
            return 2

        def relay_search(self, node, search):
            way = [search.hops, search.cost, search.link.neighbour]
            self.seen["search"] = [search.origin, search.destination, *way]
            return True

        def accept_route(self, node, route):
            self.seen["route"] = [route.destination, route.hops, route.link.neighbour]
            return True

        def next_hop(self, node, packet, candidates):
            sizes = [packet.bytes, packet.tos, packet.ttl]
            self.seen["packet"] = [packet.source, packet.destination, *sizes]
            self.seen["candidates"] = [link.neighbour for link in candidates]
            self.seen["is_sound"] = 3 <= node.now <= 8.1 and 0 < candidates[0].airtime < 0.01
            return candidates[0]

        def on_sent(self, node, link, arrived):
            self.seen["sent"] = [link.neighbour, arrived]

        def hand_back(self):
            return self.seen

    result = routemend.run(LINE, "aodv+spy")
    assert result["delivery_ratio"] == 1
    assert result["values"]["spy"][2] == {
        "node": [2, [400, 0, 0], [0, 0, 0], 1],
        "search": [0, 3, 2, 4, 1],
        "route": [3, 1, 3],
        "packet": [0, 3, 540, 32, 63],
        "candidates": [3],
        "is_sound": True,
        "sent": [3, True],
    }


@pytest.mark.parametrize(
    "method, answer",
    [("link_cost", math.inf), ("relay_search", False), ("accept_route", 0), ("next_hop", None)],
)
def test_a_refusal_cuts_the_line(method, answer):
    type("Refuser", (routemend.Policy,), {method: lambda *_: answer})
    assert routemend.run(LINE, "aodv+refuser")["delivered"] == 0


@pytest.mark.parametrize(
    "method, answer, wanted",
    [("link_cost", None, "a number"), ("relay_search", None, "True"), ("next_hop", 1, "one of")],
)
def test_a_wrong_answer_is_named(method, answer, wanted):
    type("Wrong", (routemend.Policy,), {method: lambda *_: answer})
    with pytest.raises(routemend.Failed, match=f"(?s)wrong.{method} failed.*must return {wanted}"):
        routemend.run(LINE, "aodv+wrong")


def test_an_exception_ends_the_run_with_its_traceback_node_and_time():
    class Brittle(routemend.Policy):
        after = 5

        def next_hop(self, node, packet, candidates):
            if node.id == 2 and node.now > self.after:
                raise KeyError("no such thing")
            return candidates[0]

    with pytest.raises(routemend.Failed) as raised:
        routemend.run(LINE, "aodv+brittle")
    assert re.search(r"at node 2, at 5\.\d+ s", str(raised.value))
    assert 'raise KeyError("no such thing")' in str(raised.value) and __file__ in str(raised.value)
    with pytest.raises(routemend.Failed, match="(?s)1 of the runs failed.*KeyError") as raised:
        routemend.sweep(LINE, "aodv+brittle", {"brittle.after": [5, 50]}, [1], "out")
    assert list(raised.value.runs["brittle.after"]) == [50]


def test_parameters_keep_their_types():
    @dataclasses.dataclass
    class Tuned(routemend.Policy):
        count: int = 2
        is_on: bool = False
        share = np.float32(0.5)
        Share = 9
        CONSTANT = 7

        def on_sent(self, node, link, arrived):
            pass

        def hand_back(self):
            return repr([self.count, self.is_on, self.share])

    result = routemend.run(LINE, "aodv+tuned", set={"tuned": {"count": -4, "is_on": True}})
    assert result["values"]["tuned"][0] == "[-4, True, 0.5]"
    assert result["scenario"]["parameters"]["tuned"] == {"count": -4, "is_on": True, "share": 0.5}
    with pytest.raises(routemend.BadInput, match="nearest are tuned.share"):
        routemend.run(LINE, "aodv+tuned", set={"tuned.shar": 1})


def test_every_generator_follows_the_seed_and_values_come_back_as_json():
    class Drawing(routemend.Policy):
        def on_sent(self, node, link, arrived):
            self.draws = np.array([node.random.random(), random.random(), np.random.random()])

        def hand_back(self):
            return {"draws": self.draws, (1, 2): math.nan, 3: list(set("abcdefgh"))}

    first, again, other = (routemend.run(LINE, "aodv+drawing", s)["values"] for s in (1, 1, 2))
    assert first == again and first["drawing"][0]["[1, 2]"] is None
    draws = [draw for run in (first, other) for node in run["drawing"] for draw in node["draws"]]
    assert len(set(draws)) == 2 * 4 * 3
    runs = routemend.sweep(LINE, ["aodv", "aodv+drawing"], seeds=[1, 2])
    assert list(runs["values"]) == [{}, {}, first, other]


def test_what_a_policy_prints_is_shown_and_spoils_nothing(capsys):
    class Chatty(routemend.Policy):
        def link_cost(self, node, link):
            print("cost", end=" ", flush=True)
            return 1

    assert routemend.run(LINE, "aodv+chatty", view="run.html")["delivery_ratio"] == 1
    assert "cost cost" in capsys.readouterr().err and "aodv+chatty" in Path("run.html").read_text()


def test_a_file_that_stays_open_is_written_whole():
    class Logging(routemend.Policy):
        def next_hop(self, node, packet, candidates):
            self.log = getattr(self, "log", None) or open(f"{node.id}.log", "w")
            print(packet.id, file=self.log)
            return candidates[0]

    routemend.run(LINE, "aodv+logging")
    assert len(Path("1.log").read_text().split()) == 20


def test_a_class_from_exec_with_a_counter_of_its_own():
    text = """
import routemend
class Step:
    size = {}
class Census(routemend.Policy):
    count = 0
    def __init__(self):
        Census.count += Step.size
    def link_cost(self, node, link):
        return 1
    def hand_back(self):
        return self.count
"""
    results = []
    for size in (1, 2):
        exec(text.format(size), {})
        results.append(routemend.run(LINE, "aodv+census"))
    assert [result["values"]["census"] for result in results] == [[4] * 4, [8] * 4]
    assert results[0]["code"] != results[1]["code"]


def test_a_misspelt_method_draws_a_warning():
    type("Typo", (routemend.Policy,), {"linkcost": lambda *_: 2})
    with pytest.warns(routemend.RoutemendWarning, match="Typo defines no method"):
        assert figures(routemend.run(LINE, "aodv+typo")) == figures(routemend.run(LINE, "aodv"))


def test_a_name_that_is_taken_is_refused_at_once():
    with pytest.raises(routemend.BadInput, match="'mend' is taken"):
        type("Mend", (routemend.Policy,), {})
    type("_Mend", (routemend.Policy,), {})
    type("Picky", (routemend.Policy,), {"next_hop": lambda *_: None})
    with pytest.raises(routemend.BadInput, match="dymo would never ask the policy 'picky'"):
        routemend.run(LINE, "dymo+picky")


def test_a_policy_hears_whether_a_relay_was_overheard_and_can_accuse_it():
    class Strict(routemend.Policy):
        def on_relayed(self, node, link, overheard):
            if not overheard:
                node.accuse(link.neighbour, seconds=100)

    scenario = {
        "duration": 8,
        "mobility": {"positions": [[0, 0], [200, 0], [400, 0], [-150, 100]]},
        "traffic": {"flows": 1, "from": 0, "sink": 2, "start": 3},
        "radio": {"model": "fast"},
        "faults": {"black_holes": [3]},
    }
    result = routemend.run(scenario, "aodv+strict")
    assert result["drops"] == {"black_hole": 1}
    assert (result["true_accusations"], result["false_accusations"]) == (1, 0)
