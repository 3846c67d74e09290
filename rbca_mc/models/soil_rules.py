"""Rules for the soil and the chemical in it, which all models share."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from rbca_mc.base.arrays import Array, Values
from rbca_mc.equations import acidity, air_water, leaching, vapor
from rbca_mc.equations.leaching import SOLUBILITY_SHARE
from rbca_mc.graph.rules import (
    APART,
    Check,
    Doubt,
    Facts,
    Rule,
    combine,
    copy,
    given,
    given_all,
    greater,
    known,
    known_all,
    not_below,
    option,
    product,
    total,
)
from rbca_mc.models import profile_doubts
from rbca_mc.study.soils import COLUMNS

HENRY = {"henry": "soil_henry"}
"""For equations whose Henry constant is the one at the soil's temperature."""
LIBRARY_PH = 6.8  # EPA (1996), Appendix C
_THERMAL = ("vaporization_enthalpy", "boiling_point", "critical_temperature")
_ACID = ("pka", "neutral_koc", "ionized_koc")
_TABLE_2 = "Connor Table 2"
_CLASS_TABLES = "Connor Tables 2, B-1 and B-2"
_CARSEL_PARRISH = "Carsel and Parrish (1988)"


@dataclass(frozen=True)
class Lookup:
    """A column of the soil table, at the class drawn."""

    column: str

    def __call__(self, soil_class: Values) -> Any:
        return COLUMNS[self.column].take(np.asarray(soil_class).astype(np.intp))

    def has(self, facts: Facts) -> list[bool]:
        return [bool(COLUMNS[self.column][index] > 0) for index in facts.choices("soil_class")]


@dataclass(frozen=True)
class OfTexture:
    """A column for the USDA texture whose pore size index and residual water Connor gives a USCS class."""

    column: str

    def __call__(self, soil_class: Values) -> Any:
        index, residual = COLUMNS["pore_size_index"], COLUMNS["residual_water_content"]
        alike = (index[:, None] == index) & (residual[:, None] == residual) & (COLUMNS[self.column] > 0)
        return Lookup(self.column)(alike.argmax(axis=1).take(np.asarray(soil_class).astype(np.intp)))


def by_class(name: str, citation: str, column: str | None = None) -> Rule:
    lookup = Lookup(column or name)
    return Rule(name, lookup, citation, when=lambda facts: all(lookup.has(facts)))


def remainder(porosity: Values, part: Values) -> Values:
    return np.maximum(porosity - part, 0)


def pore_size_index(vg_n: Values) -> Values:
    return vg_n - 1


def within_porosity(table_water_content: Values, porosity: Values) -> Values:
    return np.minimum(table_water_content, porosity)


def mixed_water_content(
    table_water_content: Values,
    infiltration: Values,
    vadose_conductivity: Values,
    porosity: Values,
    residual_water_content: Values,
    pore_size_index: Values,
) -> Values:
    """The table's value for a USCS class, and Brooks-Corey's for a USDA texture, which has none."""
    computed = leaching.brooks_corey_water_content(
        infiltration, vadose_conductivity, porosity, residual_water_content, pore_size_index
    )
    return np.where(np.isnan(table_water_content), computed, within_porosity(table_water_content, porosity))


def saturation_limit(effective_solubility: Values, bulk_partition: Values, bulk_density: Values) -> Values:
    """Csat in mg/kg."""
    return effective_solubility * bulk_partition / bulk_density


_TABLED = Lookup("table_water_content")
_from_table = option("moisture", "table")
_by_retention = option("moisture", "van-genuchten")


def _needs_retention(facts: Facts) -> bool:
    return bool(facts.choices("soil_class")) and (_by_retention(facts) or bool(facts.option("air_water_sorption")))


RULES = [
    combine("porosity", total, "water_content", "air_content", "Connor Attachment B, eq. E",
            on=given_all("water_content", "air_content")),
    by_class("porosity", _CLASS_TABLES),
    Rule("water_content", remainder, "Connor Attachment B, eq. E", {"part": "air_content"}, on=given("air_content")),
    copy("water_content", "flowing_water_content", "At unit gradient", on=_by_retention),
    Rule("flowing_water_content", air_water.flowing_water_content, "Van Genuchten (1980)"),
    Rule("water_content", within_porosity, _TABLE_2,
         when=lambda facts: _from_table(facts) and all(_TABLED.has(facts)) and facts.given("porosity")),
    Rule("water_content", _TABLED, _TABLE_2, when=lambda facts: _from_table(facts) and all(_TABLED.has(facts))),
    Rule("water_content", mixed_water_content, f"{_TABLE_2}; Attachment B, eq. D",
         when=lambda facts: _from_table(facts) and any(_TABLED.has(facts))),
    Rule("water_content", leaching.brooks_corey_water_content, "Connor Attachment B, eq. D",
         when=lambda facts: not (_from_table(facts) and any(_TABLED.has(facts)))),
    Rule("table_water_content", _TABLED, _TABLE_2),
    Rule("air_content", remainder, "Connor Attachment B, eq. E", {"part": "water_content"}),
    by_class("residual_water_content", _CLASS_TABLES),
    Rule("pore_size_index", pore_size_index, "As in Connor Table B-1", when=given("vg_n")),
    by_class("pore_size_index", _CLASS_TABLES),
    Rule("pore_size_index", pore_size_index, "As in Connor Table B-1", when=known("vg_n")),
    by_class("vadose_conductivity", f"{_TABLE_2}; {_CARSEL_PARRISH}"),
    by_class("vg_alpha", _CARSEL_PARRISH),
    by_class("vg_n", _CARSEL_PARRISH),
    *(Rule(name, OfTexture(name), f"{_CARSEL_PARRISH}, for the texture of Connor Table B-2", when=_needs_retention)
      for name in ("vg_alpha", "vg_n")),
    Rule("koc", acidity.acid_koc, "Weighted by the neutral share (Lee et al. 1990)", on=given(*_ACID)),
    Rule("kd", acidity.tabled_kd, "Linear in log Kd between the rows", on=given("kd_by_ph")),
    Rule("kd", leaching.batch_kd, "Hawaii eqs. 1-5",
         on=given("batch_soil_concentration", "batch_leachate_concentration")),
    Rule("kd", leaching.kd, "Connor eq. 3d; EPA eqs. 23 and 25"),
    Rule("soil_henry", vapor.henry_at_temperature, "EPA vapor model",
         on=known_all("soil_temperature", *_THERMAL)),
    copy("soil_henry", "henry", "At the temperature for which it is stated"),
    combine("napl_term", product, "residual_napl", "napl_partition", "Connor Table 3, cases 1-2",
            on=known("residual_napl")),
    Rule("bulk_partition", leaching.bulk_partition, "Connor eq. 3c", HENRY),
    Rule("clean_partition", leaching.bulk_partition, "Connor eq. 3c", {**HENRY, "napl_term": None},
         on=known("residual_napl")),
    copy("clean_partition", "bulk_partition", "No NAPL"),
    Rule("soil_leachate_partition", leaching.soil_leachate_partition, "Connor eq. 3b; EPA eqs. 22 and 24"),
    combine("pore_water_concentration", product, "soil_concentration", "soil_leachate_partition", "Connor eq. 3b"),
    combine("effective_solubility", product, "mole_fraction", "solubility", "Connor eq. 4c", on=known("solubility")),
    Rule("saturation_limit", saturation_limit, "Colorado eq. C24"),
    Rule("decay_rate", leaching.decay_rate, "First-order decay", on=known("half_life")),
]  # fmt: skip


def overfull(content: Values, porosity: Values) -> Any:
    return content > porosity + 1e-9


def _disagree(water_content: Values, air_content: Values, porosity: Values) -> Any:
    return np.abs(water_content + air_content - porosity) > 0.0051


def _no_solids(water_content: Values, air_content: Values) -> Any:
    return water_content + air_content >= 1


def _too_dense(porosity: Values, bulk_density: Values) -> Any:
    return bulk_density > 3.5 * (1 - porosity)


def _low_carbon(foc: Values) -> Any:
    return foc < 0.001


def _leached_all(leachate: Values, volume: Values, soil: Values, mass: Values) -> Any:
    return leachate * volume >= soil * mass


def _near_solubility(leachate: Values, solubility: Values) -> Any:
    return leachate > SOLUBILITY_SHARE * solubility


_APART = "Give ranges that do not overlap, or give water_content and air_content and leave porosity out."
CHECKS = [
    Check(("water_content", "porosity"), overfull, "water_content is above porosity", _APART),
    Check(("air_content", "porosity"), not_below, "air_content leaves no room for water in the porosity", _APART,
          given("air_content")),
    Check(("water_content", "air_content"), _no_solids, "water_content and air_content fill the whole soil",
          "Give both as shares of the soil's volume.", given("air_content")),
    Check(("water_content", "air_content", "porosity"), _disagree,
          "water_content and air_content do not add up to porosity", "Give two of the three: they fix the third.",
          given_all("water_content", "air_content", "porosity")),
    Check(("residual_water_content", "porosity"), not_below, "residual_water_content is not below porosity",
          APART),
    Check(("residual_napl", "porosity"), greater, "residual_napl is above porosity",
          "Give it as a share of the soil's volume, such as 0.001."),
    Check(("boiling_point", "critical_temperature"), not_below, "boiling_point is not below critical_temperature",
          "Check both, and their units."),
    Check(("batch_leachate_concentration", "batch_volume", "batch_soil_concentration", "batch_soil_mass"), _leached_all,
          "by batch_leachate_concentration, as much mass leached as the soil held, or more",
          "The test counts as a Kd of 0. If that is a surprise, check the units.", tolerated=0),
    Check(("batch_leachate_concentration", "solubility"), _near_solubility,
          f"the batch test is void: batch_leachate_concentration is above {SOLUBILITY_SHARE:.0%} of solubility",
          "Free product may be present, which no Kd describes. Check the units, or give a low kd."),
    Check(("porosity", "bulk_density"), _too_dense,
          "bulk_density and porosity imply grains denser than 3.5 kg/L", "Give the dry density.", tolerated=0.5),
    Check(("foc",), _low_carbon, "foc is below 0.001",
          "There minerals may sorb more than carbon does, and Koc times foc understates Kd (EPA 1996, 2.5.2). "
          "Measure kd, or give kio.", lambda facts: not facts.known("kio"), tolerated=0.5),
]  # fmt: skip


def _from_neutral(_: Values, soil_ph: Values) -> Values:
    return np.abs(soil_ph - LIBRARY_PH)


def _beyond_table(kd_by_ph: Array, soil_ph: Values) -> Values:
    return np.maximum(float(kd_by_ph[0, 0]) - soil_ph, soil_ph - float(kd_by_ph[-1, 0]))


def _beyond_test(soil_leachate_partition: Values, sstl: Values, leachate: Values, kd: Values) -> Values:
    """The pore water at the level, over the test's solution. A Kd of 0 cannot fall."""
    return np.where(kd > 0, sstl * soil_leachate_partition / leachate, 0)


def _saturation(measured: Values, saturation_limit: Values) -> Values:
    return measured / saturation_limit


DOUBTS = [
    Doubt("Tabulated Kd suits the soil's pH", ("kd", "soil_ph"), _from_neutral, 0.7,
          f"A metal's Kd changes tenfold or more with pH, and the library's is for pH {LIBRARY_PH}",
          "Give a kd from batch tests, or kd_by_ph.", "{} pH units away",
          lambda facts: facts.known("kd") and not facts.given("kd", "batch_soil_concentration", "kd_by_ph")),
    Doubt("Tabulated Koc suits the soil's pH", ("koc", "soil_ph"), _from_neutral, 0.7,
          f"An acid sorbs less as pH rises, and the library's Koc is for one pH, {LIBRARY_PH} for the chlorophenols",
          "Give pka, neutral_koc and ionized_koc, or a koc for the site's pH.", "{} pH units away",
          lambda facts: facts.known("ionizes") and not facts.is_zero("ionizes") and not facts.given(*_ACID)),
    Doubt("Table of Kd covers the soil's pH", ("kd_by_ph", "soil_ph"), _beyond_table, 0.05,
          "The pH lies beyond kd_by_ph, where Kd is held at the last row's value although it may go on falling",
          "Add rows for that pH.", "by {} pH units"),
    Doubt("Batch test is as strong as the level",
          ("soil_leachate_partition", "sstl", "batch_leachate_concentration", "kd"), _beyond_test, 10,
          "The pore water at the SSTL is far stronger than the batch test's solution, and Kd may be lower there",
          "Test a more contaminated sample, or give a lower kd.", tolerated=0.5),
    *profile_doubts.DOUBTS,
    Doubt("Measured soil is below saturation", ("soil_concentration", "saturation_limit"), _saturation, 1,
          "The measured concentration is above soil saturation, so there may be mobile product",
          "No model here moves product. Look for it at the site before relying on a verdict.",
          "{} times Csat", tolerated=0.5),
]  # fmt: skip
