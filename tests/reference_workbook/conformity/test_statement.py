"""The sentence for the report: for one sample, for a laboratory's file, and for inputs that allow none."""

import csv
import io

import pytest

from drg_excel import ExcelError
from reference_workbook.catalogue import FOLDER

RESULTS = FOLDER / "scenarios" / "conformity" / "laboratory-results.csv"
TABS = ("Assessment", "Rules and cases", "Report")


def cells(result):
    return [value for tab in TABS for row in result[f"'{tab}'!A1:S45"] for value in row]


def test_the_statement_names_the_result_the_specification_and_the_rule(book):
    inputs = {"Sample_id": 17, "Quantity": "lead", "Unit": "mg/kg", "Standard": "order 12", "Measured_value": 0.093}
    inputs |= {"Expanded_uncertainty": 0.012, "Lower_limit": None, "Upper_limit": 0.1, "Limits_inclusive": False}
    assert book.calculate(inputs | {"Rule": "false acceptance"})["Statement"] == (
        "Sample 17: lead 0.093 mg/kg ± 0.012 mg/kg (k = 2) does not conform to order 12 (< 0.1 mg/kg). "
        "Decision rule: a guard band of 0.00984 mg/kg against false acceptance, accepting results < 0.09016 mg/kg."
    )


def test_the_statement_reads_well_without_the_optional_texts(book):
    assert book.calculate(dict.fromkeys(["Sample_id", "Quantity", "Unit", "Standard"]))["Statement"] == (
        "Result: 627.0 ± 6.5 (k = 2) conforms to the specification (≥ 470 and ≤ 630). "
        "Decision rule: simple acceptance, with no guard band."
    )


def test_without_a_rule_the_limits_are_reported_and_no_verdict(book):
    result = book.calculate({"Rule": "none"})
    assert result["Evaluation"] == result["ILAC_outcome"] == "NOT ASSESSED"
    assert "≥ 470 MPa and ≤ 630 MPa" in result["Statement"]
    assert "conform" not in result["Statement"]


def test_batch_gives_each_sample_of_a_laboratory_its_statement(run):
    outcome = run("batch", "conformity", RESULTS, "--get", "Evaluation", "--get", "Statement")
    assert outcome.code == 0, outcome.err
    rows = list(csv.DictReader(io.StringIO(outcome.out)))
    samples = list(csv.DictReader(io.StringIO(RESULTS.read_text(encoding="utf-8"))))
    yes, no = "CONFORMS", "DOES NOT CONFORM"
    assert [row["Evaluation"] for row in rows] == [yes, yes, no, yes, yes, no, "NOT ASSESSED", no, yes]
    for row, sample in zip(rows, samples, strict=True):
        assert row["Statement"].startswith(
            f"EXAMPLE ONLY, not for use. Sample {sample['Sample id']}: {sample['Quantity']} "
        )
    assert "(≥ 355 MPa)" in rows[0]["Statement"], "an empty field is no limit, and not the workbook's own"


@pytest.mark.parametrize(
    ("inputs", "complaint"),
    [
        ({"Measured_value": None}, "Enter Measured_value"),
        ({"Measured_value": "<0.5"}, "Measured_value must be a number"),
        ({"Measured_value": True}, "Measured_value must be a number"),
        ({"Repeat_readings": [600, "broke"]}, "Repeat_readings must hold only numbers"),
        ({"Expanded_uncertainty": None}, "Enter Expanded_uncertainty"),
        ({"Expanded_uncertainty": -6.5}, "Expanded_uncertainty must be above zero"),
        ({"Expanded_uncertainty": 0}, "Expanded_uncertainty must be above zero"),
        ({"Expanded_uncertainty": 1e-12}, "beyond the 15 digits"),
        ({"Coverage_factor": 0}, "Coverage_factor must be above zero"),
        ({"Coverage_factor": "two"}, "Coverage_factor must be a number"),
        ({"Guard_factor": -1}, "Guard_factor cannot be negative"),
        ({"Guard_factor": None}, "Guard_factor must be a number"),
        ({"Lower_limit": None, "Upper_limit": None}, "Enter Lower_limit, Upper_limit or both"),
        ({"Lower_limit": "none"}, "Lower_limit must be a number"),
        ({"Upper_limit": "630 MPa"}, "Upper_limit must be a number"),
        ({"Lower_limit": 630, "Upper_limit": 470}, "Lower_limit must be below"),
        ({"Lower_limit": 630}, "Lower_limit must be below"),
        ({"Limits_inclusive": None}, "TRUE or FALSE"),
        ({"Limits_inclusive": "perhaps"}, "TRUE or FALSE"),
        ({"Rule": "s*"}, "Rule must be one of"),
        ({"Rule": None}, "Rule must be one of"),
        ({"Repeat_readings": [580, 600, 620], "Expanded_uncertainty": 1}, "gives their mean a U of 23.1."),
        ({"Repeat_readings": [599, 601], "Expanded_uncertainty": 1.89}, "Expanded_uncertainty is too small"),
        ({"Std_uncertainty": 0.1}, "Std_uncertainty disagrees with"),
    ],
)
def test_a_bad_input_is_named_and_nothing_passes(book, inputs, complaint):
    result = book.calculate(inputs, validate=False)
    assert complaint in result["Input_check"]
    assert result["Statement"] == f"No statement can be made. {result['Input_check']}"
    assert not {"CONFORMS", "PASS", "CONDITIONAL PASS"} & set(cells(result))
    assert not any(isinstance(value, ExcelError) for value in cells(result))


@pytest.mark.parametrize(
    ("inputs", "result", "limit"),
    [
        ({"Repeat_readings": [630, 630, 630, 630.001]}, "630.00025 MPa", "≤ 630 MPa"),
        ({"Measured_value": 624.669, "Expanded_uncertainty": 6.5016}, "624.7 MPa", "≤ 624.668688 MPa"),
    ],
)
def test_rounding_never_shows_a_rejected_result_as_on_its_limit(book, inputs, result, limit):
    rule = "simple" if "Repeat_readings" in inputs else "false acceptance"
    statement = book.calculate(inputs | {"Rule": rule})["Statement"]
    assert all(words in statement for words in (result, "does not conform", limit))


@pytest.mark.parametrize(
    ("value", "expanded", "written"),
    [
        (626.433, 6.5, "626.4 MPa ± 6.5 MPa"),
        (500, 0.002, "500.0000 MPa ± 0.0020 MPa"),
        (500.126, 0.0996, "500.13 MPa ± 0.10 MPa"),
        (556, 123, "560 MPa ± 120 MPa"),
    ],
)
def test_u_has_two_digits_and_the_result_ends_at_the_same_place(book, value, expanded, written):
    assert written in book.calculate({"Measured_value": value, "Expanded_uncertainty": expanded})["Statement"]


def test_a_long_text_is_quoted_whole_with_a_warning(book):
    result = book.calculate({"Quantity": "strength " * 10})
    assert "strength " * 10 in result["Statement"]
    assert any("may not fit" in warning for warning in result.warnings)
