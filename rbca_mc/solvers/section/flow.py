"""Steady flow through the section. It depends on no chemical."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rbca_mc.base.arrays import SECONDS_PER_YEAR, Array
from rbca_mc.base.errors import StudyError
from rbca_mc.solvers.section.guards import require_balance, require_not_negative, require_positive
from rbca_mc.solvers.section.mesh import Dispersivities, Geometry, Grid, choose_grid, source_areas
from rbca_mc.solvers.section.moisture import Profile, Soil, solve_profile


@dataclass(frozen=True)
class Flow:
    """A flow field. Discharges are per cm of width across the section, in cm2/yr."""

    geometry: Geometry
    dispersivities: Dispersivities
    refinement: int
    grid: Grid
    water_content: Array
    """In each cell."""
    stream_function: Array
    """At each cell corner, the discharge that passes below it. Its contours are flow lines."""
    source_water_content: float
    mound: float
    """The height in cm by which infiltration arches the water table between the source's two edges."""
    balance_error: float
    """The share by which the flux at the ground misses the infiltration. Each cell balances exactly."""

    @cached_property
    def along(self) -> Array:
        """The discharge toward +x through each upright face, of shape (rows, columns + 1)."""
        return np.diff(self.stream_function, axis=0)

    @cached_property
    def upward(self) -> Array:
        """The discharge toward +z through each level face, of shape (rows + 1, columns)."""
        return -np.diff(self.stream_function, axis=1)


def solve_flow(
    *,
    infiltration: float,
    vadose_conductivity: float,
    hydraulic_conductivity: float,
    gradient: float,
    porosity: float,
    residual_water_content: float,
    vg_alpha: float,
    vg_n: float,
    source_depth: float,
    source_thickness: float,
    separation: float,
    source_length: float,
    aquifer_thickness: float,
    screen_top: float,
    screen_length: float,
    vadose_dispersivity: float,
    longitudinal_dispersivity: float,
    vertical_dispersivity: float,
    receptor_distance: float = 0.0,
    refinement: int = 1,
) -> Flow:
    """Steady variably saturated flow (Richards, van Genuchten-Mualem) above and below a gently sloping water table.

    Under the middle of the source the water table lies where `separation` puts it, and has the slope `gradient`.
    Infiltration is in cm/yr, conductivities in cm/s, `vg_alpha` in 1/cm, and lengths in cm. The dispersivities only
    size the grid. `refinement` divides every cell, and every time step of the transport, by that number.
    """
    require_positive(
        vadose_conductivity=vadose_conductivity, hydraulic_conductivity=hydraulic_conductivity, refinement=refinement
    )
    require_not_negative(infiltration=infiltration)
    soil = Soil(vadose_conductivity * SECONDS_PER_YEAR, porosity, residual_water_content, vg_alpha, vg_n)
    if infiltration > soil.conductivity * (1 + 1e-6):
        raise StudyError(
            f"infiltration: {infiltration:g} cm/yr is more than the saturated soil can pass "
            f"({soil.conductivity:g} cm/yr). Lower it, or raise vadose_conductivity."
        )
    geometry = Geometry(
        source_depth=source_depth,
        source_thickness=source_thickness,
        separation=separation,
        source_length=source_length,
        aquifer_thickness=aquifer_thickness,
        receptor_distance=receptor_distance,
        screen_top=screen_top,
        screen_length=screen_length,
        gradient=gradient,
    )
    dispersivities = Dispersivities(vadose_dispersivity, longitudinal_dispersivity, vertical_dispersivity)

    aquifer_conductivity = hydraulic_conductivity * SECONDS_PER_YEAR
    profile = solve_profile(soil, infiltration, aquifer_conductivity * aquifer_thickness, geometry.ground)
    require_balance("water", profile.balance_error)

    regional = profile.transmissivity * gradient
    at_well = regional + infiltration * (geometry.well - source_length / 2)
    dive = aquifer_thickness * min(infiltration * geometry.well / at_well, 1) if at_well else 0.0
    grid = choose_grid(geometry, dispersivities, vg_alpha, dive, refinement)

    discharge = regional + infiltration * (grid.x_edges - source_length / 2)
    share_below = _share_below(grid, geometry, profile, soil.conductivity, aquifer_conductivity)
    water_content = _water_content(grid, geometry, soil, profile)
    return Flow(
        geometry=geometry,
        dispersivities=dispersivities,
        refinement=refinement,
        grid=grid,
        water_content=water_content,
        stream_function=discharge * share_below,
        source_water_content=float(np.average(water_content, weights=source_areas(grid, geometry))),
        mound=infiltration * source_length**2 / (8 * profile.transmissivity),
        balance_error=profile.balance_error,
    )


def _share_below(
    grid: Grid, geometry: Geometry, profile: Profile, vadose_conductivity: float, aquifer_conductivity: float
) -> Array:
    """At each corner, the share of the discharge that passes below. Rows carry it by their transmissivity."""
    height = grid.z_edges[:, None] - geometry.water_table(grid.x_edges)
    conducting = np.minimum(height, 0) + np.interp(height, profile.height, profile.fringe) / vadose_conductivity
    conductivity = np.where(grid.z > 0, vadose_conductivity, aquifer_conductivity)
    below = np.cumsum(conductivity[:, None] * np.diff(conducting, axis=0), axis=0)
    return np.pad(below / below[-1], ((1, 0), (0, 0)))


def _water_content(grid: Grid, geometry: Geometry, soil: Soil, profile: Profile) -> Array:
    """The mean over four heights in each cell."""
    z = grid.z_edges[:-1] + np.outer((np.arange(4) + 0.5) / 4, grid.heights)
    height = z[:, :, None] - geometry.water_table(grid.x)
    samples = np.interp(height, profile.height, soil.water_content(profile.suction), left=soil.porosity)
    return np.asarray(samples.mean(axis=0))
