from itertools import islice

import numpy as np
import pytest
from scipy.stats import qmc

from drg_excel.analysis.cases.halton import halton_points


@pytest.mark.parametrize(("dimensions", "seed"), [(1, 0), (12, 7)])
def test_a_seed_gives_the_points_of_scipys_scrambled_sequence(dimensions, seed):
    points = list(islice(halton_points(dimensions, seed), 1500))
    np.testing.assert_allclose(points, qmc.Halton(dimensions, seed=seed).random(1500), rtol=1e-15)
