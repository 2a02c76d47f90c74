"""A class as text that another process can run: a worker, a cluster's node, or a later rerun."""

import base64
import functools
import io
import json
import linecache
import os
import pickle
import sys
from types import ModuleType
from typing import Any

import cloudpickle

from routemend._errors import BadInput
from routemend._reducers import Pickler

PYTHON = "{}.{}".format(*sys.version_info)


def pickle_whole(cls: type, users_modules: set[str]) -> bytes:
    added = users_modules - set(cloudpickle.list_registry_pickle_by_value())
    for name in added:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        file = io.BytesIO()
        Pickler(file).dump(cls)
        return file.getvalue()
    finally:
        for name in added:
            cloudpickle.unregister_pickle_by_value(sys.modules[name])


def pack(cls: type) -> tuple[str, str]:
    """Returns its fingerprint, and what `unpack` needs."""
    from routemend._fingerprint import Fingerprint

    linecache.checkcache()
    fingerprint = Fingerprint(cls)
    body = {"python": PYTHON, "class": cls.__qualname__, "sources": fingerprint.sources}
    # To run a script again would start its experiment again.
    home = sys.modules.get(cls.__module__) if cls.__module__ != "__main__" else None
    if (file := getattr(home, "__file__", None)) and "<" not in cls.__qualname__:
        body["file"] = file
        fingerprint.sources[file] = "".join(linecache.getlines(file))
    try:
        body["pickle"] = base64.b64encode(pickle_whole(cls, fingerprint.modules)).decode()
    except Exception as error:
        if "file" not in body:
            raise BadInput(
                f"{cls.__name__} cannot be sent to a simulation's process: {error}. "
                "Make such an object in __init__, and not in the class or as a global"
            ) from None
        body["fingerprint"] = fingerprint.text
    return fingerprint.text, json.dumps(body)


def unpack(text: str) -> Any:
    body = json.loads(text)
    for file, source in body["sources"].items():
        remember_source(file, source)
    if "pickle" in body and body["python"] == PYTHON:
        # For what its methods import.
        sys.path.extend([os.path.dirname(body["file"])] if "file" in body else [])
        return pickle.loads(base64.b64decode(body["pickle"]))
    if "file" not in body:
        raise BadInput(f"{body['class']} was stored by Python {body['python']}, and needs that")
    module = run_file(body["file"], body["sources"][body["file"]])
    cls: Any = functools.reduce(getattr, body["class"].split("."), module)
    if body["python"] == PYTHON and pack(cls)[0] != body["fingerprint"]:
        raise BadInput(
            f"{body['class']} refers to an object that cannot be pickled, and its file alone "
            "gives another class. Make such an object in __init__"
        )
    return cls


def remember_source(file: str, source: str) -> None:
    """For tracebacks, also when the file has changed or is a notebook's cell."""
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)


def run_file(file: str, source: str) -> ModuleType:
    """As a module that nothing else can import, so it hides none of the same name."""
    module = ModuleType(f"routemend_plugin_{len(sys.modules)}")
    module.__file__ = file
    sys.modules[module.__name__] = module
    sys.path.append(os.path.dirname(file))
    remember_source(file, source)
    exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    return module
