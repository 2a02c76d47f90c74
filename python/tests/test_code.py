"""How classes reach a worker, what their digest covers, and when a folder's code is run."""

import html
import json
import re
import shlex
import subprocess
from pathlib import Path

import pandas
import pytest
from support import COMMAND, command, python, write

PLUGIN = """
import routemend

open("ran", "w").close()

class Wary(routemend.Policy):
    def link_cost(self, node, link):
        open("ran", "w").close()
        return 1 + 2 * (link.margin_db < 5)  # é
"""
SWEEP = "sweep small.toml --plugin wary.py -p aodv,aodv+wary --seeds 1-2 --out out"
SCRIPT = """
import dataclasses, functools, struct
from random import choice
import numpy as np
import helper

TABLE = np.array([1.0, 2.0])
LAYOUT = struct.Struct("!H")
NAMES = {"a", "b", "c"}
unrelated = 1

@functools.cache
def offset():
    return 0.25

@dataclasses.dataclass
class Scale:
    factor: float = 1.5

class _Base(routemend.Policy):
    def bonus(self):
        return 0.125

class Mine(_Base):
    @functools.cached_property
    def scale(self):
        return Scale()

    def link_cost(self, node, link):
        from pack import late
        from helper import cost
        self.unrelated = LAYOUT.size + len(NAMES) + offset() + late.COST + self.bonus()
        return choice(TABLE) * self.scale.factor + helper.cost() * cost() + self.unrelated

print(routemend.run(SMALL, "aodv+mine")["code"]["mine"])
"""
FILES = {
    "script": SCRIPT,
    "helper.py": "def cost():\n    return 7\n",
    "pack/late.py": "from .inner import COST\n",
    "pack/inner.py": "COST = 9\n",
}


def digest(old="", new=""):
    edited = {name: text.replace(old, new) for name, text in FILES.items()}
    script = edited.pop("script")
    Path("pack").mkdir(exist_ok=True)
    for name, text in edited.items():
        write(name, text)
    return python(f"import sys\nsys.dont_write_bytecode = True\n{script}")


def test_the_digest_follows_all_that_the_code_reaches_and_nothing_else():
    edits = [
        ("+ helper", "- helper"),
        ("2.0]", "3.0]"),
        ("!H", "!I"),
        ('"c"', '"d"'),
        ("0.25", "0.5"),
        ("1.5", "2.5"),
        ("0.125", "0.5"),
        ("return 7", "return 8"),
        ("COST = 9", "COST = 8"),
    ]
    first = digest()
    assert len({first, *(digest(*edit) for edit in edits)}) == 1 + len(edits)
    assert digest("unrelated = 1\n", "unrelated = 2\n\n# A comment.\n") == first


def test_the_users_modules_travel_with_the_class_and_stay_one():
    write("stats.py", "calls, step = 0, 1\ndef count():\n    global calls\n    calls += step\n")
    write("late.py", "import stats\nNAME = 'late'\n")
    script = """
        import stats
        from numpy.random import rand
        stats.step = 5
        class Counting(routemend.Policy):
            def on_sent(self, node, link, arrived):
                pass
            def hand_back(self):
                import late
                stats.calls = 0
                late.stats.count()
                return [stats.calls, late.NAME, rand()]
        runs = routemend.sweep(SMALL, "aodv+counting", seeds=[1, 2], out="out")
        first, second = (next(filter(None, run["counting"])) for run in runs["values"])
        print(first[:2], first[2] != second[2])
    """
    assert python(script) == "[5, 'late'] True\n"
    for file in ("stats.py", "late.py"):
        Path(file).unlink()
    assert "2 of 2" in command("rerun out --trust-code").stdout


def test_an_edit_never_shares_a_mean_with_old_runs():
    write("wary.py", PLUGIN)
    command(SWEEP)
    assert "0 of 4 runs are missing" in command(SWEEP).stderr
    write("wary.py", PLUGIN.replace("2 *", "9 *"))
    second = command(SWEEP)
    assert "2 of 4 runs are missing" in second.stderr
    assert re.search(r"aodv\+wary +2 .*\naodv\+wary \(code [0-9a-f]{6}\) +2 ", second.stdout)
    assert pandas.read_csv("out/results.csv")["code:wary"].nunique() == 2
    assert "6 of 6" in command("rerun out --trust-code").stdout


def test_a_folders_code_runs_only_by_a_flag():
    write("wary.py", PLUGIN)
    command(SWEEP)
    assert "4 of 4" in command("rerun out --plugin wary.py").stdout
    write("wary.py", PLUGIN.replace("2 *", "9 *"))
    assert "'wary' has changed" in command("rerun out --plugin wary.py", status=2).stderr
    Path("ran").unlink()
    command("report out")
    command("report out --plugin wary.py", status=2)
    assert "--trust-code" in command("rerun out", status=2).stderr
    assert "--trust-code" in python("""
        routemend.report("out")
        try:
            routemend.rerun("out")
        except routemend.BadInput as error:
            print(error)
    """)
    assert not Path("ran").exists()
    Path("wary.py").unlink()
    Path("out").rename("moved")
    assert "4 of 4" in command("rerun moved --trust-code").stdout and Path("ran").exists()


def test_a_module_in_the_current_folder_is_not_imported():
    command("sweep small.toml -p aodv --seeds 1 --out .")
    write("routemend.py", "open('ran', 'w')")
    assert "1 of 1" in command("rerun .").stdout and not Path("ran").exists()


def test_runs_that_are_handed_out_keep_the_code_of_that_moment():
    write("wary.py", PLUGIN)
    command(SWEEP.replace("--out out", "--out here"))
    lines = command(f"{SWEEP} --print-commands").stdout
    write("wary.py", "raise SystemExit")
    assert subprocess.run(lines.replace(" --trust-code", ""), shell=True).returncode == 2
    subprocess.run(["sh", "-ec", lines], check=True)
    command("report out")
    assert Path("out/results.csv").read_text() == Path("here/results.csv").read_text()


def test_the_reports_command_for_the_worst_run_works():
    write("wary.py", PLUGIN)
    command(SWEEP)
    page = html.unescape(Path("out/report.html").read_text())
    (line,) = re.findall(r"routemend (run [^<]*aodv\+wary[^<]*)", page)
    subprocess.run([COMMAND, *shlex.split(line)], check=True, capture_output=True)
    assert Path("worst.html").exists()


def test_a_plugin_that_cannot_be_pickled_is_run_from_its_text():
    locked = PLUGIN.replace("class ", "import threading\nLOCK = threading.Lock()\nclass ")
    locked = locked.replace("return 1", "return LOCK.locked() + 1")
    write("wary.py", locked)
    assert "its digest does not cover" in command(SWEEP).stderr
    Path("wary.py").unlink()
    assert "4 of 4" in command("rerun out --trust-code").stdout
    assert "Make such an object in __init__" in python(
        f"{locked}\ntry: routemend.run(SMALL, 'aodv+wary')\nexcept ValueError as e: print(e)"
    )


def test_another_python_runs_a_plugin_from_its_text():
    write("wary.py", PLUGIN)
    command(SWEEP)
    (file,) = Path("out/code").iterdir()
    stored = json.loads(file.read_text())
    stored["body"] |= {"python": "3.0", "pickle": "spoilt"}
    file.write_text(json.dumps(stored))
    assert "4 of 4" in command("rerun out --trust-code").stdout
    stored["body"]["is_plugin"] = False
    file.write_text(json.dumps(stored))
    assert "stored by Python 3.0" in command("rerun out --trust-code", status=1).stdout
    file.write_text(json.dumps(stored | {"format": 2}))
    assert "has format 2" in command("rerun out --trust-code", status=2).stderr


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_plugin_as_people_save_it(encoding):
    run = "run small.toml --plugin wary.py -p aodv+wary --json"
    write("wary.py", PLUGIN)
    clean = command(run).stdout
    Path("wary.py").write_bytes(PLUGIN.replace("\n", "\r\n").encode(encoding))
    assert command(run).stdout == clean


@pytest.mark.parametrize(
    "text, message",
    [("\ndef (", 'bad.py", line 2'), ("\n\n1 / 0", 'bad.py", line 3'), ("x = 1", "no subclass")],
)
def test_a_bad_plugin_is_refused_with_its_line(text, message):
    assert message in command(f"run prm --plugin {write('bad.py', text)}", status=2).stderr


def test_a_plugin_is_listed_recorded_and_replayed():
    write("wary.py", PLUGIN)
    assert "+wary" in command("protocols --plugin wary.py").stdout
    command("run small.toml --plugin wary.py -p aodv+wary --record tapes")
    assert "recorded outputs" in command("replay tapes/node-3.rec --plugin wary.py").stderr
