"""Excel's range of numbers, for the oracle's kind."""

import sys

import mpmath
import pytest

from drg_excel.functions.rules.arithmetic import in_range
from drg_excel.values import Failure


@pytest.mark.parametrize("number", [0, 1, -0.3, 2.0**1019, sys.float_info.max, -sys.float_info.min, 2.0**-1020])
def test_what_a_double_can_hold_is_kept(number):
    assert in_range(mpmath.mpf(number)) == number


@pytest.mark.parametrize("number", ["2.2e-308", "-1e-400"])
def test_what_is_smaller_is_zero(number):
    assert in_range(mpmath.mpf(number)) == 0


@pytest.mark.parametrize("number", ["1.8e308", "-1e400", "inf", "-inf", "nan"])
def test_what_is_larger_or_no_number_fails(number):
    with pytest.raises(Failure):
        in_range(mpmath.mpf(number))
