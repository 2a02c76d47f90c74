import csv
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pandas
import pytest
from support import COMMAND, SMALL, SMALL_TOML, command, wait_until, workers, write

import routemend


def test_a_name_a_file_and_a_dict_give_the_commands_result():
    expected = json.loads(command("run small.toml -p aodv+prm --seed 3 --json").stdout)
    assert expected["delivered"] > 50
    assert routemend.run(SMALL, "aodv+prm", seed=3) == expected
    assert routemend.run(Path("small.toml"), protocol="PRM+aodv", seed=np.int64(3)) == expected
    assert routemend.run("prm", "aodv+prm", 3, set=SMALL) == expected


def test_without_a_protocol_it_is_the_scenarios_first():
    assert routemend.run(SMALL | {"protocols": ["dsr", "aodv"]})["protocol"] == "dsr"


def test_a_dict_takes_groups_files_and_any_text():
    name = write('it\'s "é" \\.csv', "source,destination,start,stop,rate,bytes\n0,20,3,5,2,100\n")
    groups = [{"name": "mast", "positions": np.array([[450, 150, 6]])}]
    result = routemend.run(SMALL | {"groups": groups, "traffic": {"file": Path(name)}})
    assert (result["sent"], result["flows"][0]["destination"]) == (4, 20)


@pytest.mark.parametrize(
    "options, arguments",
    [
        ("-p adov", {"protocol": "adov"}),
        ("--set nodez=3", {"set": {"nodez": 3}}),
        ("--set nodes=-1", {"set": {"nodes": -1}}),
        ("--set aodv.ttl_start=1.5", {"set": {"aodv.ttl_start": 1.5}}),
        ("--movement none.tcl", {"movement": "none.tcl"}),
        ("--trace no/folder -p aodv", {"trace": "no/folder"}),
    ],
)
def test_bad_input_has_the_commands_message(options, arguments):
    message = command(f"run small.toml {options}", status=2).stderr
    with pytest.raises(ValueError) as raised:
        routemend.run("small.toml", **arguments)
    assert isinstance(raised.value, routemend.BadInput)
    assert len(str(raised.value)) > 20 and str(raised.value) in message


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: routemend.run({"mobility": {"max_sped": 1}}), "nearest are mobility.max_speed"),
        (lambda: routemend.run({"nodes": object()}), "nodes cannot be"),
        (lambda: routemend.run(SMALL, seed=-1), "seed must be"),
        (lambda: routemend.run(SMALL, set=["nodes=3"]), "set must be a dict"),
        (lambda: routemend.run(SMALL, "aodv,dsr"), "one protocol"),
        (lambda: routemend.run(SMALL, routemend.Policy()), "named by a spec"),
        (lambda: routemend.run(SMALL, radio="slow"), "wifi, fast"),
        (lambda: routemend.sweep(SMALL, seeds=5), "a list or a range"),
        (lambda: routemend.sweep(SMALL, seeds=[]), "seeds"),
        (lambda: routemend.sweep(SMALL, seeds=range(10**12)), "the limit is"),
        (lambda: routemend.sweep(SMALL, vary={"nodes": []}), "empty"),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(routemend.BadInput, match=message):
        call()


def test_a_warning_points_at_the_users_line():
    with pytest.warns(routemend.RoutemendWarning, match="dsr.max_replies has no effect") as caught:
        routemend.run(SMALL, "aodv", set={"dsr.max_replies": 1})
    assert caught[0].filename == __file__


def test_a_sweep_has_the_rows_of_the_commands_csv():
    command("sweep small.toml -p aodv,mend --vary area=[900,300],[500,500] --seeds 1-2 --out a")
    vary = {"area": [(900, 300), [500, 500]]}
    runs = routemend.sweep(SMALL, ["aodv", "mend"], vary, seeds=range(1, 3), out="b")
    assert Path("a/results.csv").read_text() == Path("b/results.csv").read_text()
    assert list(runs.columns) == list(pandas.read_csv("a/results.csv").columns)
    row = runs.query("protocol == 'mend' and seed == 2 and area == '[900, 300]'")
    assert row.delay_mean_ms.item() == routemend.run(SMALL, "mend", 2)["delay_mean_ms"]
    with open("a/results.csv") as table:
        assert list(runs.jitter_ms) == [float(row["jitter_ms"]) for row in csv.DictReader(table)]
    assert "<svg" in routemend.report("b").html and routemend.rerun("b") == {}
    assert list(routemend.sweep(SMALL, "aodv", seeds=[2, 7], out="b").seed) == [2, 7]


STUCK = """
import routemend
class Stuck(routemend.Policy):
    forever = False
    def link_cost(self, node, link):
        while self.forever:
            open("stuck", "w").close()
        return 1
"""
SWEEP = """
try:
    vary = {"stuck.forever": [False, True]}
    routemend.sweep("small.toml", "aodv+stuck", vary, [1, 2], "out", jobs=2)
except KeyboardInterrupt:
    print("interrupted", routemend.run("small.toml")["sent"] > 0)
"""


@pytest.mark.parametrize("how", ["terminal", "notebook", "command"])
def test_ctrl_c_stops_the_workers_and_loses_no_finished_run(how):
    write("small.toml", SMALL_TOML)
    options = "--vary stuck.forever=false,true --seeds 1,2 --out out -j 2 -p aodv+stuck"
    line = [sys.executable, write("sweep.py", STUCK + SWEEP)]
    if how == "command":
        line = [COMMAND, "sweep", "small.toml", "--plugin", write("p.py", STUCK), *options.split()]
    with subprocess.Popen(
        line,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as sweep:
        try:
            wait_until(lambda: len(list(Path("out/runs").glob("*.json"))) == 2 and workers())
            wait_until(Path("stuck").exists)
            (os.kill if how == "notebook" else os.killpg)(sweep.pid, signal.SIGINT)
            output = sweep.communicate(timeout=120)[0]
            wait_until(lambda: not workers())
        finally:
            for process in workers():
                os.kill(process, signal.SIGKILL)
    assert output == ("" if how == "command" else "interrupted True\n")
    assert len(list(Path("out/runs").glob("*.json"))) == 2
    assert how == "command" or not Path("out/failed").exists()


def test_a_notebook_defines_a_policy_and_shows_progress_and_pages():
    define = (
        "class Wary(routemend.Policy):\n"
        "    def link_cost(self, node, link):\n"
        "        return 1 / scale + (link.margin_db < 5)"
    )
    sweep = "routemend.sweep(SMALL, 'aodv+wary', seeds=[1, 2], out='out');"
    cells = [
        f"import routemend\nSMALL = {SMALL}\nscale = 1",
        define,
        sweep,
        f"# The same again.\n\n{define}",
        sweep,
        "routemend.run(SMALL, 'aodv+wary', view='run.html');",
        "routemend.view(SMALL, ['aodv', 'aodv+wary'])",
        "scale = 0\nroutemend.run(SMALL, 'aodv+wary')",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, cells)))
    nbclient.NotebookClient(notebook, allow_errors=True).execute()
    _, _, first, _, second, run, view, error = (json.dumps(cell.outputs) for cell in notebook.cells)
    assert "2 of 2 runs" in first and "of 2 runs" not in second
    assert all("<iframe" in shown and "&lt;svg" in shown for shown in (first, second))
    assert all("<iframe" in shown and "&lt;canvas" in shown for shown in (run, view))
    assert "ZeroDivisionError" in error and "return 1 / scale" in error
