"""The cells and charts of a sheet that are in view, under the inputs of one request."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from drg_excel.addresses import Area, Cell
from drg_excel.book.page.editor import SheetEditor
from drg_excel.book.page.messages import for_page, page_notices
from drg_excel.errors import InputError, Unsupported
from drg_excel.inputs.binding.rules import ValidationRule
from drg_excel.notices import Notice, notice
from drg_excel.render.appearance.drawings import Box
from drg_excel.render.appearance.layout import SheetLayout
from drg_excel.render.appearance.styles import Style
from drg_excel.render.chart_view import ChartView, chart_precedents
from drg_excel.render.display import as_typed, formatted, in_cell, in_full
from drg_excel.render.highlighting import Highlighter
from drg_excel.reports.as_json import JsonObject
from drg_excel.values import ExcelError, Scalar
from drg_excel.wording import plain
from drg_excel.xlsx.reading.styles import is_percentage

MOST_CELLS = 100_000
_UNSUPPORTED_NAMED, _MOST_LABELS = 3, 100


class SheetView:
    """Calculates only what the areas, their conditional formats and the charts over them need."""

    def __init__(
        self,
        editor: SheetEditor,
        inputs: Mapping[Cell, Scalar],
        sheet: int,
        areas: Sequence[Area],
        charts: Sequence[int] | None,
    ) -> None:
        """`charts` are the numbers of drawings to describe, in place of those over the areas."""
        self._editor = editor
        self._sheet, self._inputs, self._layout = sheet, inputs, editor.looks.appearance.layout(sheet)
        merges = [merge for merge in self._layout.merges if any(map(merge.overlap, areas))]
        self._merges = {merge.first: merge for merge in merges}
        self._cells = _cells_shown(self._layout, areas, merges)
        drawings = enumerate(editor.looks.appearance.drawings(sheet))
        self._charts = {
            at: one.chart
            for at, one in drawings
            if one.chart and (_overlaps(one.box, areas, self._layout) if charts is None else at in charts)
        }
        needed = [*areas, *(merge.first.area for merge in merges)]
        rules = [
            rule
            for rule in editor.looks.highlight_rules(sheet)
            if any(any(map(one.overlap, needed)) for one in rule.areas)
        ]
        needed += [area for rule in rules for view in areas for area in rule.precedents(view)]
        needed += [area for chart in self._charts.values() for area in chart_precedents(editor.looks, sheet, chart)]
        self._calculation = editor.calculate(inputs, needed)
        self._highlighter = Highlighter(rules, self._calculation)
        self._spills = {at: area for at, area in self._calculation.sheets.spills.items() if at.sheet == sheet}

    def describe(self) -> JsonObject:
        charts = {
            at: ChartView(self._editor.looks, self._calculation, self._sheet, one) for at, one in self._charts.items()
        }
        not_read = self._editor.looks.not_shown(self._sheet)
        with self._calculation.running():
            return {
                "cells": list(filter(None, map(self._cell, self._cells))),
                "charts": [{"drawing": number, **chart.describe()} for number, chart in charts.items()],
                "last_row": max([self._layout.last_row, *(area.bottom for area in self._spills.values())]),
                "last_column": max([self._layout.last_column, *(area.right for area in self._spills.values())]),
                **page_notices([*self._unsupported(), *self._caveats(), *self._highlighter.notices, *not_read]),
            }

    def _cell(self, cell: Cell) -> JsonObject | None:
        """None for a cell that shows nothing."""
        layout, value = self._layout, self._calculation.store.peek(cell)
        number, merge = layout.style_number(cell.row, cell.column), self._merges.get(cell)
        style, highlight = self._editor.looks.appearance.styles.cells[number], self._highlighter.at(cell)
        is_input, is_changed = cell in self._editor.editable, cell in self._inputs
        is_seen = highlight.css or style.shows_when_empty or style.horizontal == "centerContinuous"
        if value is None and not (merge or is_input or is_changed or is_seen):
            return None
        text, css = in_cell(value, style, highlight, sum(layout.columns[at] for at in (merge or cell.area).columns))
        details = {
            "full": in_full(value) != text and in_full(value),
            "css": css,
            "runs": not is_changed and layout.rich_texts.get(cell),
            "name": self._editor.editable.names.get(cell),
            "input": is_input and self._input(cell, value, style),
            "changed": is_changed,
            **({} if is_changed or value is None else self._origin(cell, value)),
        }
        far = {"far_style": layout.style_number(merge.bottom, merge.right)} if merge else {}
        always = {"row": cell.row, "column": cell.column, "value": plain(value), "text": text, "style": number}
        return {**always, **far, **{key: detail for key, detail in details.items() if detail}}

    def _origin(self, cell: Cell, value: Scalar) -> JsonObject:
        anchor = next((anchor for anchor, area in self._spills.items() if area.holds(cell)), cell)
        formula = self._editor.formula_text(anchor)
        error = {"unsupported": value.unsupported, "cause": _cause(value)} if isinstance(value, ExcelError) else {}
        return {"formula": formula and f"={formula}", **error}

    def _input(self, cell: Cell, value: Scalar, style: Style) -> JsonObject:
        contents = self._editor.contents
        rules = (rule for rule in contents.sheets[cell.sheet].validations if any(one.holds(cell) for one in rule.areas))
        rule = self._editor.binder.field(contents.address(cell)).targets[0].rule
        return {
            "name": self._editor.editable.names.get(cell, cell.a1),
            "entry": as_typed(value, style.format),
            "percent": is_percentage(style.format),
            "prompt": next((validation.prompt for validation in rules), ""),
            "choices": rule and self._choices(rule, cell, style.format),
            "labels": rule and self._labels(rule, cell),
        }

    def _labels(self, rule: ValidationRule, cell: Cell) -> dict[str, str]:
        """Excel lists a range's numbers as its cells show them, so a format can give a number a name."""
        appearance, labels = self._editor.looks.appearance, {}
        for area in rule.precedents(cell) if rule.kind == "list" else ():
            for source in islice(area.cells(), _MOST_LABELS):
                code = appearance.style_of(source).format
                if '"' in code and type(value := self._calculation.store.peek(source)) is float:
                    labels[as_typed(value, code)] = formatted(value, code)
        return labels

    def _choices(self, rule: ValidationRule, cell: Cell, code: str) -> list[str] | None:
        if rule.kind != "list":
            return None
        try:
            terms = rule.constant_terms or rule.terms(self._calculation, cell)
        except Unsupported:
            return None
        choices = [as_typed(term, code) for term in terms if term is not None and not isinstance(term, ExcelError)]
        return list(dict.fromkeys(choices)) or None

    def _unsupported(self) -> Iterator[Notice]:
        first_with: dict[str, Cell] = {}
        for cell, reason in sorted(self._calculation.unsupported.items()):
            first_with.setdefault(reason, cell)
        for reason, cell in list(first_with.items())[:_UNSUPPORTED_NAMED]:
            address = self._editor.contents.address(cell)
            yield notice("unsupported", f"{address} cannot be calculated: {reason}.", address)

    def _caveats(self) -> list[Notice]:
        workspace = self._editor.workspace
        caveats = workspace.outputs.caveats(self._calculation, None)
        workspace.options.refuse_stops(caveats)
        return caveats


def _cause(error: ExcelError) -> str:
    return ": ".join(filter(None, (error.origin, for_page(error.cause))))


def _cells_shown(layout: SheetLayout, areas: Sequence[Area], merges: Sequence[Area]) -> list[Cell]:
    """Without hidden cells. A merged area is its first cell, even where that is out of view."""
    cells: dict[Cell, None] = {}
    for area in areas:
        rows, columns = [at for at in area.rows if layout.rows[at]], [at for at in area.columns if layout.columns[at]]
        if len(cells) + len(rows) * len(columns) > MOST_CELLS:
            raise InputError(f"ask for at most {MOST_CELLS:,} cells at a time.")
        cells.update(dict.fromkeys(Cell(area.sheet, row, column) for row in rows for column in columns))
    for covered in (merge.overlap(area) for merge in merges for area in areas):
        for cell in covered.cells() if covered else ():
            cells.pop(cell, None)
    return [*cells, *(merge.first for merge in merges)]


def _overlaps(box: Box, areas: Sequence[Area], layout: SheetLayout) -> bool:
    return any(
        box.top < layout.rows.start(area.bottom + 1)
        and box.left < layout.columns.start(area.right + 1)
        and box.top + box.height > layout.rows.start(area.top)
        and box.left + box.width > layout.columns.start(area.left)
        for area in areas
    )
