"""Distributions, sensitivities and the adaptive procedure, against SciPy, mpmath and reasoning."""

import math
from concurrent.futures import ThreadPoolExecutor

import mpmath
import pytest
from scipy import stats
from workbooks import load_cells

from drg_excel import InputError
from drg_excel.uncertainty import evaluation

pytestmark = pytest.mark.filterwarnings("ignore:trials failed")


def evaluated(formula, first, second=None, r=0, cells=None, **options):
    inputs = {"A1": first} | ({"A2": second} if second else {})
    model = {"inputs": inputs, "correlation": [{"inputs": ["A1", "A2"], "r": r}] if r else []}
    found = load_cells({"A1": 0, "A2": 0, "B1": formula, **(cells or {})}).uncertainty(model, ["B1"], **options)
    return found | found["results"]["B1"]


@pytest.mark.parametrize(
    ("given", "u", "reference"),
    [
        ({"U": 6, "k": 3}, 2, stats.norm(0, 2)),
        ({"distribution": "Student's t", "u": 2, "degrees_of_freedom": 7}, 2, stats.t(7, 0, 2)),
        ({"distribution": "uniform", "u": 1}, 1, stats.uniform(-math.sqrt(3), math.sqrt(12))),
        ({"distribution": "triangular", "half_width": 3}, 3 / math.sqrt(6), stats.triang(0.5, -3, 6)),
        ({"distribution": "U-shaped", "half_width": 3}, 3 / math.sqrt(2), stats.arcsine(-3, 6)),
        (
            {"distribution": "trapezoidal", "half_width": 3, "beta": 0.5},
            math.sqrt(36 * 1.25 / 24),
            stats.trapezoid(0.25, 0.75, -3, 6),
        ),
        ({"distribution": "Trapezoid", "u": 1, "beta": 1}, 1, stats.uniform(-math.sqrt(3), math.sqrt(12))),
        ({"distribution": "trapezoidal", "half_width": 3, "beta": 0}, 3 / math.sqrt(6), stats.triang(0.5, -3, 6)),
        ({"readings": [-3, -2, -1, 0, 1, 2, 3]}, math.sqrt(2 / 3), stats.t(6, 0, math.sqrt(2 / 3))),
    ],
)
def test_each_distribution_has_its_u_and_its_quantiles(given, u, reference):
    found = evaluated("=A1", given, trials=400_000)
    assert found["gum"]["u"] == pytest.approx(u, 1e-15)
    figures = [found["monte_carlo"]["u"], *found["monte_carlo"]["interval"]]
    assert figures == pytest.approx([reference.std(), *reference.interval(0.95)], 0.01)


@pytest.mark.parametrize("r", [0, 0.3])
@pytest.mark.parametrize(
    ("given", "cell", "mean", "variance", "reference"),
    [
        ({"distribution": "exponential"}, 2.5, 2.5, 2.5**2, stats.expon(0, 2.5)),
        ({"distribution": "exponential", "value": 4}, 0, 4, 16, stats.expon(0, 4)),
        ({"distribution": "gamma"}, 0, 1, 1, stats.gamma(1)),
        ({"distribution": "gamma"}, 3, 4, 4, stats.gamma(4)),
        ({"distribution": "gamma", "count": 100}, 0, 101, 101, stats.gamma(101)),
    ],
)
def test_skewed_distributions_have_the_moments_of_jcgm_101(given, cell, mean, variance, reference, r):
    """6.4.10 gives x and x squared, and 6.4.11 gives q + 1 for both. Correlated inputs are drawn another way."""
    found = evaluated("=A1+0*A2", given, {"u": 1}, r, cells={"A1": cell}, trials=200_000)
    gum, trials = found["gum"], found["monte_carlo"]
    assert [gum["value"], gum["u"] ** 2] == pytest.approx([mean, variance], 1e-15)
    assert [trials["value"], trials["u"] ** 2] == pytest.approx([mean, variance], 0.02)
    assert reference.cdf(trials["interval"]) == pytest.approx([0.025, 0.975], abs=0.0015)


@pytest.mark.parametrize("r", [-0.5, 0.5])
def test_skewed_inputs_have_the_stated_correlation(r):
    given = {"distribution": "exponential"}
    found = evaluated("=(A1-1)*(A2-1)", given, given, r, cells={"A1": 1, "A2": 1}, trials=200_000)
    assert found["monte_carlo"]["value"] == pytest.approx(r, abs=0.02)


def test_two_exponential_inputs_cannot_be_wholly_opposed():
    given = {"distribution": "exponential"}
    found = evaluated("=A1+A2", given, given, -1, cells={"A1": 1, "A2": 1}, trials=100)
    assert f"an r of only {1 - math.pi**2 / 6:.3f}" in found["warnings"][0]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"distribution": "trapezoidal", "half_width": 1}, "its beta is missing"),
        ({"distribution": "trapezoidal", "half_width": 1, "beta": 1.5}, "beta cannot be above 1"),
        ({"distribution": "rectangular", "half_width": 1, "beta": 0.5}, "takes no beta"),
        ({"distribution": "exponential"}, "must be above 0"),
        ({"distribution": "exponential", "value": 1, "u": 2}, "takes no u, only value"),
        ({"distribution": "gamma", "count": 2.5}, "whole number"),
        ({"distribution": "gamma", "count": -1}, "whole number"),
        ({"distribution": "gamma", "value": 3}, "takes no value, only count"),
    ],
)
def test_parameters_that_do_not_fit_their_distribution_are_refused(given, cause):
    with pytest.raises(InputError, match=cause):
        evaluated("=A1", given, trials=100)


def test_a_curvilinear_trapezoid_is_wider_by_a_ninth_of_its_inexactness_squared():
    found = evaluated("=A1", {"distribution": "curvilinear trapezoid", "half_width": 3, "inexactness": 3})
    assert (found["gum"]["u"], found["monte_carlo"]["u"]) == (pytest.approx(2), pytest.approx(2, 0.01))


@pytest.mark.parametrize("r", [-0.9, 0.5, 1])
@pytest.mark.parametrize("shape", ["normal", "rectangular", "triangular", "U-shaped"])
def test_trials_have_the_stated_correlation_whatever_their_shape(shape, r):
    given = {"distribution": shape, "u": 1}
    assert evaluated("=A1*A2", given, given, r, trials=400_000)["monte_carlo"]["value"] == pytest.approx(r, abs=0.007)
    assert evaluated("=A1-A2", given, given, r, trials=100)["gum"]["u"] == pytest.approx(math.sqrt(2 - 2 * r))


def test_a_correlation_that_two_shapes_cannot_have_is_named():
    found = evaluated("=A1+A2", {"u": 1}, {"distribution": "rectangular", "u": 1}, 1, trials=100)
    assert f"an r of only {math.sqrt(3 / math.pi):.3f}" in found["warnings"][0]


@pytest.mark.parametrize(
    ("formula", "function", "value", "u"),
    [
        ("=EXP(A1)*SIN(A1)/SQRT(A1)", lambda x: mpmath.exp(x) * mpmath.sin(x) / mpmath.sqrt(x), 1.7, 0.1),
        ("=NORM.S.DIST(A1,TRUE)", mpmath.ncdf, 6, 0.2),
        ("=(A1+1E9)*3-3E9", lambda x: 3 * x, 0.3, 0.1),
        ("=1/A1", lambda x: 1 / x, 1e7, 1e-6),
        ("=A1^3", lambda x: x**3, 0, 1),
        ("=A1^2", lambda x: x**2, 3, 0),
    ],
)
def test_sensitivities_have_every_digit(formula, function, value, u):
    (line,) = evaluated(formula, {"value": value, "u": u}, trials=100)["gum"]["budget"]
    with mpmath.workdps(40):
        assert line["sensitivity"] == pytest.approx(float(mpmath.diff(function, value)), 2e-15, 1e-30)
    assert line["smooth"]


@pytest.mark.parametrize(
    ("formula", "slope"),
    [("=ABS(A1)", 0), ("=MAX(A1,0)", 0.5), ("=IF(A1>0,1,0)+A1", 2), ("=ROUND(A1,1)", 1), ("=MAX(A1-0.25,0)", 0.25)],
)
def test_a_step_or_a_kink_is_named_and_has_the_slope_over_u(formula, slope):
    found = evaluated(formula, {"u": 0.5}, trials=100)
    assert found["gum"]["budget"][0]["sensitivity"] == pytest.approx(slope)
    assert "a step or a kink" in found["notes"][0]


@pytest.mark.parametrize(
    ("formula", "cause"), [("=SQRT(A1+1)", "#NUM! in Sheet1!B1"), ('=IF(A1<-1,"n/a",A1)', '"n/a" in place of a number')]
)
def test_failed_trials_are_counted_and_named_and_validate_nothing(formula, cause):
    found = evaluated(formula, {"u": 1}, trials=20_000)
    ((named, count),) = found["monte_carlo"]["failures"].items()
    assert cause in named
    assert count / 20_000 == pytest.approx(stats.norm.cdf(-1), abs=0.01)
    assert (found["complete"], found["validated"]) == (False, False)


def test_an_unsupported_function_gives_no_figure():
    found = evaluated("=IFERROR(MY_MACRO(A1),0)", {"u": 1}, trials=100)
    assert (found["complete"], found["gum"], found["monte_carlo"]["u"]) == (False, None, None)
    assert "MY_MACRO" in found["notes"][0]


def test_trials_without_a_variance_do_not_settle(monkeypatch):
    monkeypatch.setattr(evaluation, "_MOST_ADAPTIVE_TRIALS", 200_000)
    found = evaluated("=A1", {"readings": [-1, 1]})
    assert (found["complete"], found["monte_carlo"]["trials"]) == (False, 200_000)
    assert "too few degrees of freedom" in found["warnings"][0]


def test_a_heavy_tail_does_not_validate_a_wrong_interval():
    """With t = 12.7, the interval begins at (1 - t) / 2, and the GUM's at 1.5 (1 - t)."""
    found = evaluated("=A1+ABS(A1)/2", {"readings": [0, 2]}, trials=1_000_000)
    assert found["monte_carlo"]["interval"][0] - found["gum"]["interval"][0] > 10
    assert not found["validated"]


def test_a_correlation_that_three_inputs_cannot_be_drawn_with_is_named():
    """Three normal numbers reach -1/2 at most, which for rectangular ones is 6 / π asin(r / 2)."""
    inputs = {name: {"distribution": "rectangular", "u": 1} for name in ("A1", "A2", "A3")}
    model = {"inputs": inputs, "correlation": [{"inputs": list(inputs), "r": -0.5}]}
    found = load_cells(dict.fromkeys(inputs, 0) | {"B1": "=SUM(A1:A3)"}).uncertainty(model, trials=100)
    assert [f"an r of only {6 / math.pi * math.asin(-1 / 4):.3f}" in one for one in found["warnings"]] == [True] * 3


def test_an_input_that_cancels_has_no_sensitivity_and_no_kink():
    found = evaluated("=(A2*A1/3)/(2.3*A1/7)-1", {"value": 1.7, "u": 0.1}, {"value": 3.1, "u": 0.1}, trials=100)
    lines = [(line["sensitivity"], line["smooth"]) for line in found["gum"]["budget"]]
    assert lines == [(0, True), (pytest.approx(7 / 3 / 2.3), True)]


def test_readings_with_gaps_in_different_places_are_not_paired():
    book = load_cells({"A1": 0, "A2": 0, "B1": "=A1-A2", "C1": 1, "C3": 3, "C4": -4, "D1": 1, "D2": -4, "D3": 3})
    inputs = {"A1": {"readings": "C1:C4"}, "A2": {"readings": "D1:D4"}}
    with pytest.raises(InputError, match="do not pair up"):
        book.uncertainty({"inputs": inputs, "correlation": [{"inputs": list(inputs)}]}, trials=100)


def test_trials_that_span_more_than_a_double_are_refused():
    with pytest.raises(InputError, match="further apart"):
        evaluated("=A1*4E307", {"distribution": "rectangular", "half_width": 4}, trials=100)


def test_a_parameter_whose_cell_follows_a_replaced_value_is_a_stop():
    cells = {"A1": 1, "C1": "=A1/100"}
    assert evaluated("=A1", {"value": 1, "u": "C1"}, cells=cells, trials=100)["warnings"] == []
    with pytest.raises(InputError, match=r"C1 is taken as 0\.01, but is 0\.0105 at .* --allow outdated-parameter"):
        evaluated("=A1", {"value": 1.05, "u": "C1"}, cells=cells, trials=100)


@pytest.mark.parametrize(("formula", "slope"), [("=C1", 1), ("=C1+A1", 2)])
def test_a_difference_of_equal_frequencies_has_its_slope(formula, slope):
    found = evaluated(formula, {"value": 1e7, "u": 1e-5}, cells={"C1": "=A1-1E7"}, trials=100)
    assert [(line["sensitivity"], line["smooth"]) for line in found["gum"]["budget"]] == [(slope, True)]


def test_a_value_that_overrides_an_input_is_a_stop():
    with pytest.raises(InputError, match="--allow value-replaced"):
        evaluated("=A1", {"value": 1, "u": 1}, inputs={"A1": 2}, trials=100)


def test_a_result_that_no_trial_moves_is_not_validated():
    found = evaluated("=IF(ISNUMBER(A1),5)", {"u": 1}, trials=100)
    assert (found["validated"], found["monte_carlo"]["u"]) == (None, 0)


@pytest.mark.parametrize("formula", ["=A1*EXP(A2)", "=SUM(OFFSET(C1,0,0,1+(A1>0)))+A2"])
def test_a_seed_gives_the_same_bits_with_any_workers(formula):
    def with_options(**options):
        return evaluated(formula, {"u": 1}, {"u": 0.1}, 0.3, {"C1": 1, "C2": 2}, trials=21_000, **options)

    with ThreadPoolExecutor(3) as threads:
        assert with_options(seed=5) == with_options(seed=5, jobs=2) == with_options(seed=5, executor=threads)
    assert with_options(seed=5)["monte_carlo"]["u"] != with_options(seed=6)["monte_carlo"]["u"]


def test_correlated_readings_near_the_smallest_doubles_give_a_result():
    inputs = {"A1": {"readings": [1e-200, 2e-200, 3e-200]}, "A2": {"readings": [1e-200, 3e-200, 2e-200]}}
    book = load_cells({"A1": 2e-200, "A2": 2e-200, "B1": "=(A1+A2)*1E+200"})
    found = book.uncertainty({"inputs": inputs, "correlation": [{"inputs": ["A1", "A2"]}]}, ["B1"], trials=10_000)
    # The sums are 2, 5 and 5, whose mean has a standard deviation of 1.
    assert found["results"]["B1"]["gum"]["u"] == pytest.approx(1)
