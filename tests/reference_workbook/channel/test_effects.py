"""The calculated effects against arithmetic by hand, and against the physics that the formulas come from."""

import math
from fractions import Fraction

import pytest
from channel_rows import Term


def close(expected):
    return pytest.approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("specified_over", "interval", "linear", "periods"),
    [(6, 22.5, 0.75, 4), (12, 24, 0.4, 2), (12, 24.6, 0.41, 3), (30, 15, 0.1, 1), (0.7, 2.1, 0.6, 3)],
)
def test_drift_by_both_methods(calculate, specified_over, interval, linear, periods):
    result = calculate(Drift_specified=0.2, Drift_interval=specified_over, Calibration_interval=interval)
    assert (result["Drift_linear"], result["Drift_srss"]) == close((linear, math.hypot(*[0.2] * periods)))


@pytest.mark.parametrize("operating", [76, -34])
def test_the_temperature_effect_grows_with_the_change_either_way(calculate, operating):
    result = calculate(Temperature_sensitivity=0.75, Temperature_step=50, Operating_temperature=operating)
    assert result["Temperature_effect"] == close(0.825)


@pytest.mark.parametrize(("indicator", "expected"), [("analog", 0.5), ("digital", 1)])
def test_readability_is_half_a_division_or_one_step(calculate, indicator, expected):
    assert calculate(Indicator_type=indicator, Indicator_division=2, Indicator_span=200)["Readability"] == expected


@pytest.mark.parametrize(
    ("instrument", "standard", "expected"),
    [(0.07, 0.0175, ("PASS", "PASS")), (0.0699, 0.0175, ("FAIL", "PASS")), (0.07, 0.0176, ("PASS", "FAIL"))],
)
def test_each_equipment_check_passes_on_its_limit_and_fails_beyond(calculate, instrument, standard, expected):
    parts = {"MTE_reference_accuracy": 0.06, "MTE_calibration_uncertainty": 0.03, "MTE_readability": 0.02}
    result = calculate(Instrument_accuracy=instrument, Standard_accuracy=standard, **parts)
    assert result["MTE_accuracy"] == close(0.07)
    assert (result["MTE_verdict"], result["Standard_verdict"]) == expected
    assert result["Equipment_verdict"] == ("FAIL" if "FAIL" in expected else "PASS")


def indicated_level(level, actual, calibration=(740, Fraction("36.5"), 991), taps=4):
    """Weigh the two legs, and read the difference off the scale that was set at calibration."""

    def difference(height, liquid, vapour, leg):
        return taps * leg - (height * liquid + (taps - height) * vapour)

    empty, full = difference(0, *calibration), difference(taps, *calibration)
    return taps * (difference(level, *actual) - empty) / (full - empty)


@pytest.mark.parametrize("level", [0, 1, 4])
@pytest.mark.parametrize("densities", [(740, 36.5, 991), (740, 36.5, 930), (998, 0, 998), (690, 55, 55)])
def test_the_level_error_is_what_the_scale_shows_less_the_true_level(calculate, level, densities):
    names = ("Liquid_density_actual", "Vapour_density_actual", "Leg_density_actual")
    result = calculate(True_level=level, **dict(zip(names, densities, strict=True)))
    here, empty, full = (float(indicated_level(at, list(map(Fraction, densities))) - at) for at in (level, 0, 4))
    assert result["Level_error"] == close(here)
    percentages = [result[f"Level_error_{place}"] for place in ("percent", "empty", "full")]
    assert percentages == close([25 * here, 25 * empty, 25 * full])


@pytest.mark.parametrize(
    ("basis", "flow", "pressure_error", "flow_error"),
    [("volumetric", 100, -36, -20), ("volumetric", 50, -9, -10), ("mass", 100, 56.25, 25), ("mass", 0, 0, 0)],
)
def test_a_lighter_fluid_reads_low_by_volume_and_high_by_mass(calculate, basis, flow, pressure_error, flow_error):
    result = calculate(Flow_basis=basis, True_flow=flow, Design_density=1000, Actual_density=640)
    assert (result["Flow_DP_error"], result["Flow_error"]) == close((pressure_error, flow_error))


def test_a_tap_above_and_downstream_reads_low(calculate):
    result = calculate(Pressure_span=980.665, Line_loss=49.03325, Tap_height=10, Line_density=1000)
    assert (result["Line_loss_error"], result["Head_error"]) == close((-5, -10))


@pytest.mark.parametrize(
    ("effect", "name", "inputs"),
    [
        ("drift", "Drift_linear", {}),
        ("drift", "Drift_srss", {"Drift_method": "SRSS"}),
        ("temperature", "Temperature_effect", {}),
        ("readability", "Readability", {}),
        ("M&TE", "MTE_accuracy", {}),
        ("level density", "Level_error_percent", {}),
        ("flow density", "Flow_DP_error", {}),
        ("line loss", "Line_loss_error", {}),
        ("head", "Head_error", {}),
    ],
)
def test_a_term_takes_the_effect_that_it_names_with_its_sign(calculate, effect, name, inputs):
    result = calculate(Term_table=[list(Term("a", 1, None, effect, kind="signed bias"))], **inputs)
    assert result[name] != 0
    assert (result["Channel_plus"], result["Channel_minus"]) == close((max(result[name], 0), min(result[name], 0)))


def test_an_emptied_block_is_not_used(calculate):
    result = calculate(Pressure_span=None, Line_loss=None, Tap_height=None, Line_density=None)
    assert result["Head_error"] == "not used"
    assert result["Channel_plus"] == calculate()["Channel_plus"]
