"""Draws that the next site of a batch, or the next scenario, can use again, since it has the same seed."""

from functools import lru_cache
from typing import NamedTuple

from rbca_mc.base.arrays import Array
from rbca_mc.draws.copula import Copula, Ranks
from rbca_mc.draws.cube import Cube
from rbca_mc.draws.sampler import Drawn, Sampler
from rbca_mc.study.distributions import Distribution

_MOST_DRAWS, _MOST_INPUTS = 2**16, 32  # so that the caches hold under 100 MB


class _Points(NamedTuple):
    """All that the ranks depend on."""

    cube: Cube
    span: tuple[int, int]
    keys: tuple[str, ...]
    correlated: tuple[str, ...]
    pairs: tuple[tuple[tuple[str, str], float], ...]


def drawn(sampler: Sampler, cube: Cube, span: tuple[int, int]) -> Drawn:
    """As `sampler.drawn(cube.points(*span))`."""
    if type(cube) is not Cube or cube.count > _MOST_DRAWS or cube.dimensions > _MOST_INPUTS:
        return sampler.drawn(cube.points(*span))
    points = _Points(cube, span, tuple(sampler.rows), tuple(sampler.copula.keys), tuple(sampler.pairs.items()))
    plain = [entry for entry in sampler.inputs if isinstance(entry.value, Distribution)]
    return sampler.at(dict(_ranks(points)), {each.key: _values(points, each.key, each.value).copy() for each in plain})


@lru_cache(maxsize=4)
def _ranks(points: _Points) -> Ranks:
    rows = dict(zip(points.keys, points.cube.points(*points.span), strict=True))
    ranks = Copula(points.correlated, dict(points.pairs)).correlate(rows)
    for each in ranks.values():
        each.flags.writeable = False
    return ranks


@lru_cache(maxsize=64)
def _values(points: _Points, key: str, distribution: Distribution) -> Array:
    return distribution.ppf(_ranks(points)[key])
