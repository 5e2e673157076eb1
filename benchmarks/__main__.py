"""python -m benchmarks [NAME ...]: run some benchmarks, or all. Exits 1 on a missed target."""

import importlib
import sys
from pathlib import Path

known = sorted(
    path.stem.removeprefix("bench_") for path in Path(__file__).parent.glob("bench_*.py")
)
names = sys.argv[1:] or known
if not set(names) <= set(known):
    sys.exit(f"The benchmarks are: {', '.join(known)}")
met = [ok for name in names for ok in importlib.import_module(f"benchmarks.bench_{name}").main()]
sys.exit(not all(met))
