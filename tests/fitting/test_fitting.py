import json

import numpy as np
import pytest
from scipy import special, stats

from rbca_mc.base.errors import StudyError
from rbca_mc.fitting.fits import fit, probability_plot
from rbca_mc.fitting.likelihood import FAMILIES, estimate
from rbca_mc.fitting.posterior import quantile_table
from rbca_mc.site_data.measurements import Measurements

# EPA (2009) Unified Guidance, example 15-1, and Beal (2010). The expected figures are from the EnvStats manual.
MANGANESE = "<5 12.1 16.9 21.6 <2 <5 7.7 53.6 9.5 45.9 <5 5.3 12.6 106.3 34.5 6.3 11.9 10 <2 77.2 17.9 22.7 3.3 8.4 <2"
LEAD = "<1 <1 2 2.5 2.8 <3 3.4 3.9 <4 <4 <4 4.5 4.9 5.5 5.5 5.5 <6 6.7 6.9 7.4 <9 9.5 <10 <10 10 15 49 200 9060"
PROBABILITIES = np.array([0.001, 0.05, 0.5, 0.95, 0.999])


def measured(values, censored=None):
    if isinstance(values, str):
        values, censored = [float(x.lstrip("<")) for x in values.split()], ["<" in x for x in values.split()]
    censored = np.zeros(len(values), bool) if censored is None else np.array(censored)
    return Measurements("data.csv", np.array(values, float), censored, list(range(2, len(values) + 2)))


def quantiles(distribution, probabilities):
    if distribution["dist"] == "student":
        y = distribution["loc"] + distribution["scale"] * special.stdtrit(distribution["df"], probabilities)
    else:
        values = np.log(distribution["values"]) if distribution["log"] else distribution["values"]
        y = np.interp(special.ndtri(probabilities), distribution["scores"], values)
    return np.exp(y) if distribution["log"] else y


def test_the_censored_lognormal_of_manganese_matches_envstats():
    summary = fit(measured(MANGANESE), "lognormal").summary
    assert summary["parameters"] == pytest.approx({"meanlog": 2.215905, "sdlog": 1.356291}, abs=1e-6)
    assert (summary["n"], summary["detects"], summary["nondetects"]) == (25, 19, 6)


def test_the_kaplan_meier_moments_of_lead_match_envstats():
    summary = fit(measured(LEAD)).summary
    assert (summary["km_mean"], summary["km_sd"]) == pytest.approx((325.3396, 1651.095), rel=2e-7)


def test_without_non_detects_the_upper_limit_is_students():
    values = [1, 2, 2, 5, 9]
    expected = stats.ttest_1samp(values, 0, alternative="less").confidence_interval(0.95).high
    assert fit(measured(values)).summary["km_ucl95"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "law"),
    [("normal", stats.norm), ("lognormal", stats.lognorm), ("gamma", stats.gamma), ("weibull", stats.weibull_min)],
)
def test_each_family_reaches_the_maximum_that_scipy_stats_finds(name, law):
    data = measured(MANGANESE)
    best = law(
        *law.fit(
            stats.CensoredData.left_censored(data.values, data.censored), **({} if name == "normal" else {"floc": 0})
        )
    )
    expected = np.where(data.censored, best.logcdf(data.values), best.logpdf(data.values)).sum()
    (ranked,) = (entry for entry in fit(data).summary["ranking"] if entry["family"] == name)
    assert ranked["aicc"] == pytest.approx(4 + 12 / 22 - 2 * expected, abs=1e-5)
    if name in ("gamma", "weibull"):
        assert ranked["parameters"] == pytest.approx({"shape": best.args[0], "scale": best.args[2]}, rel=1e-3)
    plot = probability_plot(data)
    assert plot.lines[name] == pytest.approx(best.ppf(special.ndtr(plot.line_scores)), rel=2e-3, abs=1e-2)


@pytest.mark.parametrize("count", [3, 5, 2000])
@pytest.mark.parametrize(("represents", "extra"), [("population", 1), ("geomean", 0)])
def test_the_grid_and_the_closed_form_both_give_students_t(count, represents, extra):
    y = np.random.default_rng(1).normal(-12, 0.5, count)
    exact = stats.t(count - 1, y.mean(), y.std(ddof=1) * np.sqrt(extra + 1 / count))
    grid = quantile_table(estimate(FAMILIES["lognormal"], np.exp(y), np.array([])), represents)
    for found in (grid, fit(measured(np.exp(y)), "lognormal", represents).distribution):
        scores = special.ndtri(exact.cdf(np.log(quantiles(found, PROBABILITIES))))
        assert scores == pytest.approx(special.ndtri(PROBABILITIES), abs=0.01)


def test_the_mean_of_a_lognormal_matches_the_generalised_pivot():
    """Krishnamoorthy and Mathew (2003), by simulation."""
    random = np.random.default_rng(2)
    y = random.normal(0, 1, 6)
    variance = 5 * y.var(ddof=1) / random.chisquare(5, 400_000)
    pivot = y.mean() + random.normal(size=variance.size) * np.sqrt(variance / 6) + variance / 2
    found = np.log(quantiles(fit(measured(np.exp(y)), "lognormal", "mean").distribution, PROBABILITIES[1:4]))
    assert [(pivot < x).mean() for x in found] == pytest.approx(PROBABILITIES[1:4], abs=0.003)


@pytest.mark.parametrize(
    ("name", "law"), [("lognormal", stats.lognorm(1.2)), ("gamma", stats.gamma(0.7)), ("weibull", stats.weibull_min(2))]
)
def test_a_large_censored_sample_recovers_the_family_and_its_averages(name, law):
    random = np.random.default_rng(3)
    values, limits = law.rvs(5000, random_state=random), law.ppf(random.uniform(0.1, 0.4, 5000))
    data = measured(np.maximum(values, limits), values < limits)
    population = fit(data)
    assert (population.summary["family"], population.summary["warnings"]) == (name, [])
    assert law.cdf(quantiles(population.distribution, PROBABILITIES)) == pytest.approx(PROBABILITIES, abs=0.02)
    for represents, truth in (("mean", law.mean()), ("geomean", np.exp(law.expect(np.log)))):
        low, high = quantiles(fit(data, name, represents).distribution, np.array([0.001, 0.999]))
        assert 0.75 * truth < low < truth < high < 1.25 * truth


@pytest.mark.parametrize("share_below_limit", [0, 0.2])
def test_the_90_percent_range_of_a_geomean_from_five_samples_covers_about_90_percent(share_below_limit, monkeypatch):
    monkeypatch.setattr("rbca_mc.fitting.fits.FAMILIES", {"lognormal": FAMILIES["lognormal"]})  # the rest only rank
    random, limit, covered = np.random.default_rng(4), np.exp(special.ndtri(share_below_limit)), []
    for values in random.lognormal(size=(150, 5)):
        if (values >= limit).sum() >= 3:
            found = fit(measured(np.maximum(values, limit), values < limit), "lognormal", "geomean")
            low, high = quantiles(found.distribution, np.array([0.05, 0.95]))
            covered.append(low < 1 < high)
    assert np.mean(covered) == pytest.approx(0.9, abs=0.06)  # 2.5 standard errors


@pytest.mark.parametrize("represents", ["population", "mean", "geomean"])
@pytest.mark.parametrize("dist", ["lognormal", "gamma", "weibull"])
@pytest.mark.parametrize("values", ["1e-9 3e-7 2e-4 <1e-8", "1000 1000.1 1000.3 <2000", "5 6 9" + " <1" * 40])
def test_awkward_samples_give_finite_rising_quantiles(values, dist, represents):
    found = fit(measured(values), dist, represents)
    json.dumps([found.distribution, found.summary], allow_nan=False)
    assert found.distribution["values"][0] > 0
    assert len(found.distribution["values"]) > 30
    assert np.diff(found.distribution["values"]).min() >= 0


def test_auto_passes_over_a_normal_that_would_go_negative():
    values = stats.norm(10, 4.2).ppf((np.arange(40) + 0.5) / 40)
    assert fit(measured(values), positive=False).summary["family"] == "normal"
    assert fit(measured(values)).summary["family"] == "weibull"


def test_auto_keeps_the_lognormal_when_the_data_cannot_tell():
    summary = fit(measured([1, 4, 5, 6, 8])).summary
    assert summary["ranking"][0]["family"] != summary["family"] == "lognormal"


def test_an_empirical_distribution_spreads_a_non_detect_over_the_values_below_it():
    assert fit(measured([3, 1, 2]), "empirical").distribution == {"dist": "empirical", "values": [1, 2, 3]}
    levels, counts = np.unique(fit(measured("1 2 <3 4"), "empirical").distribution["values"], return_counts=True)
    assert (levels.tolist(), (counts / counts.sum()).tolist()) == ([1, 2, 4], [0.375, 0.375, 0.25])


def test_an_empirical_average_is_students_t_on_a_log_scale():
    data = measured([1, 2, 4, 9])
    expected = fit(data, "lognormal", "geomean").distribution
    assert fit(data, "empirical", "geomean").distribution == pytest.approx(expected)
    mean = fit(data, "empirical", "mean").distribution
    assert (np.exp(mean["loc"]), mean["scale"]) == pytest.approx((4, stats.sem(data.values) / 4))


def test_plotting_positions_are_bloms_when_the_non_detects_lie_below_the_rest():
    plot = probability_plot(measured("<1 <1 5 2 3"))
    assert plot.values.tolist() == [2, 3, 5]
    assert special.ndtr(plot.scores) == pytest.approx((np.array([3, 4, 5]) - 0.375) / 5.25)


def test_the_description_says_what_was_fitted_and_what_it_represents():
    assert fit(measured(MANGANESE), "lognormal", "geomean").description == (
        "A lognormal fitted to 25 values (6 non-detects) from data.csv, representing the site's geometric mean."
    )


def test_two_populations_are_warned_of():
    values = np.concatenate([np.linspace(1, 2, 20), np.linspace(1000, 2000, 20)])
    assert "fits poorly" in fit(measured(values)).summary["warnings"][0]


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ("<1 <1 <2", {}, "0 of the 3 values are detects"),
        ("<1 2 3", {}, "at least 3"),
        ("2 2 2", {}, "no spread"),
        ("1 0 3", {"dist": "lognormal"}, "row 3: 0 cannot be used"),
        ("1 0 3", {}, "row 3: 0 cannot be used"),
        ("1 2 -3", {"positive": True}, "row 4: -3 is negative"),
        ("1 2 3e200", {}, "row 4.*exponent"),
        ("1 2 3", {"dist": "normal", "represents": "geomean"}, "no geometric mean"),
        ("1 2 3", {"dist": "lognorm"}, 'Did you mean "lognormal"'),
    ],
)
def test_data_that_cannot_be_fitted_are_refused(values, options, message):
    with pytest.raises(StudyError, match=message):
        fit(measured(values), **options)
