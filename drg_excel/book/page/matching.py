"""Where the columns of a file or a pasted block would go, for the user to see and to change before they do."""

from collections.abc import Mapping

from drg_excel.addresses import Area
from drg_excel.book.page.editor import SheetEditor
from drg_excel.book.page.entering import filled_inputs
from drg_excel.book.page.form import Form
from drg_excel.book.page.importing import Upload, as_file, fields_of, has_a_tables_headings, tables_near
from drg_excel.inputs.binding.sheet_tables import Role
from drg_excel.inputs.files import table_files
from drg_excel.inputs.reading.layout import TableLayout, best_header
from drg_excel.inputs.reading.tables import Row, TextTable
from drg_excel.inputs.reading.typed import looks_numeric
from drg_excel.reports.as_json import JsonObject


def preview(
    editor: SheetEditor,
    form: Form,
    inputs: Mapping[str, object],
    near: str,
    given: Upload | str,
    renamed: Mapping[str, str],
) -> JsonObject:
    """`form` is that of the sheet of the cell `near`. Raises InputError."""
    if isinstance(given, str) and not _has_headings(editor, form, near, given):
        return _by_position(editor, form, inputs, near, given)
    upload = as_file(given) if isinstance(given, str) else given
    file = TextTable(upload.data, upload.name)
    if found := tables_near(editor, file, near, renamed):
        table, header, places, _ = table_files.chosen(editor.model, file, found, "Select a cell of one first.")
        choices = [one.headings[0] for one in table.columns if one.role in (Role.INPUT, Role.NOTE)]
        targets = {at: table.columns[place].headings[0] for at, place in places.items()}
        facts = _facts(editor, inputs, table.area)
    else:
        layout = best_header(file, lambda row: 0 if any(map(looks_numeric, row.filled)) else len(row.filled))
        header = layout.header if layout and not any(map(looks_numeric, layout.header.filled)) else Row(0, [])
        choices = [
            heading
            for area in form.tables
            for column, heading in form.headings(area).items()
            if not editor.model.index.at(area.first._replace(column=column))
        ]
        targets, facts = {}, {}
    first = next(iter(TableLayout(file, header).rows()), Row(0, [])).filled if header.filled else []
    columns = [
        {"heading": heading, "first": "".join(first[at : at + 1]), "target": targets.get(at)}
        for at, heading in enumerate(header.filled)
        if heading
    ]
    return {"columns": columns, "choices": choices, **facts}


def _has_headings(editor: SheetEditor, form: Form, near: str, text: str) -> bool:
    """The sheet's own or, in a table, words above numbers."""
    first, second, *_ = *fields_of(text), [""], [""]
    is_in_a_table = any(map(editor.area(near).overlap, form.tables))
    are_words = len(first) > 1 and all(first) and not any(map(looks_numeric, first))
    return (is_in_a_table and are_words and any(map(looks_numeric, second))) or has_a_tables_headings(editor, text)


def _by_position(editor: SheetEditor, form: Form, inputs: Mapping[str, object], near: str, text: str) -> JsonObject:
    """There is something to ask only where several rows go into columns of a table that hold values."""
    corner, rows = editor.area(near).first, fields_of(text)
    for table in form.tables if len(rows) > 1 else ():
        covered = table._replace(left=corner.column, right=corner.column + len(rows[0]) - 1)
        if table.holds(corner) and filled_inputs(editor, inputs, covered):
            headings = form.headings(table)
            columns = [{"first": first, "target": headings.get(at)} for at, first in enumerate(rows[0], corner.column)]
            return {"columns": columns, **_facts(editor, inputs, table)}
    return {"columns": []}


def _facts(editor: SheetEditor, inputs: Mapping[str, object], table: Area) -> JsonObject:
    rows = {cell.row for cell in filled_inputs(editor, inputs, table)}
    return {"table": editor.contents.address(table), "filled": len(rows)}
