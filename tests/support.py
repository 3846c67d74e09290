"""Studies and short cuts that many tests share."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import rbca_mc
from rbca_mc.statistics import workers

ROOT = Path(__file__).parent.parent
BENZENE = {"koc": "38 L/kg", "henry": 0.23, "groundwater_target": "0.005 mg/L"}
# The site of Connor et al., Table 5.
SITE = {
    "soil_class": "SP",
    "rainfall": "32 in/yr",
    "source_thickness": "3 ft",
    "source_length": "15 ft",
    "separation": "10 ft",
    "darcy_velocity": "0.25 ft/day",
    "aquifer_thickness": "10 ft",
    "bulk_density": "1.7 kg/L",
    "foc": 0.006,
}
FOC = {"dist": "lognormal", "median": 0.004, "gsd": 2}
RAIN = {"dist": "normal", "mean": 32, "sd": 4, "unit": "in/yr"}
QUICK = {"seed": 1, "samples": 1024, "sensitivity_samples": 256}
UNRANKED = {"seed": 1, "samples": 4096, "sensitivity_samples": 0}


def document(inputs=None, chemical=None, run=None, **top):
    """The study of SITE, with changes. An input set to None is left out."""
    return {
        "chemicals": {"X": {k: v for k, v in (BENZENE | (chemical or {})).items() if v is not None}},
        "inputs": {k: v for k, v in (SITE | (inputs or {})).items() if v is not None},
        "run": QUICK | (run or {}),
    } | top


def study(*args, **kwargs):
    return rbca_mc.Study.from_dict(document(*args, **kwargs))


def run(*args, **kwargs):
    return rbca_mc.run(study(*args, **kwargs))


def point(*args, **kwargs):
    return rbca_mc.point(study(*args, **kwargs)).squeeze()


def point_of(**keys):
    return rbca_mc.point(rbca_mc.Study.from_dict(keys))


def refusal(*args, **kwargs):
    with pytest.raises(rbca_mc.StudyError) as caught:
        run(*args, **kwargs)
    return str(caught.value)


def warnings_of(result):
    return " ".join(json.loads(result.attrs["warnings"]))


def published(name):
    lines = (ROOT / "tests" / "data" / f"{name}.csv").read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def to_toml(keys):
    def value(item):
        if isinstance(item, dict):
            return "{ " + ", ".join(f"{json.dumps(k)} = {value(v)}" for k, v in item.items()) + " }"
        return "[" + ", ".join(map(value, item)) + "]" if isinstance(item, list) else json.dumps(item)

    return "".join(f"{key} = {value(item)}\n" for key, item in keys.items())


class Product:
    """A level that is a product of three lognormals, so that every statistic has a closed form.

    In the `epa` model, level = target x dilution_factor / soil_leachate_partition.
    """

    SIGMAS = {"dilution_factor": 0.8, "groundwater_target": 0.5, "soil_leachate_partition": 0.3}  # noqa: RUF012
    MEDIAN = 0.01 * 1000 / 2
    SIGMA = np.sqrt(sum(sigma**2 for sigma in SIGMAS.values()))

    @classmethod
    def document(cls, variable=(), run=None, **top):
        medians = {
            "dilution_factor": (1000, ""),
            "groundwater_target": (0.01, "mg/L"),
            "soil_leachate_partition": (2, "kg/L"),
        }
        inputs = {
            name: {"dist": "lognormal", "meanlog": np.log(median), "sdlog": cls.SIGMAS[name], "unit": unit}
            | {"kind": "variability" if name in variable else "uncertainty"}
            for name, (median, unit) in medians.items()
        }
        return {"models": ["epa"], "chemicals": {"X": inputs}, "run": {"seed": 1} | (run or {})} | top

    @classmethod
    def run(cls, *args, **kwargs):
        return rbca_mc.run(rbca_mc.Study.from_dict(cls.document(*args, **kwargs))).squeeze(["chemical", "model"])

    @classmethod
    def quantile(cls, probability):
        return cls.MEDIAN * np.exp(cls.SIGMA * stats.norm.ppf(probability))

    @classmethod
    def indices(cls):
        """Its logarithm is a sum, so first-order and total indices are both each term's share of the variance."""
        return np.array([sigma**2 for sigma in cls.SIGMAS.values()]) / cls.SIGMA**2


def check(result, title):
    """The status and the finding of a check; None and "" if the run does not list it."""
    if title not in result["check"]:
        return None, ""
    return result.check_status.sel(check=title).item(), result.check_finding.sel(check=title).item()


def run_of(**keys):
    return rbca_mc.run(rbca_mc.Study.from_dict(keys | {"run": UNRANKED | keys.get("run", {})}))


def eager_processes(monkeypatch):
    """Have processes take over after the first few tasks of any job. The list fills with the functions sent."""
    for name, value in {"_cores": lambda: 2, "_WATCHED": 0, "_LONG_TASK": 0, "_START": 0}.items():
        monkeypatch.setattr(workers, name, value)
    sent, prepare = [], workers.Processes.prepare
    monkeypatch.setattr(workers.Processes, "prepare", lambda *call: sent.append(call[1]) or prepare(*call))
    return sent
