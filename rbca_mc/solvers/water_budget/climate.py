"""What the daily loop needs from the weather, worked out once, and from the sun at a latitude."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rbca_mc.base.arrays import Array
from rbca_mc.solvers.water_budget.plants import BASE_TEMPERATURE, BEST_TEMPERATURE, LANGLEYS
from rbca_mc.solvers.water_budget.radiation import extraterrestrial_radiation, hargreaves_radiation
from rbca_mc.solvers.water_budget.snow import GREATEST_MELT_FACTOR, LEAST_MELT_FACTOR
from rbca_mc.solvers.weather_record import Weather

DAYS = np.arange(1.0, 367.0)


class Air(NamedTuple):
    """One value a day, unless it says otherwise."""

    day_of_year: NDArray[np.int64]
    year_starts: NDArray[np.int64]  # the first day of each year, and the number of days
    precipitation: Array  # mm
    temperature: Array  # °C
    sunshine: Array  # MJ/m2 if measured; if not, as a share of that at the top of the atmosphere
    month_mean: Array  # of the last 30 days
    vigor: Array  # of plants: 1 at the best temperature
    degree_days: Array  # above the base temperature, in an average year, for each day of the year
    mean_temperature: float
    measured: bool  # whether the radiation is


class Sun(NamedTuple):
    top: Array  # MJ/m2 at the top of the atmosphere, for each day of the year
    melt_factor: Array  # for each day of the year
    thaw_days: int  # mild days that it takes to thaw the ground


def describe_air(weather: Weather) -> Air:
    day, temperature = weather.day_of_year, np.array(weather.temperature)
    mean = float(temperature.mean())
    warmth = np.maximum(temperature - BASE_TEMPERATURE, 0)
    from_best = np.abs(temperature - BEST_TEMPERATURE)
    to_limit = np.maximum(BEST_TEMPERATURE - BASE_TEMPERATURE - from_best, 0.1)
    if weather.radiation is not None:
        sunshine = np.array(weather.radiation)
    else:
        assert weather.temperature_range is not None
        sunshine = hargreaves_radiation(weather.temperature_range, 1.0)
    return Air(
        day_of_year=day,
        year_starts=np.append(np.flatnonzero(day == 1), day.size).astype(np.int64),
        precipitation=np.array(weather.precipitation),
        temperature=temperature,
        sunshine=sunshine,
        month_mean=np.convolve(np.concatenate([temperature[-29:], temperature]), np.full(30, 1 / 30), "valid"),
        vigor=np.exp(-0.1054 * np.minimum(from_best / to_limit, 50) ** 2) * (temperature > mean - 10),
        degree_days=np.bincount(day - 1, warmth, minlength=DAYS.size) / len(weather.years),
        mean_temperature=mean,
        measured=weather.radiation is not None,
    )


def describe_sun(air: Air, latitude: float) -> Sun:
    top = extraterrestrial_radiation(latitude, DAYS)
    first, last = (335, 365) if latitude >= 0 else (152, 181)  # December, or June
    days = np.flatnonzero((air.day_of_year >= first) & (air.day_of_year <= last))
    midwinter = np.mean(air.sunshine[days] * (1 if air.measured else top[air.day_of_year[days] - 1]))
    return Sun(top, _melt_factor(latitude), thaw_days=max(int(35.4 - 0.154 * LANGLEYS * midwinter), 1))


def _melt_factor(latitude: float) -> Array:
    """A sine wave through the year. From 50° to 60° of latitude it changes to one that stays low until spring."""
    since_equinox = (DAYS - (80 if latitude >= 0 else 263)) % 366
    wave = 0.5 + 0.5 * np.sin(2 * np.pi * since_equinox / 366)
    summer = np.interp(since_equinox, [-91, 92, 275, 458], [0, 1, 0, 1])
    northern = wave * np.interp(summer, [0.48, 0.70], [0, 1])
    blend = wave + np.interp(abs(latitude), [50, 60], [0, 1]) * (northern - wave)
    return np.asarray(LEAST_MELT_FACTOR + (GREATEST_MELT_FACTOR - LEAST_MELT_FACTOR) * blend)


def season(air: Air, start: float, end: float) -> tuple[int, int, float]:
    """The first day, the length and the usual degree days of a growing season. Equal days mean the whole year."""
    first, last = (min(max(round(day), 1), DAYS.size) for day in (start, end))
    length = (last - first) % DAYS.size or DAYS.size
    heat = air.degree_days.take(np.arange(first - 1, first - 1 + length), mode="wrap").sum()
    return first, length, max(float(heat), 30.0)
