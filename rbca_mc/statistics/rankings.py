"""Rankings other than Sobol's: rank correlation, Morris's elementary effects, and PAWN."""

from collections.abc import Mapping

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.draws.cube import Stream
from rbca_mc.graph.nodes import Node
from rbca_mc.statistics.job import Job
from rbca_mc.statistics.sample import Sample
from rbca_mc.statistics.sensitivity import Factors
from rbca_mc.statistics.spearman import spearman, unit_ranks
from rbca_mc.statistics.workers import Workers

RANKED_DRAWS = 2**13
_MORRIS_LEVELS = 8
_TRAJECTORIES = (256, 32, 8)  # by the cost of a draw


def rank_correlations(sample: Sample, levels: list[Node]) -> dict[tuple[str, Node], float]:
    """Spearman's coefficient between each level and each input that it depends on."""
    inputs = {key: unit_ranks(values[:RANKED_DRAWS]) for key, values in sample.draws.items() if key != "soil_class"}
    found: dict[tuple[str, Node], float] = {}
    for level in levels:
        ranks = unit_ranks(sample.values[level][:RANKED_DRAWS])
        found |= {(key, level): float((inputs[key] * ranks).sum()) for key in level.depends & inputs.keys()}
    return found


def achieved_correlation(sample: Sample, first: str, second: str) -> float:
    return spearman(sample.draws[first][: 2**16], sample.draws[second][: 2**16])


def pawn(sample: Sample, levels: list[Node]) -> dict[tuple[str, Node], float]:
    """SALib's PAWN: over ten slices of an input, the median Kolmogorov-Smirnov distance of the level's distribution."""
    from SALib.analyze import pawn

    # Positions in order stand for the values, so that ties, as between soil classes, leave no slice empty.
    places = {key: np.argsort(np.argsort(v[:RANKED_DRAWS], kind="stable")) for key, v in sample.draws.items()}
    found: dict[tuple[str, Node], float] = {}
    for level in levels:
        if keys := sorted(level.depends):
            inputs = np.column_stack([places[key] for key in keys]).astype(float)
            result = pawn.analyze({"num_vars": len(keys), "names": keys}, inputs, sample.values[level][:RANKED_DRAWS])
            found |= {(key, level): float(value) for key, value in zip(keys, result["median"], strict=True)}
    return found


def morris(job: Job, workers: Workers, factors: Factors, levels: list[Node]) -> Mapping[Node, Array]:
    """SALib's mu* of log10 of each level, for each factor, on a grid at the middles of eight slices of probability."""
    from SALib.analyze import morris as analyzer
    from SALib.sample import morris as sampler

    owners = {key: name for name, members in factors.items() for key in members}
    keys, edge = sorted(owners, key=lambda key: (owners[key], key)), 0.5 / _MORRIS_LEVELS
    problem = {"num_vars": len(keys), "names": keys, "bounds": [[edge, 1 - edge]] * len(keys)}
    if len(factors) > 1:
        problem["groups"] = [owners[key] for key in keys]
    seed = int(np.random.default_rng([Stream.MORRIS, job.seed]).integers(1, 2**31))  # to SALib, 0 means no seed
    design = sampler.sample(dict(problem), _TRAJECTORIES[job.cost], num_levels=_MORRIS_LEVELS, seed=seed)
    points = np.full((len(job.plan.sampler.inputs), len(design)), 0.5)
    points[[job.plan.sampler.rows[key] for key in keys]] = design.T
    blocks = [points[:, start:stop] for start, stop in job.ranges(len(design))]
    logs = np.hstack(list(workers.map(_logs, (job, levels), blocks, "Finding Morris's effects")))
    found = {}
    for level, values in zip(levels, logs, strict=True):
        result = analyzer.analyze(dict(problem), design, values, num_resamples=2, num_levels=_MORRIS_LEVELS, seed=seed)
        effects = np.asarray(result["mu_star"], float)
        found[level] = effects if len(factors) > 1 else effects.sum(keepdims=True)
    return found


def _logs(shared: tuple[Job, list[Node]], points: Array) -> Array:
    job, levels = shared
    evaluation = job.evaluation(job.plan.sampler.draw(points), job.spent)
    return np.log10(job.level_values(evaluation, levels, points.shape[1]))
