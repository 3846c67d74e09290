"""The whole Monte Carlo analysis of a plan, in plain arrays."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from rbca_mc.base.arrays import Array
from rbca_mc.base.quantities import QUANTITIES
from rbca_mc.draws.posterior import Posterior
from rbca_mc.graph.memory import Memory
from rbca_mc.graph.nodes import Cost, Evaluation, Node
from rbca_mc.planning import constraints
from rbca_mc.planning.plan import Case, Plan
from rbca_mc.statistics import emulation, rankings
from rbca_mc.statistics.doubts import Measured, measure_doubts
from rbca_mc.statistics.emulation import Accuracy
from rbca_mc.statistics.information import Information, start_information
from rbca_mc.statistics.job import BrokenDraws, Job, collect
from rbca_mc.statistics.learning import MOST_POINTS, Learning, learn
from rbca_mc.statistics.nested import is_nested
from rbca_mc.statistics.proposals import Levels, find_levels
from rbca_mc.statistics.sampling_warnings import sampling_warnings
from rbca_mc.statistics.sensitivity import Factors, Sensitivity, active_factors, find_sensitivity
from rbca_mc.statistics.sizes import Sizes, choose_sizes
from rbca_mc.statistics.whole_site import Site, judge_site
from rbca_mc.statistics.workers import Workers

REVIEWED = (1000, 1000, 64)  # the draws kept with all their intermediates, by the cost of a draw
_GLANCED = (256, 64, 16)  # those on which a brief analysis measures the doubts


@dataclass
class Analysis:
    job: Job
    sizes: Sizes
    levels: Levels
    site: Site
    point: Evaluation
    warnings: list[str]
    accuracy: list[Accuracy]
    reviewed: Evaluation | None = None
    reviewed_count: int = 0
    doubts: list[Measured] = field(default_factory=list)
    scenarios: list["Analysis"] = field(default_factory=list)  # brief ones, in the plan's order
    learning: Learning | None = None  # if the study has observations; then all levels and draws are after them
    prior: "Analysis | None" = None  # the levels and the site before them
    study: "Analysis | None" = None  # that of which this is a scenario
    factors: Factors = field(default_factory=dict)
    sensitivity: Mapping[Node, Sensitivity] = field(default_factory=dict)
    information: Mapping[tuple[str, Case], Information] = field(default_factory=dict)
    correlations: Mapping[tuple[str, Node], float] = field(default_factory=dict)
    pawn: Mapping[tuple[str, Node], float] = field(default_factory=dict)
    morris: Mapping[Node, Array] = field(default_factory=dict)


def choose_seed(seed: int | None) -> int:
    return secrets.randbelow(2**31) if seed is None else seed


def at_point(job: Job) -> Evaluation:
    """The deterministic calculation, after the same guards as any draw."""
    evaluation = job.plan.at_point()
    job.level_values(evaluation, job.levels, 1)
    return evaluation


def analyze(
    plan: Plan, workers: Workers, brief: bool = False, study: Analysis | None = None, memory: Memory | None = None
) -> Analysis:
    """If `brief`, no draw is kept, and there are Sobol indices only if the study asks for them."""
    job = Job(plan, choose_seed(plan.spec.run.seed), memory=memory)
    if job.cost > Cost.CHEAP:
        job.check_draws()
    try:
        analysis = _analyze(job, workers, brief, study)
    except BrokenDraws:
        job.check_draws()  # a task knows only the share of its own draws
        raise
    same = {"seed": job.seed, "samples": analysis.levels.sample.cube.count, "precision": None, "sensitivity_samples": 0}
    for scenario in plan.scenarios:
        spec = replace(scenario.plan.spec, run=scenario.plan.spec.run.model_copy(update=same))
        analysis.scenarios.append(analyze(replace(scenario.plan, spec=spec), workers, True, analysis, memory))
    return analysis


def _analyze(exact: Job, workers: Workers, brief: bool, study: Analysis | None) -> Analysis:
    run, point = exact.plan.spec.run, at_point(exact)
    steps = [step for case in exact.plan.cases for step in case.steps.values()]
    numbers = [step.node for step in steps if QUANTITIES[step.name].range or step.name.startswith("curve_")]
    emulated = emulation.emulate(exact, workers, [] if brief else numbers) if emulation.is_worthwhile(exact) else None
    job = replace(exact, substitutes=emulated.substitutes) if emulated else exact
    sizes = choose_sizes(run, job.cost, bool(job.substitutes))
    count = max(sizes.sensitivity_samples // 2, 16)
    information = start_information(job, workers, count) if sizes.sensitivity_samples and not brief else None

    def judged(job: Job, levels: Levels) -> Analysis:
        site = judge_site(job, workers, levels, brief)
        return Analysis(job, sizes, levels, site, point, [], emulated.accuracy if emulated else [], study=study)

    # Rankings that need independent inputs describe them as the study gives them, before any observations.
    analysis = prior = judged(job, find_levels(job, workers, sizes, keep=not brief))
    if study and (inherited := _inherited(study.job, job.plan)):
        job = replace(job, posterior=inherited)
        analysis = replace(judged(job, find_levels(job, workers, sizes, keep=not brief)), prior=prior)
    if job.plan.places:
        learning, levels = _learned(job, workers, sizes, keep=not brief)
        analysis = replace(judged(replace(job, posterior=learning.posterior), levels), learning=learning, prior=prior)
    job, levels = analysis.job, analysis.levels
    analysis.factors = active_factors(job)
    if analysis.factors and sizes.sensitivity_samples and (run.sensitivity_samples or not brief):
        analysis.sensitivity = find_sensitivity(prior.job, workers, sizes.sensitivity_samples, prior.levels)
    analysis.warnings = _warnings(analysis)
    if brief:
        count = min(_GLANCED[job.cost], levels.sample.cube.count)
        first = job.evaluation({key: values[:count] for key, values in levels.sample.draws.items()})
        analysis.doubts = measure_doubts(job, workers, first, count)
        return analysis

    if emulated and emulated.substitutes and not job.posterior:
        analysis.reviewed, analysis.reviewed_count = emulated.training, emulation.TRAINING
    else:
        count = analysis.reviewed_count = min(REVIEWED[exact.cost], levels.sample.cube.count)
        analysis.reviewed = collect(exact, workers, levels.sample.cube, count, numbers, "Keeping draws for review")
    analysis.doubts = measure_doubts(job, workers, analysis.reviewed, analysis.reviewed_count)
    primary = list(dict.fromkeys(case.levels[0] for case in job.plan.applicable))
    analysis.correlations = rankings.rank_correlations(levels.sample, primary)
    if information and analysis.sensitivity:
        analysis.information = information(prior.levels)
    if analysis.factors and run.pawn:
        analysis.pawn = rankings.pawn(levels.sample, primary)
    if analysis.factors and run.morris:
        analysis.morris = rankings.morris(job, workers, analysis.factors, primary)
    return analysis


def _learned(job: Job, workers: Workers, sizes: Sizes, keep: bool) -> tuple[Learning, Levels]:
    """More draws from one posterior would not mend its own error, so for `precision` it is found anew with them."""
    precision, count = job.plan.spec.run.precision, sizes.samples
    while True:
        learning = learn(job, workers, count)
        fixed = sizes if is_nested(job) else replace(sizes, samples=count, max_samples=count)
        levels = find_levels(replace(job, posterior=learning.posterior), workers, fixed, keep)
        most = min(sizes.max_samples, MOST_POINTS)
        if not precision or levels.relative_error <= precision or levels.bands or count >= most:
            return learning, levels
        count = min(4 * count, most)


def _inherited(study: Job, scenario: Plan) -> Posterior | None:
    """The observations are of the site as it is. An input that a scenario changes is drawn as the scenario says."""
    own = scenario.sampler.entries
    same = [key for key, entry in study.plan.sampler.entries.items() if entry.text == own[key].text]
    return study.posterior.only(same) if study.posterior else None


def _warnings(analysis: Analysis) -> list[str]:
    job, levels = analysis.job, analysis.levels
    run, sample = job.plan.spec.run, levels.sample
    warnings = [*job.plan.warnings, *analysis.sizes.notes]
    for node, check in job.plan.checks.items():
        if check.tolerated is not None and sample.shares[node] > check.tolerated:
            warnings.append(constraints.describe(node, check, sample.shares[node]))
    if not analysis.factors:
        warnings.append(
            "No level depends on an uncertain input, so each is its point value and there are no Sobol indices."
        )
    elif not analysis.sizes.sensitivity_samples and run.sensitivity_samples is None:
        warnings.append(
            "Sobol indices are left out, as each draw needs a solve. To have them, give sensitivity_samples."
        )
    if analysis.learning and job.depends.isdisjoint(analysis.learning.posterior.keys):
        warnings.append(
            "The observations change no level, since no uncertain input bears on both. Inputs that are fixed, or "
            'marked kind = "variability", are not learned.'
        )
    if poor := [each for each in analysis.accuracy if not each.acceptable]:
        warnings.append(
            f"The emulator is not used: on unseen solves its {poor[0].quantity} for {poor[0].chemical} was out by "
            f"{poor[0].rms_error:.0%} (root mean square) and {poor[0].worst_error:.0%} at worst. Every draw was solved."
        )
    warnings += sampling_warnings(replace(job, posterior=None), levels)
    return list(dict.fromkeys(warnings))
