"""What `diff` finds besides the contents of cells."""

import json
import zipfile

import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from drg_excel.addresses import Area
from drg_excel.analysis.diff.layers import changed_areas

POSITIVE = {"validate": "decimal", "criteria": ">", "value": 0}


def write(path, edit):
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet("S")
        sheet.write_column("A1", ["x", 1, 2, 3])
        edit(book, sheet)
    return path


@pytest.fixture
def diff(run, tmp_path):
    def compare(old, new, *options):
        outcome = run("diff", write(tmp_path / "old.xlsx", old), write(tmp_path / "new.xlsx", new), "--json", *options)
        found = json.loads(outcome.out)
        return outcome.code, [tuple(change.values()) for change in found["changes"] + found["safeguards"]]

    return compare


def nothing(book, sheet):
    pass


def table(area="A1:A4", header="x", **options):
    return lambda book, sheet: sheet.add_table(area, {"name": "T", "columns": [{"header": header}], **options})


def hidden(*rows, filtered=False):
    def edit(book, sheet):
        for row in rows:
            sheet.set_row(row - 1, options={"hidden": True})
        if filtered:
            sheet.autofilter("A1:A4")
            sheet.filter_column("A", "x > 2")

    return edit


def formatted(area, **style):
    def edit(book, sheet):
        if area == "C:D":
            sheet.set_column(area, None, book.add_format(style))
        else:
            sheet.write_column(area, [1, 2], book.add_format(style))

    return edit


def validated(rule, *areas):
    def edit(book, sheet):
        for area in areas:
            sheet.data_validation(area, dict(rule))

    return edit


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        (table(), table("A1:A3"), ("table", "T", "S!A1:A4", "S!A1:A3")),
        (nothing, table(), ("table", "T", None, "S!A1:A4")),
        (table(), table(header="y"), ("table", "T, columns", '"x"', '"y"')),
        (table(), table(header_row=False), ("table", "T, header rows", "1", "0")),
        (table(), table(total_row=True), ("table", "T, totals rows", "0", "1")),
        (hidden(2), hidden(2, 3, 4, 9), ("rows", "S!3:4, 9:9", "shown", "hidden")),
        (hidden(2, 3), hidden(2, 3, filtered=True), ("rows", "S!2:3", "hidden", "filtered out")),
    ],
)
def test_what_can_move_a_result_counts_though_none_has_moved(diff, old, new, change):
    code, changes = diff(old, new)
    assert (code, changes[0]) == (1, change)


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        (nothing, formatted("A2", num_format="0.000"), ("format", "S!A2:A3", "General", "0.000")),
        (formatted("C:D", num_format=2), formatted("C:D", num_format=1), ("format", "S!C:D", "0.00", "0")),
        (nothing, formatted("A2", locked=False), ("protection", "S!A2:A3", "locked", "unlocked")),
        (nothing, formatted("A2", hidden=True), ("protection", "S!A2:A3", "locked", "locked, formula hidden")),
        (
            lambda book, sheet: sheet.protect(options={"sort": True}),
            nothing,
            ("protection", "S", "protected; users may select locked cells, select unlocked cells, sort", None),
        ),
        (
            nothing,
            lambda book, sheet: sheet.unprotect_range("A2:A3", "Readings"),
            ("protection", "S, editable range Readings", None, "A2:A3"),
        ),
        (
            validated(POSITIVE, "A2:A4"),
            validated(POSITIVE, "A2:A3"),
            ("validation", "S!A4", "decimal greater than 0; alert stop", None),
        ),
        (
            validated(POSITIVE | {"value": "=B2"}, "A2:A4"),
            validated(POSITIVE | {"value": "=B2"}, "A2", "A3:A4"),
            ("validation", "S!A3:A4", "decimal greater than B3; alert stop", "decimal greater than B2; alert stop"),
        ),
    ],
)
def test_a_safeguard_is_listed_and_counts_unless_allowed(diff, old, new, change):
    assert (diff(old, new, "--allow", "safeguards-changed"), diff(old, new)) == ((0, [change]), (1, [change]))


def test_another_password_is_listed_but_its_hash_is_not(diff):
    _, [change] = diff(lambda book, sheet: sheet.protect("password"), lambda book, sheet: sheet.protect("other"))
    assert (change[:2], "83af" in change[2].lower()) == (("protection", "S"), False)


def test_a_save_that_renumbers_styles_and_cuts_ranges_otherwise_lists_nothing(diff):
    def old(book, sheet):
        sheet.set_column("C:D", None, book.add_format({"num_format": 2}))
        sheet.write("A2", 1, book.add_format({"num_format": "0.000"}))
        sheet.write("A3", 2, book.add_format({"num_format": "0.0", "locked": False}))
        sheet.data_validation("A2:A4", POSITIVE | {"value": "=B2"})

    def new(book, sheet):
        sheet.write("A1", "x", book.add_format({"bold": True}))
        sheet.write("A3", 2, book.add_format({"num_format": "0.0", "locked": False}))
        sheet.write("A2", 1, book.add_format({"num_format": "0.000"}))
        sheet.set_column("C:C", 20, book.add_format({"num_format": "0.00"}))
        sheet.set_column("D:D", 30, book.add_format({"num_format": 2, "bold": True}))
        sheet.write_blank("C7", None, book.add_format({"num_format": 2}))
        sheet.data_validation("A3:A4", POSITIVE | {"value": "=B3"})
        sheet.data_validation("A2", POSITIVE | {"value": "=B2"})

    assert diff(old, new, "--strict") == (0, [])


def test_a_changed_macro_project_is_listed(diff, tmp_path):
    def with_macros(code):
        (tmp_path / code).write_text(code)
        return lambda book, sheet: book.add_vba_project(tmp_path / code)

    assert diff(with_macros("one"), with_macros("one"), "--strict") == (0, [])
    code, [change] = diff(with_macros("one"), with_macros("two"), "--strict")
    assert (code, change[:2]) == (1, ("macro", "VBA project"))


def rewritten(source, target, part, old, new):
    with zipfile.ZipFile(source) as original, zipfile.ZipFile(target, "w") as copy:
        for name in original.namelist():
            copy.writestr(name, original.read(name).replace(old, new) if name == part else original.read(name))
    return source, target


def test_the_conclusion_names_the_safeguards(run, tmp_path):
    locked = ("xl/workbook.xml", b"<bookViews>", b'<workbookProtection lockStructure="1"/><bookViews>')
    books = rewritten(write(tmp_path / "old.xlsx", nothing), tmp_path / "new.xlsx", *locked)
    out = run("diff", *books).out
    assert "  workbook: (none) -> structure locked\n" in out
    assert "DIFFERENT: 1 protection setting changed; 0 results moved." in out
    allowed = run("diff", *books, "--allow", "safeguards-changed").out
    assert allowed.endswith("moved. Changed: 1 protection setting. Allowed by the user: safeguards-changed.\n")


def test_damaged_styles_are_named_and_are_no_pass(run, tmp_path):
    books = rewritten(write(tmp_path / "old.xlsx", nothing), tmp_path / "new.xlsx", "xl/styles.xml", b"</fonts>", b"")
    outcome = run("diff", *books)
    assert (outcome.code, "xl/styles.xml" in outcome.err, run("diff", *books, "--allow", "safeguards-unread").code) == (
        3,
        True,
        0,
    )


EDGES = st.tuples(st.integers(1, 5), st.integers(1, 5)).map(sorted)
AREAS = st.builds(lambda rows, columns: Area(0, rows[0], columns[0], rows[1], columns[1]), EDGES, EDGES)
LAYERS = st.lists(st.tuples(AREAS, st.sampled_from("ab")), max_size=5)


@given(LAYERS, LAYERS)
def test_the_changed_areas_hold_each_changed_cell_once(old, new):
    was, now = ({cell: value for area, value in layer for cell in area.cells()} for layer in (old, new))
    expected = [(cell, (was.get(cell), now.get(cell))) for cell in was | now if was.get(cell) != now.get(cell)]
    found = [(cell, pair) for pair, areas in changed_areas(old, new).items() for area in areas for cell in area.cells()]
    assert sorted(found) == sorted(expected)


def marked(limit, *areas):
    def edit(book, sheet):
        red = book.add_format({"bg_color": "red"})
        for area in areas:
            sheet.conditional_format(area, {"type": "cell", "criteria": ">", "value": limit, "format": red})
            sheet.conditional_format(area, {"type": "formula", "criteria": f"={area[:2]}<0", "format": red})

    return edit


def test_the_limit_at_which_a_cell_turns_red_is_a_safeguard(diff):
    assert diff(marked(2, "A2:A4"), marked(2, "A2", "A3:A4")) == (0, [])
    assert diff(marked(2, "A2:A4"), marked(20, "A2:A4"), "--template") == (
        1,
        [
            ("conditional format", "S!A2:A4", "value greater than 2", None),
            ("conditional format", "S!A2:A4", None, "value greater than 20"),
        ],
    )
    assert diff(marked(2, "A2:A4"), marked(2, "A2:A3"))[1][1] == ("conditional format", "S!A4", "formula A4<0", None)
