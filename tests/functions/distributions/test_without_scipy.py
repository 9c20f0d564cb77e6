"""A browser has no SciPy. The functions that it speeds up are held to the same sweeps without it."""

import math
import subprocess
import sys
from random import Random

import numpy as np
import pytest
from workbooks import evaluate

from drg_excel.functions.declaring.declare import FUNCTIONS
from drg_excel.functions.distributions import incomplete_beta, incomplete_gamma, series
from drg_excel.functions.rules import libraries
from tools.sweeps.measuring import SUBJECTS, TOLERANCE, Trial

FAMILIES = ("BETA", "BINOM.", "NEGBINOM.", "POISSON", "T.", "F.", "CHISQ.", "GAMMA.")
SWEEPS = [
    pytest.param(name, sweep, id=name)
    for name, sweep in SUBJECTS
    if name.startswith(FAMILIES) and not sweep.ill_conditioned
]


@pytest.fixture(autouse=True)
def without_scipy(monkeypatch):
    monkeypatch.setattr(libraries, "HAS_SCIPY", False)
    for module in (incomplete_beta, incomplete_gamma):
        monkeypatch.delattr(module, "special")


@pytest.mark.parametrize(("name", "sweep"), SWEEPS)
def test_a_function_is_within_the_tolerance_of_its_twin(name, sweep):
    cases = Trial(name, sweep, 12).cases()
    assert [case for case in cases if case.error > TOLERANCE] == []
    assert sum(isinstance(case.exact, float) for case in cases) >= 0.7 * len(cases)


@pytest.mark.parametrize("name", ["BETADIST", "BETA.INV", "CHISQ.DIST.RT", "GAMMA.INV", "POISSON.DIST"])
def test_a_kernel_gives_the_same_bits_for_one_value_and_for_many(name):
    random, kernel, sweep = Random(name), FUNCTIONS[name].kernel, dict(reversed(SUBJECTS))[name]
    columns = [np.array(values) for values in zip(*(sweep.draw(random) for _ in range(120)), strict=True)]
    with np.errstate(all="ignore"):
        singly = [float(kernel(*arguments)) for arguments in zip(*columns, strict=True)]
        np.testing.assert_array_equal(kernel(*(values.reshape(2, -1) for values in columns)).ravel(), singly)


CLOSED_FORMS = {
    "BETADIST(0,2,3)": 0,
    "BETADIST(1,2,0.01)": 1,
    "BETADIST(0.5,1E+9,1E+9)": 0.5,
    "BETADIST(0.9,1,1E-9)": -math.expm1(1e-9 * math.log(1 - 0.9)),
    "BETADIST(1E-300,1E-300,1E+100)": 1,
    "BETA.INV(1E-300,1000,1)": 10**-0.3,
    "BINOM.DIST(0,5,0,TRUE)": 1,
    "CHIDIST(0,4)": 1,
    "CHISQ.INV(0,4)": 0,
    "CHIINV(1,4)": 0,
    "GAMMA.DIST(1E+300,2,1E-300,TRUE)": 1,
    "GAMMA.INV(1E-300,2,1)": math.sqrt(2e-300),
    "GAMMA.INV(0.4,1E-5,1)": 0,
    # With so small a shape, the upper tail is the shape times the exponential integral: E1(0.5), from DLMF 6.6.2.
    "GAMMA.INV(1-2^-50,2^-50/0.5597735947761608,1)": 0.5,
}


@pytest.mark.parametrize(("call", "expected"), CLOSED_FORMS.items())
def test_the_ends_and_the_smallest_shapes(call, expected):
    assert evaluate(f"={call}") == pytest.approx(expected, rel=2e-13, abs=0)


def test_a_fraction_that_does_not_converge_gives_no_number(monkeypatch):
    monkeypatch.setattr(series, "_MOST_TERMS", 100)
    assert evaluate("=IFERROR(BETADIST(0.5,1E+9,1E+9),1)").unsupported


def test_a_shipped_workbook_is_calculated_where_scipy_cannot_be_imported():
    program = """
import sys
sys.modules["scipy"] = None
import drg_excel
from drg_excel.evidence.manifest import environment
assert "scipy" not in environment()["libraries"]
assert drg_excel.load("certificate").verify().passed
"""
    subprocess.run([sys.executable, "-c", program], check=True)
