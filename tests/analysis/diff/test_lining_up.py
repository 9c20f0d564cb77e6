"""Inserted, deleted and moved rows and columns. The revisions are written from one plan, whose lines have names."""

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given, settings
from hypothesis import strategies as st
from workbooks import write_workbook

import drg_excel
from drg_excel.addresses import column_letters
from drg_excel.verify.compare.alignment import SheetCells, align

ROWS, COLUMNS = ["head", *(f"r{number}" for number in range(10)), "sum"], ["label", "a", "b", "c", "twice", "note"]


def planned(path, rows, columns, edits=()):
    """A table with a formula in each row, a total, a name, and another sheet that reads it."""

    def at(row, column, mark=""):
        return f"{mark}{column_letters(columns.index(column) + 1)}{mark}{rows.index(row) + 1}"

    body = [row for row in rows if row.startswith("r")]
    cells = {("head", column): column for column in COLUMNS} | {("sum", "label"): "Total"}
    for row in body:
        cells |= {(row, column): 10.0 * int(row[1]) + index for index, column in enumerate("abc", 1)}
        cells |= {(row, "label"): row, (row, "note"): f"on {row}"}
        cells[row, "twice"] = f"={at(row, 'a')}*2+LEN({at('head', 'label', '$')})"
    cells["sum", "twice"] = f"=SUM({at(body[0], 'twice')}:{at(body[-1], 'twice')})"
    for place in edits:
        cells[place] = f"{cells[place]}+1" if place[1] == "twice" else cells[place] + 0.5
    written = {f"S!{at(*place)}": held for place, held in cells.items() if place[1] in columns}
    written["Other!A1"] = f"=S!{at('sum', 'twice')}/2"
    return write_workbook(path, written, {"Total": f"S!{at('sum', 'twice', '$')}"}), at


def listed(changes):
    return sorted((change.kind, change.place) for change in changes)


@settings(max_examples=60, deadline=None)
@given(
    st.sets(st.sampled_from(["r1", "r4", "r8"])),
    st.sets(st.sampled_from(["head", "r3", "r7", "sum"])),
    st.sets(st.just("b")),
    st.sets(st.sampled_from(["label", "twice", "note"])),
    st.dictionaries(st.sampled_from(["r0", "r2", "r3", "r5", "r9"]), st.sampled_from(["a", "c", "twice"]), max_size=3),
)
def test_just_the_insertions_and_deletions_are_reported_and_every_real_change(
    tmp_path_factory, rows_gone, new_above, columns_gone, new_before, edits
):
    folder = tmp_path_factory.mktemp("lines")
    rows = [one for row in ROWS if row not in rows_gone for one in ([f"+{row}", row] if row in new_above else [row])]
    columns = [
        one
        for name in COLUMNS
        if name not in columns_gone
        for one in ([f"+{name}", name] if name in new_before else [name])
    ]
    old, _ = planned(folder / "old.xlsx", ROWS, COLUMNS)
    new, at = planned(folder / "new.xlsx", rows, columns, edits.items())

    def row_of(name, among):
        return "S!{0}:{0}".format(among.index(name) + 1)

    def column_of(name, among):
        return "S!{0}:{0}".format(column_letters(among.index(name) + 1))

    expected = [("insertion", row_of(f"+{row}", rows)) for row in new_above]
    expected += [("insertion", column_of(f"+{name}", columns)) for name in new_before]
    expected += [("deletion", row_of(row, ROWS)) for row in rows_gone]
    expected += [("deletion", column_of(name, COLUMNS)) for name in columns_gone]
    expected += [("range", f"S!{at('sum', 'twice')}")] if rows_gone else []
    kinds = {"a": "input", "c": "label", "twice": "formula"}
    expected += [(kinds[column], f"S!{at(row, column)}") for row, column in edits.items()]
    found = drg_excel.load(old).diff(new)
    assert (listed(found.changes), found.exit_code) == (sorted(expected), 1 if expected else 0)
    edited = sum(column != "c" for column in edits.values())
    assert found.move_count == edited + (2 if edited or rows_gone else 0)


def budget(path, terms, *, title=False):
    top = 2 if title else 1
    cells = {"A1": "Budget of the 10 V range"} if title else {}
    cells |= {f"A{top}": "Source", f"B{top}": "Limit", f"C{top}": "u"}
    for row, (name, limit) in enumerate(terms.items(), top + 1):
        cells |= {f"A{row}": name, f"B{row}": limit, f"C{row}": f"=B{row}/2"}
    cells |= {f"A{row + 1}": "Combined", f"C{row + 1}": f"=SQRT(SUMSQ(C{top + 1}:C{row}))"}
    return write_workbook(path, cells | {f"A{row + 2}": "Expanded", f"C{row + 2}": f"=2*C{row + 1}"})


TERMS = {"Reference": 3.0, "Resolution": 4.0}
MORE = {"Reference": 3.0, "Drift": 12.0, "Resolution": 4.0}


def test_a_title_and_a_new_term_are_two_insertions_and_a_range_that_grew(run, tmp_path):
    old, new = budget(tmp_path / "old.xlsx", TERMS), budget(tmp_path / "new.xlsx", MORE, title=True)
    found = drg_excel.load(old).diff(new)
    assert found.changes == [
        ("insertion", "Sheet1!1:1", None, 'A1 "Budget of the 10 V range"'),
        ("insertion", "Sheet1!4:4", None, 'A4 "Drift", B4 12, C4 =B4/2'),
        ("range", "Sheet1!C6", "=SQRT(SUMSQ(C2:C3))", "=SQRT(SUMSQ(C3:C5))"),
    ]
    assert [(move.place, move.old, move.new) for move in found.moves] == [("Sheet1!C6", 2.5, 6.5), ("Sheet1!C7", 5, 13)]
    assert run("diff", old, new).out.endswith("DIFFERENT: 2 insertions; 1 range changed; 2 results moved.\n")


def test_a_golden_follows_its_cells_and_its_inputs_and_still_fails(tmp_path):
    golden = tmp_path / "budget.golden"
    drg_excel.load(budget(tmp_path / "old.xlsx", TERMS)).record_golden(
        golden, source="oracle", inputs={"Sheet1!B2": 7.5}
    )
    titled = drg_excel.load(budget(tmp_path / "titled.xlsx", TERMS, title=True)).verify(golden)
    assert (titled.exit_code, listed(titled.changes)) == (1, [("insertion", "Sheet1!1:1")])
    assert titled.conclusion.text.startswith("rows or columns have changed, though no value differs; 4 cells agree")
    longer = drg_excel.load(budget(tmp_path / "new.xlsx", MORE, title=True)).verify(golden)
    assert listed(longer.changes) == [("insertion", "Sheet1!1:1"), ("insertion", "Sheet1!4:4"), ("range", "Sheet1!C6")]
    assert [record.address for record in longer.comparisons[0].differences] == ["Sheet1!C6", "Sheet1!C7"]


@pytest.mark.parametrize(
    ("rows", "columns", "move"),
    [
        ([*ROWS[:2], *ROWS[4:9], *ROWS[2:4], *ROWS[9:]], COLUMNS, ("S!3:4", "S!8:9")),
        (["head", *ROWS[2:6], "r0", *ROWS[6:]], COLUMNS, ("S!2:2", "S!6:6")),
        (ROWS, ["label", "b", "c", "twice", "note", "a"], ("S!B:B", "S!F:F")),
    ],
)
def test_a_move_is_one_change(tmp_path, rows, columns, move):
    old, new = planned(tmp_path / "old.xlsx", ROWS, COLUMNS)[0], planned(tmp_path / "new.xlsx", rows, columns)[0]
    found = drg_excel.load(old).diff(new)
    assert (found.changes, found.move_count, found.exit_code) == ([("move", move[1], *move)], 0, 1)


def test_a_reference_that_did_not_follow_its_cell_is_a_changed_formula(tmp_path):
    cells = {"A1": "a", "B1": 1.0, "A2": "b", "B2": 2.0, "A3": "c", "B3": 3.0, "A4": "d", "B4": "=B2", "C4": "=B3"}
    shorter = {"A1": "a", "B1": 1.0, "A2": "c", "B2": 3.0, "A3": "d", "B3": "=B2", "C3": "=B1"}
    old, new = write_workbook(tmp_path / "old.xlsx", cells), write_workbook(tmp_path / "new.xlsx", shorter)
    assert drg_excel.load(old).diff(new).changes == [
        ("deletion", "Sheet1!2:2", 'A2 "b", B2 2', None),
        ("formula", "Sheet1!B3", "=deleted(B2)", "=B2"),
        ("formula", "Sheet1!C3", "=B2", "=B1"),
    ]


def form(path, down, right, limit=0):
    with xlsxwriter.Workbook(path) as book:
        sheet, column = book.add_worksheet("S"), column_letters(right + 1)
        sheet.add_table(down, right, down + 3, right, {"name": "T", "columns": [{"header": "x"}]})
        sheet.write_column(down + 1, right, [1, 2, 3], book.add_format({"num_format": "0.00", "locked": False}))
        sheet.write_row(down + 5, right, ["Sum", "=SUM(T[x])", 9])
        rule = {
            "validate": "decimal",
            "criteria": "between",
            "minimum": limit,
            "maximum": f"=${column}${down + 6}+{column}{down + 1}",
        }
        sheet.data_validation(down + 1, right, down + 3, right, rule)
        sheet.unprotect_range(f"{column}{down + 2}:{column}{down + 3}", "Readings")
        sheet.set_row(down + 2, options={"hidden": True})
    return path


def test_tables_rules_formats_and_hidden_rows_move_with_their_cells(tmp_path):
    old = drg_excel.load(form(tmp_path / "old.xlsx", 0, 0))
    found = old.diff(form(tmp_path / "new.xlsx", 2, 1))
    assert listed([*found.changes, *found.safeguards]) == [("insertion", "S!1:2"), ("insertion", "S!A:A")]
    assert listed(old.diff(form(tmp_path / "other.xlsx", 2, 1, limit=-1)).safeguards) == [("validation", "S!B4:B6")]


def test_a_row_inserted_among_empty_inputs_is_placed_inside_their_range(tmp_path):
    old, new = (
        write_workbook(
            tmp_path / f"{last}.xlsx", {"A1": "x", f"A{last + 2}": "Sum", f"B{last + 2}": f"=SUM(B2:B{last})"}
        )
        for last in (9, 10)
    )
    assert [change.kind for change in drg_excel.load(old).diff(new).changes] == ["insertion"]


def cells_of(tokens):
    return SheetCells(
        np.array([(*place, hash(one)) for place, one in tokens.items()], np.int64).reshape(-1, 3).T, ((), ())
    )


def test_insertions_are_found_among_thousands_of_identical_rows():
    def sheet(rows):
        tokens = {(row, column): one for row, held in enumerate(rows, 1) for column, one in enumerate(held, 1)}
        return cells_of(tokens)

    old = [(1.0, 2.0, "=@+@")] * 5000 + [("Total",)]
    new = [*old[:99], (), *old[99:2000], (1.0, 7.0, "=@+@"), *old[2001:4000], ("Note",), *old[4000:]]
    rows, columns = align(sheet(old), sheet(new))
    assert (rows.inserted, rows.deleted, rows.moved, columns.cuts) == ({100, 4002}, set(), {}, [])


TOKENS = st.dictionaries(st.tuples(st.integers(1, 9), st.integers(1, 4)), st.sampled_from("abcdefgh"), max_size=25)


@given(TOKENS, TOKENS)
def test_no_two_lines_share_a_place_and_none_shifts_unreported(old, new):
    for axis in align(cells_of(old), cells_of(new)):
        places = [axis.at(line) for line in range(1, 20) if line not in axis.deleted]
        assert sorted([*places, *axis.inserted]) == list(range(1, max(places) + 1))
        assert axis.inserted or axis.deleted or axis.moved or places == list(range(1, 20))
