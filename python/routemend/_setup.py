"""Python's values as the text that the command takes, so that one set of rules reads both."""

import operator
import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from routemend._errors import BadInput

Path = str | os.PathLike[str]
Scenario = Path | Mapping[str, Any]
Spec = str | type


class Setup(NamedTuple):
    scenario: str
    protocols: list[str]
    settings: list[str]
    radio: str | None
    movement: str | None
    traffic: str | None


class Grid(NamedTuple):
    seeds: str
    vary: list[str]
    keep: list[str]
    interval: float | None
    slurm: bool
    tasks: int | None


def setup(
    scenario: Scenario,
    protocols: Spec | Iterable[Spec] | None,
    settings: Mapping[str, Any] | None,
    radio: str | None = None,
    movement: Path | None = None,
    traffic: Path | None = None,
) -> Setup:
    specs = [spec_of(protocol) for protocol in listed(protocols)]
    return Setup(
        as_toml("scenario", scenario) if isinstance(scenario, Mapping) else os.fspath(scenario),
        specs,
        [f"{key}={as_word(key, value)}" for key, value in dotted("set", settings)],
        radio,
        path_or_none(movement),
        path_or_none(traffic),
    )


def spec_of(protocol: object) -> str:
    if isinstance(protocol, str | type):
        return protocol if isinstance(protocol, str) else protocol.__name__
    raise BadInput(f"a protocol is named by a spec, such as 'aodv+frugal', not by {protocol!r}")


def path_or_none(path: Path | None) -> str | None:
    return None if path is None else os.fspath(path)


def listed(values: object) -> list[Any]:
    """Text is split at commas, as on a command line."""
    if isinstance(values, Iterable):
        return values.split(",") if isinstance(values, str) else list(values)
    return [] if values is None else [values]


def dotted(option: str, table: object, prefix: str = "") -> Iterator[tuple[str, Any]]:
    if not isinstance(table, Mapping | None):
        raise BadInput(f"{option} must be a dict, such as {{'nodes': ...}}, not {table!r}")
    for key, value in (table or {}).items():
        if isinstance(value, Mapping):
            yield from dotted(option, value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def as_word(key: str, value: Any) -> str:
    """Text stays as it would be typed after --set."""
    return os.fspath(value) if isinstance(value, str | os.PathLike) else as_toml(key, value)


def as_toml(key: str, value: Any) -> str:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, bool | int | float):
        return repr(value).lower()
    if value is None or isinstance(value, str | os.PathLike):
        text = "none" if value is None else os.fspath(value)
        escaped = (f"\\u{ord(c):04x}" if c < " " or c in '"\\\x7f' else c for c in text)
        return f'"{"".join(escaped)}"'
    if isinstance(value, Mapping):
        pairs = (f"{as_toml(key, str(own))} = {as_toml(own, item)}" for own, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(as_toml(key, item) for item in value)}]"
    raise BadInput(f"{key} cannot be a {type(value).__name__}")


def axis(key: str, values: Any) -> str:
    if isinstance(values, str):
        return f"{key}={values}"
    values = list(values) if isinstance(values, Iterable) else [values]
    is_plain = all(isinstance(value, str) and value.isalnum() for value in values)
    return f"{key}={','.join(value if is_plain else as_toml(key, value) for value in values)}"


def whole(option: str, value: Any, least: int) -> int:
    is_whole = hasattr(value, "__index__") and not isinstance(value, bool)
    if not (is_whole and least <= value < 2**64):
        raise BadInput(f"{option} must be a whole number from {least}, not {value!r}")
    return operator.index(value)


def seed_list(seeds: str | int | Iterable[int]) -> str:
    if isinstance(seeds, str):
        return seeds
    if isinstance(seeds, range) and seeds and seeds.step == 1:
        return f"{whole('a seed', seeds[0], 0)}-{seeds[-1]}"
    if not isinstance(seeds, Iterable):
        raise BadInput(f"seeds must be a list or a range, such as range(1, 6), not {seeds!r}")
    return ",".join(str(whole("a seed", seed, 0)) for seed in seeds)
