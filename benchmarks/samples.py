"""How the processor time and the memory of reading a lab table, `fit` and `screen` grow with the number of results."""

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
from rbca_mc.site_data.lab_samples import read_samples
from rbca_mc.site_data.measurements import read_measurements

SIZES = (1_000, 10_000, 100_000)
TRACED = SIZES[:2]  # tracing memory is slow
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
    print("Each ratio is for ten times the results. A ratio of 10 is linear.")
    print(f"| Layout | Job | Time, to {SIZES[1]:,} | Time, to {SIZES[2]:,} | Memory, to {TRACED[1]:,} | At the most |")
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"{size}.csv" for size in SIZES]
        for layout in ("long", "long, one name", "samples down", "samples across"):
            for path, size in zip(paths, SIZES, strict=True):
                path.write_text(table(layout, size), encoding="utf-8")
            for name, job in jobs.items():
                job(paths[0])  # loads modules
                small, middle, large = (seconds(job, path) for path in paths)
                less, more = (megabytes(job, path) for path in paths[: len(TRACED)])
                print(
                    f"| {layout} | {name} | {middle / small:.1f} | {large / middle:.1f} | {more / less:.1f} | "
                    f"{large:.1f} s; {more:.0f} MB at {TRACED[1]:,} |",
                    flush=True,
                )
        for what, count in (("results", limits.LAB_RESULTS), ("rows", limits.TABLE_ROWS)):
            paths[0].write_text(table("long", count + 10), encoding="utf-8")
            print(f"A table of over {count:,} {what} is refused in {seconds(refusal, paths[0]):.1f} s.")


if __name__ == "__main__":
    main()
