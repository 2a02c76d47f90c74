"""What the user sees while the lab works. The native half calls these methods."""

import sys
from typing import Any

from routemend import _native, _parts
from routemend._errors import warn
from routemend._launch import launcher
from routemend._page import in_notebook
from routemend._setup import whole

BAR = "{percentage:3.0f}%|{bar}| {desc}, {remaining} left"


class Progress:
    def __init__(self, is_shown: bool | None = False) -> None:
        """By None, the bar is shown in a notebook and on a terminal."""
        self._is_shown = in_notebook() or sys.stderr.isatty() if is_shown is None else is_shown
        self._bar: Any = None
        self._ended = 0
        self.failures: list[str] = []

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def lab(self, jobs: int | None = None, trust_code: bool = False) -> _native.Lab:
        """One that knows the classes as they are now, and reports here."""
        for warning in _parts.install():
            self.warn(warning)
        jobs = None if jobs is None else whole("jobs", jobs, 1)
        return _native.Lab(launcher(), self, jobs, trust_code)

    def begin(self, runs: int) -> None:
        if self._is_shown and runs:
            from tqdm import tqdm

            self._bar = tqdm(total=runs, desc=f"0 of {runs} runs", bar_format=BAR, smoothing=0)

    def advance(self, share: float) -> None:
        if self._bar is not None:
            self._bar.update(min(share, self._bar.total - self._bar.n))

    def count(self, runs: int) -> None:
        self._ended += runs
        if self._bar is not None:
            self._bar.n = max(self._bar.n, self._ended)
            self._bar.set_description_str(f"{self._ended} of {self._bar.total} runs")

    def fail(self, failure: str) -> None:
        self.failures.append(failure)

    def say(self, line: str) -> None:
        (print if self._bar is None else self._bar.write)(line, file=sys.stderr)

    def warn(self, warning: str) -> None:
        warn(warning)
