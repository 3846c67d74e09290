"""The section solver and its emulator: agreement with VS2DT, cost, grid error and emulation error."""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.stats import norm, qmc

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from solvers.section_cases import TEXTURES, flow_of, montana, random_site, soil, transport_of

from rbca_mc.statistics.emulator import fit_emulator

# Separation in cm, Koc in L/kg, the factor from USGS VS2DT 3.3 on a refined grid, and the one that Montana prints.
REFERENCE = [
    (10, 11.6, 14.97, 20.4),
    (10, 146, 10.85, 14.3),
    (10, 1540, 9.97, 12.7),
    (310, 146, 33.25, 43.5),
    (610, 146, 51.57, 67.1),
]


def timed(function, *arguments, **options):
    start = time.process_time()
    return function(*arguments, **options), time.process_time() - start


def reference_cases():
    print("Separation  Koc   Factor  VS2DT  Difference  Montana  Halved  Moisture  CPU s")
    for separation, koc, vs2dt, printed in REFERENCE:
        case = montana(separation, koc)
        result, seconds = timed(transport_of, case)
        factor = result.dilution_factor
        halved = transport_of(case, refinement=2).dilution_factor
        print(
            f"{separation:7} cm {koc:5} {factor:7.2f} {vs2dt:6.2f} {factor / vs2dt - 1:+10.1%} "
            f"{printed:8.1f} {halved / factor - 1:+8.1%} "
            f"{flow_of(case).source_water_content:8.4f} {seconds:7.3f}"
        )


def sorption():
    for kd in (0, 1, 1e5):
        _, seconds = timed(transport_of, montana(kd=kd, aquifer_kd=kd / 6))
        print(f"Kd {kd:g} L/kg: {seconds:.3f} s of CPU")


def sweep():
    rows = []
    for case in (random_site(texture, seed) for texture in TEXTURES for seed in range(10)):
        flow, flow_seconds = timed(flow_of, case)
        result, seconds = timed(transport_of, case, flow)
        change = abs(transport_of(case, refinement=2).dilution_factor / result.dilution_factor - 1)
        rows.append([flow_seconds + seconds, 100 * change, max(flow.balance_error, result.balance_error)])
    print(f"{len(rows)} random sites: median, 95th percentile, largest")
    for name, values in zip(["CPU s", "change on halving, %", "balance error"], np.transpose(rows), strict=True):
        print(f"  {name}: " + ", ".join(f"{value:.2g}" for value in np.percentile(values, [50, 95, 100])))


def emulation(textures, decay):
    drawn = []
    for kind, depth, *scores in qmc.Sobol(6, seed=1).random(512):
        conductivity, gradient, infiltration, foc = [3e-3, 0.005, 12, 0.004] * np.power(
            [3, 1.6, 1.7, 2], norm.ppf(scores)
        )
        separation = 30 + 470 * depth
        drawn.append(
            soil(textures[int(kind * len(textures))])
            | {"hydraulic_conductivity": conductivity, "gradient": gradient, "infiltration": infiltration}
            | {"kd": 146 * foc, "separation": separation, "vadose_dispersivity": 2 + 0.022 * (separation + 75)}
        )
    x = np.log([list(draw.values()) for draw in drawn])
    y = np.log10([transport_of(montana(vadose_decay=decay) | draw).dilution_factor for draw in drawn])
    print(f"Emulator for {', '.join(textures)}; decay {decay}/yr; log10 of the factor has sd {y.std():.2f}")
    for solves in (256, 384):
        emulator, fitting = timed(fit_emulator, x[:solves], y[:solves])
        errors = abs(emulator.predict(x[solves:]) - y[solves:])
        _, predicting = timed(emulator.predict, np.resize(x, (200_000, x.shape[1])))
        print(
            f"  {solves} solves: unseen error rms {np.sqrt(np.mean(errors**2)):.4f}, largest {errors.max():.3f}; "
            f"fit {fitting:.2f} s, 200,000 rows {predicting:.2f} s of CPU"
        )


def main():
    reference_cases()
    sorption()
    sweep()
    emulation(["sand", "sandy loam", "loam"], decay=0)
    emulation(["sand", "silt loam", "clay"], decay=0.35)


if __name__ == "__main__":
    main()
