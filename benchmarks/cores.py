"""The slow solvers on two cores against one, from the study's keys to the finished dataset."""

import time
import tomllib

from timing import FOLDER

import rbca_mc

STUDIES = FOLDER.parent / "studies"
# Every draw is solved, so that the time is the solver's. Each study takes half a minute or more on one core.
SIZES = {"section": 2048, "weather": 8192, "transient": 2**18}


def seconds(name, samples, workers):
    keys = tomllib.loads((STUDIES / f"{name}.toml").read_text(encoding="utf-8"))
    keys["run"] = {"seed": 1, "samples": samples, "sensitivity_samples": 0, "emulator": False}
    start = time.perf_counter()
    result = rbca_mc.run(rbca_mc.Study.from_dict(keys, STUDIES), workers=workers)
    return time.perf_counter() - start, result


def main():
    print(f"{'Study':10} {'Draws':>8} {'One worker':>11} {'Two':>8}  Times as fast")
    for name, samples in SIZES.items():
        seconds(name, 16, 1)  # loads the solver in this process; any other must load its own
        (one, alone), (two, shared) = (seconds(name, samples, workers) for workers in (1, 2))
        assert shared.identical(alone)
        print(f"{name:10} {samples:8,} {one:9.1f} s {two:6.1f} s  {one / two:.2f}", flush=True)
