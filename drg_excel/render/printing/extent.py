"""Which cells of a sheet are printed: its print areas, without the unused rows of tables, in strips a page wide."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import accumulate, filterfalse, islice
from typing import NamedTuple

import numpy as np

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from drg_excel.cells import TEXT, Column
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError, Unsupported
from drg_excel.functions.declaring.operands import Reference
from drg_excel.render.appearance.drawings import Box
from drg_excel.render.appearance.layout import PIXELS_PER_INCH, PIXELS_PER_POINT
from drg_excel.render.looks import SheetAppearance

_MOST_CELLS = 2_000_000
_SHORT_SIDE, _LONG_SIDE = 8.26, 11.0  # in inches: A4 is the narrower paper, and Letter the shorter
_SLACK = 0.96  # a row grows where its text needs another line
_SMALLEST_UNASKED_SCALE, _SMALLEST_SCALE = 0.65, 0.1
_SMALLEST_SCALE_FOR_TEXT = 0.8  # to keep on one line a text that runs on
_LETTER_WIDTH = 0.55  # of the font's size: a generous mean
_NARROW_FONT = 0.8  # of that width, as Calibri takes


class Strip(NamedTuple):
    """It is no wider than a page, and runs on for as many pages as it needs."""

    rows: list[int]
    columns: list[int]
    widths: list[int]
    stored: list[Column]
    """The values in each of its columns."""
    scale: float
    merges: dict[int, list[Area]]
    """By row. Text that runs on over the edge of a page counts as merged with the cells that it covers."""
    shown_elsewhere: set[Area]
    """The merges that have more room in another strip, which shows their text."""


class Extent:
    def __init__(self, looks: SheetAppearance, calculation: Calculation, sheet: int) -> None:
        self._looks, self._calculation, self._sheet = looks, calculation, sheet
        self._layout, self._drawings = looks.appearance.layout(sheet), looks.appearance.drawings(sheet)
        self.under_drawings = [self._under(drawing.box) for drawing in self._drawings]
        self._boxed = looks.appearance.styles.shown_when_empty
        titles = self._named("_xlnm.Print_Titles")  # whole rows and columns, which are shorter in an .xls file
        self.title_rows = next((area.rows for area in titles if area.width > area.height), range(0))
        self._title_columns = next((area.columns for area in titles if area.width < area.height), range(0))
        paper = self._layout.paper
        top, right, bottom, left = paper.margins.values()
        across, down = (_LONG_SIDE, _SHORT_SIDE) if paper.landscape else (_SHORT_SIDE, _LONG_SIDE)
        self._page_width = (across - left - right) * PIXELS_PER_INCH - 2
        self._page_height = (down - top - bottom) * PIXELS_PER_INCH

    def strips(self) -> Iterator[Strip]:
        """Raises InputError."""
        layout, used = self._layout, self._used()
        if used is None:
            return
        for asked in self._named("_xlnm.Print_Area") or [used._replace(right=LAST_COLUMN)]:
            area = asked._replace(bottom=min(asked.bottom, used.bottom), right=min(asked.right, used.right))
            if area.size > _MOST_CELLS:
                raise InputError(
                    f"{self._looks.contents.path}: {self._looks.contents.address(area)} is too large to print, at over"
                    f" {_MOST_CELLS:,} cells. Give the sheet a print area, or choose other sheets."
                )
            columns = [column for column in area.columns if layout.columns[column]]
            titled = area._replace(top=min([area.top, *self.title_rows[:1]]))
            merges = _by_row(layout.merges, titled)
            tall = _by_row([*self.under_drawings, *(one for one in layout.merges if one.height > 1)], area)
            rows = [row for row in area.rows if layout.rows[row] and not self._is_unused(row, area, columns, tall[row])]
            if rows and columns:
                rows[:0] = [row for row in self.title_rows if row < area.top and layout.rows[row]]
                run_ons = list(self._run_ons(rows, columns, merges, asked.right))
                beyond = range(area.right + 1, max((one.right for one in run_ons), default=0) + 1)
                columns += [column for column in beyond if layout.columns[column]]
                yield from self._strips(rows, columns, merges, run_ons)

    def _run_ons(self, rows: list[int], columns: list[int], merges: dict[int, list[Area]], last: int) -> Iterator[Area]:
        """Each text that is too long for its cell, with the empty cells to its right that it needs."""
        widths, peek = self._layout.columns, self._calculation.store.peek
        starts = dict(zip(columns, accumulate((widths[column] for column in columns), initial=0), strict=False))
        texts = defaultdict(list)
        for column in columns:
            for row in np.flatnonzero(self._calculation.store.column(self._sheet, column).kind_array == TEXT).tolist():
                texts[row].append(column)
        for row in rows:
            merged = {column for merge in merges[row] for column in merge.columns}
            for column in filterfalse(merged.__contains__, texts[row]):
                text = peek(cell := Cell(self._sheet, row, column))
                lacking, right = self._room_wanted(cell, text, starts[column]) - widths[column], column
                while (
                    lacking > 0
                    and right < last
                    and right + 1 not in merged
                    and peek(cell._replace(column=right + 1)) is None
                ):
                    right += 1
                    lacking -= widths[right]
                if right > column:
                    yield cell.area._replace(right=right)

    def _room_wanted(self, cell: Cell, text: str, start: int) -> float:
        """In pixels from the cell's left edge, which is `start` from that of the printed area."""
        style, page = self._looks.appearance.style_of(cell), self._page_width / self._layout.paper.scale
        if style.wrap or style.rotation or style.horizontal in ("right", "fill"):
            return 0
        width = len(text) * _LETTER_WIDTH * style.points * PIXELS_PER_POINT
        if style.horizontal == "center":
            width = min(width / 2, start) + self._layout.columns[cell.column] / 2
        if _NARROW_FONT * width <= (most := page / _SMALLEST_SCALE_FOR_TEXT - start):
            return min(width, most)
        return min(width, max(page - start, page / 2))  # it may wrap, rather than take further pages

    def _strips(
        self, rows: list[int], columns: list[int], merges: dict[int, list[Area]], run_ons: list[Area]
    ) -> Iterator[Strip]:
        cut = list(self._cut(rows, columns))
        edges = [strip[-1] for strip, _ in cut[:-1]]
        for run_on in run_ons:
            if any(run_on.left <= edge < run_on.right for edge in edges):
                merges[run_on.top].append(run_on)
        rooms = {
            merge: [self._width([column for column in strip if column in merge.columns]) for strip, _ in cut]
            for merge in {merge for row in rows for merge in merges[row] if edges}
        }
        for at, (strip, scale) in enumerate(cut):
            widths = [self._layout.columns[column] for column in strip]
            stored = [self._calculation.store.column(self._sheet, column) for column in strip]
            shown_elsewhere = {merge for merge, room in rooms.items() if room[at] < max(room)}
            yield Strip(rows, strip, widths, stored, scale, merges, shown_elsewhere)

    def _named(self, name: str) -> list[Area]:
        for one in self._looks.contents.names:
            if (one.name, one.sheet) == (name, self._sheet):
                with suppress(Unsupported):
                    found = self._looks.expression(f"({one.text})", Cell(self._sheet, 1, 1)).operand(self._calculation)
                    if isinstance(found, Reference):
                        return [area for area in found.areas if area.sheet == self._sheet]
        return []

    def _under(self, box: Box) -> Area:
        rows, columns = self._layout.rows, self._layout.columns
        corners = rows.at(box.top), columns.at(box.left), rows.at(box.top + box.height - 1)
        return Area(self._sheet, *corners, min(columns.at(box.left + box.width - 1), LAST_COLUMN))

    def _used(self) -> Area | None:
        """From A1 to the last value, border, fill or drawing."""
        layout, store = self._layout, self._calculation.store
        corners = [(area.bottom, area.right) for area in self.under_drawings]
        for index, column in store.columns_in(Area(self._sheet, 1, 1, LAST_ROW, LAST_COLUMN)):
            corners += islice(((row, index) for row in reversed(column.used_rows()) if column[row] != ""), 1)
        corners += [(area.bottom, area.right) for area in layout.merges if store.peek(area.first) is not None]
        corners += [(run.bottom, run.column) for run in layout.style_runs if run.number in self._boxed]
        return Area(self._sheet, 1, 1, *map(max, zip(*corners, strict=True))) if corners else None

    def _is_unused(self, row: int, area: Area, columns: Sequence[int], tall: list[Area]) -> bool:
        """A row of a table looks like one next to it, and waits for data. Its own number does not count as data."""
        peek, line = self._calculation.store.peek, area._replace(top=row, bottom=row)
        filled = (column for column in columns if peek(Cell(self._sheet, row, column)) not in (None, ""))
        shown = list(islice(filled, 2))
        if shown == columns[:1] and columns[1:] and self._is_row_number(Cell(self._sheet, row, columns[0])):
            shown, line = [], line._replace(left=columns[1])
        if shown or any(map(line.overlap, tall)):
            return False
        own = self._styles_in(row, columns)
        has_formula = next(self._looks.model.index.within(line), None) is not None
        if not (has_formula or (not self._boxed.isdisjoint(own) and any(map(line.overlap, self._awaited)))):
            return False
        return any(self._styles_in(beside, columns) == own for beside in (row - 1, row + 1))

    def _styles_in(self, row: int, columns: Sequence[int]) -> list[int]:
        return [self._layout.style_number(row, column) for column in columns]

    def _is_row_number(self, cell: Cell) -> bool:
        peek, number = self._calculation.store.peek, self._calculation.store.peek(cell)
        if type(number) is not float or not 1 <= number <= cell.row:
            return False
        first, last = (cell._replace(row=cell.row - up) for up in (int(number) - 1, 1 if number > 1 else -1))
        return bool(peek(first) == 1 and peek(last) == number + last.row - cell.row)

    @cached_property
    def _awaited(self) -> set[Area]:
        """The ranges that are validated, or that a formula reads."""
        areas = {area for block in self._looks.model.blocks for area in block.precedents}
        areas |= {area for rule in self._looks.contents.sheets[self._sheet].validations for area in rule.areas}
        return {area for area in areas if area.sheet == self._sheet and area.height > 1}

    def _cut(self, rows: list[int], columns: list[int]) -> Iterator[tuple[list[int], float]]:
        """The columns of each strip, and its scale."""
        layout, paper, room, height = self._layout, self._layout.paper, self._page_width, self._page_height
        fitting, scale = room / self._width(columns), paper.scale
        if paper.pages_across or (fitting >= _SMALLEST_UNASKED_SCALE * scale and not paper.column_breaks):
            scale = min(scale, fitting * max(paper.pages_across, 1))
        if paper.pages_down:
            scale = min(scale, _SLACK * paper.pages_down * height / sum(layout.rows[row] for row in rows))
        scale = max(scale, _SMALLEST_SCALE)
        strips = [columns[:1]]
        for column in columns[1:]:
            is_full = self._width([*strips[-1], column]) > room / scale + 0.5
            in_drawing = any(one.left < column <= one.right and one.top <= rows[-1] for one in self.under_drawings)
            if paper.pages_across != 1 and (is_full or column in paper.column_breaks) and not in_drawing:
                strips.append([one for one in self._title_columns if one < column and layout.columns[one]])
            strips[-1].append(column)
        for strip in strips:
            yield strip, min(scale, room / self._width(strip))

    def _width(self, columns: Sequence[int]) -> int:
        return sum(self._layout.columns[column] for column in columns)


def _by_row(areas: Iterable[Area], within: Area) -> dict[int, list[Area]]:
    found = defaultdict(list)
    for area in areas:
        for row in range(max(area.top, within.top), min(area.bottom, within.bottom) + 1):
            found[row].append(area)
    return found
