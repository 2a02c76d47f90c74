import os
import subprocess
import sys
import textwrap
import time
from pathlib import Path

# Twenty moving nodes, with routes of a few hops.
SMALL = {
    "nodes": 20,
    "area": [900, 300],
    "duration": 12,
    "traffic": {"flows": 4, "start": [3, 4]},
    "radio": {"model": "fast"},
}
SMALL_TOML = """nodes = 20
area = [900, 300]
duration = 12
[traffic]
flows = 4
start = [3, 4]
[radio]
model = "fast"
"""
# Nodes 0 to 3 in a row, each of which hears only the next. Node 0 sends to node 3.
LINE = {
    "duration": 8,
    "mobility": {"positions": [[0, 0], [200, 0], [400, 0], [600, 0]]},
    "traffic": {"flows": 1, "from": 0, "sink": 3, "start": [3, 3], "tos": 32},
    "radio": {"model": "fast"},
}
COMMAND = str(Path(sys.executable).with_name("routemend"))


def write(name, text):
    Path(name).write_text(textwrap.dedent(text))
    return name


def command(line, status=0):
    """With small.toml in the current folder."""
    write("small.toml", SMALL_TOML)
    done = subprocess.run([COMMAND, *line.split()], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


def python(text, executable=sys.executable):
    """In a process of its own, as a script."""
    write("script.py", f"import routemend\nSMALL = {SMALL}\n{textwrap.dedent(text)}")
    done = subprocess.run([executable, "script.py"], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def figures(result):
    """All that does not tell which protocol it was."""
    return {k: v for k, v in result.items() if k not in ("protocol", "scenario", "code", "values")}


def workers():
    """The simulations that were started in the current folder."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            is_here = os.path.samefile(process / "cwd", ".")
            if is_here and b"simulate" in (process / "cmdline").read_bytes():
                found.append(int(process.name))
        except OSError:
            pass
    return found


def wait_until(condition):
    for _ in range(2400):
        if condition():
            return
        time.sleep(0.05)
    raise AssertionError("it never happened")
