"""The command's experiments as functions.

Every worker imports this, so what only they need is imported where it is used.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from routemend import _setup
from routemend._errors import BadInput, Failed
from routemend._page import Page, show_in_notebook
from routemend._progress import Progress
from routemend._setup import Path, Scenario, Setup, Spec

if TYPE_CHECKING:
    import pandas

MOST_FAILURES_SHOWN = 3


def run(
    scenario: Scenario,
    protocol: Spec | None = None,
    seed: int = 1,
    set: Mapping[str, Any] | None = None,
    *,
    radio: str | None = None,
    movement: Path | None = None,
    traffic: Path | None = None,
    view: Path | None = None,
    trace: Path | None = None,
    nodes: Path | None = None,
    interval: float | None = None,
    pcap: Path | None = None,
    flowmon: Path | None = None,
    netanim: Path | None = None,
    record: Path | None = None,
    watch_loops: bool = False,
    progress: bool | None = None,
) -> dict[str, Any]:
    """Simulates a scenario once, and returns the result with the keys of `routemend run --json`.

    Args:
        scenario: A built-in name such as "prm", a TOML file, or a dict with a file's keys.
        protocol: A spec such as "aodv+prm". The default is the scenario's first.
        seed: Decides movement, traffic and every other random draw.
        set: Keys to change, such as `{"radio.model": "fast"}`.
        view: A file for the page that plays the run. A notebook also shows it.
        progress: Whether to show a bar. The default is to, in a notebook or on a terminal.

    The other arguments are the command's options of the same names.

    Raises:
        BadInput: Something was refused before the run.
        Failed: The run did not succeed, as after an exception in a policy.
    """
    setup = _setup.setup(scenario, protocol, set, radio, movement, traffic)
    if len(setup.protocols) > 1:
        raise BadInput("run takes one protocol; sweep and view compare several")
    files = {"view": view, "trace": trace, "nodes": nodes, "pcap": pcap}
    files |= {"flowmon": flowmon, "netanim": netanim, "record": record}
    outputs: dict[str, object] = {key: _setup.path_or_none(path) for key, path in files.items()}
    outputs |= {"interval": interval, "watch_loops": watch_loops}
    (result,) = _compare(setup, seed, outputs, progress, most=1)
    if view is not None:
        show_in_notebook(view)
    return result


def view(
    scenario: Scenario,
    protocols: Spec | Iterable[Spec] | None = None,
    seed: int = 1,
    set: Mapping[str, Any] | None = None,
    *,
    radio: str | None = None,
    movement: Path | None = None,
    traffic: Path | None = None,
    progress: bool | None = None,
) -> Page:
    """Simulates a scenario under each protocol, and returns the page that plays them side by side.

    The arguments are as for `run`.
    """
    import tempfile

    setup = _setup.setup(scenario, protocols, set, radio, movement, traffic)
    with tempfile.TemporaryDirectory() as folder:
        page = os.path.join(folder, "view.html")
        _compare(setup, seed, {"view": page, "watch_loops": False}, progress)
        return Page(page)


def _compare(
    setup: Setup, seed: int, outputs: object, progress: bool | None, most: int | None = None
) -> list[dict[str, Any]]:
    import json

    with Progress(progress) as shown:
        lab = shown.lab()
        if most and not setup.protocols:
            setup = setup._replace(protocols=lab.protocols(setup)[:most])
        results, failures = lab.run(setup, _setup.whole("seed", seed, 0), json.dumps(outputs))
    if failures:
        raise Failed("\n".join(failures))
    return [json.loads(result) for result in results]


def sweep(
    scenario: Scenario,
    protocols: Spec | Iterable[Spec] | None = None,
    vary: Mapping[str, Any] | None = None,
    seeds: Iterable[int] | str = range(1, 11),
    out: Path | None = None,
    set: Mapping[str, Any] | None = None,
    *,
    radio: str | None = None,
    movement: Path | None = None,
    traffic: Path | None = None,
    keep: Iterable[str] | None = None,
    interval: float | None = None,
    jobs: int | None = None,
    slurm: bool = False,
    tasks: int | None = None,
    progress: bool | None = None,
    show: bool = True,
) -> "pandas.DataFrame":
    """Runs protocols by values by seeds on all cores, and returns a row for each run.

    The columns are those of `results.csv`, and `values` if a part hands any back. Earlier runs
    in the folder, such as those of code that has been edited since, are in no row.

    Args:
        scenario: As for `run`.
        protocols: Specs. The default is the scenario's.
        vary: Each key's values, such as `{"nodes": [20, 40]}`. Several keys make a grid.
        out: The result folder, which also gets the report. Runs that it has are not done
            again, so after Ctrl-C the same call goes on. The default is a temporary one.
        slurm: Submits the missing runs, and returns those that are done so far.
        show: Whether a notebook shows the report.

    The other arguments are as for `run`, or the command's options of the same names.

    Raises:
        BadInput: Something was refused before any run.
        Failed: Some runs failed. Its `runs` has the others.
    """
    if slurm and out is None:
        raise BadInput("slurm needs out, a folder on a shared disk")
    setup = _setup.setup(scenario, protocols, set, radio, movement, traffic)
    axes = [_setup.axis(key, values) for key, values in _setup.dotted("vary", vary)]
    tasks = None if tasks is None else _setup.whole("tasks", tasks, 1)
    grid = _setup.Grid(_setup.seed_list(seeds), axes, _setup.listed(keep), interval, slurm, tasks)
    with Progress(progress) as shown, _result_folder(out, shown) as folder:
        table, values, page = shown.lab(jobs).sweep(setup, grid, folder)
        runs = _data_frame(table, values)
        if shown.failures:
            summary = f"{len(shown.failures)} of the runs failed, and are in no mean"
            error = Failed("\n".join([summary, *shown.failures[:MOST_FAILURES_SHOWN]]))
            error.runs = runs
            raise error
        if page is not None and show:
            show_in_notebook(page)
    return runs


@contextmanager
def _result_folder(out: Path | None, shown: Progress) -> Iterator[Path]:
    """A temporary one is removed only if nothing is lost with it."""
    import shutil
    import tempfile

    if out is not None:
        yield out
        return
    folder = tempfile.mkdtemp(prefix="routemend-")
    try:
        yield folder
    except BaseException:
        if os.listdir(folder):
            shown.say(f"routemend: the finished runs are kept; out={folder!r} goes on from them")
        else:
            os.rmdir(folder)
        raise
    shutil.rmtree(folder)


def _data_frame(table: bytes, values: str) -> "pandas.DataFrame":
    import io
    import json

    import pandas

    if not table:
        return pandas.DataFrame(columns=["protocol", "seed"])
    names = pandas.read_csv(io.BytesIO(table), nrows=0).columns
    # These may look like numbers.
    texts = [name for name in names if name.endswith(("version", "digest")) or "code:" in name]
    options: dict[str, Any] = {"keep_default_na": False, "na_values": [""]}
    # From 3.1 it reads every digit by itself.
    if tuple(map(int, pandas.__version__.split(".")[:2])) < (3, 1):
        options["float_precision"] = "round_trip"
    runs: pandas.DataFrame = pandas.read_csv(
        io.BytesIO(table), dtype=dict.fromkeys(texts, str), **options
    )
    by_run = json.loads(values)
    return runs.assign(values=by_run) if any(by_run) else runs


def report(folder: Path) -> Page:
    """Writes a result folder's report again, and returns its page. It runs none of its code."""
    Progress().lab().report(folder)
    return Page(os.path.join(folder, "report.html"))


def rerun(
    folder: Path,
    *,
    inputs: Iterable[Path] = (),
    trust_code: bool = False,
    jobs: int | None = None,
    progress: bool | None = None,
) -> dict[str, list[str]]:
    """Does a result folder's runs again. Returns what differs, by file; empty if all agree.

    Args:
        inputs: Files of which the folder has no copy.
        trust_code: Whether to run Python code that the folder holds, which can do all that you
            can. It is not needed while the same classes are defined.
    """
    with Progress(progress) as shown:
        repetitions = shown.lab(jobs, trust_code).rerun(folder, list(inputs))
    return {os.fspath(file): differences for file, differences in repetitions if differences}
