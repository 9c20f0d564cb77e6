"""A sheet read as a form: its sections, with labelled fields and tables, and the results that lead."""

from collections import defaultdict
from functools import cache
from itertools import islice, takewhile
from typing import NamedTuple

from drg_excel.addresses import Area, Cell
from drg_excel.book.page.editor import SheetEditor
from drg_excel.formula import FormulaSyntaxError, tree
from drg_excel.inputs.binding.named import named_areas
from drg_excel.reports.as_json import JsonObject

_LEADING = tree.Name("Main_results")
_MOST_CARDS, _RANKED_CARDS, _MOST_FIELDS, _MOST_RUNS = 12, 6, 200, 500
_COLUMNS_SEARCHED, _ROWS_SEARCHED, _WIDEST_TABLE, _MOST_NOTES = 4, 100, 30, 2


class Line(NamedTuple):
    """An input or a result, between its label and its unit and note."""

    cell: Cell
    label: Cell | None
    notes: list[Cell]
    title: str | None = None
    """To show in place of the label."""

    @property
    def area(self) -> Area:
        return (self.label or self.cell).area.span([self.cell, *self.notes][-1].area)

    def describe(self) -> JsonObject:
        label, notes = self.label and self.label.a1, [note.a1 for note in self.notes]
        places = {"cell": self.cell._asdict(), "label": label, "notes": notes, "area": self.area._asdict()}
        return places | {"title": self.title}


class Form:
    def __init__(self, editor: SheetEditor, sheet: int) -> None:
        self._editor, self._sheet, self._saved = editor, sheet, editor.contents.saved
        self._layout = layout = editor.looks.appearance.layout(sheet)
        self._merge_at = cache(lambda cell: next((one for one in layout.merges if one.holds(cell)), cell.area))
        named = [area for area in named_areas(editor.model).values() if area.sheet == sheet]
        runs = list(islice(editor.editable.runs(sheet), _MOST_RUNS))
        self._lone = {area.first for area in named if self._merge_at(area.first).overlap(area) == area}
        self.tables: list[Area] = []
        """Without their headings."""
        for area in [*named, *runs]:
            if self._is_a_column(area, is_named=area in named) and not any(map(area.overlap, self.tables)):
                self.tables.append(self._widened(area._replace(bottom=min(area.bottom, self._last_row(runs)))))
        loose = (cell for run in runs if not any(map(run.overlap, self.tables)) for cell in run.cells())
        self._fields = sorted(filter(self._is_a_field, {*self._lone, *islice(loose, _MOST_FIELDS)}))[:_MOST_FIELDS]

    def describe(self) -> JsonObject:
        lines = list(map(self._line, self._fields))
        notes = {note for line in lines for note in line.notes}
        sections: dict[Cell | None, list[JsonObject]] = defaultdict(list)
        items = [(line.area.first, line.describe()) for line in lines if line.cell not in notes]
        items += [(area.first._replace(row=area.top - 1), self._table(area)) for area in self.tables]
        for corner, item in sorted(items, key=lambda pair: pair[0]):
            sections[self._heading_above(corner)].append(item)
        leading = self._leading()
        cards = [card["cell"] for card in leading]
        return {
            "leading": leading,
            "sections": [
                {"heading": heading and heading.a1, "items": own}
                for heading, own in sections.items()
                # One that only repeats the cards is left out, unless its heading is calculated and may warn.
                if any(item.get("cell") not in cards for item in own)
                or (heading and self._editor.model.index.at(heading))
            ],
        }

    def is_input(self, cell: Cell) -> bool:
        return cell in self._editor.editable

    def headings(self, table: Area) -> dict[int, str]:
        """By column."""
        cells = (Cell(self._sheet, table.top - 1, column) for column in table.columns)
        return {cell.column: self._text(cell) for cell in cells if self._text(cell)}

    def _table(self, area: Area) -> JsonObject:
        stored = self._editor.contents.sheets[self._sheet].columns
        inputs = [column for column in area.columns if self.is_input(area.first._replace(column=column))]
        kinds = (stored[column].kind_array[area.top : area.bottom + 1] for column in inputs if column in stored)
        filled = max((int(rows[-1]) + 1 for column in kinds if len(rows := column.nonzero()[0])), default=0)
        return {"area": area._asdict(), "headings": self.headings(area), "inputs": inputs, "filled": filled}

    def _leading(self) -> list[JsonObject]:
        """Those that the workbook declares, in their order, or else its main results."""
        model = self._editor.model
        declared = model.names.find(_LEADING, self._sheet)
        nodes = tree.walk(declared.node) if declared and not isinstance(declared.node, FormulaSyntaxError) else ()
        parts = [one for one in nodes if isinstance(one, tree.Range)]
        title = self._editor.contents.sheets[self._sheet].name.upper()
        areas = [one.at(self._sheet, 1, 1) for one in parts if (one.sheet or title).upper() == title]
        if areas:
            cells = (cell for area in areas for cell in area.cells())
            return self._told_apart(list(map(self._line, islice(cells, _MOST_CARDS))))
        own = (one for one in self._editor.main_results if one.area.sheet == self._sheet)
        cards = (
            one for one in own if self._is_shown(one.area.first) and (one.name or not self._echoes(one.area.first))
        )
        return [
            Line(area.first, None, [], label or name).describe() for name, area, label in islice(cards, _RANKED_CARDS)
        ]

    def _echoes(self, cell: Cell) -> bool:
        """Whether it only repeats a cell of this sheet, as the corner of a data table does, beside another's label."""
        block = self._editor.model.index.at(cell)
        return bool(block and isinstance(node := block.formula.node, tree.Range) and node.sheet is None)

    def _told_apart(self, lines: list[Line]) -> list[JsonObject]:
        """Results of different sections may have the same label. Their names differ."""
        labels, cards = [line.label and self._text(line.label) for line in lines], []
        for line, label in zip(lines, labels, strict=True):
            name = self._editor.editable.names.get(line.cell) if label and labels.count(label) > 1 else None
            cards.append(line._replace(title=name.replace("_", " ") if name else line.title).describe())
        return cards

    def _last_row(self, runs: list[Area]) -> int:
        return max([self._layout.last_row, *(run.bottom for run in runs)])

    def _is_a_column(self, area: Area, *, is_named: bool) -> bool:
        """Rather than fields that stand below one another, each with a label and no heading above."""
        first = area.first
        if area.height == 1 or first in self._lone or not self._is_shown(first):
            return False
        if not is_named and self._title(first) and self._title(first._replace(row=area.bottom)):
            return False
        beside = first._replace(column=area.right + 1)
        above = first._replace(row=area.top - 1)
        is_headed = self._text(above) and self._merge_at(above).left == area.left and not self.is_input(above)
        return bool(is_named or is_headed or self.is_input(beside) or not self._label(first))

    def _widened(self, area: Area) -> Area:
        def belongs(column: int) -> bool:
            above, first = Cell(self._sheet, area.top - 1, column), Cell(self._sheet, area.top, column)
            if column < 1 or first in self._lone or any(table.holds(first) for table in self.tables):
                return False
            is_headed = above.row > 0 and self._saved(self._merge_at(above).first) is not None
            return self.is_input(first) or (is_headed and self._is_filled(self._merge_at(first).first))

        left = takewhile(belongs, range(area.left - 1, area.left - _WIDEST_TABLE, -1))
        right = takewhile(belongs, range(area.right + 1, area.left + _WIDEST_TABLE))
        area = area._replace(left=min(left, default=area.left), right=max(right, default=area.right))
        labels = [Cell(self._sheet, row, area.left - 1) for row in (area.top, area.top + 1)]
        has_labels = area.left > 1 and all(self._is_words(cell) and not self._in_a_table(cell) for cell in labels)
        return area._replace(left=area.left - 1) if has_labels else area

    def _line(self, cell: Cell) -> Line:
        notes: list[Cell] = []
        while len(notes) < _MOST_NOTES:
            beside = cell._replace(column=self._merge_at([cell, *notes][-1]).right + 1)
            following = cell._replace(column=self._merge_at(beside).right + 1)
            if (
                not (self._is_words(beside) and self._is_shown(beside))
                or self.is_input(following)
                or self._in_a_table(beside)
            ):
                break
            notes.append(beside)
        label = self._label(cell)
        return Line(cell, label, notes, None if label else self._title(cell))

    def _title(self, cell: Cell) -> str | None:
        """Name an input on the row of a named one, such as its uncertainty, by that one's label and its own heading."""
        left = (cell._replace(column=at) for at in range(cell.column - 1, max(cell.column - _COLUMNS_SEARCHED, 0), -1))
        above = (cell._replace(row=at) for at in range(cell.row - 1, max(cell.row - _ROWS_SEARCHED, 0), -1))
        label = next((self._label(one) for one in left if one in self._lone and self.is_input(one)), None)
        heading = next(filter(self._is_words, above), None) if label else None
        return f"{self._text(label)}: {self._text(heading)}" if label and heading else None

    def _label(self, cell: Cell) -> Cell | None:
        for column in range(cell.column - 1, max(cell.column - 1 - _COLUMNS_SEARCHED, 0), -1):
            if self._is_filled(here := cell._replace(column=column)) and self._is_shown(here):
                return here if self._is_words(here) and here not in self._lone else None
        return None

    def _heading_above(self, corner: Cell) -> Cell | None:
        """Bold text that has its row to itself."""
        for row in range(corner.row - 1, max(corner.row - 1 - _ROWS_SEARCHED, 0), -1):
            merge = self._merge_at(corner._replace(row=row))
            is_bold = "font-weight" in self._editor.looks.appearance.style_of(merge.first).css
            beside = merge.first._replace(column=merge.right + 1)
            has_company = (self._is_filled(beside) and self._is_shown(beside)) or self._label(merge.first)
            if is_bold and self._text(merge.first) and not has_company:
                return merge.first
        return None

    def _is_a_field(self, cell: Cell) -> bool:
        return self._is_shown(cell) and self._merge_at(cell).first == cell and not self._in_a_table(cell)

    def _in_a_table(self, cell: Cell) -> bool:
        return any(table.holds(cell) for table in self.tables)

    def _is_shown(self, cell: Cell) -> bool:
        return bool(self._layout.rows[cell.row] and self._layout.columns[cell.column])

    def _is_filled(self, cell: Cell) -> bool:
        return self._saved(cell) is not None or self.is_input(cell) or bool(self._editor.model.index.at(cell))

    def _is_words(self, cell: Cell) -> bool:
        return isinstance(self._saved(cell), str) and not self.is_input(cell)

    def _text(self, cell: Cell) -> str:
        value = self._saved(cell) if cell.row > 0 else None
        return " ".join(value.split()) if isinstance(value, str) else ""
