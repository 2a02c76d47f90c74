"""The classes that specs can name, and their instances. The native half calls these functions.

Every worker imports this, so what only some need is imported where it is used.
"""

import numbers
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, NamedTuple

from routemend import _native
from routemend._errors import BadInput, Error, warn

# A parameter's bound. Up to here a float holds every whole number.
LIMIT = 1e15

_defined: dict[str, type["Part"]] = {}
_installed: tuple[list["Description"], list[str]] = ([], [])
_is_muted = False
_settings: dict[str, dict[str, object]] = {}
_instances: list[tuple[str, int, "Part"]] = []


class Part:
    """What policies and protocols share."""

    _is_base: ClassVar[bool]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if not (_is_muted or cls.__name__.startswith("_") or _is_ours(cls)):
            _native.check_name(cls.__name__.lower())
            _defined[cls.__name__.lower()] = cls

    def hand_back(self) -> object:
        """Values of its own, such as a Q-table, at the end of the run.

        They appear as `result["values"][name][node]`, in the types that JSON has.
        """
        return None


class Description(NamedTuple):
    name: str
    summary: str
    is_base: bool
    methods: list[str]
    parameters: list[tuple[str, float, float, float, bool]]


def _is_ours(cls: type) -> bool:
    return cls.__module__.partition(".")[0] == "routemend"


def _parameters(cls: type) -> dict[str, float]:
    """A name in capitals is a constant."""
    names = [name for name in dir(cls) if name.isascii() and name[0].isalpha()]
    # Keys ignore letter case, so of two names that differ only in that, the smaller letters win.
    names = list({name.lower(): name for name in names if not name.isupper()}.values())
    values: dict[str, Any] = {name: getattr(cls, name, None) for name in names}
    reals = [name for name in names if isinstance(values[name], numbers.Real)]
    return {name: values[name] for name in reals if abs(values[name]) <= LIMIT}


def _describe(name: str, cls: type[Part]) -> Description:
    root = cls.__mro__[cls.__mro__.index(Part) - 1]
    hooks = [hook for hook in vars(root) if not hook.startswith("_")]
    methods = [hook for hook in hooks if getattr(cls, hook) is not getattr(root, hook)]
    parameters = [
        (own, value, 0.0, 1.0, True)
        if isinstance(value, bool)
        else (own, value, -LIMIT, LIMIT, False)
        for own, value in _parameters(cls).items()
    ]
    summary = (cls.__doc__ or "Written in Python").strip().partition("\n")[0].rstrip(".")
    return Description(name, summary, cls._is_base, methods, parameters)


def install() -> list[str]:
    """Lets specs name the classes as they are now. Returns the warnings."""
    global _installed
    descriptions = [_describe(name, cls) for name, cls in _defined.items()]
    # By their text, since True equals 1.
    if repr(descriptions) != repr(_installed[0]):
        _installed = (descriptions, _native.install(descriptions))
    return _installed[1]


def open_plugin(path: str, source: str) -> None:
    from routemend import _code

    before = dict(_defined)
    _code.run_file(path, source)
    if _defined == before:
        raise BadInput("it defines no subclass of routemend.Policy or routemend.Protocol")
    install()


def code_of(name: str) -> tuple[str, str] | None:
    if name not in _defined:
        return None
    from routemend import _code

    cls = _defined[name]
    methods = _describe(name, cls).methods
    if cls._is_base and "on_data" not in methods:
        raise BadInput(f"the protocol {cls.__name__} must define on_data")
    if not methods:
        warn(f"the policy {cls.__name__} defines no method such as link_cost, so it has no effect")
    return _code.pack(cls)


@contextmanager
def _muted() -> Iterator[None]:
    """The classes that a part builds on must not displace others of their names."""
    global _is_muted
    _is_muted = True
    try:
        yield
    finally:
        _is_muted = False


def load(name: str, body: str) -> None:
    from routemend import _code

    with _muted():
        _defined[name] = _code.unpack(body)
    install()


def begin_run(seed: int) -> None:
    """Code that draws from the global generators should repeat too."""
    import random

    random.seed(seed)
    if "numpy" in sys.modules:
        sys.modules["numpy"].random.seed(random.getrandbits(32))
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(seed)


def instantiate(name: str, settings: list[float]) -> Part:
    cls = _defined[name]
    if name not in _settings:
        _settings[name] = _apply(name, settings)
    # An __init__ that takes them, as a dataclass's does, would put its defaults back.
    code = getattr(cls.__init__, "__code__", None)
    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount] if code else ()
    return cls(**{own: value for own, value in _settings[name].items() if own in arguments})


def _apply(name: str, settings: list[float]) -> dict[str, object]:
    """Once for all nodes, or each new instance would reset a counter that the class keeps."""
    (description,) = [known for known in _installed[0] if known.name == name]
    values: dict[str, object] = {}
    for (own, default, *_), value in zip(description.parameters, settings, strict=True):
        is_whole = isinstance(default, numbers.Integral) and value.is_integer()
        values[own] = type(default)(value) if is_whole else value
        setattr(_defined[name], own, values[own])
    return values


def enrol(name: str, node: int, instance: Part) -> None:
    _instances.append((name, node, instance))


def end_run() -> str:
    import json

    values: dict[str, dict[int, object]] = {}
    for name, node, instance in _instances:
        try:
            value = _as_json(instance.hand_back())
        except Exception as error:
            raise Error(f"{name}.hand_back failed at node {node}:\n{explain(error)}") from None
        if value is not None:
            values.setdefault(name, {})[node] = value
    _flush_files()
    return json.dumps(values)


def _flush_files() -> None:
    """A worker ends without Python's tidying up, which would lose the end of a policy's log."""
    import gc
    import io

    for file in gc.get_objects():
        if issubclass(type(file), io.TextIOWrapper | io.BufferedWriter | io.BufferedRandom):
            with suppress(OSError, ValueError):
                file.flush()


def _as_json(value: Any) -> object:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(_as_json(key)): _as_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [_as_json(item) for item in value]
    if isinstance(value, float):
        return value if abs(value) < float("inf") else None
    if value is None or isinstance(value, int | str):
        return value
    raise TypeError(f"a result cannot hold a {type(value).__name__}; use lists, dicts and numbers")


def explain(error: BaseException) -> str:
    """routemend's own errors need no traceback, and no other needs routemend's frames."""
    import os
    import traceback

    _flush_files()
    if isinstance(error, Error) and error.__cause__ is None:
        return str(error)
    frames = error.__traceback__
    while frames and frames.tb_frame.f_code.co_filename.startswith(os.path.dirname(__file__)):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()
