"""Risk Calc & Curves: the seven rules and the decisions that follow from them."""

import math
from statistics import NormalDist

import pytest

ADDRESSES = """Tolerance B9 Guard_multiplier B15 Guard_width B16 Test_uncertainty_ratio B17 Accept_upper B20
    Accept_lower B21 Decision B26 Conformance_at_limit B28 In_tolerance_probability B37 Process_capability B38
    Worst_specific_risk B39 Risk_above B71 Risk_below B72 Specific_PFA B73 Category B74 Usable_range B79"""
PHI = NormalDist().cdf


def test_the_results_stand_where_the_original_has_them(book):
    result, words = book.calculate(), ADDRESSES.split()
    for name, cell in zip(words[::2], words[1::2], strict=True):
        assert result[name] == result[f"'Risk Calc & Curves'!{cell}"] is not None


@pytest.mark.parametrize(
    ("rule", "width"),
    [
        (1, 0),
        (2, 0.08 * NormalDist().inv_cdf(0.975) / 2),
        (3, 0.04 * 1.96),
        (4, 0.08 * (1.04 - math.exp(0.38 * math.log(2.5) - 0.54))),
        (5, 0.08 * 2.5 * (1 - math.sqrt(1 - 1 / 2.5**2))),
        (6, 0.98 * 0.08),
        (7, 0.08),
    ],
)
def test_each_rule_moves_both_limits_in_by_its_width(book, rule, width):
    expected = {
        "Guard_width": width,
        "Guard_multiplier": width / 0.08,
        "Accept_upper": 1500.2 - width,
        "Accept_lower": 1499.8 + width,
        "Usable_range": 1 - width / 0.2,
        "Conformance_at_limit": PHI(width / 0.04) - PHI((width - 0.4) / 0.04),
    }
    result = book.calculate({"Decision_rule": rule}, outputs=list(expected))
    assert {name: result[name] for name in expected} == pytest.approx(expected, rel=1e-11)


@pytest.mark.parametrize(
    ("rule", "reading", "decision", "category"),
    [
        (7, 1500.12, "PASS", "PASS"),
        (7, 1499.88, "PASS", "PASS"),
        (7, 1500.1200001, "FAIL", "POSSIBLE PASS"),
        (7, 1499.81, "FAIL", "POSSIBLE PASS"),
        (7, 1500.21, "FAIL", "FAIL"),
        (1, 1500.2, "PASS", "FAIL"),
    ],
)
def test_a_reading_on_an_acceptance_limit_passes(get, rule, reading, decision, category):
    assert get("Decision", Decision_rule=rule, Measured_value=reading) == decision
    assert get("Category", Decision_rule=rule, Measured_value=reading) == category


@pytest.mark.parametrize(("rule", "u"), [(7, 0.1), (7, 0.3), (5, 0.1), (5, 0.2), (2, 0.11), (4, 0.2)])
def test_with_no_acceptance_zone_nothing_passes(book, rule, u):
    result = book.calculate({"Decision_rule": rule, "Std_uncertainty": u, "Measured_value": 1500})
    assert (result["Input_check"], result["Decision"], result["Accept_upper"]) == ("OK", "FAIL", "no zone")
    assert result["Category"] != "PASS"
    assert result["Global_PFA"] == result["Usable_range"] == 0
    assert result["Global_PFR"] == result["In_tolerance_probability"]


def test_a_far_tail_keeps_its_digits(get):
    inputs = {
        "Nominal": 0,
        "Lower_tolerance": -1,
        "Upper_tolerance": 1,
        "Measured_value": 0.25,
        "Std_uncertainty": 0.0625,
    }
    assert get("Risk_below", **inputs) == pytest.approx(math.erfc(20 / math.sqrt(2)) / 2, rel=1e-12, abs=0)


def test_an_off_centre_process_has_the_capability_of_its_nearer_limit(get):
    assert get("Process_capability", Process_mean=1499.92) == pytest.approx(0.12 / 0.36)


def test_conditional_pfa_is_among_the_accepted_items(book):
    result = book.calculate()
    accepted = result["In_tolerance_probability"] - result["Global_PFR"] + result["Global_PFA"]
    assert result["Conditional_PFA"] == pytest.approx(result["Global_PFA"] / accepted, rel=1e-12)


def test_correcting_a_bias_moves_the_reading_by_that_bias(get):
    assert get("Uncorrected_PFA") == pytest.approx(PHI(-1))
    assert get("Corrected_PFA") == pytest.approx(PHI(-3.5) + PHI(-6.5))


@pytest.mark.parametrize(
    ("lower", "upper", "u", "rule", "on_limit", "beyond"),
    [(-14.1, 9.7, 4.66, 7, 0.38, 0.380000000001), (-6.4, 13, 3.24, 6, -0.0496, -0.049600000001)],
)
def test_a_reading_on_an_acceptance_limit_near_zero_passes(get, lower, upper, u, rule, on_limit, beyond):
    inputs = {
        "Nominal": 0,
        "Lower_tolerance": lower,
        "Upper_tolerance": upper,
        "Std_uncertainty": u,
        "Decision_rule": rule,
    }
    assert get("Decision", **inputs, Measured_value=on_limit) == "PASS"
    assert get("Decision", **inputs, Measured_value=beyond) == "FAIL"
