"""What routemend raises, and warns of."""

import os
import sys
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas


class Error(Exception):
    """The base of `BadInput` and `Failed`. Its text is the command's message."""


class BadInput(Error, ValueError):
    """A scenario, a spec or an argument was refused before anything was simulated."""


class Failed(Error, RuntimeError):
    """A run or a write did not succeed."""

    runs: "pandas.DataFrame | None" = None
    """After a sweep, the runs that did succeed."""


class Malformed(Exception):
    """Raise it in `Protocol.on_control` to refuse a message. The result counts it."""


class RoutemendWarning(UserWarning):
    """What the command would print as a warning, such as that a key has no effect."""


def warn(warning: str) -> None:
    """It names the user's line, and none of this package's."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(os.path.dirname(__file__)):
        level, frame = level + 1, frame.f_back
    warnings.warn(warning, RoutemendWarning, stacklevel=level)
