"""A workbook with a page to sign ships empty: it passes only a whole job of the user's, and marks every example."""

import csv
import io
import re
from datetime import date
from functools import cache

import openpyxl
import pytest

import drg_excel
from drg_excel import ExcelError, shipped
from drg_excel.inputs.files.scenario_files import read_scenario

# Jobs unlike the examples, with only what each workbook asks for.
LEAD = {"Measured_value": 0.082, "Expanded_uncertainty": 0.011, "Upper_limit": 0.15}
LOAD_CELL = {
    "System_name": "Load cell LC-7",
    "Measurand": "Force",
    "Unit": "kN",
    "Output_unit": "mV",
    "Range_lower": 20,
    "Range_upper": 90,
    "Required_uncertainty": 0.3,
    "Operating_conditions": "Indoors",
    "Boundary_elements": ["Load cell", "Bridge amplifier"],
    "Reference_standard": "Deadweight machine",
    "Reference_certificate": "K-4471",
    "Traceable": True,
    "Reference_date": date(2024, 5, 6),
    "Reference_due_date": date(2025, 5, 6),
    "Calibration_date": date(2024, 9, 17),
    "Release_date": date(2024, 9, 19),
    "Calibration_interval": 18,
    "Reference_values": [20, 55, 90],
    "Output_values": [40.1, 110.15, 180.1],
    "Budget_values": [0.07, 0.11],
    "Budget_distributions": ["normal", "rectangular"],
    "Reference_row": 1,
    "Decision_limit": 75,
    "Check_references": [33],
    "Check_readings": [33.06],
    "Action_threshold": 0.13,
}
THERMOCOUPLE = {
    "Calibrated_span": 400,
    "Module_names": ["Thermocouple"],
    "Term_names": ["Tolerance class", "Cold junction"],
    "Term_modules": [1, 1],
    "Term_values": [1.2, 1.6],
    "Term_units": ["engineering units"] * 2,
    "Term_kinds": ["random"] * 2,
    "Term_conditions": ["all"] * 2,
}
JOBS = {"conformity": LEAD, "calibration": LOAD_CELL, "channel": THERMOCOUPLE}
STATEMENTS = {"conformity": "Statement", "calibration": "Release_statement", "channel": "Channel_statement"}
PAGES_TO_SIGN = {"conformity": "Report", "calibration": "Release", "channel": "Report"}
SETTINGS = {
    "conformity": "Coverage_factor Limits_inclusive Rule Guard_factor",
    "calibration": """Fit_origin Output_kind Coverage_basis Coverage_probability Guard_multiplier Chain_changed
        Installation_changed Overload_occurred Drift_exceeded""",
    "channel": "Condition Drift_method Transfer_function Upstream_basis",
}
WORDS_OF_EXAMPLES = {
    "conformity": r"MPa|tensile|S355|\b(470|630|627|6\.5)\b",
    "calibration": r"\bbar\b|pressure|hydraulic|transducer|impulse|ADC|PC-01|°C|\b(0\.08|0\.04|0\.503|8\.026)\b",
    "channel": r"feedwater|orifice|transmitter|isolator|kPa|\bmA\b|(?<![.\d])(50|125|0\.75)\b",
}
PASSES = {"CONFORMS", "PASS", "CONDITIONAL PASS", "RELEASED", "LIMITED RELEASE", "ACCEPT"}
each_workbook = pytest.mark.parametrize("name", JOBS)
load = cache(drg_excel.load)


@cache
def stored(name):
    return openpyxl.load_workbook(shipped.workbook(name))


def cells(result, *tabs):
    return [value for tab in tabs for row in result[f"'{tab}'!A1:S200"] for value in row if value is not None]


@each_workbook
def test_only_settings_have_defaults(name):
    book = stored(name)
    settings = (book.defined_names[setting] for setting in [*SETTINGS[name].split(), "Is_example"])
    allowed = {(tab, address.replace("$", "")) for setting in settings for tab, address in setting.destinations}
    inputs = (cell for tab in book for row in tab.iter_rows() for cell in row if not cell.protection.locked)
    assert {(cell.parent.title, cell.coordinate) for cell in inputs if cell.value is not None} == allowed


@each_workbook
def test_the_empty_workbook_asks_for_inputs_and_shows_no_error_value(name):
    result = load(name).calculate()
    assert result[STATEMENTS[name]].startswith("No statement can be made. ")
    shown = cells(result, *stored(name).sheetnames)
    assert not PASSES & set(shown)
    assert not any(isinstance(value, ExcelError) for value in shown)


@pytest.mark.parametrize(
    ("name", "statement"),
    [
        ("conformity", "Result: 0.082 ± 0.011 (k = 2) conforms to the specification (≤ 0.15)."),
        ("calibration", "Released for 20 to 90 kN, with U = 0.19 kN at k = 2."),  # 2 √(0.07² + 0.11² / 3) = 0.189
        ("channel", "In the normal condition, the uncertainty of the channel at 2 sigma is +0.50 / −0.50 % of span"),
    ],
)
def test_another_job_gets_its_statement_and_nothing_of_the_example(name, statement):
    result = load(name).calculate(JOBS[name])
    assert result[STATEMENTS[name]].startswith(statement)
    assert (result["Example_inputs"], list(result.warnings)) == ("", [])
    page = "\n".join(map(str, cells(result, PAGES_TO_SIGN[name])))
    assert not re.findall(f"(example|illustrative|{WORDS_OF_EXAMPLES[name]})", page, re.IGNORECASE)


@pytest.mark.parametrize(("name", "left_out"), [(name, one) for name, job in JOBS.items() for one in job])
def test_leaving_out_any_needed_input_gives_no_pass(name, left_out):
    result = load(name).calculate({one: value for one, value in JOBS[name].items() if one != left_out})
    assert result[STATEMENTS[name]].startswith(("No statement can be made.", "Not released. Traceability is missing"))
    assert not (PASSES - {"PASS"}) & set(cells(result, PAGES_TO_SIGN[name]))


@pytest.mark.parametrize(("name", "scenario"), [(name, one) for name in JOBS for one in shipped.scenarios(name)])
def test_every_scenario_is_marked_on_every_tab_and_in_its_statement(name, scenario):
    titles = [f"'{tab}'!A1" for tab in stored(name).sheetnames]
    inputs = read_scenario(shipped.scenarios(name)[scenario]).inputs
    result = load(name).calculate(inputs, [STATEMENTS[name], *titles])
    assert all(result[title].startswith("EXAMPLE: ") for title in titles)
    assert result[STATEMENTS[name]].startswith(("EXAMPLE ONLY, not for use. ", "No statement can be made. "))


@each_workbook
def test_the_title_that_bears_the_mark_heads_every_printed_page(name):
    assert {tab.print_title_rows for tab in stored(name)} == {"$1:$1"}


@pytest.mark.parametrize(("value", "is_marked"), [(None, False), ("yes", True), (ExcelError("#N/A"), True)])
def test_only_false_or_nothing_clears_the_mark(value, is_marked):
    statement = load("conformity").calculate(LEAD | {"Is_example": value}, validate=False)["Statement"]
    assert statement.startswith("EXAMPLE ONLY") == is_marked


def test_a_batch_without_a_lower_limit_is_judged_against_none(run, tmp_path):
    rows = ["Sample ID,Measured value,Expanded uncertainty,Upper limit", "Cd-1,480,4,550", "Cd-2,12,4,550"]
    (tmp_path / "cadmium.csv").write_text("\n".join(rows))
    outcome = run("batch", "conformity", tmp_path / "cadmium.csv", "--get", "Evaluation")
    assert [row["Evaluation"] for row in csv.DictReader(io.StringIO(outcome.out))] == ["CONFORMS"] * 2
    assert outcome.code == 0


POINT = {"Point_nominals": [10], "Point_tolerances": [0.1], "Point_readings": [10.09], "Point_uncertainties": [0.06]}


@pytest.mark.parametrize(
    ("name", "job", "factor"),
    [
        ("conformity", LEAD, "Coverage_factor"),
        ("conformity", LEAD, "Guard_factor"),
        ("calibration", LOAD_CELL, "Budget_coverage_factors"),
        ("channel", THERMOCOUPLE, "Term_sigmas"),
        ("certificate", POINT, "Point_coverage_factors"),
    ],
)
def test_a_probability_is_not_taken_for_a_coverage_factor(name, job, factor):
    def check(value):
        return load(name).calculate(job | {factor: [value] if factor.endswith("s") else value})["Input_check"]

    assert check(13.97) == "OK"  # GUM table G.2, for one degree of freedom
    assert check(95) != "OK"


def test_humidity_has_a_unit_and_is_no_share_of_the_reading(tmp_path):
    def decision(tolerance):
        table = tmp_path / "points.csv"
        table.write_text(f"Nominal (%RH),Tolerance ({tolerance}),Reading (%RH),U (%RH)\n50,2,51.5,0.1\n")
        return load("certificate").calculate(drg_excel.Inputs(tables=table))["Overall_decision"]

    assert decision("%RH") == "PASS"
    with pytest.raises(drg_excel.InputError, match="unit"):
        decision("%")


@pytest.mark.parametrize(("text", "is_released"), [("NA-1", True), ("N/A ", False), ("-", False), (None, False)])
def test_a_word_for_nothing_names_no_certificate(text, is_released):
    result = load("calibration").calculate(LOAD_CELL | {"Reference_certificate": text})
    assert result["Release_decision"] == ("RELEASED" if is_released else "NOT RELEASED")
