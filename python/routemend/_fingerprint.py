"""A digest of what a class does: its code, and all that the code refers to.

A pickle cannot serve, since it differs from one process to the next. Comments, file names and
line numbers do not count, so a notebook's cell that is run again has the same digest.
"""

import dis
import functools
import hashlib
import importlib.util
import linecache
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from routemend._pickling import contents, reducers

PLAIN = (type(None), type(...), bool, int, float, complex, str)
DEFINED_AT_RUN_TIME = 1 << 9  # Py_TPFLAGS_HEAPTYPE
# What Python and its library note in a class for themselves.
BOOKKEEPING = {
    "__annotate_func__",
    "__annotations__",
    "__annotations_cache__",
    "__dataclass_fields__",
    "__dataclass_params__",
    "__dict__",
    "__firstlineno__",
    "__module__",
    "__slotnames__",
    "__weakref__",
    "_abc_impl",
}


def is_users_package(name: str) -> bool:
    """As against one of Python's library, or one that is installed. It imports nothing."""
    found = importlib.util.find_spec(name) if name not in sys.modules else None
    module = sys.modules.get(name)
    file = found.origin if found else getattr(module, "__file__", None)
    folders = found.submodule_search_locations if found else getattr(module, "__path__", None)
    # A folder without __init__.py has no file.
    place = file or next(iter(folders or ()), None)
    if not place or (file and not file.endswith(".py")):
        return False
    parents = Path(place).parents
    return not (
        Path(sysconfig.get_path("stdlib")) in parents
        or any(folder.name in ("site-packages", "dist-packages") for folder in parents)
        # As after pip install --target.
        or any(any(folder.glob(f"{name.partition('.')[0]}-*.dist-info")) for folder in parents)
    )


def has_no_name(value: type | FunctionType) -> bool:
    """Whether no import leads to it, as with a lambda, or a class that `exec` has made."""
    if isinstance(value, type) and not value.__flags__ & DEFINED_AT_RUN_TIME:
        return False
    found: object = sys.modules.get(value.__module__)
    for name in value.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is not value


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from instructions(constant)


class Fingerprint:
    """The user's own code counts by its content, and a library's by its name."""

    def __init__(self, cls: type) -> None:
        self.modules: set[str] = set()
        """The user's modules that it reaches."""
        self.sources: dict[str, str] = {}
        """The text of their files, and of a notebook's cells."""
        self.imported: list[ModuleType] = []
        """Those of the user's modules that its functions import when they are called."""
        self.libraries: set[str] = set()
        """The other packages that they import."""
        self._reducers = reducers()
        self._is_users_package = functools.cache(is_users_package)
        # A class from an installed package may be edited too.
        parts = [base for base in cls.__mro__ if hasattr(base, "_is_base")]
        self._homes = {part.__module__ for part in parts if not has_no_name(part)}
        # Each keeps its object alive, so that no other gets its id.
        self._known: dict[int, tuple[bytes, object]] = {}
        self._is_partial = False
        digest = self._digest(cls)
        if self._is_partial:
            digest = self._digest((digest, sorted(self.sources.values())))
        self.text = digest.hex()

    def _is_users(self, name: str | None) -> bool:
        if name not in sys.modules or name == "__main__":
            return True
        is_home = name in self._homes or self._is_users_package(name)
        if is_home and name.partition(".")[0] != "routemend":
            self.modules.add(name)
        return name in self.modules

    def _digest(self, value: Any) -> bytes:
        if type(value) in PLAIN:
            return hashlib.sha256(ascii(value).encode()).digest()
        if type(value) in (bytes, bytearray):
            return hashlib.sha256(b"\0" + value).digest()
        if id(value) not in self._known:
            self._known[id(value)] = (b"a cycle", value)
            digests = [self._digest(part) for part in self._parts(value)]
            if isinstance(value, set | frozenset):
                digests.sort()
            kind = type(value).__name__.encode()
            self._known[id(value)] = (hashlib.sha256(kind + b"".join(digests)).digest(), value)
        return self._known[id(value)][0]

    def _parts(self, value: Any) -> list[Any]:
        if type(value) in (list, tuple, set, frozenset):
            return list(value)
        if type(value) is dict:
            return [part for item in value.items() for part in item]
        if isinstance(value, CodeType):
            return self._parts_of_code(value)
        if isinstance(value, ModuleType):
            if not self._is_users(value.__name__):
                return [value.__name__]
            return list(contents(value).items())
        if isinstance(value, type | FunctionType):
            if self._is_users(value.__module__) or has_no_name(value):
                return self._parts_of_definition(value)
            return [value.__module__, value.__qualname__]
        return self._parts_of_object(value)

    def _parts_of_code(self, code: CodeType) -> list[Any]:
        if lines := linecache.getlines(code.co_filename):
            self.sources[code.co_filename] = "".join(lines)
        names = [code.co_names, code.co_varnames, code.co_argcount]
        return [code.co_code, code.co_consts, getattr(code, "co_exceptiontable", None), *names]

    def _parts_of_definition(self, value: type | FunctionType) -> list[Any]:
        if isinstance(value, type):
            members = [item for item in vars(value).items() if item[0] not in BOOKKEEPING]
            return [value.__name__, value.__bases__, *sorted(members, key=lambda item: item[0])]
        parts: list[Any] = [value.__code__, value.__closure__]
        parts += [value.__defaults__, value.__kwdefaults__]
        code = [step for step in instructions(value.__code__) if step.opname != "EXTENDED_ARG"]
        for at, instruction in enumerate(code):
            if instruction.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                parts.append(value.__globals__.get(instruction.argval))
            elif instruction.opname == "IMPORT_NAME":
                level, names = code[at - 2].argval, code[at - 1].argval
                parts += self._import(value, instruction.argval, names, level)
        return [*parts, vars(value)]

    def _import(self, function: FunctionType, name: str, names: Any, level: int) -> list[Any]:
        """Does one of a function's imports now, if that is of the user's own code."""
        package = name.partition(".")[0]
        if not level and not self._is_users_package(package):
            self.libraries.add(package)
            return []
        try:
            module = __import__(name, function.__globals__, None, names, level)
        except ImportError:
            return []
        modules = [module, sys.modules[module.__name__.partition(".")[0]]]
        self.imported += modules
        return modules

    def _parts_of_object(self, value: Any) -> list[Any]:
        """What a pickle would hold of it."""
        try:
            # A tensor's pickle holds its address in memory.
            if "torch" in sys.modules and isinstance(value, sys.modules["torch"].Tensor):
                return [str(value.dtype), value.detach().cpu().double().numpy()]
            reducer = self._reducers.get(type(value))
            reduced = reducer(value) if reducer else value.__reduce_ex__(4)
        except Exception:
            self._is_partial = True
            return []
        if isinstance(reduced, str):
            return [reduced]
        return [list(part) if isinstance(part, Iterator) else part for part in reduced]
