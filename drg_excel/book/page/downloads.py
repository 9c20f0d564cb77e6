"""A sheet as CSV, and the evidence of what is entered."""

import codecs
from collections.abc import Mapping
from pathlib import Path

from drg_excel import limits
from drg_excel.addresses import Area, Cell
from drg_excel.book.page.editor import SheetEditor
from drg_excel.book.workspace import Workspace
from drg_excel.errors import InputError
from drg_excel.render.display import as_typed
from drg_excel.reports.tables import csv_line
from drg_excel.results.status import Status
from drg_excel.values import Scalar
from drg_excel.xlsx.reading.styles import is_moment


def write_evidence(
    workspace: Workspace, folder: Path, scenario: Path | None, protocol: Path | None, previous: Path | None
) -> Status:
    from drg_excel.evidence.plan import EvidenceOptions
    from drg_excel.evidence.writing import write_package

    scenarios = [scenario] if scenario else []
    protocol = workspace.own_protocol(protocol, scenarios)
    options = EvidenceOptions(
        workspace.shipped_name, scenarios=scenarios, protocol=protocol, previous=previous, is_from_page=True
    )
    return write_package(workspace.verifier, options, folder).status


def sheet_csv(editor: SheetEditor, cells: Mapping[Cell, Scalar], sheet: int) -> bytes:
    """Numbers have all their digits, and times their milliseconds. The byte-order mark tells Excel it is UTF-8."""
    layout, styles = editor.looks.appearance.layout(sheet), editor.looks.appearance.styles.cells
    used = Area(sheet, 1, 1, layout.last_row, layout.last_column)
    calculation = editor.calculate(cells, [used])
    editor.workspace.options.refuse_stops(editor.workspace.outputs.caveats(calculation, None))
    beyond = [*calculation.sheets.spills.values(), *(cell.area for cell in cells)]
    for area in beyond:
        used = used.span(area) if area.sheet == sheet else used
    rows: list[list[object]] = [[] for _ in used.rows]
    width = 0
    with calculation.running():
        for index, column in sorted(calculation.store.columns_in(used)):
            for row, value in column.items():
                code, fields = styles[layout.style_number(row, index)].format, rows[row - 1]
                fields += [None] * (index - 1 - len(fields))
                fields.append(as_typed(value, code) if isinstance(value, float) and is_moment(code) else value)
                width = index
    while rows and not rows[-1]:
        rows.pop()
    if len(rows) * width > limits.COLUMN_SPAN:
        raise InputError(
            f"this sheet's cells lie too far apart for a CSV file: {len(rows):,} rows of {width:,} fields."
        )
    lines = (csv_line(fields + [None] * (width - len(fields))) + "\r\n" for fields in rows)
    return codecs.BOM_UTF8 + "".join(lines).encode(errors="replace")
