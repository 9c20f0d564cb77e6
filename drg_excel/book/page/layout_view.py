"""What the page needs to lay a sheet out, whatever the inputs."""

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, quote_sheet
from drg_excel.book.page.editor import SheetEditor
from drg_excel.render.appearance.drawings import Drawing
from drg_excel.render.appearance.layout import Sizes
from drg_excel.reports.as_json import JsonObject


def describe_layout(editor: SheetEditor, sheet: int) -> JsonObject:
    layout, name = editor.looks.appearance.layout(sheet), editor.contents.sheets[sheet].name
    inputs = list(editor.editable.runs(sheet))
    last_row = max([layout.last_row, *(area.bottom for area in layout.merges + inputs)])
    last_column = max([layout.last_column, *(area.right for area in layout.merges + inputs)])
    return {
        "number": sheet,
        "name": name,
        "prefix": quote_sheet(name),
        "rows": _track(layout.rows, last_row, layout.frozen_rows, LAST_ROW),
        "columns": _track(layout.columns, last_column, layout.frozen_columns, LAST_COLUMN),
        "gridlines": layout.gridlines,
        "zoom": layout.zoom,
        "merges": [area._asdict() for area in layout.merges],
        "inputs": [{"column": area.left, "top": area.top, "bottom": area.bottom} for area in inputs],
        "drawings": [_drawing(drawing) for drawing in editor.looks.appearance.drawings(sheet)],
    }


def _track(sizes: Sizes, count: int, frozen: int, limit: int) -> JsonObject:
    own = {index: size for index, size in sizes.own.items() if size != sizes.default}
    return {"default": sizes.default, "own": own, "count": count, "frozen": frozen, "limit": limit}


def _drawing(drawing: Drawing) -> JsonObject:
    place = {"box": drawing.box._asdict()}
    if drawing.chart or drawing.picture:
        return {"kind": "chart", **place} if drawing.chart else {"kind": "picture", "picture": drawing.picture, **place}
    return {"kind": "text", "text": drawing.text, "css": drawing.css, **place}
