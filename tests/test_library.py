"""The whole product as a library: each call does what its command does."""

import ast
import datetime
import json
import math
import pickle
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from workbooks import Formula, write_budget, write_workbook

import drg_excel
from drg_excel import InputError, Inputs
from drg_excel.testing import assert_verified

CELLS = {
    "A1": "Reading",
    "A2": 1.0,
    "A3": 3.0,
    "C1": 5.0,
    "D1": Formula("=SUM(A2:A4)", 4.0),
    "D2": Formula('=IF(D1<=C1,"PASS","FAIL")', "PASS"),
}
NAMES = {"Limit": "Sheet1!$C$1", "Readings": "Sheet1!$A$2:$A$4", "Total": "Sheet1!$D$1", "Verdict": "Sheet1!$D$2"}


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def book_of(name="book.xlsx", **changes):
    return drg_excel.load(write_workbook(Path(name), CELLS | changes, NAMES))


def written(name, text):
    Path(name).write_text(text, encoding="utf-8")
    return name


@pytest.mark.parametrize(
    ("changes", "code", "word"),
    [({}, 0, "PASSED"), ({"D1": Formula("=SUM(A2:A4)", 4.5)}, 1, "FAILED"), ({"E1": "=NOSUCH()"}, 3, "INCOMPLETE")],
)
def test_verify_concludes_as_the_command_does(run, changes, code, word):
    verification, command = book_of(**changes).verify(), run("verify", "book.xlsx")
    assert (verification.exit_code, command.code) == (code, code)
    assert verification.passed == bool(verification) == (code == 0)
    assert str(verification.conclusion) == command.out.splitlines()[-1]
    assert str(verification.conclusion).startswith(word)


def test_every_record_streams_but_only_so_many_are_kept():
    wrong, records = {f"F{row}": Formula("=1", 2.0) for row in range(1, 31)}, []
    (comparison,) = book_of(**wrong).verify(show=5, on_record=records.append).comparisons
    assert (len(records), len(comparison.differences), comparison.counts["differs"]) == (32, 5, 30)


def test_a_golden_is_recorded_and_catches_a_change():
    assert book_of().record_golden("a.golden", source="oracle", inputs={"Limit": 3}).passed
    assert book_of().verify("a.golden", oracle=True).passed
    changed = book_of("changed.xlsx", D2='=IF(D1<=C1+2,"PASS","FAIL")').verify(golden="a.golden")
    assert (changed.exit_code, [change.place for change in changed.changes]) == (1, ["Sheet1!D2"])
    with pytest.raises(InputError, match="this file exists"):
        book_of().record_golden("a.golden", source="saved")


def test_a_drafted_protocol_passes_only_once_it_is_filled_in():
    book = book_of()
    draft = book.draft_protocol("draft.toml")
    assert book.verify(protocol="draft.toml").exit_code == 3
    filled = written(
        "filled.toml", draft.replace('Total = "?"', "Total = 4").replace('Verdict = "?"', 'Verdict = "PASS"')
    )
    assert book.verify(protocol=filled).passed
    assert_verified("book.xlsx", protocol=filled, oracle=True, strict=True, locale="de-DE")


def test_diff_inspect_explain_and_coverage():
    old, new = book_of(), book_of("new.xlsx", C1=2.0)
    difference = old.diff(new)
    assert (difference.exit_code, old.diff("book.xlsx").passed) == (1, True)
    assert [(move.name, move.old, move.new) for move in difference.named_moves] == [("Verdict", "PASS", "FAIL")]
    assert [item.name for item in old.inspect().inputs] == ["Limit", "Readings"]
    explanation = old.explain("Verdict", {"Limit": 0})
    assert (explanation.cell.ours, [node.name for node in explanation.cell.children]) == ("FAIL", ["Limit", "Total"])
    assert (old.coverage().reached, old.coverage(complete="found").reached, old.coverage("found").reached) == (1, 2, 2)


def test_evidence_is_written_and_confirmed_until_it_is_changed():
    evidence = drg_excel.load(write_budget(Path("budget.xlsx"))).evidence("package")
    check = drg_excel.check_evidence("package", evidence.digest)
    assert (evidence.passed, check.passed, check.conclusion) == (True, True, evidence.conclusion)
    evidence.report.write_text("changed", encoding="utf-8")
    assert drg_excel.check_evidence("package").faults == ["report.html: changed"]


def test_inputs_come_from_files_tables_assignments_and_values_in_that_order():
    book, scenario = book_of(), written("scenario.json", json.dumps({"Limit": 1, "Readings": [9]}))
    table = written("readings.csv", "Reading\n2\n4,5\n")
    assert dict(book.calculate(scenario)) == {"Total": 9, "Verdict": "FAIL"}
    assert dict(book.calculate(Inputs(files=scenario, tables=table))) == {"Total": 6.5, "Verdict": "FAIL"}
    result = book.calculate(Inputs({"Limit": 7}, files=scenario, tables=table, assignments=["Limit=6"]))
    assert (result["Verdict"], result.inputs["Limit"]) == ("PASS", 7)


def test_a_result_is_saved_as_a_workbook_or_a_page():
    result = book_of().calculate({"Limit": 2}, ["Total"])
    result.save("copy.xlsx")
    result.save("page.html")
    assert drg_excel.load("copy.xlsx").calculate()["Verdict"] == "FAIL"
    assert "FAIL" in Path("page.html").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="never altered"):
        result.save("book.xlsx")


def test_a_file_of_scenarios_gives_the_table_that_the_command_writes(run):
    rows = written("rows.csv", "id;Limit;Readings\na;4,5;1|2\nb;x;1\n")
    book_of().calculate_many(rows).save("ours.csv")
    assert Path("ours.csv").read_text(encoding="utf-8") == run("batch", "book.xlsx", rows).out
    first, second = book_of().calculate_many(rows)
    assert (first["Total"], first.inputs["Limit"], second.exit_code) == (3, 4.5, 2)


def test_a_batch_that_is_iterated_does_not_pass_with_a_result_missing():
    book = drg_excel.load(write_workbook(Path("macro.xlsx"), {"A1": 1, "B1": "=IF(A1>1,MY_MACRO(),0)"}))
    batch = book.calculate_many([{"A1": 1}, {"A1": 2}], ["B1"])
    assert [batch.exit_code for _ in batch] == [0, 3]


def test_a_frame_goes_in_and_comes_out_row_for_row():
    limits = [0.1 + 0.2, 1.125, 1500.25, "x"]
    scenarios = pd.DataFrame(
        {"id": list("abcd"), "Limit": limits, "Readings[1]": 1, "Readings[2]": [0, 2, math.nan, 0]}
    )
    frame = drg_excel.to_frame(book_of().calculate_many(scenarios))
    assert list(frame.columns) == [*scenarios.columns, "Total", "Verdict", "problem"]
    assert frame["Limit"].tolist() == limits
    assert frame["Total"].tolist()[:3] == [1, 3, 1]
    assert frame["problem"].isna().tolist() == [True, True, True, False]
    assert math.isnan(frame["Total"][3])


def test_an_index_that_names_an_input_is_entered_and_another_is_not():
    scenarios = pd.DataFrame({"Batch": "x", "Limit": [3, 9], "Readings[1]": 1}).set_index(["Batch", "Limit"])
    scenarios["Readings[2]"] = 3
    assert [result["Verdict"] for result in book_of().calculate_many(scenarios)] == ["FAIL", "PASS"]
    assert not book_of().verify(cases=scenarios.assign(Verdict="PASS"))


def test_an_empty_list_of_goldens_is_no_check_against_goldens():
    with pytest.raises(InputError, match="list of goldens is empty"):
        book_of().verify(Path().glob("*.golden"))


def test_a_frame_keeps_dates_and_truth_values():
    book = drg_excel.load(write_workbook(Path("book.xlsx"), {"A1": 1.0, "A2": False, "B1": "=IF(A2,A1,0)"}))
    scenarios = pd.DataFrame({"Sheet1!A1": [datetime.datetime(2026, 3, 4, 12)], "Sheet1!A2": [True]})
    assert [result["B1"] for result in book.calculate_many(scenarios, "B1")] == [46085.5]


def test_a_notebook_shows_tables_in_which_text_stays_text():
    book = book_of(D2=Formula('="<b>"', "<b>"))
    for shown, word in ((book, "Readings"), (book.calculate(), "&lt;b&gt;"), (book.verify(), "PASSED")):
        assert "<table>" in (html := shown._repr_html_())
        assert (word in html, "<b>" in html) == (True, False)


def test_a_book_goes_to_another_process_without_its_file():
    sent = pickle.dumps(book_of())
    Path("book.xlsx").unlink()
    assert pickle.loads(sent).calculate({"Limit": 0})["Verdict"] == "FAIL"


@pytest.mark.parametrize(
    "call",
    [
        lambda book: book.calculate(outputs=5),
        lambda book: book.calculate(5),
        lambda book: book.calculate_many(5),
        lambda book: book.calculate_many([{}], outputs=5),
        lambda book: book.uncertainty({}, outputs=5),
        lambda book: book.verify(golden=5),
        lambda book: book.verify(golden="missing.golden"),
        lambda book: book.verify(digits=3),
        lambda book: book.explain(5),
        lambda book: book.diff(5),
        lambda book: book.record_golden("a.golden", source="guess"),
        lambda book: drg_excel.load(5),
        lambda book: drg_excel.check_evidence("nowhere"),
    ],
)
def test_a_bad_argument_is_an_input_error(call):
    with pytest.raises(InputError):
        call(book_of())


def test_no_two_shared_types_have_one_name():
    modules = [ast.parse(path.read_bytes()) for path in Path(drg_excel.__file__).parent.rglob("*.py")]
    statements = [node for module in modules for node in module.body]
    names = [node.name for node in statements if isinstance(node, ast.ClassDef)]
    names += [
        node.target.id
        for node in statements
        if isinstance(node, ast.AnnAssign) and ast.unparse(node.annotation) == "TypeAlias"
    ]
    assert [name for name, count in Counter(names).items() if count > 1 and not name.startswith("_")] == []
