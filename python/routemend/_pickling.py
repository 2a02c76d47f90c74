"""Pickles a class whole, with the user's own modules, where cloudpickle alone would lose something.

Result folders hold pickles that name `module_named` and `with_cache`, so those must stay.
"""

import functools
import io
import marshal
import random
import struct
import sys
from collections.abc import Callable, Mapping
from types import CodeType, ModuleType
from typing import Any

import cloudpickle

MODULE_FACTS = ("__all__", "__file__", "__package__", "__path__")

_stand_ins: dict[str, ModuleType] = {}


def module_named(name: str, is_whole: bool) -> ModuleType:
    """Stands in for one of the user's, whose file may have changed or be elsewhere."""
    module = _stand_ins.setdefault(name, ModuleType(name))
    if is_whole:
        sys.modules.setdefault(name, module)
    return module


def with_cache(function: Any, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


def contents(module: ModuleType) -> dict[str, Any]:
    return {name: value for name, value in vars(module).items() if not name.startswith("__")}


def shared_generator(home: ModuleType, name: str) -> Callable[[Any], Any]:
    """`from random import choice` must lead to the worker's generator, which the run seeds."""
    shared = getattr(home, name)
    return lambda own: (getattr, (home, name)) if own is shared else own.__reduce__()


def reducers() -> Mapping[type, Callable[[Any], Any]]:
    table: dict[type, Callable[[Any], Any]] = {
        **cloudpickle.Pickler.dispatch_table,
        type(functools.cache(len)): lambda f: (with_cache, (f.__wrapped__, f.cache_parameters())),
        functools.cached_property: lambda p: (type(p), (p.func,), {"attrname": p.attrname}),
        # With its file's name, for tracebacks.
        CodeType: lambda code: (marshal.loads, (marshal.dumps(code),)),
        random.Random: shared_generator(random, "_inst"),
        struct.Struct: lambda layout: (struct.Struct, (layout.format,)),
    }
    if home := sys.modules.get("numpy.random.mtrand"):
        table[home.RandomState] = shared_generator(home, "_rand")
    return table


class Call:
    """Unpickles as what the function returns."""

    def __init__(self, function: Callable[..., Any], *arguments: object) -> None:
        self.function, self.arguments = function, arguments

    def __reduce__(self) -> Any:
        return self.function, self.arguments


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, users_modules: set[str]) -> None:
        self.dispatch_table = reducers()
        super().__init__(file)
        self._users_modules = users_modules
        # Or a module and its functions would each have their own copy of a global.
        for name in users_modules | {"__main__"}:
            stand_in = Call(module_named, name, False)
            self.globals_ref[id(vars(sys.modules[name]))] = Call(vars, stand_in)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, ModuleType) and value.__name__ in self._users_modules:
            facts = {name: vars(value)[name] for name in MODULE_FACTS if name in vars(value)}
            if "__path__" in facts:
                facts["__path__"] = list(facts["__path__"])
            return module_named, (value.__name__, True), contents(value) | facts
        return super().reducer_override(value)


def pickle_whole(value: object, users_modules: set[str]) -> bytes:
    added = users_modules - set(cloudpickle.list_registry_pickle_by_value())
    for name in added:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        file = io.BytesIO()
        Pickler(file, users_modules).dump(value)
        return file.getvalue()
    finally:
        for name in added:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])
