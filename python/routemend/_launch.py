"""How a simulation's process is started."""

import os
import sys
from typing import NamedTuple


class Launcher(NamedTuple):
    program: str
    arguments: list[str]
    variables: list[tuple[str, str]]


def launcher() -> Launcher:
    variables = {
        # The worker finds the modules that this process finds, and no others.
        "PYTHONPATH": os.pathsep.join(os.path.abspath(folder) for folder in sys.path),
        # Or a set of strings would have another order in each run.
        "PYTHONHASHSEED": "0",
        # Each core already has a run.
        "OMP_NUM_THREADS": os.environ.get("OMP_NUM_THREADS", "1"),
    }
    # -m alone would import from the current folder, which may be a stranger's result folder.
    arguments = ["-P", "-m", "routemend"]
    if sys.version_info < (3, 11):
        arguments = [os.path.join(os.path.dirname(__file__), "__main__.py")]
    return Launcher(sys.executable, arguments, list(variables.items()))
