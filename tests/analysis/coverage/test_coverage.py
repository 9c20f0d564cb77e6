"""Which branches the cases reach, and the search for the rest."""

import json
from pathlib import Path

import pytest
from workbooks import Formula, write_workbook

import drg_excel

AT_MOST_TEN = (
    '<dataValidations><dataValidation type="decimal" operator="lessThanOrEqual" showErrorMessage="1" sqref="A1">'
    "<formula1>10</formula1></dataValidation></dataValidations>"
)


@pytest.fixture
def coverage(run, tmp_path):
    def of_cells(cells, *options, **more):
        book = write_workbook(tmp_path / "book.xlsx", cells, **more)
        result = run("coverage", book, "--json", *options)
        assert result.code == 0
        return json.loads(result.out)

    return of_cells


def scenarios(data):
    return [json.loads(Path(file).read_bytes())["inputs"] for file in data["written"]]


@pytest.mark.parametrize(
    ("formula", "branches", "reached"),
    [
        ("=A1+1", 0, 0),
        ("=IF(A1>0,1,IF(A1<-5,2,3))", 4, 1),
        ("=CHOOSE(A1,7,8,9)", 3, 1),
        ('=SWITCH(A1,1,"a",2,"b","c")', 3, 1),
        ("=IFS(A1>5,1,TRUE,2)", 2, 1),
        ("=IFERROR(1/A1,0)+IFNA(A1,0)", 4, 2),
        ("=SUM(MAP({1,-1},LAMBDA(x,IF(x>A1-1,1,0))))", 2, 2),
    ],
)
def test_each_outcome_is_a_branch(coverage, formula, branches, reached):
    data = coverage({"A1": 1.0, "B1": formula})
    assert (data["branches"], data["reached"], len(data["unreached"])) == (branches, reached, branches - reached)


def test_copies_and_calls_of_a_lambda_share_their_branches(coverage):
    cells = {f"A{row}": row - 20.0 for row in range(1, 41)}
    cells |= {f"B{row}": f"=IF(A{row}>0,Clip(A{row}),0)" for row in range(1, 41)}
    data = coverage(cells, names={"Clip": "LAMBDA(x,IF(x>99,99,x))"})
    assert (data["branches"], [(one["cell"], one["outcome"]) for one in data["unreached"]]) == (
        4,
        [("Clip", "is TRUE")],
    )


def test_scenarios_and_cases_count(coverage, tmp_path):
    (tmp_path / "two.json").write_text('{"A1": 2}', encoding="utf-8")
    (tmp_path / "p.toml").write_text('version = 1\ncase = [{ id = "T", inputs = { A1 = 3 } }]', encoding="utf-8")
    options = "--inputs", tmp_path / "two.json", "--protocol", tmp_path / "p.toml"
    assert coverage({"A1": 1.0, "B1": "=CHOOSE(A1,7,8,9,10)"}, *options)["reached"] == 3


def test_a_narrow_band_is_reached_from_far_away_with_a_pair_about_its_edge(coverage, tmp_path):
    cells = {"A1": 1.0, "A2": 3.0, "B1": Formula('=IF(ABS(A1*A2-500)<=0.001,"in","out")', "out")}
    data = coverage(cells, "--complete", tmp_path / "found")
    book = drg_excel.load(tmp_path / "book.xlsx")
    results = [book.calculate(inputs, outputs=["A1", "A2", "B1"]) for inputs in scenarios(data)]
    assert sorted(result["B1"] for result in results) == ["in", "out"]
    assert [abs(result["A1"] * result["A2"] - 500) for result in results] == pytest.approx([0.001] * 2, rel=0.01)


def test_the_search_keeps_to_the_validation_and_to_its_seed(coverage, tmp_path):
    cells = {"A1": 1.0, "B1": "=IF(A1>5,IF(A1>20,2,1),0)"}
    first, second = (coverage(cells, "--complete", tmp_path / name, sheet_xml=AT_MOST_TEN) for name in "ab")
    assert [one["condition"] for one in first["unreached"]] == ["A1>20"]
    assert scenarios(first) == scenarios(second)
    assert coverage(cells, "--complete", tmp_path / "c", "--no-validation", sheet_xml=AT_MOST_TEN)["unreached"] == []
