import calendar
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from rbca_mc.base.errors import StudyError
from rbca_mc.site_data.daily_weather import Weather, read_weather
from rbca_mc.solvers.water_budget import water_budget

ROOT = Path(__file__).parents[2]
WEATHER = read_weather(ROOT / "studies" / "data" / "weather-made-up.csv", units="standard")
SITE = {"latitude": 46.6, "wind_speed": 350, "growing_season_start": 130, "growing_season_end": 270}
NAMES = (
    "cover_porosity",
    "field_capacity",
    "wilting_point",
    "cover_conductivity",
    "curve_number",
    "evaporative_depth",
    "leaf_area_index",
)
SAND = dict(zip(NAMES, (0.457, 0.083, 0.033, 2.67 / 864, 81.3, 15, 0), strict=True))
LOAM = dict(zip(NAMES, (0.463, 0.232, 0.116, 3.7e-4, 78, 55, 2), strict=True))
CLAY = dict(zip(NAMES, (0.475, 0.378, 0.265, 1.7e-5, 88, 30, 0), strict=True))
CLAY_LOAM = dict(zip(NAMES, (0.464, 0.31, 0.187, 6.4e-5, 80, 45, 1), strict=True))


def run(cover=SAND, **changes):
    return water_budget(**{"weather": WEATHER, "relative_humidity": 0.58} | SITE | cover | changes)


def steady(rain, temperature=20.0, radiation=0.0):
    return Weather(
        "steady", (2001,), np.zeros(365) + rain, np.zeros(365) + temperature, radiation=np.full(365, radiation)
    )


def random_covers(count):
    random = np.random.default_rng(1)
    wilting = random.uniform(0.005, 0.33, count)
    capacity = wilting + random.uniform(0.005, 0.2, count)
    depth = 10 ** random.uniform(0, 2.3, count)
    return {
        "wilting_point": wilting,
        "field_capacity": capacity,
        "cover_porosity": capacity + random.uniform(0.005, 0.4, count),
        "cover_conductivity": 10 ** random.uniform(-9, 0, count),
        "evaporative_depth": depth,
        "cover_thickness": depth + random.choice([0, 20, 150, 2000], count),
        "curve_number": random.uniform(30, 110, count).clip(max=100),
        "runoff_fraction": random.choice([0, 0.5, 1], count),
        "leaf_area_index": random.choice([0, 0.5, 5], count),
        "precipitation_scale": random.uniform(0, 8, count),
        "latitude": random.uniform(-20, 90, count),
        "wind_speed": random.uniform(0, 1000, count),
        "relative_humidity": random.uniform(0, 1, count),
        "growing_season_start": random.uniform(1, 366, count),
        "growing_season_end": random.uniform(1, 366, count),
    }


# HELP 3.07 as built from PyHELP 0.4.0, on the same weather with the same estimated radiation; mm/yr.
@pytest.mark.parametrize(
    ("cover", "scale", "runoff", "evapotranspiration", "percolation"),
    [
        (SAND, 1, 12.8, 242.0, 49.8),
        (SAND, 3, 159.0, 417.4, 348.6),
        (LOAM, 1, 4.2, 301.4, 0.1),
        (LOAM, 3, 116.4, 604.2, 212.2),
        (CLAY, 1, 18.9, 282.5, 7.0),
        (CLAY, 3, 236.9, 554.0, 135.4),
        (CLAY_LOAM, 1, 11.3, 295.7, 1.8),
        (CLAY_LOAM, 3, 157.8, 593.6, 176.6),
    ],
)
def test_agrees_with_help(cover, scale, runoff, evapotranspiration, percolation):
    budget = run(cover, precipitation_scale=scale, relative_humidity=None, quarterly_humidity=(0.65, 0.54, 0.5, 0.64))
    assert 10 * budget.infiltration == pytest.approx(percolation, rel=0.1, abs=2)
    assert 10 * budget.runoff.mean() == pytest.approx(runoff, rel=0.1, abs=1)
    assert 10 * budget.evapotranspiration.mean() == pytest.approx(evapotranspiration, rel=0.03)


def test_every_year_closes_and_stays_physical_on_extreme_covers():
    covers = random_covers(200)
    budget = run(covers)
    out = budget.runoff + budget.evapotranspiration + budget.percolation + budget.storage_change
    assert budget.precipitation.shape == (200, 5)
    np.testing.assert_allclose(out, budget.precipitation, rtol=1e-9)
    np.testing.assert_allclose(
        budget.precipitation.sum(1), covers["precipitation_scale"] * WEATHER.precipitation.sum() / 10
    )
    assert min(budget.runoff.min(), budget.evapotranspiration.min(), budget.percolation.min()) > -1e-9
    assert np.all(budget.percolation.max(1) <= covers["cover_conductivity"] * 86_400 * 366 * (1 + 1e-9))
    assert np.all(budget.runoff[covers["runoff_fraction"] == 0] == 0)


def test_a_draw_is_the_same_alone_in_company_and_on_another_thread():
    covers = random_covers(12)
    together = run(covers).percolation
    with ThreadPoolExecutor(2) as pool:
        alone = list(pool.map(lambda i: run({name: x[i] for name, x in covers.items()}).percolation, range(12)))
    np.testing.assert_array_equal(alone, together)


def test_rounding_in_an_input_is_not_amplified():
    budget = run(
        CLAY_LOAM, precipitation_scale=1.6, field_capacity=0.31 * np.array([1, 1 + 1e-13]), evaporative_depth=30
    )
    assert budget.infiltration[0] > 1
    assert budget.infiltration[1] == pytest.approx(budget.infiltration[0], rel=1e-8)


def test_light_rain_without_evaporation_all_percolates():
    assert run(weather=steady(1.0), relative_humidity=1, latitude=0).infiltration == pytest.approx(36.5, rel=2e-3)


def test_a_flooded_liner_passes_its_saturated_conductivity():
    budget = run(CLAY, weather=steady(10.0), cover_conductivity=1e-7, relative_humidity=1)
    assert budget.infiltration == pytest.approx(1e-7 * 86_400 * 365, rel=2e-3)


def test_curve_number_100_sheds_all_the_rain_on_the_area_that_allows_it():
    budget = run(weather=steady(5.0), curve_number=100, runoff_fraction=0.6, relative_humidity=1)
    assert budget.runoff == pytest.approx([0.6 * 182.5], rel=1e-3)


def test_nothing_percolates_without_precipitation():
    assert run(LOAM, precipitation_scale=0).infiltration == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize(("cover", "scale"), [(LOAM, 1.3), (CLAY | {"cover_thickness": 1000}, 1), (SAND, 1)])
def test_the_start_does_not_bias_the_mean_of_a_short_record(cover, scale):
    years = tuple(year + 400 * turn for turn in range(40) for year in WEATHER.years)
    repeated = replace(WEATHER, years=years, **{name: np.tile(days, 40) for name, days in WEATHER.series.items()})
    long_run = run(cover, weather=repeated, precipitation_scale=scale).percolation[-5:].mean()
    assert long_run > 0.5
    assert run(cover, precipitation_scale=scale).infiltration == pytest.approx(long_run, rel=0.02)


def test_the_southern_hemisphere_mirrors_the_northern():
    shifted = replace(WEATHER, **{name: np.roll(days, 183) for name, days in WEATHER.series.items()})
    season = {"growing_season_start": 130 + 183, "growing_season_end": 270 - 182}
    south = run(LOAM, weather=shifted, latitude=-46.6, precipitation_scale=3, **season)
    assert south.infiltration == pytest.approx(run(LOAM, precipitation_scale=3).infiltration, rel=0.05)


def test_frozen_ground_turns_snowmelt_into_runoff():
    winter = np.arange(365) < calendar.mdays[1] + calendar.mdays[2]
    cold, mild = (steady(3.0 * winter, np.where(winter, degrees, 12.0)) for degrees in (-10.0, 12.0))
    assert run(weather=mild, relative_humidity=1).runoff == [0]
    assert run(weather=cold, relative_humidity=1).runoff > 0.5 * 17.7


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("precipitation_scale", [3, 2, 1]),
        ("evaporative_depth", [20, 50, 90]),
        ("curve_number", [70, 90, 98]),
        ("wind_speed", [0, 300, 900]),
        ("relative_humidity", [0.9, 0.6, 0.3]),
    ],
)
def test_percolation_falls_as_expected(name, values):
    assert np.all(np.diff(run(LOAM | {"precipitation_scale": 3}, **{name: np.array(values)}).infiltration) < 0)


def test_bare_ground_needs_no_growing_season():
    assert run(growing_season_start=None, growing_season_end=None).infiltration == run().infiltration


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"field_capacity": np.array([0.08, 0.02, 0.09, 0.1])}, "wilting_point must be below field_capacity.*25%"),
        ({"cover_porosity": 0.08}, "field_capacity must be below cover_porosity"),
        ({"evaporative_depth": 200}, "within cover_thickness"),
        ({"cover_conductivity": np.nan}, "cover_conductivity must be from"),
        ({"relative_humidity": 58}, "relative_humidity.* from 0 to 1"),
        ({"relative_humidity": None}, "Give either relative_humidity"),
        ({"leaf_area_index": 1, "growing_season_end": None}, "give growing_season_start"),
        ({"latitude": -46.6}, "hemisphere"),
    ],
)
def test_impossible_inputs_are_refused(changes, message):
    with pytest.raises(StudyError, match=message):
        run(**changes)


def test_importing_the_package_does_not_load_numba():
    code = "import sys, rbca_mc.solvers.water_budget; sys.exit('numba' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)


def test_compiles_where_no_cache_can_be_written(monkeypatch):
    from numba.core import caching

    from rbca_mc.solvers.compiler import entry_point

    def no_folder(self):
        raise PermissionError

    def double(x):
        return 2 * x

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", no_folder)
    compiled = entry_point(double)
    assert compiled(2.0) == 4.0
    assert compiled.stats.cache_path is None
