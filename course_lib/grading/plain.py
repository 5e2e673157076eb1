"""Results as JSON, so that they can leave a student's process without bringing code along."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

MAX_ENTRIES = 200_000


class Opaque:
    """Stands for a value that is not plain data. It equals nothing."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text


def encode(value: Any, depth: int = 0) -> Any:
    """Every container becomes {kind: content}."""
    if isinstance(value, np.generic) and not isinstance(value, np.number):
        value = value.item()
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str):
        return value[:10_000]
    if isinstance(value, numbers.Real):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    kinds = {"tuple": tuple, "list": list | range, "set": set | frozenset, "dict": Mapping}
    for kind, types in kinds.items():
        if isinstance(value, types) and depth < 8 and len(value) <= MAX_ENTRIES:  # type: ignore[arg-type]
            items = value.items() if isinstance(value, Mapping) else value
            return {kind: [encode(item, depth + 1) for item in items]}
    if hasattr(value, "__array__") and (array := np.asarray(value)).size <= MAX_ENTRIES:
        if array.dtype.kind in "fiubU":
            return {"array": [array.ravel().tolist(), array.shape, array.dtype.str]}
        if array.dtype.kind == "O" and array.ndim:
            return encode(array.tolist(), depth + 1)
    return {"opaque": repr(value)[:300]}


def decode(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    ((kind, content),) = data.items()
    if kind == "array":
        entries, shape, dtype = content
        return np.array(entries, dtype=dtype).reshape(shape)
    if kind == "opaque":
        return Opaque(str(content))
    return {"tuple": tuple, "list": list, "set": frozenset, "dict": dict}[kind](
        map(decode, content)
    )


def is_plain(value: Any) -> bool:
    return "{'opaque':" not in repr(encode(value))
