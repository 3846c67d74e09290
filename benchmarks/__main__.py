"""Run all the benchmarks with `python benchmarks`, or some with `python benchmarks speed scale`."""

import os
import platform
import sys
from importlib import import_module

ALL = [
    "speed",
    "scale",
    "transient",
    "section",
    "vapor",
    "water_budget",
    "whole_column",
    "observations",
    "cores",
    "commands",
    "samples",
]

print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or ALL:
    if name not in ALL:
        sys.exit(f"{name} is not a benchmark. Choose from: {', '.join(ALL)}.")
    print(f"\n== {name}")
    import_module(name).main()
