"""From a table such as `{ dist = "lognormal", median = 0.004, gsd = 2 }` to a distribution that can be drawn."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from rbca_mc.base.arrays import Array
from rbca_mc.base.errors import StudyError, did_you_mean, near, quote, suggest
from rbca_mc.base.units import Conversion
from rbca_mc.study import families
from rbca_mc.study.families import Discrete, Family, Logarithmic

Z95 = 1.6448536269514722
PARAMETERS: dict[str, list[tuple[str, ...]]] = {
    "normal": [("mean", "sd"), ("mean", "cv"), ("p5", "p95")],
    "lognormal": [("median", "gsd"), ("mean", "sd"), ("mean", "cv"), ("meanlog", "sdlog"), ("p5", "p95")],
    "uniform": [("min", "max")],
    "loguniform": [("min", "max")],
    "triangular": [("min", "mode", "max")],
    "logtriangular": [("min", "mode", "max")],
    "pert": [("min", "mode", "max")],
    "beta": [("alpha", "beta", "min", "max"), ("alpha", "beta")],
    "gamma": [("shape", "scale")],
    "weibull": [("shape", "scale")],
    "empirical": [("values",)],
    "discrete": [("values", "weights")],
}
# The forms in which a result stores fits and scipy's distributions.
_STORED: dict[str, list[tuple[str, ...]]] = {
    "student": [("df", "loc", "scale", "log")],
    "quantiles": [("scores", "values", "log")],
    "scipy": [("name", "args", "kwds")],
}
WITH_UNIT = frozenset({"mean", "sd", "p5", "p95", "median", "min", "mode", "max", "scale", "values"})


@dataclass(frozen=True)
class Distribution:
    """A family in the user's unit, cut to the probabilities `first` to `last`, and converted."""

    family: Family
    convert: Conversion
    bounds: tuple[float, float]
    first: float = 0.0
    last: float = 1.0

    def ppf(self, u: Array) -> Array:
        values = self._unbounded(u)
        return values.clip(*self.bounds, out=values) if self._touches_bounds else values

    def _unbounded(self, u: Array) -> Array:
        if self.last - self.first < 1:
            u = (self.first + (self.last - self.first) * u).clip(1e-300, 1 - 2**-53)
        values = self.family.ppf(u)
        if self.convert.scale != 1:
            values *= self.convert.scale
        if self.convert.offset:
            values += self.convert.offset
        return values

    @cached_property
    def _touches_bounds(self) -> bool:
        """Whether rounding error could carry a draw past a bound."""
        with np.errstate(all="ignore"):
            low, high = self._unbounded(np.array([2.0**-34, 1 - 2.0**-34]))
        return not self.bounds[0] + 1e-9 * abs(low) < low <= high < self.bounds[1] - 1e-9 * abs(high)

    def quantile(self, probability: float) -> float:
        return float(self.ppf(np.array([probability]))[0])

    @property
    def median(self) -> float:
        if isinstance(self.family, Discrete) and len(set(self.family.weights)) == 1:
            return (self.quantile(0.5 - 1e-9) + self.quantile(0.5 + 1e-9)) / 2
        return self.quantile(0.5)


def number(value: object, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise StudyError(f"{key} = {quote(value)} is not a finite number. Write a plain number.")
    return float(value)


def shares(weights: Sequence[float]) -> list[float]:
    """Weights that sum to 1, from fractions or percentages. Rounding, as in 33, 33, 33, is forgiven."""
    total = math.fsum(weights)
    if min(weights) < 0 or not any(abs(total / whole - 1) <= 0.0101 for whole in (1, 100)):
        raise StudyError(f"the weights sum to {total:g}. Give weights of 0 or more that sum to 1, or to 100.")
    return [weight / total for weight in weights]


def build(dist: object, parameters: Mapping[str, Any]) -> tuple[Family | float, float, float]:
    """The family, or a constant if it has no spread, and the limits at which the study truncates it."""
    name = str(dist).lower().replace("-", "").replace("_", "").replace(" ", "")
    forms = PARAMETERS.get(name) or _STORED.get(name)
    if not forms:
        raise StudyError(f"dist = {quote(dist)} is not a known family. {suggest(dist, PARAMETERS)}")
    wanted = "; or ".join(", ".join(form) for form in forms)
    known = {key for form in forms for key in form} | {"min", "max"}
    if unknown := [key for key in parameters if key not in known]:
        valid = [*sorted(known), "unit", "source", "point", "kind"]
        if len(unknown) == 1 and near(unknown[0], valid):
            raise StudyError(f"{unknown[0]} is not a key of a {name}. {did_you_mean(near(unknown[0], valid))}")
        raise StudyError(f"a {name} has no {' or '.join(unknown)}. Give {wanted}.")
    form = next((form for form in forms if set(form) <= set(parameters) <= {*form, "min", "max"}), None)
    if form is None or (name == "beta" and len(parameters) == 3):
        raise StudyError(f"a {name} cannot be made from {', '.join(parameters) or 'nothing'}. Give {wanted}.")
    low, high = (number(parameters[k], k) if k in parameters else d for k, d in (("min", -math.inf), ("max", math.inf)))
    if low > high:
        raise StudyError(f"min = {low:g} is above max = {high:g}. Swap them.")
    lists = {"values", "weights", "scores"}
    arguments: dict[str, Any] = {
        key: _numbers(value, key)
        if key in lists
        else value
        if key in ("log", *_STORED["scipy"][0])
        else number(value, key)
        for key, value in parameters.items()
        if key in form
    }
    if "cv" in arguments:
        arguments["sd"] = arguments.pop("cv") * abs(arguments["mean"])
    try:
        family = _BUILDERS[name](**arguments)
    except OverflowError:
        raise StudyError("the parameters are too large to compute with. Check their exponents.") from None
    family = family if isinstance(family, float) else _first_equal(family)
    return (family, -math.inf, math.inf) if "min" in form else (family, low, high)


@lru_cache(maxsize=128)
def _first_equal(family: Family) -> Family:
    """So the sites of a batch share a family, and with it the table of its inverse CDF, which is slow to make."""
    return family


def _numbers(values: object, key: str) -> list[float]:
    if not isinstance(values, list) or not values:
        raise StudyError(f"{key} = {quote(values)} is not a list of numbers. Write it like [1.2, 3.4].")
    return [number(value, key) for value in values]


def _require(condition: bool, problem: str) -> None:
    if not condition:
        raise StudyError(problem)


def _positive(**values: float) -> None:
    for key, value in values.items():
        _require(value > 0, f"{key} = {value:g}, but this family needs it above 0. Raise it, or use another family.")


def _normal(**p: float) -> Family | float:
    if "p5" in p:
        _require(p["p5"] <= p["p95"], "p5 is above p95. Swap them.")
        p = {"mean": (p["p5"] + p["p95"]) / 2, "sd": (p["p95"] - p["p5"]) / (2 * Z95)}
    _require(p["sd"] >= 0, "the standard deviation is negative. Give 0 or more.")
    return families.Normal(p["mean"], p["sd"]) if p["sd"] else p["mean"]


def _exponential(logs: Family | float) -> Family | float:
    return math.exp(logs) if isinstance(logs, float) else Logarithmic(logs)


def _lognormal(**p: float) -> Family | float:
    _positive(**{key: p[key] for key in ("median", "mean", "p5", "p95") if key in p})
    if "p5" in p:
        return _exponential(_normal(p5=math.log(p["p5"]), p95=math.log(p["p95"])))
    if "gsd" in p:
        _require(
            p["gsd"] >= 1,
            f"gsd = {p['gsd']:g}, but a geometric standard deviation is a factor of 1 or more. "
            "If you meant the standard deviation of the natural logs, give meanlog and sdlog.",
        )
        mean, sd = math.log(p["median"]), math.log(p["gsd"])
    elif "mean" in p:
        sd = math.copysign(math.sqrt(math.log1p((p["sd"] / p["mean"]) ** 2)), p["sd"])
        mean = math.log(p["mean"]) - sd**2 / 2
    else:
        mean, sd = p["meanlog"], p["sdlog"]
    return _exponential(_normal(mean=mean, sd=sd))


def _uniform(**p: float) -> Family | float:
    return families.Uniform(p["min"], p["max"]) if p["min"] < p["max"] else p["min"]


def _triangular(**p: float) -> Family | float:
    _require(p["min"] <= p["mode"] <= p["max"], "the mode lies outside min to max. Put it between them.")
    return families.Triangular(p["min"], p["mode"], p["max"]) if p["min"] < p["max"] else p["min"]


def _on_logs(builder: Callable[..., Family | float]) -> Callable[..., Family | float]:
    def on_logs(**p: float) -> Family | float:
        _positive(**p)
        return _exponential(builder(**{key: math.log(value) for key, value in p.items()}))

    return on_logs


def _pert(**p: float) -> Family | float:
    if isinstance(_triangular(**p), float):
        return p["min"]
    peak = (p["mode"] - p["min"]) / (p["max"] - p["min"])
    return families.Beta(1 + 4 * peak, 5 - 4 * peak, p["min"], p["max"])


def _beta(alpha: float, beta: float, **p: float) -> Family | float:
    _positive(alpha=alpha, beta=beta)
    low, high = p.get("min", 0.0), p.get("max", 1.0)
    return families.Beta(alpha, beta, low, high) if low < high else low


def _shaped(family: Callable[[float, float], Family]) -> Callable[..., Family]:
    def shaped(shape: float, scale: float) -> Family:
        _positive(shape=shape, scale=scale)
        return family(shape, scale)

    return shaped


def _discrete(values: list[float], weights: list[float] | None = None) -> Family | float:
    _require(weights is None or len(weights) == len(values), "values and weights differ in length. Give one of each.")
    pairs = zip(values, shares(weights) if weights else [1 / len(values)] * len(values), strict=True)
    kept, kept_weights = zip(*sorted(pair for pair in pairs if pair[1] > 0), strict=True)
    return Discrete(kept, kept_weights) if kept[0] < kept[-1] else float(kept[0])


def _student(df: float, loc: float, scale: float, log: bool) -> Family | float:
    _positive(df=df, scale=scale)
    family = families.Student(df, loc, scale)
    return Logarithmic(family) if log else family


def _quantiles(scores: list[float], values: list[float], log: bool) -> Family | float:
    ordered = len(scores) == len(values) and scores == sorted(scores) and values == sorted(values)
    _require(ordered and (values[0] > 0 or not log), "the stored quantiles are damaged. Run the study again.")
    if values[0] == values[-1]:
        return values[0]
    family = families.Quantiles(tuple(scores), tuple(map(math.log, values) if log else values))
    return Logarithmic(family) if log else family


def _scipy(name: object, args: object, kwds: object) -> Family | float:
    from scipy import stats

    generator = getattr(stats, str(name), None)
    known = isinstance(generator, stats.rv_continuous | stats.rv_discrete)
    if generator is None or not known or not isinstance(args, list) or not isinstance(kwds, dict):
        raise StudyError(f"{quote(name)} is not a distribution of scipy.stats. Use another family.")
    try:
        frozen = generator(*(number(a, "args") for a in args), **{k: number(v, k) for k, v in kwds.items()})
    except TypeError as error:
        raise StudyError(f"scipy.stats.{name} refuses its parameters ({error}). Correct them.") from None
    _require(math.isfinite(frozen.median()), f"the parameters of scipy.stats.{name} are not valid. Correct them.")
    return families.Frozen(frozen)


_BUILDERS: dict[str, Callable[..., Family | float]] = {
    "normal": _normal,
    "lognormal": _lognormal,
    "uniform": _uniform,
    "loguniform": _on_logs(_uniform),
    "triangular": _triangular,
    "logtriangular": _on_logs(_triangular),
    "pert": _pert,
    "beta": _beta,
    "gamma": _shaped(families.Gamma),
    "weibull": _shaped(families.Weibull),
    "empirical": _discrete,
    "discrete": _discrete,
    "student": _student,
    "quantiles": _quantiles,
    "scipy": _scipy,
}
