"""Whatever moves a result, no command passes."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from workbooks import Formula, write_workbook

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
        assert run("verify", old, "--golden", golden).code == (3 if has_macro else 0)
        assert run("verify", new, "--golden", golden).code in (1, 3)
        assert run("diff", old, new).code in (1, 3)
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
    assert text.startswith("drg-excel golden 2\n")
    assert run("verify", expiring("later.xlsx", 10, "2040-01-01T00:00:00Z"), "--golden", golden).code == 0
    assert run("verify", tmp_path / "later.xlsx", "--golden", golden, "--now", "2040-01-01").code == 1
    golden.write_text(text.replace("golden 2", "golden 1").replace("now 45000.5\n", ""), encoding="utf-8")
    assert run("verify", tmp_path / "old.xlsx", "--golden", golden).code == 0
    assert run("verify", expiring("new.xlsx", 50, "2024-01-01T00:00:00Z"), "--golden", golden).code == 1


def test_a_saved_result_that_the_saved_day_does_not_give_differs(run, tmp_path):
    cells = {"A1": Formula("=TODAY()", 45000), "B1": Formula("=TODAY()-44990", 11)}
    assert run("verify", write_workbook(tmp_path / "book.xlsx", cells)).code == 1


def test_a_time_of_day_that_is_lost_is_no_difference(run, tmp_path):
    cells = {"A1": Formula("=TODAY()", 45000), "B1": Formula("=TODAY()-44990", 10)}
    cells["C1"] = Formula('=TEXT(NOW(),"hh:mm")', "14:07")
    outcome = run("verify", write_workbook(tmp_path / "book.xlsx", cells))
    assert outcome.out.endswith("PASSED: 1 cell agrees to 1e-12, 2 taken as saved.\n")
