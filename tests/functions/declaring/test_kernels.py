import math

import numpy as np
import pytest

from drg_excel.functions.declaring import kernels

RANDOM = np.random.default_rng(7)
EXPONENTS = np.concatenate([RANDOM.uniform(-700, 700, 5_000), RANDOM.normal(size=5_000)])
POSITIVES = np.concatenate([10 ** RANDOM.uniform(-300, 300, 5_000), RANDOM.uniform(0.9, 1.1, 5_000)])
LAYOUTS = {
    "contiguous": lambda x: x,
    "reversed": lambda x: x[::-1],
    "strided": lambda x: x[::3],
    "transposed": lambda x: x.reshape(200, -1).T,
    "few": lambda x: x[:7],
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize(("name", "numbers"), [("exp", EXPONENTS), ("log", POSITIVES)])
def test_exp_and_log_give_the_same_bits_in_any_layout(name, numbers, layout):
    given = LAYOUTS[layout](numbers)
    result = getattr(kernels, name)(given)
    assert result.shape == given.shape
    assert result.ravel().tolist() == list(map(getattr(kernels, name), given.ravel().tolist()))


def test_mapped_broadcasts_and_keeps_a_scalar_a_scalar():
    assert kernels.mapped(math.hypot, np.float64(12), np.array([[5.0], [9.0]])).tolist() == [[13], [15]]
    assert type(kernels.mapped(math.hypot, np.float64(3), np.float64(4))) is np.float64


def test_piecewise_shows_each_branch_only_its_own_elements():
    def root(x, scale):
        assert (x >= 0).all()
        return np.sqrt(x) * scale

    def negated(x, scale):
        assert (x < 0).all()
        return -x * scale

    for x, expected in [([4.0, -3.0, 9.0], [4, 6, 6]), ([4.0], [4]), ([-1.0], [2]), (-3.0, 6)]:
        x = np.array(x)[()]
        assert kernels.piecewise(x >= 0, root, negated, x, np.float64(2)).tolist() == expected
