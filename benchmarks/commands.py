"""Whole commands, side by side with release 1.0.0 on that release's own studies. Needs a clone, and Linux or macOS."""

import contextlib
import itertools
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

RELEASE = "461a4bb"
ROOT = Path(__file__).parent.parent
REPEATS = 3  # of each run, in turn with the release's. The median counts
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
CHEMICALS = [
    "benzene", "toluene", "ethylbenzene", "xylenes", "MTBE", "naphthalene", "PCE", "TCE", "vinyl chloride", "styrene",
    "chloroform", "chlorobenzene", "carbon tetrachloride", "methylene chloride", "1,2-DCA", "1,1-DCE", "1,1,1-TCA",
    "cis-1,2-DCE", "1,4-dioxane", "cumene", "acetone", "MEK", "1,2-dibromoethane", "1,2-dichlorobenzene",
    "1,4-dichlorobenzene", "bromoform", "pyrene", "fluorene", "anthracene", "acenaphthene",
]  # fmt: skip


def measure(tree, arguments, output=None):
    """The wall time of a command of the package in `tree`, and the peak megabytes of it and its workers together."""
    command = [sys.executable, "-m", "rbca_mc", *map(str, arguments), *(["-o", str(output)] if output else [])]
    start, peak = time.perf_counter(), 0
    process = psutil.Popen(command, cwd=tree, env=ENVIRONMENT, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    for look in itertools.count():
        if (ended := os.wait4(process.pid, os.WNOHANG))[0]:
            break
        with contextlib.suppress(psutil.Error):
            if look % 10 == 0:  # to list them each time would take a twentieth of a core
                family = [process, *process.children()]
            peak = max(peak, sum(each.memory_info().rss for each in family) / 1e6)
        time.sleep(0.05)
    seconds = time.perf_counter() - start
    assert ended[1] == 0, command
    if output:
        shutil.rmtree(output)  # or a batch would resume
    return seconds, max(peak, ended[2].ru_maxrss / (1e6 / 1024 if sys.platform == "linux" else 1e6))


def own_batch(studies):
    """The study of the batch that the release's own benchmarks time."""
    names = ["benzene", "toluene", "ethylbenzene", "xylenes", "m-xylene", "o-xylene", "p-xylene", "m,p-xylene"]
    text = (studies.parent / "benchmarks" / "study.toml").read_text(encoding="utf-8").partition("[chemicals.")[0]
    return f"chemicals = {json.dumps([*names, 'cumene', 'n-propylbenzene'])}\n{text}[run]\nsamples = 16384\nseed = 1\n"


def jobs(studies):
    def with_chemicals(name, count):
        text = (studies / f"{name}.toml").read_text(encoding="utf-8").partition("[chemicals.")[0]
        tables = "".join(f'[chemicals."{chemical}"]\n' for chemical in CHEMICALS[:count])
        (studies / f"{count}.toml").write_text(f"{text}{tables}[run]\nseed = 1\n", encoding="utf-8")
        return studies / f"{count}.toml"

    rows = "".join(f"S{site},{5 + site / 50}\n" for site in range(1000))
    (studies / "many.csv").write_text("site,aquifer_thickness (ft)\n" + rows, encoding="utf-8")
    (studies / "own.toml").write_text(own_batch(studies), encoding="utf-8")
    drawn = np.random.default_rng(1).uniform([60, 0.002, 1], [100, 0.008, 3], (1000, 3))
    rows = "".join(f"S{site},{rain:.1f},{foc:.4f},{depth:.2f}\n" for site, (rain, foc, depth) in enumerate(drawn))
    header = "site,rainfall.mean (cm/yr),foc.median,source_thickness (m)\n"
    (studies / "own.csv").write_text(header + rows, encoding="utf-8")
    named = {
        name: ["run", studies / f"{name}.toml"] for name in ("service-station", "all-pathways", "section", "weather")
    }
    return named | {
        "30 chemicals by 9 pathways": ["run", with_chemicals("all-pathways", 30)],
        "1,000 sites, three columns": ["batch", studies / "own.toml", studies / "own.csv"],
        "1,000 sites, one column": ["batch", with_chemicals("service-station", 10), studies / "many.csv"],
    }


def main():
    with tempfile.TemporaryDirectory() as scratch:
        old = Path(scratch, "release")
        subprocess.run(["git", "clone", "-q", ROOT, old], check=True)
        subprocess.run(["git", "checkout", "-q", RELEASE], cwd=old, check=True)
        for tree in (old, ROOT):  # so that neither is timed while Python or Numba compiles it
            subprocess.run([sys.executable, "-m", "compileall", "-q", tree / "rbca_mc"], check=True)
            for name in ("weather", "section"):
                measure(tree, ["point", old / "studies" / f"{name}.toml"])
        print(f"{'Work':28} {'1.0.0':>16} {'Now':>16}  Times as fast")
        for name, arguments in jobs(old / "studies").items():
            found = [measure(tree, arguments, Path(scratch, "output")) for tree in (old, ROOT) * REPEATS]
            before, after = np.median(found[::2], axis=0), np.median(found[1::2], axis=0)
            cells = [f"{seconds:6.1f} s {peak:5.0f} MB" for seconds, peak in (before, after)]
            print(f"{name:28} {cells[0]} {cells[1]}  {before[0] / after[0]:.2f}", flush=True)
