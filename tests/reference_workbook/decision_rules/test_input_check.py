"""A bad input shows in Input_check, and voids the verdicts that rest on it and no others."""

import json

import openpyxl
import pytest

from drg_excel import ExcelError
from reference_workbook.catalogue import FOLDER, built_path

TABS = ["Risk Calc & Curves", "Method 5 & 6 & TL", "Cost Model", "Reliability", "JCGM 106 Validation"]
SCENARIOS = {
    path.stem: json.loads(path.read_text(encoding="utf-8"))["inputs"]
    for path in (FOLDER / "scenarios" / "decision-rules").glob("*.json")
}
INPUTS = {name for inputs in SCENARIOS.values() for name in inputs}
TABLES = {"Applied_loads", "Load_readings", "Meter_names", "Meter_prices", "Meter_uncertainties"}
OPTIONAL = {"Lower_tolerance", "Upper_tolerance", "Process_reliability", "Item_value", "Item_error"}
FIRST_TAB_VERDICTS = {"Decision", "Category", "'Risk Calc & Curves'!K118", "'JCGM 106 Validation'!E39"}
VERDICTS_BY_TAB = {
    "Method 5 & 6": {"Method5_decision", "Method6_decision", "'Method 5 & 6 & TL'!K44", "'Method 5 & 6 & TL'!H62"},
    "Cost Model": {"Cheapest_meter"},
    "Reliability": {"Reliability_decision"},
    "Guidance Summary": {"Required_uncertainty"},
}
VERDICTS = FIRST_TAB_VERDICTS.union(*VERDICTS_BY_TAB.values())


def texts(result):
    rows = (row for tab in TABS for row in result[f"'{tab}'!A1:N125"])
    return {value for row in rows for value in row if isinstance(value, str)}


def voided(result):
    return {name for name in VERDICTS if result[name] in ("CHECK INPUTS", "n/a")}


def resting_on_the_problem(result):
    tab = result["Input_check"].partition(":")[0]
    return VERDICTS_BY_TAB.get(tab, FIRST_TAB_VERDICTS)


def passes(result):
    return {text for text in texts(result) if text.startswith(("PASS", "POSSIBLE PASS", "AGREES"))}


def test_the_defaults_are_in_order(book):
    result = book.calculate()
    assert result["Input_check"] == "OK"
    assert passes(result) == {"PASS", "PASS ✓", "POSSIBLE PASS", "AGREES"}
    assert "DIFFERS" not in texts(result)


@pytest.mark.parametrize(
    ("inputs", "complaint"),
    [
        ({"Std_uncertainty": 0}, "Std_uncertainty must be above zero"),
        ({"Std_uncertainty": -0.04}, "Std_uncertainty must be above zero"),
        ({"Std_uncertainty": 1e-12}, "beyond the 15 digits"),
        ({"Process_sigma": 0}, "Process_sigma must be above zero"),
        ({"Lower_tolerance": 1500.2, "Upper_tolerance": 1499.8}, "must be below Upper_tolerance"),
        ({"Lower_tolerance": 1500.2}, "must be below Upper_tolerance"),
        ({"Lower_tolerance": None, "Upper_tolerance": None}, "Give Lower_tolerance, Upper_tolerance or both"),
        ({"Nominal": 1500.21}, "Nominal lies outside"),
        ({"Nominal": 1499, "Upper_tolerance": None}, "Nominal lies outside"),
        ({"Lower_tolerance": None, "Decision_rule": 4}, "needs a TUR"),
        ({"Upper_tolerance": None, "Decision_rule": 5}, "needs a TUR"),
        ({"Upper_tolerance": None, "Process_reliability": 0.5}, "must be above 50 %"),
        ({"Upper_tolerance": None, "Tolerance": 0.2}, "Tolerance disagrees"),
        ({"Upper_tolerance": None, "Test_uncertainty_ratio": 4}, "Test_uncertainty_ratio disagrees"),
        ({"Measured_value": "1500.1"}, "Measured_value must be a number"),
        ({"Decision_rule": 2.5}, "from 1 to 7"),
        ({"Decision_rule": 8}, "from 1 to 7"),
        ({"Max_specific_risk": 0.6}, "above 50 %"),
        ({"Tolerance": 0.01}, "Tolerance disagrees with the limits"),
        ({"Tolerance": 0.2000001}, "Tolerance disagrees with the limits"),
        ({"Tolerance": None}, "Tolerance disagrees with the limits"),
        ({"Expanded_uncertainty": 0.3}, "Expanded_uncertainty disagrees with Std_uncertainty"),
        ({"Test_uncertainty_ratio": 4}, "Test_uncertainty_ratio disagrees"),
        ({"Part_lower_limit": 9, "Part_upper_limit": 11}, "Part_mean is over 6 standard deviations outside"),
        ({"Reference_uncertainty": -1}, "Reference_uncertainty must be above zero"),
        ({"Applied_loads": [1000, "two"]}, "Applied_loads must hold only numbers"),
        ({"Applied_loads": [1000]}, "each reading a load"),
        ({"Applied_loads": [1000], "Load_readings": [[1000, "x", None, None, None]]}, "only numbers"),
        ({"Applied_loads": [0], "Load_readings": [[0, 0, 0, 0, 0]]}, "A load of 0"),
        ({"Meter_uncertainties": [0.04, 0, 1, 1, 1, 1, 1]}, "Meter_uncertainties must be above zero"),
        ({"Meter_prices": [400, "free", 1, 1, 1, 1, 1]}, "Each meter needs"),
        ({"Meter_names": [ExcelError("#N/A"), *"BCDEFG"]}, "Each meter needs"),
        ({"Calibrations": 1e30}, "Calibrations must be a whole number from 1 to"),
        ({"Part_lower_limit": 1501}, "must be below Part_upper_limit"),
        ({"Calibrations": 5, "Failures": 6}, "more Failures than Calibrations"),
        ({"Failures": 0.5}, "whole"),
        ({"Confidence_level": 95}, "between 0 % and 100 %"),
    ],
)
def test_a_bad_input_is_named_and_voids_the_verdicts_of_its_tab(book, inputs, complaint):
    result = book.calculate(inputs, validate=False)
    assert complaint in result["Input_check"]
    assert voided(result) == resting_on_the_problem(result)


def test_a_typed_result_that_agrees_with_its_inputs_is_no_problem(get):
    assert get("Decision", Tolerance=0.2, Expanded_uncertainty=0.08, Test_uncertainty_ratio=2.5) == "PASS"


@pytest.mark.parametrize("name", sorted(INPUTS - TABLES))
def test_text_or_nothing_in_any_single_input_is_named(book, name):
    for value in ("lots", ExcelError("#N/A"), *([] if name in OPTIONAL else [None])):
        result = book.calculate({name: value}, outputs=["Input_check", *VERDICTS], validate=False)
        assert name in result["Input_check"]
        assert voided(result) == resting_on_the_problem(result)


def test_the_scenarios_cover_every_rule_and_move_every_input():
    assert {inputs.get("Decision_rule", 2) for inputs in SCENARIOS.values()} == set(range(1, 8))
    workbook = openpyxl.load_workbook(built_path("decision-rules"), read_only=True)
    unlocked = set()
    for name, definition in workbook.defined_names.items():
        if definition.type == "RANGE":
            ((sheet, cells),) = definition.destinations
            if not workbook[sheet][cells.split(":")[0].replace("$", "")].protection.locked:
                unlocked.add(name)
    workbook.close()
    assert unlocked == INPUTS
