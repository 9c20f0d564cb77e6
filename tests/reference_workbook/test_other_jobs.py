"""decision-rules opens on its example: what another job, with only its obvious inputs, borrows from it is named."""

import csv
import io
import re
from functools import cache

import pytest

import drg_excel
from drg_excel import shipped
from drg_excel.xlsx import read_workbook

VOLTMETER = {"Lower_tolerance": 9.999, "Upper_tolerance": 10.001, "Measured_value": 10.0004, "Process_mean": 10}
VOLTMETER |= {"Nominal": 10}
GAUGE = {"Applied_loads": [50, 100], "Load_readings": [[50.01] * 5, [100.02] * 5], "Tolerance_basis": "full scale"}


# Each job: its inputs, the numbers behind its verdict, and the warning beside that verdict.
JOBS = {
    "a voltmeter": (VOLTMETER, "Specific_PFA Global_PFA Known_bias", "Example_inputs"),
    "a gauge": (GAUGE, "Load_risks Load_ratios", "Method_example_inputs"),
    "a factory": ({"Units_per_day": 9000}, "Total_costs", "Cost_example_inputs"),
    "a history": ({"Calibrations": 500}, "EOPR_lower_bound", "Reliability_example_inputs"),
}
# Settings, whose defaults are conventions.
NOT_EXAMPLES = {"Decision_rule", "Max_specific_risk", "PFA_target", "Confidence_level"}
load = cache(lambda: drg_excel.load("decision-rules"))


def named(sentence):
    return set(re.findall(r"\w+", re.sub(r"\(.*?\)", "", sentence.partition(":")[2])))


@cache
def numeric_inputs():
    """With their saved values: each named cell or column that holds numbers and no formula."""
    saved = load().calculate()
    names = (one.name for one in read_workbook(shipped.workbook("decision-rules")).names if "(" not in one.text)
    inputs = {name: saved[name] for name in set(names) - set(saved) if not name.startswith(("_xlnm.", "Main_results"))}
    return {name: value for name, value in inputs.items() if nudged(value) != value and name not in NOT_EXAMPLES}


def nudged(value):
    if isinstance(value, list):
        return list(map(nudged, value))
    if isinstance(value, float):
        return value - 1 if value > 1 and value.is_integer() else value * 0.9999
    return value


@pytest.mark.parametrize("job", JOBS)
def test_every_number_of_the_example_that_moves_a_result_is_named(job):
    inputs, results, warning = JOBS[job]
    book, results = load(), results.split()
    found = book.calculate(inputs, results)
    assert found["Input_check"] == "OK"

    def moves_a_result(name, value):
        moved = book.calculate(inputs | {name: nudged(value)}, results, validate=False)
        return any(moved[result] != found[result] for result in results) and moved["Input_check"] == "OK"

    left = ((name, value) for name, value in numeric_inputs().items() if found[name] == value)
    borrowed = {name for name, value in left if moves_a_result(name, value)}
    assert borrowed
    assert borrowed <= named(found[warning])
    assert not inputs.keys() & named(found[warning])


@pytest.mark.parametrize(
    ("inputs", "warning", "words"),
    [
        ({"Calibrations": 500, "Failures": 7}, "Reliability_example_inputs", ""),
        ({"'Method 5 & 6 & TL'!B16:D25": [[1] * 3] * 10}, "Method_example_inputs", "(20 of 50)"),
    ],
)
def test_part_of_a_table_is_counted_and_a_problem_hides_nothing(inputs, warning, words):
    said = load().calculate(inputs, [warning])[warning]
    assert words in said
    assert bool(said) == bool(words)


def test_what_the_job_does_not_use_is_not_named():
    names = named(load().calculate()["Method_example_inputs"])
    assert names
    assert "Full_scale" not in names


def test_calc_shows_the_warnings_next_to_the_verdict_unasked(run):
    outcome = run("calc", "decision-rules", "--set", "Decision_rule=1", "--set", "Measured_value=1500.19")
    assert re.search(r"^Decision +PASS\nDecision_warnings +A specific risk of 40.1 %", outcome.out, re.MULTILINE)
    assert re.search(r"^Example_inputs .*Upper_tolerance, Std_uncertainty", outcome.out, re.MULTILINE)


def test_a_batch_with_a_tolerance_column_does_not_pass_on_the_examples_limits(run, tmp_path):
    points = tmp_path / "points.csv"
    points.write_text("tolerance,Measured value,Std uncertainty\n0.01,1500.1,0.002\n0.2,1500.1,0.002\n")
    outcome = run("batch", "decision-rules", points, "--get", "Decision")
    assert (outcome.code, outcome.out, "--allow result-column" in outcome.err) == (2, "", True)
    outcome = run("batch", "decision-rules", points, "--get", "Decision", "--allow", "result-column")
    assert [row["Decision"] for row in csv.DictReader(io.StringIO(outcome.out))] == ["CHECK INPUTS", "PASS"]
