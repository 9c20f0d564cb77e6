"""The line and the budget, against published figures and exact arithmetic."""

import json
import math
from fractions import Fraction

import mpmath
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import drg_excel
from drg_excel import shipped


def scenario(name):
    return json.loads(shipped.scenarios("calibration")[name].read_text(encoding="utf-8"))["inputs"]


def used(column):
    return [value for (value,) in column if value != ""]


def assert_printed(result, **figures):
    """Each result is its figure, to as many decimals as that is printed with."""
    assert {name: f"{result[name]:.{len(text.partition('.')[2])}f}" for name, text in figures.items()} == figures


def budget(values, **columns):
    emptied = {f"Budget_{name}": [None] for name in ("names", "coverage_factors")}
    filled = {f"Budget_{name}": column for name, column in columns.items()}
    return emptied | {"Budget_values": values, "Budget_distributions": ["normal"] * len(values)} | filled


def test_the_pressure_channel_gives_every_figure_of_its_source(book):
    result = book.calculate()
    assert_printed(result, Endpoint_slope="0.3995", Endpoint_intercept="0.503", Max_residual="0.002")
    assert_printed(result, Max_residual_in_units="0.0050", ADC_step="0.0000763", ADC_step_in_units="0.000191")
    assert_printed(result, Combined_uncertainty="0.0297", Expanded_uncertainty="0.059", Guard_band="0.059")
    assert_printed(result, Accept_upper="7.941", Max_installed_error="0.026")
    assert used(result["Endpoint_outputs"]) == [0.503, 1.302, 2.101, 2.9, 3.699, 4.498]
    assert used(result["Endpoint_residuals"]) == [0, 0, 0, -0.001, 0.002, 0]
    contributions = [0.010, 0.012, 0.006, 0.009, 0.014, 0.018, 0.000055]
    assert [round(value, 6) for value in used(result["Budget_contributions"])] == contributions
    assert used(result["Check_errors"]) == [0.012, -0.016, 0.026]
    assert result["Largest_contributor"] == "Installed tap and impulse line"
    assert (result["Release_decision"], result["Reported_decision"]) == ("RELEASED", "REJECT")


def test_gum_h1_end_gauge():
    result = drg_excel.load("calibration").calculate(scenario("gum-h1-end-gauge"))
    assert_printed(result, Combined_uncertainty="32", Coverage_factor="2.92")
    assert int(result["Effective_degrees_of_freedom"]) == 16
    # The GUM prints U = 93 nm, from the rounded 32 nm. These are its inputs recomputed with mpmath.
    assert_printed(result, Combined_uncertainty="31.6639", Effective_degrees_of_freedom="16.752")
    assert_printed(result, Coverage_factor="2.9207816", Expanded_uncertainty="92.48")


def test_gum_h3_is_judged_as_a_correction():
    result = drg_excel.load("calibration").calculate(scenario("gum-h3-thermometer"))
    assert_printed(result, Max_fit_residual_in_units="0.0056")  # the largest of table H.6
    assert result["Release_decision"] == "RELEASED"


def exact_fit(xs, ys, at):
    """The textbook normal equations, in fractions."""
    n, sum_x, sum_xx = len(xs), sum(xs), sum(x * x for x in xs)
    determinant = n * sum_xx - sum_x**2
    slope = (n * sum(x * y for x, y in zip(xs, ys, strict=True)) - sum_x * sum(ys)) / determinant
    intercept = (sum(ys) - slope * sum_x) / n
    variance = sum((y - intercept - slope * x) ** 2 for x, y in zip(xs, ys, strict=True)) / (n - 2)
    return {
        "Fit_slope": float(slope),
        "Fit_intercept": float(intercept),
        "Fit_scatter": math.sqrt(variance),
        "Fit_slope_uncertainty": math.sqrt(variance * n / determinant),
        "Fit_intercept_uncertainty": math.sqrt(variance * sum_xx / determinant),
        "Fit_correlation": -sum_x / math.sqrt(n * sum_xx),
        "Predicted_output": float(intercept + slope * at),
        "Predicted_uncertainty": math.sqrt(variance * (sum_xx - 2 * at * sum_x + n * at * at) / determinant),
    }


@given(
    points=st.lists(st.tuples(st.integers(0, 40), st.integers(-9, 9)), min_size=3, max_size=30),
    start=st.sampled_from([1, 100_000]),
    gain=st.sampled_from([-3, 2]),
)
def test_any_points_in_any_order_give_the_least_squares_line(book, points, start, gain):
    assume(len({step for step, _ in points}) > 1)
    xs = [start + Fraction(step, 10) for step, _ in points]
    ys = [gain * (500 + x) + Fraction(noise, 10**5) for x, (_, noise) in zip(xs, points, strict=True)]
    expected = exact_fit(xs, ys, at=8)
    inputs = {"Reference_values": list(map(float, xs)), "Output_values": list(map(float, ys))}
    result = book.calculate(inputs, outputs=list(expected))
    assert {name: result[name] for name in expected} == pytest.approx(expected, rel=1e-12, abs=0)


def test_points_on_a_line_have_no_scatter_and_an_empty_row_is_passed_over(book):
    result = book.calculate({"Reference_values": [0.7, None, 0.1, 0.3], "Output_values": [2.2, None, 0.4, 1.0]})
    assert (result["Input_check"], result["Point_count"], result["Fit_scatter"]) == ("OK", 3, 0)
    assert (result["Fit_slope"], result["Converted_reading"]) == pytest.approx((3, 0.8), rel=1e-14)


def test_a_repeated_end_point_counts_by_its_mean(book):
    result = book.calculate({"Reference_values": [0, 10, 10, 0], "Output_values": [1, 5, 7, 3]})
    assert (result["Endpoint_slope"], result["Endpoint_intercept"]) == (0.4, 2)


def test_each_distribution_has_its_divisor_and_a_sensitivity_counts_by_its_size(book):
    distributions = ["normal", None, "rectangular", "triangular", "U-shaped", "resolution", "ADC counts"]
    inputs = budget([6] * 7, distributions=distributions, coverage_factors=[None, 3], sensitivities=[-2])
    result = book.calculate(inputs | {"ADC_bits": 2, "ADC_range": 4 * 0.3995})
    variances = [144, 4, 12, 6, 18, 3, 3]
    assert used(result["Budget_shares"]) == pytest.approx([variance / 190 for variance in variances], rel=1e-14)
    assert result["Combined_uncertainty"] == pytest.approx(math.sqrt(190), rel=1e-14)


@pytest.mark.parametrize(
    ("values", "freedoms", "factor"),
    [([0.1], [5], "2.571"), ([0.01] * 3, [3] * 3, "2.262"), ([0.07] * 5, [2] * 5, "2.228"), ([0.1], [None], "1.960")],
)
def test_students_t_matches_its_table_at_whole_and_infinite_degrees_of_freedom(book, values, freedoms, factor):
    inputs = budget(values, degrees_of_freedom=freedoms) | {"Coverage_basis": "Student's t"}
    assert_printed(book.calculate(inputs), Coverage_factor=factor)


@pytest.mark.parametrize("freedom", [1999, 2000, 10**6, 10**12])
def test_students_t_keeps_its_digits_at_many_degrees_of_freedom(book, freedom):
    inputs = budget([0.1], degrees_of_freedom=[freedom]) | {
        "Coverage_basis": "Student's t",
        "Coverage_probability": 0.99,
    }
    result = book.calculate(inputs)
    with mpmath.workdps(40):
        n = mpmath.mpf(math.floor(round(result["Effective_degrees_of_freedom"], 9)))
        exact = mpmath.findroot(lambda t: mpmath.betainc(0.5, n / 2, 0, t * t / (n + t * t), True) - 0.99, 2.57)
    assert result["Coverage_factor"] == pytest.approx(float(exact), rel=1e-12)
