"""The short cuts of a brief analysis change no number."""

import numpy as np
import pytest
from support import FOC, RAIN, study

from rbca_mc.draws import recent
from rbca_mc.draws.cube import Cube, Stream
from rbca_mc.statistics.proposals import PERCENTILES, _spread

RANDOM = np.random.default_rng(1)
SCORES = RANDOM.normal(size=2**14)
LEVELS = {
    "smooth": np.exp(3 * SCORES),
    "tied at the percentiles": RANDOM.permutation(np.arange(2**14) % 20 + 1.0),
    "capped": np.exp(5 * SCORES).clip(max=10),
    "constant": np.full(2**14, 3.0),
    "in clusters": np.exp(SCORES / 99) * 10.0 ** RANDOM.integers(0, 20, 2**14),
    "with replicates far apart": np.sort(np.exp(SCORES)),
}


@pytest.mark.parametrize("name", LEVELS)
def test_sorting_near_the_percentiles_gives_what_sorting_all_gives(name):
    brief, full = (_spread(LEVELS[name].reshape(16, -1), np.array(PERCENTILES, float), 5, each) for each in (1, 0))
    np.testing.assert_array_equal(brief.percentiles, full.percentiles)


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
