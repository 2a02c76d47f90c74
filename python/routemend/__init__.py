"""Routing in mobile ad hoc networks, simulated with ns-3.

`run` and `sweep` do experiments. Subclass `Policy` to change decisions of a known protocol, or
`Protocol` to write a whole one. `routemend.env` has environments for reinforcement learning.
"""

from routemend._errors import BadInput, Error, Failed, Malformed, RoutemendWarning
from routemend._experiments import report, rerun, run, sweep, view
from routemend._native import VERSION as __version__
from routemend._native import (
    Arrival,
    Context,
    Data,
    Facts,
    Frame,
    Link,
    Node,
    OfferedRoute,
    Packet,
    Received,
    Search,
    Signal,
)
from routemend._page import Page
from routemend._policy import Policy
from routemend._protocol import Message, Needs, Protocol, Timers

__all__ = [
    "Arrival",
    "BadInput",
    "Context",
    "Data",
    "Error",
    "Facts",
    "Failed",
    "Frame",
    "Link",
    "Malformed",
    "Message",
    "Needs",
    "Node",
    "OfferedRoute",
    "Packet",
    "Page",
    "Policy",
    "Protocol",
    "Received",
    "RoutemendWarning",
    "Search",
    "Signal",
    "Timers",
    "__version__",
    "report",
    "rerun",
    "run",
    "sweep",
    "view",
]

# Tracebacks and stored pickles then name them as users do, wherever they come to be defined.
for _class in (BadInput, Error, Failed, Malformed, Message, Needs, Policy, Protocol, Timers):
    _class.__module__ = __name__
