"""The `section` model: flow and transport solved in a vertical section, one draw at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from rbca_mc.base.arrays import SECONDS_PER_YEAR, Array, Values
from rbca_mc.base.errors import SolverError
from rbca_mc.graph.nodes import Cost
from rbca_mc.graph.rules import Check, Doubt, Facts, Model, Rule, Scaled, copy, same_names
from rbca_mc.models import leaching_doubts, leaching_models, transient_models
from rbca_mc.models.media import SOIL
from rbca_mc.models.soil_rules import Lookup, by_class, remainder

_MONTANA = "Montana DEQ"
_DISPERSIVITIES = ("vadose_dispersivity", "longitudinal_dispersivity", "vertical_dispersivity")
_FLOW = (
    "vadose_conductivity", "hydraulic_conductivity", "gradient", "porosity", "residual_water_content", "vg_alpha",
    "vg_n", "source_depth", "source_thickness", "separation", "source_length", "aquifer_thickness", "screen_top",
    "screen_length", *_DISPERSIVITIES,
)  # fmt: skip
_BALANCES = ("water_balance_error", "solute_balance_error")
_TRANSPORT = ("kd", "aquifer_kd", "bulk_density", "water_diffusivity", *_DISPERSIVITIES)


def _each_draw(solve: Callable[..., Any], **arguments: Any) -> Any:
    """An array of what `solve` returns for each draw; of no dimensions if nothing varies."""
    arrays = dict(zip(arguments, np.broadcast_arrays(*arguments.values()), strict=True))
    solutions = np.empty(next(iter(arrays.values())).shape, object)
    for index in np.ndindex(solutions.shape):
        try:
            solutions[index] = solve(**{name: array.item(index) for name, array in arrays.items()})
        except SolverError as error:
            raise SolverError(error.message, index[0] if index else 0) from None
    return solutions


def flow(infiltration: Values, receptor_distance: Values = 0.0, **site: Values) -> Any:
    from rbca_mc.solvers.section import solve_flow

    return _each_draw(solve_flow, infiltration=infiltration, receptor_distance=receptor_distance, **site)


def transport(flow: Any, decay_rate: Values = 0.0, aquifer_decay: Values = 0.0, **chemical: Values) -> Any:
    from rbca_mc.solvers.section import solve_transport

    return _each_draw(solve_transport, flow=flow, vadose_decay=decay_rate, aquifer_decay=aquifer_decay, **chemical)


@dataclass(frozen=True)
class Gathered:
    """One field of each draw's solution, as an array."""

    name: str

    def __call__(self, solutions: Any) -> Array:
        values = np.array([getattr(solution, self.name) for solution in solutions.flat], float)
        return values.reshape(solutions.shape + values.shape[1:])


def accepted_infiltration(infiltration: Values, vadose_conductivity: Values) -> Values:
    """No more than the soil can take without ponding (Connor eq. 1d)."""
    return np.minimum(infiltration, vadose_conductivity * SECONDS_PER_YEAR)


def vadose_dispersivity(source_thickness: Values, separation: Values) -> Values:
    """In cm: 5, 10 and 15 for Montana's three scenarios. These are what it ran; its formula gives 4, 10 and 17."""
    return 5 + (source_thickness / 2 + separation - 85) / 60


def within_pores(source_water_content: Values, porosity: Values) -> Values:
    return np.minimum(source_water_content, porosity)


def at_well(dilution_factor: Values) -> Values:
    return 1 / np.maximum(dilution_factor, 1)


def curve(curve_times: Array, curve_values: Array, soil_leachate_partition: Values) -> transient_models.Curve:
    def at(concentration: Values, times: Array) -> Array:
        own = zip(np.atleast_2d(curve_times), np.atleast_2d(curve_values), strict=True)
        shares = np.array([_with_tail(times, solved, values) for solved, values in own])
        ratio: Array = np.asarray(concentration * soil_leachate_partition)[..., None] * shares
        return ratio

    return at


def _with_tail(times: Array, solved: Array, values: Array) -> Array:
    """The solver stops well past the peak. From there the curve goes on falling at its last rate."""
    rate = np.log(values[-2] / values[-1]) / (solved[-1] - solved[-2]) if 0 < values[-1] < values[-2] else 0.0
    return np.asarray(np.interp(times, solved, values) * np.exp(-rate * np.maximum(times - solved[-1], 0)))


def _needs_texture(facts: Facts) -> str:
    if all(Lookup("vg_n").has(facts)) or (facts.given("vg_n") and facts.given("vg_alpha")):
        return ""
    return "USCS classes have no van Genuchten parameters. Give a USDA texture as soil_class, or vg_alpha and vg_n."


def _is_dry(infiltration: Values) -> Any:
    return infiltration == 0


_DRY = Check(
    ("infiltration",),
    _is_dry,
    "there is no infiltration",
    "In the section the chemical still reaches the well, by diffusion and by flow in the capillary fringe.",
    tolerated=0,
)


def _mound(mound_height: Values, aquifer_thickness: Values, separation: Values) -> Values:
    """Over what is negligible: a tenth of the aquifer or half the separation, and in any case 10 cm."""
    return mound_height / np.maximum(np.minimum(aquifer_thickness / 10, separation / 2), 10)


def _tortuous_peak(
    water_diffusivity: Values,
    infiltration: Values,
    water_content: Values,
    porosity: Values,
    vadose_dispersivity: Values,
    source_thickness: Values,
    separation: Values,
) -> Values:
    """The peak of a spreading slab at the water table with Millington and Quirk's tortuosity, over that with none."""

    def peak(tortuosity: Values) -> Values:
        diffusion = tortuosity * water_content * water_diffusivity * SECONDS_PER_YEAR / np.maximum(infiltration, 1e-9)
        spread = np.sqrt((vadose_dispersivity + diffusion) * (separation + source_thickness / 2))
        share: Values = special.erf(source_thickness / (4 * spread))
        return share

    return peak(water_content ** (7 / 3) / porosity**2) / peak(1.0)


_DOUBTS = (
    Doubt("Groundwater mound is small", ("mound_height", "aquifer_thickness", "separation"), _mound, 1,
          "Infiltration would raise a large mound under the source, but the section holds the water table in place",
          "The clean soil below the source is then thinner than modeled, and water may perch. "
          "Check hydraulic_conductivity and the infiltration, or use the transient model.",
          "{} times what is negligible"),
    Doubt("Diffusion does not flatten the peak",
          ("water_diffusivity", "accepted_infiltration", "water_content", "porosity", "vadose_dispersivity",
           "source_thickness", "separation"), _tortuous_peak, 1.5,
          "The section's diffusion has no tortuosity, as in Montana's runs, and with it the peak would be higher",
          "Give a lower water_diffusivity, or use the transient model.", "about {} times"),
)  # fmt: skip


def _field(name: str, field: str, solutions: str, emulate: bool = False) -> Rule:
    return Rule(name, Gathered(field), f"From the {solutions} solution", {"solutions": solutions}, emulate=emulate)


MODEL = Model(
    "section",
    "Flow and transport in a vertical section (Montana DEQ)",
    SOIL,
    "leaching",
    (leaching_models.TARGET,),
    [
        by_class("vadose_conductivity", "Carsel and Parrish (1988)"),
        copy("vadose_conductivity", "hydraulic_conductivity", "One soil throughout"),
        Rule("accepted_infiltration", accepted_infiltration, "Connor eq. 1d"),
        Rule("vadose_dispersivity", vadose_dispersivity, "The line through Montana's Table 1"),
        Rule("longitudinal_dispersivity", transient_models.longitudinal_dispersivity, _MONTANA,
             {"plume_distance": "receptor_distance"}),
        Rule("vertical_dispersivity", Scaled(0.1), _MONTANA, {"value": "longitudinal_dispersivity"}),
        Rule("flow", flow, "Richards' equation",
             {"infiltration": "accepted_infiltration"} | same_names(*_FLOW),
             cost=Cost.SLOW),
        Rule("transport", transport, "Advection and dispersion",
             {"aquifer_decay": "aquifer_decay_rate"} | same_names(*_TRANSPORT), cost=Cost.SLOW),
        _field("source_water_content", "source_water_content", "flow", emulate=True),
        _field("dilution_factor", "dilution_factor", "transport", emulate=True),
        _field("worst_dilution_factor", "plume_dilution_factor", "transport"),
        _field("peak_time", "peak_time", "transport"),
        _field("mound_height", "mound", "flow"),
        _field("water_balance_error", "balance_error", "flow"),
        _field("solute_balance_error", "balance_error", "transport"),
        _field("curve_times", "times", "transport"),
        _field("curve_values", "breakthrough", "transport"),
        Rule("curve", curve, _MONTANA),
        Rule("water_content", within_pores, "The mean over the source"),
        Rule("air_content", remainder, _MONTANA, {"part": "water_content"}),
        leaching_models.AT_SOURCE,
        Rule("well_ratio", at_well, _MONTANA),
        *leaching_models.to_well(SOIL, _MONTANA, "Montana DEQ, Table 3"),
        *leaching_doubts.SECTION_RULES,
    ],
    (
        leaching_models.EQUILIBRIUM,
        "Steady flow in a section along the groundwater's path. Nothing spreads across the section.",
        "A finite source, with decay in the water only. Transport has no vapor phase.",
        "The dilution factor is the source's first pore water over the peak in the well's screen.",
        *leaching_models.LEACHING,
    ),
    computed=("dilution_factor", "water_content", "air_content", "darcy_velocity", "mixing_depth"),
    checks=(_DRY,),
    doubts=(*_DOUBTS, leaching_doubts.SECTION),
    details=("dilution_factor", "worst_dilution_factor", "peak_time", "mound_height", *_BALANCES, "curve"),
    refuse=_needs_texture,
)  # fmt: skip
