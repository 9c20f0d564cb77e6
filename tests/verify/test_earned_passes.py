"""Whatever moves a result, no command passes."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from workbooks import Formula, write_workbook

import drg_excel

START = {"gain": 2.0, "reading": 3.0, "linked": 5.0, "last_row": 4, "hidden": ()}
CHANGES = {"gain": 7.0, "reading": 11.0, "linked": 13.0, "last_row": 3, "hidden": (3,)}


def readings(state, *, rows):
    return sum(value for row, value in {2: state["reading"], 3: 17.0, 4: 19.0}.items() if row in rows)


# Each factor, what moves it, and what Excel would have saved.
FACTORS = {
    "1": ((), lambda state: 1.0),
    "(TODAY()-44990)": ((), lambda state: 10.0),
    'IF(NOW()>90000,"late",3)': ((), lambda state: 3.0),
    "(1+RAND())": ((), lambda state: 1.25),
    "[1]Data!A1": (("linked",), lambda state: state["linked"]),
    "[2]Gone!A1": (("linked",), lambda state: state["linked"]),
    "[1]!AddIn(C2)": (("reading",), lambda state: state["reading"]),
    "Macro(C2)": (("reading",), lambda state: state["reading"]),
    "SUM(Readings[x])": (("reading", "last_row"), lambda state: readings(state, rows=range(state["last_row"] + 1))),
    "SUBTOTAL(109,C2:C4)": (("reading", "hidden"), lambda state: readings(state, rows={2, 3, 4} - {*state["hidden"]})),
}


def write(path, factors, state, *, in_one_cell):
    cells = {"A1": state["gain"], "C1": "x", "C2": state["reading"], "C3": 17.0, "C4": 19.0}
    text, value = "A1", state["gain"]
    for row, factor in enumerate(factors, start=1):
        text, value = f"{text}*{factor}", value * FACTORS[factor][1](state)
        if not in_one_cell or row == len(factors):
            cells[f"E{row}"], text = Formula(f"={text}", value), f"E{row}"
    cells |= {"F1": Formula(f'=IF({text}>0,"PASS","FAIL")', "PASS"), "G1": Formula("=1+1", 2.0)}
    options = {"link": {"A1": state["linked"]}, "table": f"C1:C{state['last_row']}", "hidden": state["hidden"]}
    return write_workbook(path, cells, saved_at="2023-03-15T12:00:00Z", **options)


@settings(max_examples=40, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.sampled_from(list(FACTORS)), min_size=1, max_size=3), st.booleans(), st.data())
def test_a_moved_result_never_passes(run, factors, in_one_cell, data):
    changed = data.draw(st.sampled_from(["gain", *(name for factor in factors for name in FACTORS[factor][0])]))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        old = write(folder / "old.xlsx", factors, START, in_one_cell=in_one_cell)
        new = write(folder / "new.xlsx", factors, START | {changed: CHANGES[changed]}, in_one_cell=in_one_cell)
        golden = folder / "old.golden"
        assert run("golden", old, "--source", "saved", "--out", golden).code == 0
        has_macro = any("AddIn" in factor or "Macro" in factor for factor in factors)
        assert run("verify", old, "--golden", golden, "--allow", "not-repeatable").code == (3 if has_macro else 0)
        assert run("verify", new, "--golden", golden, "--allow", "not-repeatable").code in (1, 3)
        assert run("diff", old, new, "--allow", "not-repeatable").code in (1, 3)
        assert run("evidence", new, "--golden", golden, "--out", folder / "evidence").code in (1, 3)


@pytest.fixture
def expiring(tmp_path):
    def write_expiring(name, reading, stamp):
        cells = {"A1": reading, "A2": 50000, "B1": Formula('=IF(TODAY()>A2,"EXPIRED",A1*2)', reading * 2)}
        return write_workbook(tmp_path / name, cells, saved_at=stamp)

    return write_expiring


def test_a_golden_records_its_moment_and_one_without_is_still_checked(run, expiring, tmp_path):
    golden = tmp_path / "book.golden"
    run("golden", expiring("old.xlsx", 10, "2023-03-15T12:00:00Z"), "--source", "saved", "--out", golden)
    text = golden.read_text(encoding="utf-8")
    assert text.startswith("drg-excel golden 3\n")
    assert run("verify", expiring("later.xlsx", 10, "2040-01-01T00:00:00Z"), "--golden", golden).code == 0
    assert run("verify", tmp_path / "later.xlsx", "--golden", golden, "--now", "2040-01-01").code == 1
    golden.write_text(text.replace("golden 3", "golden 1").replace("now 45000.5\n", ""), encoding="utf-8")
    assert run("verify", tmp_path / "old.xlsx", "--golden", golden).code == 0
    assert run("verify", expiring("new.xlsx", 50, "2024-01-01T00:00:00Z"), "--golden", golden).code == 1


def test_a_saved_result_that_the_saved_day_does_not_give_differs(run, tmp_path):
    cells = {"A1": Formula("=TODAY()", 45000), "B1": Formula("=TODAY()-44990", 11)}
    assert run("verify", write_workbook(tmp_path / "book.xlsx", cells)).code == 1


def test_a_time_of_day_that_is_lost_is_no_difference(run, tmp_path):
    cells = {"A1": Formula("=TODAY()", 45000), "B1": Formula("=TODAY()-44990", 10)}
    cells["C1"] = Formula('=TEXT(NOW(),"hh:mm")', "14:07")
    outcome = run("verify", write_workbook(tmp_path / "book.xlsx", cells))
    assert outcome.code == 3
    assert outcome.out.endswith("1 cell agrees to 1e-12, 2 taken as saved. Stopped by: not-repeatable.\n")


# No change below moves a result of the inputs as saved, though each would move that of others.
SAVED = {
    "A1": 0.1,
    "A2": 0.3,
    "A3": 0.5,
    "B2": Formula("=MAX(ABS(A1:A2))", 0.3, "fixed"),
    "B3": Formula('=IF(B2<=A3+[1]Data!A1,"PASS","FAIL")', "PASS"),
    "B4": Formula("=SUM(Jan:Mar!A1)>=0", True),
    "B5": Formula("=Corr(A1)", 0.2),
    "B6": Formula("=SUBTOTAL(109,C2:C4)+SUM(Readings[x])+Offset", 2.0),
    "B7": Formula("=SUM(Database)", 1.0),
    "C1": "x",
    "C2": 1.0,
    **{f"{sheet}!B1": sheet for sheet in ("Jan", "Feb", "Mar")},
}
LATENT_CHANGES = {
    "limit": lambda size: ({"A3": 0.5 + size}, {}),
    "limit as text": lambda _: ({"A3": "0.5"}, {}),
    "empty cell filled": lambda size: ({"Feb!A1": size}, {}),
    "formula": lambda _: ({"B3": Formula('=IF(B2<A3+[1]Data!A1,"PASS","FAIL")', "PASS")}, {}),
    "typed over": lambda _: ({"B2": 0.3}, {}),
    "plain formula": lambda _: ({"B2": SAVED["B2"]._replace(kind="plain")}, {}),
    "dynamic formula": lambda _: ({"B3": SAVED["B3"]._replace(kind="dynamic")}, {}),
    "macro": lambda size: ({"B5": Formula("=Corr(A1)", 0.2 + size)}, {}),
    "name": lambda _: ({}, {"names": {"Offset": "0*Sheet1!$A$1"}}),
    "built-in name": lambda _: ({}, {"names": {"_xlnm.Database": "Sheet1!$C$1:$C$3"}}),
    "linked value": lambda size: ({}, {"link": {"A1": 0.01 + size}}),
    "hidden row": lambda _: ({}, {"hidden": (3,)}),
    "table": lambda _: ({}, {"table": "C1:C3"}),
    "iteration": lambda _: ({}, {"calculation": 'iterate="1"'}),
    "manual": lambda _: ({}, {"calculation": 'calcMode="manual"'}),
    "date system": lambda _: ({}, {"properties": 'date1904="1"'}),
    "sheet order": lambda _: ({}, {"last": "Feb!B1"}),
}


def write_changed(path, cells, options):
    cells = SAVED | cells
    if last := options.pop("last", None):
        cells[last] = cells.pop(last)
    options["names"] = {"Offset": "0", "_xlnm.Database": "Sheet1!$C$1:$C$4"} | options.get("names", {})
    usual = {"link": {"A1": 0.01}, "table": "C1:C4"}
    return write_workbook(path, cells, **usual | options)


@pytest.mark.parametrize("change", LATENT_CHANGES)
@settings(max_examples=3, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(size=st.floats(1e-9, 1e3), source=st.sampled_from(["saved", "oracle"]))
def test_what_could_move_a_result_never_passes(tmp_path, change, size, source):
    (define := tmp_path / "macros.lambda").write_text("Corr = LAMBDA(x, 2*x)", encoding="utf-8")
    old = drg_excel.load(write_changed(tmp_path / "old.xlsx", {}, {}), define=define)
    new = drg_excel.load(write_changed(tmp_path / "new.xlsx", *LATENT_CHANGES[change](size)), define=define)
    old.record_golden(golden := tmp_path / "old.golden", source=source, force=True)
    assert (old.verify(golden).exit_code, old.diff(old).exit_code) == (0, 0)
    assert (new.verify(golden).exit_code, old.diff(new).exit_code) == (1, 1)


@pytest.mark.parametrize(("old", "new"), [(0.05, 5.0), ("=1/20", "=100/20"), ("=1/20", 5.0)])
def test_a_goldens_input_hides_no_change_of_its_cell(run, tmp_path, old, new):
    book, golden = write_workbook(tmp_path / "book.xlsx", {"A1": old, "B1": "=A1>1"}), tmp_path / "book.golden"
    run("golden", book, "--source", "oracle", "--set", "A1=2", "--out", golden)
    assert run("verify", book, "--golden", golden).code == 0
    assert run("verify", write_workbook(book, {"A1": new, "B1": "=A1>1"}), "--golden", golden).code == 1


def test_other_definitions_than_the_goldens_are_a_change(run, tmp_path):
    book, golden, define = write_changed(tmp_path / "book.xlsx", {}, {}), tmp_path / "a.golden", tmp_path / "a.lambda"
    define.write_text("Corr = LAMBDA(x, 2*x)", encoding="utf-8")
    run("golden", book, "--source", "saved", "--define", define, "--out", golden)
    define.write_text("Corr = LAMBDA(x, x+0.1)", encoding="utf-8")
    outcome = run("verify", book, "--golden", golden, "--define", define)
    assert (outcome.code, "supplied function CORR" in outcome.out) == (1, True)
