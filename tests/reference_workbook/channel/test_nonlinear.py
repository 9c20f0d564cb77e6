"""Propagation against the plain three-point method in 50 digits."""

import mpmath
import pytest
from channel_rows import Term

NO_TERMS = [[None] * 4]
precise = mpmath.MPContext()
precise.dps = 50


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


def column(result, name):
    return [value for (value,) in result[name]]


def upstream(spread, up=0, down=0):
    terms = Term("a", 1, spread), Term("b", 1, up, kind="positive bias"), Term("c", 1, down, kind="negative bias")
    return [list(term) for term in terms]


def flow_change(flow, error):
    return 10 * precise.sqrt(max(precise.mpf(flow) ** 2 / 100 + error, 0)) - flow


@pytest.mark.parametrize("errors", [(1, 0, 0), (0.5, 0.25, 2), (0, 1, 1), (1e-9, 0, 0), (30, 5, 5)])
def test_with_nothing_downstream_the_bounds_go_through_the_square_root(calculate, errors):
    spread, up, down = errors
    result = calculate(Term_table=upstream(*errors), Downstream_table=NO_TERMS)
    for name, error in (("Propagated_plus", spread + up), ("Propagated_minus", -spread - down)):
        assert column(result, name) == close([float(flow_change(flow, error)) for flow in range(0, 101, 10)])


def test_at_zero_flow_one_percent_of_pressure_is_ten_of_flow_and_never_less_than_none(calculate):
    result = calculate(Term_table=upstream(1), Downstream_table=NO_TERMS, Operating_point=0)
    assert (result["Operating_plus"], result["Operating_minus"]) == (10, 0)


def test_downstream_terms_join_the_random_part_by_srss_and_the_bias_by_sign(calculate):
    downstream = [["a", 0.9, 3, "random"], ["b", 0.8, None, "random"], ["c", 0.1, 2, "unknown bias"]]
    downstream += [["d", 0.2, 2, "positive bias"], ["e", 0.4, 2, "negative bias"]]
    result = calculate(Term_table=upstream(2, 0.5, 1.5), Downstream_table=downstream)

    def total(flow, spread, bias, later_bias):
        shift = flow_change(flow, bias)
        random_part = precise.hypot(flow_change(flow, bias + spread) - shift, 1)
        return float(shift + later_bias + precise.sign(spread) * random_part)

    assert column(result, "Propagated_plus") == close([total(flow, 2, 0.5, 0.3) for flow in range(0, 101, 10)])
    assert column(result, "Propagated_minus") == close([total(flow, -2, -1.5, -0.5) for flow in range(0, 101, 10)])
    assert result["Operating_minus"] == close(total(25, -2, -1.5, -0.5))


@pytest.mark.parametrize("basis", ["span", "reading"])
@pytest.mark.parametrize(("decades", "error"), [(1, 1e-8), (3, 2), (8, 25)])
def test_the_bounds_go_through_a_logarithm(calculate, basis, decades, error):
    def change(output, percent):
        reading = 10 ** (precise.mpf(output) * decades / 100)
        moved = reading + (reading if basis == "reading" else 10**decades - 1) * precise.mpf(percent) / 100
        return float(100 * precise.log10(max(moved, 1) / reading) / decades)

    module = {"Transfer_function": "logarithmic", "Decades": decades, "Upstream_basis": basis}
    result = calculate(Term_table=upstream(error), Downstream_table=NO_TERMS, **module)
    for name, percent in (("Propagated_plus", error), ("Propagated_minus", -error)):
        assert column(result, name) == close([change(output, percent) for output in range(0, 101, 10)])


def test_a_linear_channel_needs_none_of_this_tab(calculate):
    result = calculate(Transfer_function="none", Decades=None)
    assert set(column(result, "Propagated_plus")) == {"not used"}
