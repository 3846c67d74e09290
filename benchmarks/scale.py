"""How time and memory grow with draws, chemicals, inputs, wells, scenarios and sites."""

import json
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np
from timing import FOLDER, alone, best, document

import rbca_mc
from rbca_mc.chemicals import library

ORGANICS = [
    each.name for each in library().chemicals if {"koc", "henry", "groundwater_target"} <= each.properties.keys()
]


def growth():
    usual = document(samples=2**16, sensitivity_samples=2**13) | {"chemicals": ORGANICS[:10]}
    scatter = {"dist": "uniform", "min": 0.5, "max": 1}
    own = {
        "koc": {"library": "epa-koc"}, "henry": scatter, "available_foc_fraction": scatter,
        "kio": scatter | {"unit": "L/kg"},
        "groundwater_target": scatter | {"unit": "mg/L"}, "half_life": scatter | {"unit": "century"},
        "residual_napl": scatter | {"unit": "%"}, "napl_partition": scatter, "paved_fraction": scatter,
    }  # fmt: skip
    cases = {
        "10 chemicals, 10 inputs, 65,536 draws": usual,
        "16 times the draws": usual | {"run": {"seed": 1, "samples": 2**20, "sensitivity_samples": 2**17}},
        "10 times the chemicals": usual | {"chemicals": ORGANICS[:100]},
        "10 times the inputs": usual | {"chemicals": dict.fromkeys(ORGANICS[:10], own)},
    }
    compare(cases)


def wells():
    def study(count, rounds):
        """A plume that fades with distance. A quarter of the results are non-detects."""
        keys = tomllib.loads((FOLDER.parent / "studies" / "monitoring-wells.toml").read_text(encoding="utf-8"))
        keys["observation"] = []
        for feet in np.linspace(0, 150, count + 1)[1:].tolist():
            values = 1500 * np.exp(-feet / 50) * np.linspace(0.7, 1.3, rounds)
            typed = [f"<{values[-1]:.2g}" if n % 4 == 3 else f"{value:.3g}" for n, value in enumerate(values)]
            keys["observation"].append({"values": typed, "unit": "ug/L", "inputs": {"receptor_distance": f"{feet} ft"}})
        return keys

    compare(
        {
            "4 wells, 8 results each": study(4, 8),
            "10 times the wells": study(40, 8),
            "10 times the results": study(4, 80),
        }
    )


def scenarios():
    def study(count):
        listed = [{"name": f"S{n}", "inputs": {"separation": f"{1 + n / 10} m"}} for n in range(count)]
        return document(samples=2**16, sensitivity_samples=2**13) | {"chemicals": ORGANICS[:10], "scenario": listed}

    compare({"10 chemicals, 4 scenarios": study(4), "10 times the scenarios": study(40)})


def compare(cases):
    found = {name: alone(keys) for name, keys in cases.items()}
    first = next(iter(found.values()))
    for name, (seconds, peak, _) in found.items():
        print(f"{name}: {seconds:.2f} s ({seconds / first[0]:.1f} times), {peak:.0f} MB ({peak / first[1]:.1f} times)")


def many_draws():
    seconds, peak, p5 = alone(document(samples=10**8, sensitivity_samples=0))
    np.testing.assert_allclose(p5, 0.02435, rtol=1e-3)
    print(f"{2**27:,} draws: {seconds:.1f} s, {peak:.0f} MB, P5 {p5:.6f}")


def pathways():
    study = rbca_mc.load_study(FOLDER.parent / "studies" / "all-pathways.toml")
    print(f"9 pathways, 4 chemicals, 15 uncertain inputs: {best(lambda: rbca_mc.run(study), 1)[0]:.2f} s")


def sites(count=1000):
    generator = np.random.default_rng(1)
    rows = zip(
        generator.uniform(60, 100, count),
        generator.uniform(0.002, 0.008, count),
        generator.uniform(1, 3, count),
        strict=True,
    )
    text = (FOLDER / "study.toml").read_text(encoding="utf-8").partition("[chemicals.benzene]")[0]
    with tempfile.TemporaryDirectory() as name:
        study, table = Path(name, "study.toml"), Path(name, "sites.csv")
        study.write_text(
            f"chemicals = {json.dumps(ORGANICS[:10])}\n{text}[run]\nsamples = 16384\nseed = 1\n", encoding="utf-8"
        )
        lines = [f"S{i},{rain:.1f},{foc:.4f},{depth:.2f}" for i, (rain, foc, depth) in enumerate(rows)]
        table.write_text(
            "\n".join(["site,rainfall.mean (cm/yr),foc.median,source_thickness (m)", *lines]), encoding="utf-8"
        )
        start = time.perf_counter()
        result = rbca_mc.run_batch(study, table, resume=name)
        seconds = time.perf_counter() - start
    assert np.isfinite(result.proposal).all()
    print(f"{count:,} sites by 10 chemicals, 16,384 draws each: {seconds:.1f} s")


def main():
    pathways()
    growth()
    wells()
    scenarios()
    many_draws()
    sites()
