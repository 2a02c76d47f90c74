"""How to pickle what protocols often hold, where cloudpickle's way fails or loses something."""

import functools
import marshal
import random
import struct
from collections import ChainMap
from types import CodeType
from typing import Any

import cloudpickle


# Result folders hold pickles that name this function.
def with_cache(function: Any, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


def reduce_cached(cached: Any) -> Any:
    return with_cache, (cached.__wrapped__, cached.cache_parameters())


def reduce_code(code: CodeType) -> Any:
    """With its file's name, for tracebacks."""
    return marshal.loads, (marshal.dumps(code),)


def reduce_generator(generator: random.Random) -> Any:
    """`from random import choice` must lead to the worker's generator, which the run seeds."""
    is_global = generator is vars(random)["_inst"]
    return (getattr, (random, "_inst")) if is_global else generator.__reduce__()


def reduce_struct(layout: struct.Struct) -> Any:
    return struct.Struct, (layout.format,)


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    dispatch_table = ChainMap(
        {
            type(functools.cache(len)): reduce_cached,
            CodeType: reduce_code,
            random.Random: reduce_generator,
            struct.Struct: reduce_struct,
        },
        cloudpickle.Pickler.dispatch_table,
    )
