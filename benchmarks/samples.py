"""How the processor time and the memory of reading a lab table, `fit` and `screen` grow with the number of results."""

import gc
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from timing import document

import rbca_mc
from rbca_mc.base import limits
from rbca_mc.fitting.fits import fit
from rbca_mc.report.view import View
from rbca_mc.screening.screening_files import screening_files
from rbca_mc.screening.summaries import screen
from rbca_mc.site_data.chemical_names import _spellings, is_chemical
from rbca_mc.site_data.cross_tabs import role
from rbca_mc.site_data.lab_results import is_result, parse_flags
from rbca_mc.site_data.lab_samples import read_samples
from rbca_mc.site_data.measurements import read_measurements
from rbca_mc.tables.headers import as_unit, key

TIMED = 100_000
TRACED = 10_000  # tracing memory is slow
CACHES = (key, as_unit, role, is_chemical, _spellings, is_result, parse_flags)
CHEMICALS = ("Benzene", "Toluene", "Ethylbenzene", "m,p-Xylene", "o-Xylene")


def table(layout, count):
    """A made-up table of `count` results, a quarter of them non-detects."""
    values = np.random.default_rng(1).lognormal(-2, 1.5, (count // len(CHEMICALS), len(CHEMICALS)))
    cells = [[f"{x:.4f}" if x > 0.05 else "<0.05" for x in row] for row in values.tolist()]
    names, headers = [f"SB-{i}" for i in range(len(cells))], [f'"{name} (mg/kg)"' for name in CHEMICALS]
    if layout == "samples down":
        rows = [["Sample", *headers], *([name, *row] for name, row in zip(names, cells, strict=True))]
    elif layout == "samples across":
        rows = [["Analyte", *names], *zip(headers, *cells, strict=True)]
    else:
        rows = [["Sample", "Analyte", "Result", "Units"]]
        for name, row in zip(names if layout == "long" else ["SB-1"] * len(names), cells, strict=True):
            rows += [[name, f'"{chemical}"', cell, "mg/kg"] for chemical, cell in zip(CHEMICALS, row, strict=True)]
    return "\n".join(map(",".join, rows))


def seconds(job, path):
    start = time.process_time()
    job(path)
    return time.process_time() - start


def megabytes(job, path):
    tracemalloc.start()
    job(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def growth(measure, job, path, layout, count, repeats):
    """The cost of a table, and how many times that is the mean cost of a tenth of it, measured before and after."""

    def cost(size):
        path.write_text(table(layout, size), encoding="utf-8")
        for cache in CACHES:  # as in a new process
            cache.cache_clear()
        gc.collect()
        return measure(job, path)

    sizes = [count // 10] * repeats
    before, large, after = list(map(cost, sizes)), cost(count), list(map(cost, sizes))
    return large, large / np.mean(before + after)


def refusal(path):
    try:
        read_samples(path)
    except rbca_mc.StudyError:
        return
    raise AssertionError("The table was not refused.")


def main():
    keys = document(samples=512, sensitivity_samples=0) | {"chemicals": ["benzene", "toluene", "xylenes"]}
    view = View(rbca_mc.run(rbca_mc.Study.from_dict(keys)))
    jobs = {
        "read": read_samples,
        "fit": lambda path: fit(read_measurements(path, "Benzene"), represents="mean"),
        "screen, with its files": lambda path: screening_files(screen(view, path)),
    }
    usual = gc.get_threshold()
    gc.set_threshold(200_000)  # as the command does
    print("Each ratio is for ten times the results. A ratio of 10 is linear.")
    print(f"| Layout | Job | Time, to {TIMED:,} | Memory, to {TRACED:,} | At the most |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "lab.csv"
        for layout in ("long", "long, one name", "samples down", "samples across"):
            for name, job in jobs.items():
                path.write_text(table(layout, 100), encoding="utf-8")
                job(path)  # loads modules
                took, slower = growth(seconds, job, path, layout, TIMED, repeats=4)
                held, larger = growth(megabytes, job, path, layout, TRACED, repeats=1)
                print(f"| {layout} | {name} | {slower:.1f} | {larger:.1f} | {took:.1f} s; {held:.0f} MB |", flush=True)
        for what, count in (("results", limits.LAB_RESULTS), ("rows", limits.TABLE_ROWS)):
            path.write_text(table("long", count + 10), encoding="utf-8")
            print(f"A table of over {count:,} {what} is refused in {seconds(refusal, path):.1f} s.")
    gc.set_threshold(*usual)


if __name__ == "__main__":
    main()
