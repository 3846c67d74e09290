"""Points in the unit cube, as independent replicates that any worker can make for itself."""

import threading
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from rbca_mc.base.arrays import Array
from rbca_mc.study import shipped

REPLICATES = 16
_BITS = 32
_LOADING = threading.Lock()


class Stream(IntEnum):
    """Each use of random numbers has a stream of its own, so that turning one on does not move the others."""

    LEVELS = 0
    SOBOL = 1
    UNCERTAINTY = 2
    VARIABILITY = 3
    INFORMATION = 4
    TRAINING = 5
    TESTING = 6
    MORRIS = 7
    SHAPLEY = 20
    ORDERS = 21
    DIRECTIONS = 22
    POSTERIOR = 30
    POOL = 31
    SPARE = 40


@dataclass(frozen=True)
class Cube:
    """`replicates` independent sets of `size` points each, laid end to end. `size` is a power of two."""

    sampler: str
    seed: int
    stream: Stream
    dimensions: int
    replicates: int
    size: int

    @property
    def count(self) -> int:
        return self.replicates * self.size

    def points(self, start: int, stop: int) -> Array:
        """The points `start` to `stop`, one row for each dimension, strictly between 0 and 1."""
        replicates = range(start // self.size, -(-stop // self.size))
        generators = [np.random.default_rng([self.stream, replicate, self.seed]) for replicate in replicates]
        if self.sampler == "sobol":
            cells = _scrambled_sobol(generators, self.dimensions, self.size)
        else:
            cells = np.stack([self._random(generator) for generator in generators], axis=1)
        offset = replicates[0] * self.size
        rows = cells.reshape(self.dimensions, len(replicates) * self.size)
        points = np.empty((self.dimensions, stop - start))
        # Row by row, to stay in the cache. Read as signed, which converts faster, a cell only has its top bit flipped.
        for point, row in zip(points, rows.view(np.int32)[:, start - offset : stop - offset], strict=True):
            point[:] = row
            point *= 2.0**-_BITS
            point += 0.5 + 2.0 ** -(_BITS + 1)
        return points

    def _random(self, generator: np.random.Generator) -> NDArray[np.uint32]:
        cells = generator.integers(2**_BITS, size=(self.dimensions, self.size), dtype=np.uint64)
        if self.sampler == "lhs":
            strata = generator.permuted(np.tile(np.arange(self.size, dtype=np.uint64), (self.dimensions, 1)), axis=1)
            cells = ((strata << np.uint64(_BITS)) + cells) // np.uint64(self.size)
        return cells.astype(np.uint32)


def _scrambled_sobol(generators: list[np.random.Generator], dimensions: int, size: int) -> NDArray[np.uint32]:
    """Sobol' points with a random linear scramble and digital shift (Matousek, 1998), as in scipy.stats.qmc.

    The direction numbers are scipy's. The scramble is done here, for all replicates at once: scipy's takes longer
    than evaluating a model, and draws a dimension's scramble differently when more dimensions are added.
    """
    order = size.bit_length() - 1
    noise = np.stack([g.integers(2**_BITS, size=(dimensions, _BITS + 1), dtype=np.uint32) for g in generators], axis=1)
    # Direction number j has only its top j + 1 bits set, so only the first `order` columns of the matrix matter.
    diagonal = np.uint32(1) << np.arange(_BITS - 1, _BITS - 1 - order, -1, dtype=np.int64).astype(np.uint32)
    columns = (noise[:, :, :order] & (diagonal - np.uint32(1))) | diagonal
    selected = (_directions(dimensions, order)[:, None, :, None] & diagonal) > 0
    directions = np.bitwise_xor.reduce(columns[:, :, None, :] * selected, axis=-1)
    cells = np.empty((dimensions, len(generators), size), np.uint32)
    cells[:, :, 0] = noise[:, :, _BITS]
    for j in range(order):
        np.bitwise_xor(cells[:, :, : 2**j], directions[:, :, j, None], out=cells[:, :, 2**j : 2 ** (j + 1)])
    return cells


@lru_cache(maxsize=64)
def _directions(dimensions: int, order: int) -> NDArray[np.uint32]:
    """From the shipped table if it is large enough, because scipy.stats takes half a second to load."""
    listed = np.array(shipped.load("sobol.toml")["numbers"], np.uint32)[:dimensions, :order]
    if listed.shape != (dimensions, order):
        return _scipy_directions(dimensions, order)
    return listed << np.arange(_BITS - 1, _BITS - 1 - order, -1).astype(np.uint32)


def _scipy_directions(dimensions: int, order: int) -> NDArray[np.uint32]:
    """In Gray-code order, point 2^(j+1) - 1 of the plain sequence is direction number j."""
    from scipy.stats import qmc

    with _LOADING:  # scipy loads its table on first use, and a second thread would read it half filled
        engine = qmc.Sobol(max(dimensions, 1), scramble=False)
    engine.random(1)
    numbers = np.zeros((dimensions, order))
    for j in range(order):
        if j:
            engine.fast_forward(2**j - 1)
        numbers[:, j] = engine.random(1)[0, :dimensions]
    return (numbers * 2.0**_BITS).astype(np.uint32)
