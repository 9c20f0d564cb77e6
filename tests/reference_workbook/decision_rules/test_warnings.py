"""What is said beside a PASS, beside a global risk that cannot be given, and beside an input that is ignored."""

import pytest

TEN_VOLTS = {"Nominal": 10, "Lower_tolerance": 9.999, "Upper_tolerance": 10.001, "Std_uncertainty": 0.0002}
GLOBAL = (
    "Global_PFA",
    "Global_PFR",
    "Acceptance_probability",
    "Conditional_PFA",
    "Process_capability",
    "In_tolerance_probability",
)


@pytest.mark.parametrize(("reading", "decision"), [(10.0004, "PASS"), (10.0009, "FAIL")])
def test_a_far_process_gives_no_global_risk_and_leaves_the_decision(book, reading, decision):
    result = book.calculate(TEN_VOLTS | {"Measured_value": reading})
    own = book.calculate(TEN_VOLTS | {"Measured_value": reading, "Process_mean": 10})
    assert {result[name] for name in GLOBAL} == {"process too far"}
    assert result["Process_check"].startswith("Process_mean is over 6 standard deviations outside")
    assert (result["Input_check"], result["Decision"], own["Process_check"]) == ("OK", decision, "OK")
    assert result["Specific_PFA"] == own["Specific_PFA"] > 0


@pytest.mark.parametrize(("mean", "fits"), [(1500.49, True), (1500.51, False), (1499.51, True), (1499.49, False)])
def test_far_is_six_deviations_of_the_readings_beyond_either_limit(get, mean, fits):
    assert isinstance(get("Global_PFA", Process_mean=mean, Process_sigma=0.03), float) == fits  # 6 × 0.05


@pytest.mark.parametrize(
    ("inputs", "warnings"),
    [
        ({}, ""),
        ({"Decision_rule": 1, "Measured_value": 1500.16}, "A specific risk of 15.9 % is above Max_specific_risk."),
        ({"Decision_rule": 1, "Measured_value": 1500.21}, ""),
        ({"Max_specific_risk": 0.5, "Measured_value": 1500.2}, ""),
        ({"Max_specific_risk": 0.4, "Measured_value": 1500, "Std_uncertainty": 0.11}, "TUR is under 1."),
        ({"Max_specific_risk": 0.4, "Measured_value": 1500, "Std_uncertainty": 0.1}, ""),
        (
            {"Decision_rule": 1, "Measured_value": 1500, "Std_uncertainty": 0.2},
            "A specific risk of 31.7 % is above Max_specific_risk. TUR is under 1.",
        ),
        ({"Decision_rule": 7, "Max_specific_risk": 0.01}, "This rule ignores Max_specific_risk."),
        ({"Guard_multiplier": 2}, "A typed multiplier or acceptance limit is ignored."),
        ({"Accept_upper": 1500.05}, "A typed multiplier or acceptance limit is ignored."),
        ({"Guard_width": 0.09}, ""),
    ],
)
def test_the_warnings_beside_the_decision(get, inputs, warnings):
    assert get("Decision_warnings", **inputs) == warnings


@pytest.mark.parametrize("method", ["Method5", "Method6"])
def test_only_accepted_load_points_are_warned_of(get, method):
    def warnings(*readings):
        inputs = {"Applied_loads": [100] * len(readings), "Load_readings": [[one] * 5 for one in readings]}
        return get(f"{method}_warnings", **inputs, Load_tolerance=0.01, Resolution=0, Reference_uncertainty=0.2)

    assert warnings(100.1, 100.9) == "A specific risk of 15.9 % is above Method5_risk."
    assert warnings(100.1, 101.5) == warnings(101.5) == ""


def test_method_6_warns_of_a_pass_at_a_ratio_under_1(get):
    inputs = {"Applied_loads": [100], "Load_readings": [[100] * 5], "Load_tolerance": 0.002}
    assert get("Method6_decision", **inputs) == "PASS"
    assert get("Method6_warnings", **inputs).endswith("TUR is under 1.")


@pytest.mark.parametrize(
    ("note", "used", "ignored"),
    [
        ("'Risk Calc & Curves'!C12", {"Decision_rule": 7}, {"Decision_rule": 1}),
        ("'Risk Calc & Curves'!C14", {"Decision_rule": 2}, {"Decision_rule": 4}),
        ("'Method 5 & 6 & TL'!E7", {"Tolerance_basis": "full scale"}, {"Tolerance_basis": "reading"}),
        ("'Method 5 & 6 & TL'!E11", {"Method5_basis": "specific risk"}, {"Method5_basis": "T - U"}),
    ],
)
def test_an_ignored_input_is_marked(get, note, used, ignored):
    assert [get(note, **inputs).startswith("Ignored") for inputs in (used, ignored)] == [False, True]
