"""How to pickle the objects that protocols often hold, and that cloudpickle cannot send."""

import functools
import struct
from collections import ChainMap
from typing import Any

import cloudpickle


def with_cache(function: Any, options: dict[str, Any]) -> Any:
    return functools.lru_cache(**options)(function)


def reduce_cached(cached: Any) -> Any:
    return with_cache, (cached.__wrapped__, cached.cache_parameters())


def reduce_struct(layout: struct.Struct) -> Any:
    return struct.Struct, (layout.format,)


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    dispatch_table = ChainMap(
        {type(functools.cache(len)): reduce_cached, struct.Struct: reduce_struct},
        cloudpickle.Pickler.dispatch_table,
    )
