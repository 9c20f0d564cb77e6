"""Each release outcome by each of its causes, and the inputs that allow no decision."""

import pytest

from drg_excel import ExcelError

TABS = ("System", "Calibration", "Budget", "Validation", "Issues", "Release")
DAY_OF_CALIBRATION = 46083
NOT_TEXT = """Range_lower Range_upper Required_uncertainty Traceable Reference_date Reference_due_date Calibration_date
    Release_date Calibration_interval Fit_origin Prediction_reference Output_reading ADC_bits ADC_range Reference_row
    Coverage_probability Decision_limit Guard_multiplier Reported_value Chain_changed Installation_changed
    Overload_occurred Drift_exceeded Action_threshold"""
U_OF_0_06 = {
    "Budget_names": [None],
    "Budget_values": [0.018, 0.024],
    "Budget_distributions": ["normal", "normal"],
    "Budget_coverage_factors": [None],
}


def issue(kind, state="open"):
    return {"Issue_descriptions": ["A finding"], "Issue_classes": [kind], "Issue_states": [state]}


def cells(result):
    return [value for tab in TABS for row in result[f"{tab}!A1:S150"] for value in row]


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"Required_uncertainty": 0.059}, "U is above the required uncertainty."),
        ({"Check_readings": [1.06, 5, 8]}, "An installed error is above U."),
        ({"Check_readings": [1, 5, 7.94]}, "An installed error is above U."),
        ({"Output_values": [0.5, 1.3, 2.2, 2.9, 3.7, 4.5]}, "A calibration point is further from the line than U."),
        ({"Decision_limit": 10.01}, "The decision limit is outside the calibrated range."),
        ({"Decision_limit": -1}, "The decision limit is outside the calibrated range."),
        ({"Traceable": False}, "Traceability is missing: the reference is not traceable."),
        ({"Reference_standard": None}, "Traceability is missing: the reference or its certificate is not identified."),
        ({"Reference_certificate": None}, "is not identified."),
        ({"Reference_due_date": DAY_OF_CALIBRATION - 1}, "does not cover the day of calibration."),
        ({"Reference_date": DAY_OF_CALIBRATION + 1}, "does not cover the day of calibration."),
        (U_OF_0_06 | {"Budget_values": [0, 0.03]}, "the budget gives the reference no uncertainty."),
        (issue("blocking"), "A blocking issue is open."),
        ({"Release_date": DAY_OF_CALIBRATION + 365}, "The calibration interval has run out."),
        ({"Chain_changed": True}, "coefficients were changed."),
        ({"Installation_changed": True}, "The installation was modified."),
        ({"Overload_occurred": True}, "moisture or an excursion."),
    ],
)
def test_each_bar_alone_stops_the_release_and_is_the_reason(book, inputs, reason):
    result = book.calculate(inputs | {"Reported_value": 5})
    assert result["Release_decision"] == result["Reported_decision"] == "NOT RELEASED"
    assert result["Release_reason"].endswith(reason)
    assert result["Release_reason"].count(".") == 1
    assert result["Release_statement"].startswith(f"Not released. {result['Release_reason']}")


def test_an_open_conditional_issue_limits_the_release(book):
    result = book.calculate(issue("conditional"))
    assert result["Release_decision"] == "LIMITED RELEASE"
    assert "conditional issue" in result["Release_reason"]
    assert "restrictions" in result["Release_statement"]


@pytest.mark.parametrize(
    ("freedom", "basis", "decision"),
    [(6.7, "k = 2", "LIMITED RELEASE"), (10, "k = 2", "RELEASED"), (6.7, "Student's t", "RELEASED")],
)
def test_k_of_2_on_few_degrees_of_freedom_limits_the_release(book, freedom, basis, decision):
    budget = {"Budget_values": [0.03], "Budget_distributions": ["normal"], "Budget_degrees_of_freedom": [freedom]}
    result = book.calculate(U_OF_0_06 | budget | {"Coverage_basis": basis})
    assert result["Release_decision"] == decision
    for words in (result["Release_reason"], result["Release_statement"]):
        assert ("degrees of freedom" in words) == (decision == "LIMITED RELEASE")


@pytest.mark.parametrize(
    ("outputs", "kind", "residual", "decision"),
    [
        ([0.10, 0.14, 0.12], "correction", 0.02, "RELEASED"),
        ([0.10, 0.14, 0.12], "response", 10, "NOT RELEASED"),
        ([0.10, 0.13, 0.10], "correction", 0.02, "RELEASED"),
        ([0.10, 0.26, 0.12], "correction", 0.1, "NOT RELEASED"),
        pytest.param([0, 0.065, 0.1], "response", 1, "NOT RELEASED", id="a 100:1 divider, 17 U off its line"),
        ([0, 0.065, 0.1], "correction", 0.01, "RELEASED"),
    ],
)
def test_the_residual_of_a_correction_is_not_divided_by_the_slope(book, outputs, kind, residual, decision):
    """Of three evenly spaced points, the middle one has 2/3 of its distance from the chord as its residual."""
    line = {"Output_unit": "bar", "Reference_values": [0, 5, 10], "Output_values": outputs, "Output_kind": kind}
    result = book.calculate(U_OF_0_06 | line)
    assert (result["Max_fit_residual_in_units"], result["Release_decision"]) == (pytest.approx(residual), decision)


def test_bars_outrank_a_conditional_issue_and_are_all_named(book):
    result = book.calculate(issue("conditional") | {"Required_uncertainty": 0.05, "Installation_changed": True})
    assert result["Release_decision"] == "NOT RELEASED"
    assert result["Release_reason"] == "U is above the required uncertainty. The installation was modified."


@pytest.mark.parametrize(
    ("inputs", "warning"),
    [
        ({}, ""),
        (issue("blocking", "closed"), ""),
        (issue("conditional", "closed"), ""),
        (issue("observation"), ""),
        ({"Reference_due_date": DAY_OF_CALIBRATION}, ""),
        ({"Check_readings": [1.04, 4.96, 8.04]}, ""),
        (U_OF_0_06 | {"Required_uncertainty": 0.06}, ""),
        (U_OF_0_06 | {"Check_readings": [1.06, 4.94, 8.06], "Action_threshold": 0.06}, ""),
        (issue("corrective") | {"Issue_owners": ["Maintenance"], "Issue_due_dates": [46200]}, "A corrective issue"),
        ({"Check_readings": [1, 5, 8.041]}, "An installed error is above the action threshold"),
        ({"Drift_exceeded": True}, "Drift"),
        ({"Range_upper": 12}, "The required range is not all calibrated"),
        ({"Output_values": [0.53, 1.3, 2.1, 2.9, 3.7, 4.53]}, "A calibration point is further from the endpoint line"),
        ({"Decision_limit": 10}, ""),
        ({"Check_references": [12], "Check_readings": [12]}, "An installed check is outside"),
        ({"Decision_limit": 0.01}, "The acceptance limit is outside"),
    ],
)
def test_what_is_closed_minor_or_exactly_on_a_limit_is_released(book, inputs, warning):
    result = book.calculate(inputs)
    assert result["Release_decision"] == "RELEASED"
    assert result["Release_warnings"].startswith(warning)
    assert bool(result["Release_warnings"]) == bool(warning)


def test_a_warning_trigger_makes_recalibration_due(book):
    assert book.calculate()["Recalibration_due"] == "no"
    assert book.calculate({"Drift_exceeded": True})["Recalibration_due"] == "YES"


def test_fewer_points_release_only_the_range_that_they_cover(book):
    result = book.calculate(
        {"Reference_values": [2, 4, 6], "Output_values": [1.302, 2.101, 2.899], "Decision_limit": 6}
    )
    assert result["Release_statement"].startswith("Released for 2 to 6 bar, with U = 0.059 bar at k = 2.")


@pytest.mark.parametrize(
    ("value", "decision"), [(7.94, "ACCEPT"), (7.9401, "REJECT"), (-1, "OUT OF RANGE"), (None, "")]
)
def test_a_reported_value_is_held_against_the_acceptance_limit(book, value, decision):
    assert book.calculate(U_OF_0_06 | {"Reported_value": value})["Reported_decision"] == decision


def test_the_release_sheet_holds_the_last_row_of_every_table(book):
    inputs = {"Reference_values": list(range(30)), "Output_values": [step + 0.25 for step in range(30)]}
    inputs |= {"Budget_values": [0.001] * 19 + [0.0123], "Budget_distributions": ["normal"] * 20}
    inputs |= {"Check_references": list(range(10)), "Check_readings": [*range(9), 9.007]}
    inputs |= {name: [None] * 9 + entry for name, entry in issue("observation").items()}
    shown = {value for row in book.calculate(inputs)["Release!A1:H150"] for value in row}
    assert {29.25, 0.0123, 9.007, "A finding", "RELEASED"} <= shown


@pytest.mark.parametrize(
    ("inputs", "complaint"),
    [
        ({"Reference_values": [0, 10], "Output_values": [0.5, 4.5]}, "at least 3 points"),
        ({"Reference_values": [None], "Output_values": [None]}, "at least 3 points"),
        ({"Reference_values": [0, 2, 4]}, "Row 4 of Reference_values and Output_values: The reference"),
        ({"Output_values": [0.5, None, 2, 3, 4, 5]}, "Row 2 of Reference_values and Output_values: The output"),
        ({"Output_values": [0.5, 1, "over", 3, 4, 5]}, "Row 3 of Reference_values and Output_values: The output"),
        ({"Reference_values": [5] * 6}, "cannot all be the same"),
        ({"Output_values": [2] * 6}, "cannot be inverted"),
        ({"Output_kind": "error"}, "Output_kind must be one of"),
        ({"Output_unit": "bar"}, "Set Output_kind to response or correction"),
        ({"Output_unit": "Bar ", "Output_kind": None}, "Set Output_kind to response or correction"),
        ({"Output_kind": "correction"}, "Output_unit must be the same as Unit"),
        ({"ADC_bits": None}, "both ADC_bits and ADC_range"),
        ({"ADC_bits": 12.5}, "ADC_bits must be a whole number"),
        ({"ADC_range": -5}, "ADC_range must be above zero"),
        ({"ADC_bits": None, "ADC_range": None}, "Row 7 of the budget: ADC counts"),
        ({"Budget_values": [0.02, 0.012]}, "Row 3 of the budget: The value must be a number"),
        ({"Budget_values": [0.02, -0.012, 1, 1, 1, 1, 1]}, "Row 2 of the budget: The value cannot be negative"),
        ({"Budget_values": [0] * 7}, "cannot all contribute zero"),
        (dict.fromkeys(U_OF_0_06, (None,)), "at least one contributor"),
        ({"Budget_distributions": ["gaussian"] * 7}, "not in the list"),
        ({"Budget_distributions": [None]}, "Row 2 of the budget: Give a distribution or k"),
        ({"Budget_distributions": ["rectangular"] * 7}, "Only a normal distribution has a k"),
        ({"Budget_coverage_factors": [0]}, "k must be a number above zero"),
        ({"Budget_coverage_factors": ["two"]}, "k must be a number above zero"),
        ({"Budget_sensitivities": ["high"]}, "The sensitivity must be a number"),
        ({"Budget_degrees_of_freedom": [0]}, "Degrees of freedom must be 1 or more"),
        ({"Coverage_basis": "k = 3"}, "Coverage_basis must be"),
        ({"Coverage_probability": 95}, "Coverage_probability must be"),
        ({"Reference_row": 8}, "Reference_row must be"),
        ({"Reference_row": 0}, "Reference_row must be"),
        ({"Guard_multiplier": -1}, "Guard_multiplier cannot be negative"),
        ({"Required_uncertainty": -0.08}, "Required_uncertainty must be above zero"),
        ({"Range_lower": 11}, "Range_lower must be below"),
        ({"Calibration_interval": 0}, "Calibration_interval must be"),
        ({"Release_date": DAY_OF_CALIBRATION - 1}, "Release_date cannot be before"),
        ({"Reference_due_date": 100}, "Reference_due_date cannot be before"),
        ({"Check_readings": [1.012, 4.984]}, "Row 3 of Check_references and Check_readings: The reading"),
        ({"Check_references": [None], "Check_readings": [None]}, "at least one check"),
        ({"Action_threshold": 0}, "Action_threshold must be above zero"),
        (issue("serious"), "Choose a class"),
        (issue("blocking", None), "open or closed"),
        (issue("corrective"), "an owner and a due date"),
        ({"Issue_classes": ["blocking"]}, "Describe the issue"),
        *(({name: "lots"}, f"{name} must be") for name in NOT_TEXT.split()),
    ],
)
def test_a_bad_input_is_named_and_nothing_passes(book, inputs, complaint):
    result = book.calculate(inputs, validate=False)
    assert complaint in result["Input_check"]
    assert result["Release_reason"] == result["Input_check"]
    shown = cells(result)
    assert not {"RELEASED", "LIMITED RELEASE", "PASS", "ACCEPT"} & set(shown)
    assert not any(isinstance(value, ExcelError) for value in shown)
