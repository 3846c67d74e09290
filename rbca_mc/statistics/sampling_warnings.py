"""What a run must say about its own draws: those shaped, correlations missed, precision not reached, short records."""

import math
from collections.abc import Iterator

from rbca_mc.draws import recent
from rbca_mc.draws.cube import Stream
from rbca_mc.draws.populations import has_population, is_variable
from rbca_mc.statistics import draw_notes
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.proposals import Levels

_CORRELATED_DRAWS = 2**12


def sampling_warnings(job: Job, levels: Levels) -> Iterator[str]:
    sampler, run = job.plan.sampler, job.plan.spec.run
    yield from draw_notes.shaped(job.plan, levels.sample.shaped)
    if sampler.pairs:
        drawn = recent.drawn(sampler, job.cube(Stream.LEVELS, _CORRELATED_DRAWS), (0, _CORRELATED_DRAWS))
        yield from draw_notes.missed_correlations(sampler, drawn)
    if run.precision and levels.relative_error > run.precision:
        draws = f"{levels.outer:,} by {levels.inner:,}" if levels.bands else f"{levels.sample.cube.count:,}"
        yield (
            f"run.precision: at the limit of {draws} draws, a proposal's percentile is known to "
            f"{100 * levels.relative_error:.2g}%, not {100 * run.precision:g}%. Raise max_samples."
        )
    if levels.bands:
        yield from _fitted_populations(job)


def _fitted_populations(job: Job) -> Iterator[str]:
    spec = job.plan.spec
    # Wilks: the most extreme of this many values is beyond the percentile with the confidence asked for.
    needed = math.ceil(math.log(1 - spec.run.confidence) / math.log(max(each.protection for each in spec.criteria)))
    for entry in job.plan.sampler.inputs:
        if not entry.fit or not is_variable(entry):
            continue
        if not has_population(entry):
            yield (
                f"{entry.key}: its fit's own uncertainty is counted as variability, so the uncertainty band is too "
                "narrow."
            )
        elif entry.fit["family"] == "empirical" and entry.fit["n"] < needed:
            yield (
                f"{entry.key}: an empirical distribution never leaves the range of its {entry.fit['n']} values, and it "
                f'takes {needed} to give the confidence that is stated. Add data, or fit a family with dist = "auto".'
            )
