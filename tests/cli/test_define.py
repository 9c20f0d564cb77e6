"""`--define`: LAMBDAs in place of macro and add-in functions."""

import json
import math

import pytest
from workbooks import Formula, write_workbook

import drg_excel

RIGHT = """# Magnus
DewPoint = LAMBDA(t, rh, [b],
    LET(slope, IF(ISOMITTED(b), 17.62, b),  # over water
        g, LN(rh / 100) + slope * t / (MAGNUS_C + t),
        MAGNUS_C * g / (slope - g)))
MAGNUS_C = 243.12
UNUSED = LAMBDA("<b>")
"""


def dew_point(t, rh, b=17.62):
    g = math.log(rh / 100) + b * t / (243.12 + t)
    return 243.12 * g / (b - g)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cells = {f"A{row}": float(row) for row in range(1, 21)}
    cells |= {f"B{row}": Formula(f"=DEWPOINT(A{row},50)", dew_point(row, 50)) for row in range(1, 21)}
    cells |= {"C1": Formula("=[1]!dewpoint(A1,80,17)", dew_point(1, 80, 17))}
    cells |= {"C2": Formula("=_xll.DewPoint(A2,80)", dew_point(2, 80))}
    write_workbook(tmp_path / "air.xlsx", cells, {"Air": "Sheet1!$A$1"})
    (tmp_path / "right.lambda").write_text(RIGHT, encoding="utf-8-sig", newline="\r\n")
    (tmp_path / "wrong.lambda").write_text(RIGHT.replace("243.12", "243.04"))


def test_without_definitions_the_report_says_whose_the_function_is_and_what_to_do(run):
    code, out, _ = run("verify", "air.xlsx")
    assert code == 3
    assert "add-in" in out
    assert "--define" in out


def test_a_right_definition_passes_under_the_oracle_too_and_is_named(run):
    code, out, _ = run("verify", "air.xlsx", "--define", "right.lambda", "--oracle", "--strict")
    assert code == 0
    assert "Supplied by right.lambda: DewPoint, MAGNUS_C\n" in out
    assert "PASSED: 22 cells" in out


def test_a_wrong_definition_fails(run):
    assert json.loads(run("verify", "air.xlsx", "--define", "wrong.lambda", "--json").out)["counts"]["differs"] == 22


def test_scenarios_follow_their_inputs_on_lanes_and_on_workers(run):
    results = drg_excel.load("air.xlsx", define="right.lambda").calculate_many({"Air": t} for t in range(30))
    assert [result["Sheet1!B1"] for result in results] == [dew_point(t, 50) for t in range(30)]
    sweep = ("--sweep", "Air=7:8:2", "--get", "Sheet1!C1", "--jobs", 2)
    assert repr(dew_point(8, 80, 17)) in run("batch", "air.xlsx", "--define", "right.lambda", *sweep).out


def test_a_golden_carries_the_definitions(run):
    run("golden", "air.xlsx", "--define", "right.lambda", "--source", "oracle", "--set", "Air=25", "--out", "g.golden")
    assert run("verify", "air.xlsx", "--golden", "g.golden").code == 0
    code, out, _ = run("verify", "air.xlsx", "--golden", "g.golden", "--define", "wrong.lambda")
    assert code == 1
    assert "supplied function" in out
    assert run("evidence", "air.xlsx", "--golden", "g.golden", "--out", "E").code == 0


def test_evidence_carries_the_definitions(run, tmp_path):
    assert run("evidence", "air.xlsx", "--define", "right.lambda", "--out", "E").code == 0
    report = (tmp_path / "E" / "appendix.html").read_text(encoding="utf-8")
    assert "MAGNUS_C = 243.12" in report
    assert "&lt;b&gt;" in report
    assert run("evidence", "--check", "E").code == 0
    (tmp_path / "E" / "definitions" / "right.lambda").write_text(RIGHT + "# more")
    assert run("evidence", "--check", "E").code == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("SUM = LAMBDA(x, 0)", "line 1: SUM is one of Excel's own"),
        ("\nair = 1", "line 2: air is a name of the workbook"),
        ("F = 1\nf = 2", "line 2: f is defined twice"),
        ("F = LAMBDA(x,\n x +", "line 1: F cannot be read"),
        ("Function F(x)", "line 1: expected NAME = formula"),
        ("# nothing", "it defines nothing"),
    ],
)
def test_a_mistake_in_the_file_is_placed(run, tmp_path, text, message):
    (tmp_path / "bad.lambda").write_text(text)
    code, _, err = run("calc", "air.xlsx", "--define", "bad.lambda")
    assert code == 2
    assert message in err
