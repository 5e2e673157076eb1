"""A fresh Python that imports course_lib, against one that imports pyproximal."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from benchmarks.timing import medians, report


def main() -> Iterator[bool]:
    commands = [[sys.executable, "-c", f"import {name}"] for name in ("course_lib", "pyproximal")]
    ours, peer = medians(*(partial(subprocess.check_call, c) for c in commands), rounds=9)
    yield report("import, against pyproximal", ours, peer, 0.5)
