"""A class as text that another process can run: a worker, a cluster's node, or a later rerun."""

import base64
import functools
import importlib
import importlib.util
import json
import linecache
import os
import pickle
import sys
from types import ModuleType
from typing import Any

from routemend._errors import BadInput, warn

PYTHON = "{}.{}".format(*sys.version_info)
# The libraries with a global generator, which can be seeded only once they are imported.
SEEDED = {"numpy", "torch"}

_plugins: set[str] = set()


def pack(cls: type) -> tuple[str, str]:
    """Returns its fingerprint, and what `unpack` needs."""
    from routemend._fingerprint import Fingerprint, has_no_name
    from routemend._pickling import pickle_whole

    linecache.checkcache()
    found = Fingerprint(cls)
    body: dict[str, Any] = {"python": PYTHON, "class": cls.__qualname__, "sources": found.sources}
    body["imports"] = sorted(SEEDED & found.libraries)
    # To run a script again would start its experiment again.
    home = sys.modules.get(cls.__module__) if cls.__module__ != "__main__" else None
    if (file := getattr(home, "__file__", None)) and not has_no_name(cls):
        body |= {"file": file, "is_plugin": cls.__module__ in _plugins}
        found.sources[file] = "".join(linecache.getlines(file))
    try:
        whole = pickle_whole((cls, found.imported), found.modules)
        body["pickle"] = base64.b64encode(whole).decode()
    except Exception as error:
        if "file" not in body:
            raise BadInput(
                f"{cls.__name__} cannot be sent to a simulation's process: {error}. "
                "Make such an object in __init__, and not in the class or as a global"
            ) from None
        warn(
            f"each run reads the file of {cls.__name__} anew, and its digest does not cover "
            f"what this object holds: {error}"
        )
        body["fingerprint"] = found.text
    return found.text, json.dumps(body)


def unpack(text: str) -> Any:
    body = json.loads(text)
    for file, source in body["sources"].items():
        remember_source(file, source)
    for library in body["imports"]:
        if importlib.util.find_spec(library):
            importlib.import_module(library)
    if body["python"] != PYTHON:
        # Any other class may have been changed after its file was run.
        if not body.get("is_plugin"):
            raise BadInput(f"{body['class']} was stored by Python {body['python']}, and needs that")
        return run_from_text(body)
    if "pickle" in body:
        return pickle.loads(base64.b64decode(body["pickle"]))[0]
    from routemend._fingerprint import Fingerprint

    cls = run_from_text(body)
    if Fingerprint(cls).text != body["fingerprint"]:
        raise BadInput(
            f"{body['class']} refers to an object that cannot be pickled, and its file alone "
            "gives another class. Make such an object in __init__"
        )
    return cls


def run_from_text(body: dict[str, Any]) -> Any:
    module = run_file(body["file"], body["sources"][body["file"]])
    return functools.reduce(getattr, body["class"].split("."), module)


def remember_source(file: str, source: str) -> None:
    """For tracebacks, also when the file has changed or is a notebook's cell."""
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)


def run_file(file: str, source: str) -> ModuleType:
    """As the module that `import` would make of it, unless that name means another."""
    name = os.path.basename(file).partition(".")[0] or "plugin"
    while name in sys.modules or getattr(importlib.util.find_spec(name), "origin", file) != file:
        name += "_"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = file
    _plugins.add(name)
    sys.path.append(os.path.dirname(file))
    remember_source(file, source)
    exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    return module
