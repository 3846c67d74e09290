"""The short cuts of an analysis change no number."""

import numpy as np
import pytest
from support import FOC, RAIN, study

from rbca_mc.draws import recent
from rbca_mc.draws.cube import Cube, Stream
from rbca_mc.statistics.intervals import binned_sort, sort_levels

RANDOM = np.random.default_rng(1)
SCORES = RANDOM.normal(size=2**14)
LEVELS = {
    "smooth": np.exp(3 * SCORES),
    "tied at the percentiles": RANDOM.permutation(np.arange(2**14) % 20 + 1.0),
    "capped": np.exp(5 * SCORES).clip(max=10),
    "constant": np.full(2**14, 3.0),
    "in clusters": np.exp(SCORES / 99) * 10.0 ** RANDOM.integers(0, 20, 2**14),
    "all but one in a bin": np.append(1 + SCORES[1:] / 1e9, 1e6),
    "of both signs": SCORES,
}


@pytest.mark.parametrize("name", LEVELS)
def test_levels_are_sorted_as_numpy_sorts_them(name):
    np.testing.assert_array_equal(sort_levels(LEVELS[name]), np.sort(LEVELS[name]))
    np.testing.assert_array_equal(binned_sort(LEVELS[name]), np.sort(LEVELS[name]))  # whichever this processor prefers


def test_recent_draws_serve_only_the_same_points_and_distributions():
    def tied(rank):
        return {"correlation": [{"between": ["foc", "rainfall"], "rank": rank}]}

    both = {"foc": FOC, "rainfall": RAIN}
    studies = [study(both), study(both | {"foc": FOC | {"gsd": 1.5}}), study({"rainfall": RAIN})]
    for each in (*studies, study(both, **tied(0.5)), study(both, **tied(-0.5))):
        sampler = each._plan.sampler
        for seed, span in ((1, (0, 32)), (1, (0, 32)), (1, (32, 64)), (2, (0, 32))):
            cube = Cube("sobol", seed, Stream.LEVELS, len(sampler.inputs), 16, 4)
            found = recent.drawn(sampler, cube, span).values
            np.testing.assert_equal(found, sampler.draw(cube.points(*span)))
            found["rainfall"][:] = 0
