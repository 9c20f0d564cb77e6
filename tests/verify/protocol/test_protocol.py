"""A protocol as a user meets it: drafted, filled in, and given to verify."""

import json
import tomllib

import pytest
from workbooks import Formula, dynamic, write_budget, write_workbook

REQUIREMENT = 'version = 1\n[[requirement]]\nid = "R1"\ntext = "U is right."\n'
CASE = REQUIREMENT + '[[case]]\nid = "T1"\nrequirements = ["R1"]\n'
RULE = '<dataValidations><dataValidation type="decimal" operator="greaterThan" showErrorMessage="1" sqref="A1">'
RULE += "<formula1>0</formula1></dataValidation></dataValidations>"


@pytest.fixture
def verify(run, tmp_path):
    budget = write_budget(tmp_path / "budget.xlsx")

    def with_protocol(text, *options, book=budget):
        (tmp_path / "protocol.toml").write_text(text, encoding="utf-8")
        return run("verify", book, "--protocol", tmp_path / "protocol.toml", *options)

    return with_protocol


@pytest.mark.parametrize(
    ("expected", "code"),
    [
        # U = 2 * sqrt(0.00053001) = 0.0460438921030792...
        *[('"0.0460"', 0), ('"0.046"', 0), ('"4.604e-2"', 0), ('"4.6 %"', 0), ('"0.0461"', 1), ('"0.04600"', 1)],
        *[("0.0460438921030792", 0), ("0.0460", 1), ('"PASS"', 1), ("true", 1), ('""', 1), ('"?"', 3)],
        *[("{ value = 0.05, within = 0.004 }", 0), ("{ value = 0.05, within = 0.003 }", 1)],
    ],
)
def test_a_value_holds_as_it_is_written(verify, expected, code):
    assert verify(f"{CASE}expect = {{ B8 = {expected} }}").code == code


def test_a_short_range_fails_the_case_although_every_cell_agrees(verify, tmp_path):
    result = verify(CASE + 'expect = { B8 = "0.0460" }', book=write_budget(tmp_path / "short.xlsx", last_row=4))
    assert result.code == 1
    assert "B8: expected 0.0460, calculated 0.0231" in result.out


def test_each_case_starts_from_the_workbook_as_saved(verify):
    second = '[[case]]\nid = "T2"\nexpect = { B10 = "PASS" }'
    assert verify(CASE + 'inputs = { Required = 0.04 }\nexpect = { B10 = "FAIL" }\n' + second).code == 0


@pytest.mark.parametrize(("values", "code"), [("0.003, 0.005, 0.01, 0.0199", 0), ("0.003, 0.005, 0.01", 1)])
def test_a_list_must_account_for_the_whole_range(verify, values, code):
    assert verify(CASE + f'expect = {{ "E2:E5" = [{values}] }}').code == code


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (REQUIREMENT, "No case tests R1"),
        ("version = 1", "0 cases"),
        (CASE, "nothing that is calculated"),
        (CASE + "expect = { Required = 0.05 }", "nothing that is calculated"),
        (CASE + "inputs = { B8 = 1 }\nexpect = { B8 = 1 }", "nothing that is calculated"),
    ],
)
def test_what_tests_nothing_is_incomplete(verify, text, words):
    result = verify(text)
    assert (result.code, words in result.out) == (3, True)


def test_an_unsupported_result_is_no_pass(verify, tmp_path):
    book = write_workbook(tmp_path / "web.xlsx", {"A1": Formula('=WEBSERVICE("x")', 1.0)})
    assert verify(CASE + "expect = { A1 = 1 }", book=book).code == 3


@pytest.mark.parametrize(
    ("expect", "code"),
    [("A1 = 0.25", 3), ("A2 = 0.5", 3), ('"A1#" = [0.25, 0.5]', 3), ("Draws = [0.25, 0.5]", 3), ("B1 = 1", 3)],
)
def test_no_cell_of_a_spill_that_is_taken_as_saved_passes(verify, tmp_path, expect, code):
    cells = {"A1": dynamic("=_xlfn.RANDARRAY(2)", 0.25, "A1:A2"), "A2": 0.5, "B1": Formula("=A2*2", 1.0)}
    book = write_workbook(tmp_path / "draws.xlsx", cells, {"Draws": "_xlfn.ANCHORARRAY(Sheet1!$A$1)"})
    assert verify(f"{CASE}expect = {{ {expect} }}", book=book).code == code


GAUGE = {
    "A1": 10.02,
    "A2": Formula("=A1-10", 10.02 - 10),
    "A3": Formula('=IF(ABS(A2)<=0.05,"PASS","FAIL")', "PASS"),
    "A4": Formula("=A3", "PASS"),
    "A5": Formula("=A1", 10.02),
}


@pytest.mark.parametrize(
    ("changed", "case", "code"),
    [
        ({}, 'inputs = { A1 = 9 }\nexpect = { A2 = -1, A3 = "FAIL", A4 = "FAIL", A5 = 9 }', 0),
        ({"A3": "PASS"}, 'inputs = { A1 = 10.01 }\nexpect = { A2 = "0.010", A3 = "PASS" }', 3),
        ({"A3": "PASS"}, 'inputs = { A1 = 10.01 }\nexpect = { A2 = "0.010", A4 = "PASS" }', 3),
        ({"A3": "PASS"}, 'inputs = { A1 = 10.01 }\nexpect = { "A2:A3" = ["0.010", "PASS"] }', 3),
        ({"A3": "PASS"}, 'inputs = { A1 = 9 }\nexpect = { A3 = "FAIL" }', 1),
        ({"A3": Formula('="PASS"', "PASS")}, 'inputs = { A1 = 10.01 }\nexpect = { A2 = "0.010", A3 = "PASS" }', 3),
        ({"A3": Formula('="PASS"', "PASS")}, 'inputs = { A1 = 10.01 }\nexpect = { A2 = "0.010", A4 = "PASS" }', 3),
        ({"A5": Formula("=-(9%)", -0.09)}, "inputs = { A1 = 9 }\nexpect = { A2 = -1, A5 = -0.09 }", 3),
        ({"A2": 0.02}, 'inputs = { A1 = 10.01 }\nexpect = { A3 = "PASS" }', 3),
        ({}, 'inputs = { A1 = 9, A3 = "FAIL" }\nexpect = { A2 = -1, A3 = "FAIL" }', 3),
        ({}, 'inputs = { A1 = 9, A3 = "FAIL" }\nexpect = { A2 = -1, A4 = "FAIL" }', 3),
        ({}, "inputs = { A1 = 9 }\nexpect = { A5 = 9 }", 3),
        ({}, 'inputs = { C1 = 99 }\nexpect = { A3 = "PASS" }', 3),
        ({}, 'inputs = { A1 = 10, C1 = 99 }\nexpect = { A3 = "PASS" }', 3),
        ({"C1": 1.0}, 'inputs = { A1 = 10, Spare = 99 }\nexpect = { A3 = "PASS" }', 3),
        ({}, 'inputs = { A1 = 9, A2 = 1, A5 = 0 }\nexpect = { A3 = "FAIL" }', 3),
        ({"C1": 0.0, "B1": Formula('=INDIRECT("C"&1)', 0.0)}, "inputs = { C1 = 2 }\nexpect = { B1 = 2 }", 0),
        ({"C2": 0.0, "B1": Formula("=SUM(OFFSET(A1,0,2,3,1))", 0.0)}, "inputs = { C2 = 2 }\nexpect = { B1 = 2 }", 0),
        ({"C2": 0.0, "B1": Formula('=INDIRECT("C"&1)', 0.0)}, "inputs = { C2 = 2 }\nexpect = { B1 = 0 }", 3),
        ({}, 'inputs = { A1 = 10.4 }\nexpect = { A2 = "0" }', 1),
        ({}, 'inputs = { A1 = 10 }\nexpect = { A2 = "0" }', 0),
        ({}, 'inputs = { A1 = 10.04 }\nexpect = { A2 = "0.0" }', 0),
    ],
)
def test_a_case_passes_only_on_what_is_calculated_from_its_inputs(verify, tmp_path, changed, case, code):
    book = write_workbook(tmp_path / "gauge.xlsx", GAUGE | changed, {"Spare": "Sheet1!$C$1"})
    assert verify(CASE + case, "--junit", tmp_path / "junit.xml", book=book).code == code
    junit = (tmp_path / "junit.xml").read_text(encoding="utf-8")
    assert ("<failure" in junit, "<error" in junit) == (code == 1, code == 3)


def test_an_unread_input_can_be_allowed_on_the_record(verify, tmp_path):
    case = CASE + 'inputs = { A1 = 10, C1 = 99 }\nexpect = { A3 = "PASS" }'
    result = verify(case, "--allow", "unread-address", book=write_workbook(tmp_path / "gauge.xlsx", GAUGE))
    assert (result.code, result.out.endswith("Allowed by the user: unread-address.\n")) == (0, True)


def test_a_named_constant_alone_is_no_pass(verify, tmp_path):
    book = write_workbook(tmp_path / "named.xlsx", {"A1": Formula("=Kay*2", 4.0)}, {"Kay": "2"})
    assert verify(f"{CASE}expect = {{ Kay = 2 }}", book=book).code == 3


@pytest.mark.parametrize(("mark", "code"), [("", 3), ("invalid = true\n", 0)])
def test_bad_input_passes_a_strict_check_only_where_it_is_meant(verify, tmp_path, mark, code):
    book = write_workbook(tmp_path / "rule.xlsx", {"A1": 1.0, "B1": Formula("=A1>0", True)}, sheet_xml=RULE)
    result = verify(CASE + mark + "inputs = { A1 = -1 }\nexpect = { B1 = false }", "--strict", book=book)
    assert (result.code, "does not accept" in result.err) == (code, not mark)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("version = 2", "newer"),
        ("version = one\n", "line 1"),
        (CASE + "expects = {}", "expects"),
        (CASE + "invalid = 1", "true or false"),
        (CASE + 'expect = { Nothing = "1" }', "case T1"),
        (CASE + "expect = { B8 = { value = 1, within = -1 } }", "negative"),
        (CASE + "expect = { B8 = nan }", "no expected value"),
        (CASE.replace('["R1"]', '["R2"]'), "no requirement 'R2'"),
        (CASE + '[[case]]\nid = "T1"', "used twice"),
    ],
)
def test_a_faulty_protocol_gets_one_message(verify, text, words):
    result = verify(text)
    assert result.code == 2
    assert "protocol.toml" in result.err
    assert words in result.err


def test_json_and_junit_carry_the_cases(verify, tmp_path):
    result = verify(CASE + 'expect = { B8 = "0.0461" }', "--json", "--junit", tmp_path / "junit.xml")
    assert json.loads(result.out)["protocol"]["requirements"][0]["status"] == "failed"
    assert "expected 0.0461" in (tmp_path / "junit.xml").read_text(encoding="utf-8")


def test_a_draft_expects_nothing_of_ours_and_replaces_no_file(run, verify, tmp_path):
    draft = tmp_path / "draft.toml"
    assert run("protocol", tmp_path / "budget.xlsx", "--out", draft).code == 0
    text = draft.read_text(encoding="utf-8")
    assert tomllib.loads(text)["case"][0]["expect"] == dict.fromkeys(["Sheet1!B7", "Sheet1!B8", "Sheet1!B10"], "?")
    assert verify(text).code == 3
    assert run("protocol", tmp_path / "budget.xlsx", "--out", draft).code == 2
