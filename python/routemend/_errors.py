"""What routemend raises, and warns of."""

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
