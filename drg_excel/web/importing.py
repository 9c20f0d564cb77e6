"""Change a set of inputs by a CSV file or pasted text: into the table that has its headings, or into chosen cells."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from itertools import count, islice

from drg_excel.addresses import Area, Cell
from drg_excel.errors import InputError
from drg_excel.inputs.binding.kept import kept_inputs
from drg_excel.inputs.binding.sheet_tables import Role
from drg_excel.inputs.files import table_files
from drg_excel.inputs.files.range_files import read_range
from drg_excel.inputs.reading.tables import TextTable
from drg_excel.inputs.reading.typed import Typed, looks_numeric, notation_of
from drg_excel.reports.as_json import JsonObject
from drg_excel.web.bodies import Upload
from drg_excel.web.entering import entered, laid_from
from drg_excel.web.workbook import Workbook

_HEADING_ROWS = 2  # units often stand in a row of their own


def pasted(workbook: Workbook, inputs: Mapping[str, object], target: str, text: str) -> JsonObject:
    """A block as a spreadsheet copies it, where an empty line is an empty cell. With headings it is a file."""
    try:
        fields = [row or [""] for row in csv.reader(io.StringIO(text, newline=""), csv.excel_tab)]
    except csv.Error:
        raise InputError("the pasted text is too long for a cell.") from None
    binder, file = workbook.calculator.binder, Upload(name="pasted text", data=text.encode(errors="replace"))
    if len(fields) > 1 and len(fields[0]) > 1 and not any(map(looks_numeric, fields[0])):
        found = table_files.matches(workbook.model, binder.marks, TextTable(file.data, file.name))
        if any(match.header.line == 1 and len(match.places) > 1 for match in found):
            return into_table(workbook, inputs, target, file)
    notation = notation_of(field for row in fields for field in row)
    rows = [[Typed(field, file.name, notation) for field in row] for row in fields]
    return entered(workbook, inputs, laid_from(workbook, binder.field(target).area.first, rows))


def into_table(workbook: Workbook, inputs: Mapping[str, object], near: str, file: Upload) -> JsonObject:
    """Of several tables that fit, the one at the cell `near`, or else on its sheet."""
    binder, table = workbook.calculator.binder, TextTable(file.data, file.name)
    found = table_files.matches(workbook.model, binder.marks, table)
    if near:
        place = binder.field(near).area
        ranges = [item.name for item in workbook.editable.ranges if item.area.sheet == place.sheet]
        if not found and len(ranges) == 1:
            summary = f"{file.name}: no table has its headings, so it fills {ranges[0]}."
            return {**into_cells(workbook, inputs, ranges[0], file), "summary": summary}
        on_sheet = [match for match in found if match.table.area.sheet == place.sheet]
        found = [match for match in on_sheet if match.table.area.overlap(place)] or on_sheet or found
    match = table_files.chosen(workbook.model, table, found, "Select a cell of one first.")
    return _filled(workbook, inputs, table, match)


def into_cells(workbook: Workbook, inputs: Mapping[str, object], target: str, file: Upload) -> JsonObject:
    """A range is filled whole, or its table if the file has more of that. From one cell, only what the file covers."""
    binder, table = workbook.calculator.binder, TextTable(file.data, file.name)
    asked = binder.field(target)
    for match in () if asked.is_cell else table_files.matches(workbook.model, binder.marks, table, asked.area):
        if any(column.role is Role.INPUT and not column.area.overlap(asked.area) for column in match.columns):
            return _filled(workbook, inputs, table, match)
    field = (
        binder.field(workbook.contents.address(_inputs_from(workbook, asked.area.first))) if asked.is_cell else asked
    )
    headed = table_files.rows_by_heading(table, _headings_above(workbook, field.area), is_text=field.holds_text)
    rows, warnings = headed or read_range(file.data, field, name=file.name)
    more = laid_from(workbook, field.area.first, rows) if asked.is_cell else {target: rows}
    return entered(workbook, inputs, more, *warnings, *_kept(workbook, inputs, more))


def _filled(
    workbook: Workbook, inputs: Mapping[str, object], table: TextTable, match: table_files.TableMatch
) -> JsonObject:
    filling = table_files.fill(workbook.model, table, match)
    kept = _kept(workbook, inputs, filling.inputs, [filling.header])
    return {**entered(workbook, inputs, filling.inputs, *filling.notices, *kept), "summary": filling.summary}


def _kept(
    workbook: Workbook, inputs: Mapping[str, object], more: Mapping[str, object], headings: Sequence[Area] = ()
) -> list[str]:
    """The other inputs of whatever the imported cells reach."""
    binder, dependents = workbook.calculator.binder, workbook.model.dependents
    areas = [binder.field(name).area for name in more]
    reached = dependents.of(areas, lambda block: [block.footprint], dependents.with_dynamic_references)
    return kept_inputs(binder, [block.area for block in reached], [*inputs, *more], headings)


def _headings_above(workbook: Workbook, area: Area) -> list[list[str]]:
    """For each column, the nearest first. The area may begin in the middle of a table of inputs."""
    above = (area._replace(top=row, bottom=row) for row in range(area.top - 1, 0, -1))
    fixed = (row for row in above if not all(cell in workbook.editable for cell in row.cells()))
    rows = list(islice(fixed, _HEADING_ROWS))
    columns = ([workbook.contents.saved(Cell(area.sheet, row.top, column)) for row in rows] for column in area.columns)
    return [[value for value in values if isinstance(value, str)] for values in columns]


def _inputs_from(workbook: Workbook, corner: Cell) -> Area:
    """As far down and across as there are inputs."""
    if corner not in workbook.editable:
        raise InputError(f"{workbook.contents.address(corner)} is not an input. Select an input first.")

    def last(cell_at: Callable[[int], Cell], start: int) -> int:
        return next(index for index in count(start) if cell_at(index + 1) not in workbook.editable)

    bottom = last(lambda row: corner._replace(row=row), corner.row)
    right = last(lambda column: corner._replace(column=column), corner.column)
    return corner.area._replace(bottom=bottom, right=right)
