import json

import pytest
from workbooks import Formula, dynamic, write_workbook

NAMES = {
    "Small": "Sheet1!$A$1",
    "Rate": "0.5",
    "LOSE": "_xlfn.LAMBDA(_xlpm.x,_xlfn.LET(_xlpm.big,1+_xlpm.x,_xlpm.back,_xlpm.big-1,_xlpm.back*2))",
    "DOWN": "_xlfn.LAMBDA(_xlpm.n,IF(_xlpm.n=0,0,DOWN(_xlpm.n-1)))",
}


@pytest.fixture
def explain(run, tmp_path):
    def explain_cell(cells, *arguments, as_json=True):
        book = write_workbook(tmp_path / "book.xlsx", {"A1": 1e-10} | cells, NAMES)
        outcome = run("explain", book, *arguments, *["--json"] * as_json)
        return json.loads(outcome.out) if as_json else outcome

    return explain_cell


def labels(node):
    return [child["label"] for child in node["children"]]


def test_the_tree_shows_in_which_cell_the_digits_go(explain):
    cell = explain({"B1": "=1+Small", "C1": "=B1-1"}, "C1")["cell"]
    assert (cell["formula"], cell["ours"], cell["exact"]) == ("=B1-1", (1 + 1e-10) - 1, 1e-10)
    assert cell["digits_lost"] == pytest.approx(8.9, abs=0.1)
    (total,) = cell["children"]
    assert (total["digits_lost"], total["children"][0]["name"]) == (0, "Small")


def test_the_text_has_ours_the_exact_and_the_saved_value(explain):
    out = explain({"B1": Formula("=(1+A1-1)*Rate", 7.0)}, "B1", as_json=False).out
    for words in (
        f"ours     {(1 + 1e-10 - 1) / 2}",
        "exact    5e-11",
        "saved    7",
        "Small (A1) = 1e-10",
        "Rate = 0.5",
    ):
        assert words in out


def test_steps_follow_operations_lambdas_and_let(explain):
    steps = explain({"B1": "=LOSE(A1)+SQRT(4)"}, "B1", "--steps")["steps"]
    assert labels(steps) == ["LOSE()", "SQRT(4)"]
    big, back = steps["children"][0]["children"]
    assert (big["label"], big["digits_lost"]) == ("big", 0)
    assert (back["label"], back["exact"], back["digits_lost"] > 8) == ("back", 1e-10, True)


def test_a_step_that_the_oracle_does_not_take_has_no_exact_value(explain):
    steps = explain({"B1": "=IF((1+1E-20-1)=0,SQRT(4),SQRT(9))"}, "B1", "--steps")["steps"]
    assert (steps["ours"], steps["exact"]) == (2, 3)
    assert [steps["children"][1][key] for key in ("label", "ours", "exact")] == ["SQRT(4)", 2, None]


def test_inputs_are_entered_and_the_saved_value_no_longer_counts(explain):
    found = explain({"B1": Formula("=A1*2", 2e-10)}, "B1", "--set", "Small=4")
    assert (found["cell"]["ours"], found["cell"]["exact"], found["saved"]) == (8, 8, None)


def test_a_long_range_shows_its_first_cells_and_its_worst(explain):
    cells = {f"C{row}": float(row) for row in range(1, 501)} | {"C300": "=(1+A1)-1", "B1": "=SUM(C:C)"}
    (column,) = explain(cells, "B1")["cell"]["children"]
    assert (labels(column), column["left_out"]) == ([f"Sheet1!C{row}" for row in (1, 2, 3, 300)], 496)


def test_long_chains_recursions_and_maps_stay_short(explain):
    cells = {f"C{row}": f"=C{row - 1}+1" for row in range(2, 3000)}
    cells["B1"] = dynamic("=DOWN(3000)+C2999+SUM(_xlfn.MAP(_xlfn.SEQUENCE(50),_xlfn.LAMBDA(_xlpm.v,LOSE(_xlpm.v))))")
    out = explain(cells, "B1", "--steps", as_json=False).out
    assert len(out.splitlines()) < 40
    assert "and 47 more" in out


def test_a_spilt_cell_is_explained_by_the_formula_that_spills(explain):
    cell = explain({"B1": dynamic("=A1*{1;2;4}")}, "B3")["cell"]
    assert (cell["formula"], cell["ours"], cell["exact"]) == ("=A1*{1;2;4}", 4e-10, 4e-10)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("=1/0", "#DIV/0!"),
        ("=NOSUCH(1)", "not calculated: from Sheet1!C1"),
        ("=B1", "circular"),
        ("=1+", "cannot be read"),
    ],
)
def test_a_cell_without_a_number_says_why(explain, formula, words):
    outcome = explain({"B1": "=C1+1", "C1": formula}, "B1", "--steps", as_json=False)
    assert words in outcome.out


@pytest.mark.parametrize(("target", "words"), [("Smal", "Did you mean Small?"), ("LOSE", "no fixed cells")])
def test_what_is_no_cell_is_refused(explain, target, words):
    outcome = explain({}, target, as_json=False)
    assert (outcome.code, words in outcome.err) == (2, True)


@pytest.mark.parametrize(("saved", "is_noted"), [(2.0, False), (2.00000001, False), (3.0, True), ("2", True)])
def test_a_saved_value_that_rounding_does_not_explain_is_noted(explain, saved, is_noted):
    note = explain({"B1": Formula("=1+1", saved)}, "B1")["cell"]["note"]
    assert ("not rounding: the oracle cannot decide" in note) == is_noted
