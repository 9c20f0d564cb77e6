"""Excel's range of numbers and its additions, for the oracle's kind."""

import math
import operator
import sys
from functools import reduce

import mpmath
import numpy as np
import pytest

from drg_excel.functions.declaring.collecting import total
from drg_excel.functions.rules.arithmetic import in_range, snapped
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


def test_an_exact_total_is_the_same_whatever_was_added_up_before():
    def plain(terms):
        return reduce(operator.add, terms)

    for digits in (20, 50):
        with mpmath.workdps(digits):
            terms = [mpmath.mpf(1) / 3 * 7.0**power for power in range(-20, 20)]
            altered = [*terms[:25], mpmath.mpf(5), *terms[26:]]
            for some in (terms[:30], terms[:31], terms[:31], altered, terms, terms[:20]):
                assert total(np.array(some, object)) == plain(some)
    with mpmath.workdps(20):
        assert total(np.array(some, object)) == plain(some)


@pytest.mark.parametrize("left", [1.0, -1.99, 1e-300, 3e300])
def test_an_exact_total_snaps_to_zero_within_eight_units_in_the_last_place(left):
    for units, is_kept in ((7, False), (8, True), (2**20, True)):
        remainder = mpmath.mpf(units * math.ulp(left))
        assert snapped(remainder, mpmath.mpf(left)) == (remainder if is_kept else 0)
