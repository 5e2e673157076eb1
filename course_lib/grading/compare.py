"""Compare results by value, and print them for a person."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from course_lib._inputs import real_array


def same(got: Any, expected: Any, rtol: float, atol: float) -> bool:
    """Lists, tuples, arrays, and Python or NumPy numbers are all as good as each other."""
    if expected is None or got is None:
        return got is expected
    if isinstance(expected, str):
        return isinstance(got, str) and got.strip().lower() == expected.lower()
    if isinstance(expected, Mapping):
        keys_agree = isinstance(got, Mapping) and got.keys() == expected.keys()
        return keys_agree and all(same(got[key], expected[key], rtol, atol) for key in expected)
    if isinstance(expected, tuple | list):
        if not isinstance(got, tuple | list) and not np.ndim(got):
            return False
        pairs = zip(got, expected, strict=False)
        return len(got) == len(expected) and all(same(g, e, rtol, atol) for g, e in pairs)
    expected = np.asarray(expected, dtype=float)
    try:
        got = real_array(got, "the result") if np.size(got) else np.empty(np.shape(got))
    except (TypeError, ValueError):
        return False
    if got.shape != expected.shape and not got.size == expected.size == 1:
        return False
    scale = np.abs(expected[np.isfinite(expected)]).max(initial=0)
    return np.allclose(got, expected, rtol=0, atol=atol + rtol * scale, equal_nan=True)


def display(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.dtype.kind in "fiub":
        if value.size > 24:
            head = ", ".join(map(display, value.ravel()[:4]))
            return f"an array of shape {value.shape} that starts {head}, …"
        value = value.tolist()
    if isinstance(value, tuple | list):
        inside = ", ".join(map(display, value[:24])) + (", …" if len(value) > 24 else "")
        return f"({inside})" if isinstance(value, tuple) else f"[{inside}]"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {display(item)}" for key, item in value.items()) + "}"
    if isinstance(value, float | np.floating):
        return f"{value + 0.0:.8g}"
    if isinstance(value, np.generic):
        return repr(value.item())
    if hasattr(value, "__code__"):  # a case may describe a plain function in its docstring
        return value.__doc__ or f"a function ({value.__name__})"
    return repr(value)[:300]
