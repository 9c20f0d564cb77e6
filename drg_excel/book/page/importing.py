"""Change a set of inputs by a CSV file or pasted text: into the table that has its headings, or into chosen cells."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from itertools import count, islice
from typing import Literal, NamedTuple, TypeAlias

from drg_excel.addresses import Area, Cell
from drg_excel.book.page.editor import SheetEditor
from drg_excel.book.page.entering import emptied, entered, filled_inputs, laid_from
from drg_excel.errors import InputError
from drg_excel.inputs.binding.kept import kept_inputs
from drg_excel.inputs.binding.sheet_tables import Role
from drg_excel.inputs.files import table_files
from drg_excel.inputs.files.range_files import read_range
from drg_excel.inputs.reading.tables import TextTable
from drg_excel.inputs.reading.typed import Typed, looks_numeric, notation_of
from drg_excel.notices import Notice
from drg_excel.reports.as_json import JsonObject
from drg_excel.wording import counted

_HEADING_ROWS = 2  # units often stand in a row of their own

Rows: TypeAlias = Literal["replace", "add"]
"""What becomes of the rows that a table already has."""


class Upload(NamedTuple):
    name: str
    """Only for messages, and to tell the format. Nothing is read from disk."""
    data: bytes


def fields_of(text: str) -> list[list[str]]:
    """Split a block as a spreadsheet copies it, where an empty line is an empty cell. Raises InputError."""
    try:
        return [row or [""] for row in csv.reader(io.StringIO(text, newline=""), csv.excel_tab)]
    except csv.Error:
        raise InputError("the pasted text is too long for a cell.") from None


def as_file(text: str) -> Upload:
    return Upload("pasted text", text.encode(errors="replace"))


def has_a_tables_headings(editor: SheetEditor, text: str) -> bool:
    fields, file = fields_of(text), as_file(text)
    if len(fields) < 2 or len(fields[0]) < 2 or any(map(looks_numeric, fields[0])):
        return False
    found = table_files.matches(editor.binder, TextTable(file.data, file.name))
    return any(match.header.line == 1 and len(match.places) > 1 for match in found)


def pasted(
    editor: SheetEditor, inputs: Mapping[str, object], target: str, text: str, table: Area | None, rows: Rows | None
) -> JsonObject:
    """With headings, a block is a file. Without, it replaces or extends the `table`, or fills the cells it covers."""
    if has_a_tables_headings(editor, text):
        return into_table(editor, inputs, target, as_file(text), None, rows)
    fields, corner = fields_of(text), editor.area(target).first
    notation = notation_of(field for row in fields for field in row)
    block = [[Typed(field, "pasted text", notation) for field in row] for row in fields]
    if table is None:
        return entered(editor, inputs, laid_from(editor, corner, block))
    top = _first_free_row(editor, inputs if rows == "add" else None, table, len(block))
    cleared = {} if rows == "add" else emptied(editor, inputs, table)
    return entered(editor, inputs, cleared | laid_from(editor, corner._replace(row=top), block))


def _first_free_row(editor: SheetEditor, inputs: Mapping[str, object] | None, table: Area, needed: int) -> int:
    """Without `inputs`, the table counts as empty. Raises InputError if too few rows are left."""
    filled = [] if inputs is None else filled_inputs(editor, inputs, table)
    top = max((cell.row + 1 for cell in filled), default=table.top)
    if (room := table.bottom - top + 1) < needed:
        address = editor.contents.address(table)
        raise InputError(f"the table at {address} has room for {room:,} of these {needed:,} rows. Nothing is entered.")
    return top


def tables_near(
    editor: SheetEditor, file: TextTable, near: str, columns: Mapping[str, str] | None
) -> list[table_files.TableMatch]:
    """Of several tables that fit, those at the cell `near`, or else on its sheet."""
    found = table_files.matches(editor.binder, file, renamed=columns)
    if not near:
        return found
    place = editor.area(near)
    on_sheet = [match for match in found if match.table.area.sheet == place.sheet]
    return [match for match in on_sheet if match.table.area.overlap(place)] or on_sheet or found


def into_table(
    editor: SheetEditor,
    inputs: Mapping[str, object],
    near: str,
    file: Upload,
    columns: Mapping[str, str] | None,
    rows: Rows | None,
) -> JsonObject:
    table = TextTable(file.data, file.name)
    found = tables_near(editor, table, near, columns)
    if near and not found and not columns and rows != "add":
        ranges = [item.name for item in editor.editable.ranges if item.area.sheet == editor.area(near).sheet]
        if len(ranges) == 1:
            summary = f"{file.name}: no table has its headings, so it fills {ranges[0]}."
            return {**into_cells(editor, inputs, ranges[0], file), "summary": summary}
    match = table_files.chosen(editor.model, table, found, "Select a cell of one first.")
    return (_added if rows == "add" else _filled)(editor, inputs, table, match)


def _added(
    editor: SheetEditor, inputs: Mapping[str, object], table: TextTable, match: table_files.TableMatch
) -> JsonObject:
    filling, area = table_files.fill(editor.binder, table, match), match.table.area
    given = {editor.area(name).first: texts for name, texts in filling.inputs.items() if isinstance(texts, list)}
    count = max(map(len, given.values()))
    top = _first_free_row(editor, inputs, area._replace(bottom=area.top + match.table.room - 1), count)
    more = {
        editor.contents.address(first._replace(row=row)): text
        for first, texts in given.items()
        for row, text in enumerate(texts, top)
        if text
    }
    notices = [one for one in filling.notices if one.code != "column-emptied"]
    summary = f"{table.name}: {counted(count, 'row')} added to the table at {editor.contents.address(area)}."
    return {**entered(editor, inputs, more, *notices), "summary": summary}


def into_cells(
    editor: SheetEditor,
    inputs: Mapping[str, object],
    target: str,
    file: Upload,
    columns: Mapping[str, str] | None = None,
) -> JsonObject:
    """A range is filled whole, or its table if the file has more of that. From one cell, only what the file covers."""
    binder, table = editor.binder, TextTable(file.data, file.name)
    asked = binder.field(target)
    for match in () if asked.is_cell else table_files.matches(binder, table, asked.area, columns):
        if columns or any(
            column.role is Role.INPUT and not column.area.overlap(asked.area) for column in match.columns
        ):
            return _filled(editor, inputs, table, match)
    field = binder.field(editor.contents.address(_inputs_from(editor, asked.area.first))) if asked.is_cell else asked
    headed = table_files.rows_by_heading(
        binder, field.area, table, _headings_above(editor, field.area), is_text=field.holds_text
    )
    rows, notices = headed or read_range(file.data, binder, field, name=file.name)
    more = laid_from(editor, field.area.first, rows) if asked.is_cell else {target: rows}
    return entered(editor, inputs, more, *notices)


def _filled(
    editor: SheetEditor, inputs: Mapping[str, object], table: TextTable, match: table_files.TableMatch
) -> JsonObject:
    filling = table_files.fill(editor.binder, table, match)
    summary = filling.with_kept_inputs(_kept(editor, inputs, filling.inputs, [filling.header])).summary
    return {**entered(editor, inputs, filling.inputs, *filling.notices), "summary": summary}


def _kept(
    editor: SheetEditor, inputs: Mapping[str, object], more: Mapping[str, object], headings: Sequence[Area] = ()
) -> list[Notice]:
    """Name the other inputs of whatever the imported cells reach."""
    binder, dependents = editor.binder, editor.model.dependents
    areas = [binder.field(name).area for name in more]
    reached = dependents.of(areas, lambda block: [block.footprint], dependents.with_dynamic_references)
    return kept_inputs(binder, [block.area for block in reached], [*inputs, *more], headings)


def _headings_above(editor: SheetEditor, area: Area) -> list[list[str]]:
    """For each column, the nearest first. The area may begin in the middle of a table of inputs."""
    above = (area._replace(top=row, bottom=row) for row in range(area.top - 1, 0, -1))
    fixed = (row for row in above if not all(cell in editor.editable for cell in row.cells()))
    rows = list(islice(fixed, _HEADING_ROWS))
    columns = ([editor.contents.saved(Cell(area.sheet, row.top, column)) for row in rows] for column in area.columns)
    return [[value for value in values if isinstance(value, str)] for values in columns]


def _inputs_from(editor: SheetEditor, corner: Cell) -> Area:
    """As far down and across as there are inputs."""
    if corner not in editor.editable:
        raise InputError(f"{editor.contents.address(corner)} is not an input. Select an input first.")

    def last(cell_at: Callable[[int], Cell], start: int) -> int:
        return next(index for index in count(start) if cell_at(index + 1) not in editor.editable)

    bottom = last(lambda row: corner._replace(row=row), corner.row)
    right = last(lambda column: corner._replace(column=column), corner.column)
    return corner.area._replace(bottom=bottom, right=right)
