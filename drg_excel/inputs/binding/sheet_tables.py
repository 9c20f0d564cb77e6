"""A table of inputs on a sheet, found from some of its headings: which columns it has, and how far down it goes."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import Enum
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drg_excel.addresses import LAST_ROW, Area, Cell
from drg_excel.engine.model import Model
from drg_excel.inputs.binding.input_cells import validated_areas
from drg_excel.inputs.binding.named import named_areas
from drg_excel.inputs.reading.headings import bare

OTHER_HEADINGS = "Other_headings"
"""The name of a range whose rows each hold a column's heading, then others for it, with semicolons between them."""


class Role(Enum):
    INPUT = "an input"
    NOTE = "a constant that no formula reads"
    FIXED = "fixed by the workbook"
    CALCULATED = "calculated by the workbook"


class TableColumn(NamedTuple):
    name: str
    """Of its cells, as `--set` takes it."""
    area: Area
    headings: list[str]
    """All that it goes by, the sheet's own heading first."""
    unit: str
    """What stands between its heading and its cells."""
    role: Role


class SheetTable(NamedTuple):
    columns: list[TableColumn]
    header: Area
    room: int
    """How many of its rows all the formulas on it read."""

    @property
    def area(self) -> Area:
        """Its cells, without the columns at its sides that take no input."""
        areas = [column.area for column in self.columns if column.role in (Role.INPUT, Role.NOTE)]
        return areas[0].span(areas[-1])


class TableFinder:
    """Finds the tables that have given headings. If there are `marks`, no other cell is an input."""

    def __init__(self, model: Model, marks: Sequence[Area]) -> None:
        self._model, self._contents, self._marks = model, model.contents, marks
        named = named_areas(model)
        self._other_headings_area = named.pop(OTHER_HEADINGS, None)
        self._named = {name: area for name, area in named.items() if area.height > 1}
        self._declared = [*self._named.items(), *self._columns_of_excel_tables()]
        self._validated = validated_areas(model.contents)
        self._uses = cache(self._areas_over)

    def cells_called(self, words: Collection[str]) -> dict[str, set[Cell]]:
        """By bare heading, the cells that hold it, or that stand above a range of that name."""
        found: dict[str, set[Cell]] = defaultdict(set)

        @cache
        def called(text: str) -> list[str]:
            return [word for word in map(bare, (text, *self._other_headings.get(text, ()))) if word in words]

        for number, sheet in enumerate(self._contents.sheets):
            for index, column in sheet.columns.items():
                for row, text in column.objects.items():
                    for word in called(text) if isinstance(text, str) else ():
                        cell = Cell(number, row, index)
                        if not (self._other_headings_area and self._other_headings_area.holds(cell)):
                            found[word].add(cell._replace(row=self._merged(cell).bottom))
        for cell, names in self._names_by_top.items():
            for word in filter(words.__contains__, map(bare, names)):
                found[word].add(cell._replace(row=cell.row - 1))
        return found

    def tables_under(self, hits: dict[Cell, str], words: Collection[str]) -> Iterator[SheetTable]:
        """Yield the tables under some headings of one row. A gap ends a table if the headings then repeat."""
        if all(map(self._is_a_value, hits)):
            return
        top = min(hits).row + 1 + self._has_a_row_of_units(hits)
        runs: dict[tuple[int, ...], list[Cell]] = defaultdict(list)
        for cell in sorted(hits):
            runs[
                next((run for run in runs if cell.column in run), ()) or self._headed_columns(cell, top, words)
            ].append(cell)
        if sum(len({hits[cell] for cell in own}) for own in runs.values()) == len(set(hits.values())):
            runs = {sum(runs, ()): sorted(hits)}
        for run, own in runs.items():
            if any(self._is_used(cell._replace(row=top)) for cell in own):
                table = self._table(own, top, run)
                if any(column.role is Role.INPUT for column in table.columns):
                    yield table

    def _table(self, hits: list[Cell], top: int, run: Sequence[int]) -> SheetTable:
        sheet, row, _ = hits[0]
        header = Area(sheet, row, run[0], top - 1, run[-1])
        filled = self._last_filled_row(header)
        bottom, last_read = self._bottom(header, [cell._replace(row=top) for cell in hits], filled)
        columns = [self._column(Area(sheet, top, index, bottom, index), row, filled) for index in run]
        shown = [column for column in columns if self._merged(column.area.first).left == column.area.left]
        return SheetTable(shown, header, last_read - top + 1)

    def _column(self, area: Area, header_row: int, filled: int) -> TableColumn:
        heading = self._text(area.first._replace(row=header_row))
        unit = self._text(area.first._replace(row=header_row + 1)) if header_row + 1 < area.top else ""
        headings = [f"{heading} ({unit.strip('()[]')})" if unit else heading, *self._names_by_top.get(area.first, ())]
        headings += self._other_headings.get(heading, ())
        name = next((name for name, own in self._named.items() if own == area), self._contents.address(area))
        role = self._role(area._replace(bottom=max(min(filled, area.bottom), area.top)), area)
        return TableColumn(name, area, list(filter(None, headings)), unit, role)

    def _role(self, in_use: Area, area: Area) -> Role:
        """Decide what a column is for. A formula such as =20.1+0.3 counts as a typed value."""
        blocks = self._model.index.within(in_use)
        parts = (
            block.footprint.overlap(in_use) for block in blocks if block.precedents or block.formula.info.functions
        )
        formulas = sum(part.size for part in parts if part)
        if formulas and 2 * formulas >= self._filled(in_use).sum():
            return Role.CALCULATED
        if self._marks:
            return Role.INPUT if any(map(area.overlap, self._marks)) else Role.FIXED
        uses = list(filter(area.overlap, self._uses(area.sheet, area.left)))
        if not uses:
            return Role.NOTE
        is_a_lone_setting = area.height > 1 and all(use == area.first.area for use in uses)
        return Role.FIXED if is_a_lone_setting else Role.INPUT

    def _bottom(self, header: Area, firsts: list[Cell], filled: int) -> tuple[int, int]:
        """The table's last row, and the last that no formula on it stops short of."""
        top = firsts[0].row
        declared = [area for _, area in self._declared if area.top >= header.top and any(map(area.holds, firsts))]
        uses = sorted({area for cell in firsts for area in self._uses(cell.sheet, cell.column) if area.bottom >= top})
        ends = [area.bottom for area in uses if area.height > 1 and area.top <= top + 1]
        ends += self._end_of_row_formulas(header, filled)
        bottom = max(ends, default=filled)
        for area in uses:  # groups of rows may be read apart
            if area.height > 1 and area.top <= min(bottom + 1, filled):
                bottom = max(bottom, area.bottom)
        if declared:
            bottom = max(area.bottom for area in declared)
        if bottom == LAST_ROW:  # a whole column may have something else further down
            below = self._filled(header._replace(top=filled + 1, bottom=LAST_ROW))
            bottom = filled + int(below.argmax()) if below.any() else bottom
        bottom = max(min(bottom, self._footer(header) - 1), top)
        return bottom, min(bottom, max(filled, min(ends, default=bottom)))

    def _end_of_row_formulas(self, header: Area, filled: int) -> list[int]:
        ends = []
        for block in self._model.index.within(header._replace(top=header.bottom + 1, bottom=filled)):
            own_row = header._replace(top=block.area.top, bottom=block.area.top)
            if any(area.height == 1 and area.overlap(own_row) for area in self._model.precedents(block.area.first)):
                ends.append(block.area.bottom)
        return [max(ends)] if ends and max(ends) > header.bottom + 1 else []

    def _footer(self, header: Area) -> int:
        """The first row with a formula that sums up the constants above it."""
        top, index = header.bottom + 1, self._model.index
        rows = [LAST_ROW + 1]
        for column in header.columns:
            first = Cell(header.sheet, top, column)
            if not index.at(first):
                for block in index.within(first.area._replace(bottom=LAST_ROW)):
                    read = self._model.precedents(first._replace(row=block.area.top))
                    rows += [block.area.top for area in read if area.height > 1 and area.holds(first)]
        return min(rows)

    def _last_filled_row(self, header: Area) -> int:
        filled = self._filled(header._replace(top=header.bottom + 1, bottom=LAST_ROW))
        return header.bottom + int(np.append(filled, False).argmin())

    def _filled(self, area: Area) -> NDArray[np.bool_]:
        """For each row of the area, as far as any is in use, whether it holds a value or a formula."""
        stored = self._contents.sheets[area.sheet].columns
        kinds = [stored[index].kind_array[area.top : area.bottom + 1] for index in area.columns if index in stored]
        formulas = list(filter(None, (block.footprint.overlap(area) for block in self._model.index.within(area))))
        filled = np.zeros(max([0, *map(len, kinds), *(part.bottom - area.top + 1 for part in formulas)]), np.bool_)
        for column in kinds:
            filled[: len(column)] |= column != 0
        for part in formulas:
            filled[part.top - area.top : part.bottom - area.top + 1] = True
        return filled

    def _headed_columns(self, cell: Cell, top: int, words: Collection[str]) -> tuple[int, ...]:
        """The headed columns around the cell. A number is a heading only if the file has it too."""

        def is_headed(column: int) -> bool:
            heading = self._merged(cell._replace(column=column)).first
            is_text = isinstance(self._contents.saved(heading), str) or bare(self._text(heading)) in words
            return bool(self._text(heading) and is_text) or Cell(cell.sheet, top, column) in self._names_by_top

        left = right = cell.column
        while is_headed(left - 1):
            left -= 1
        while is_headed(right + 1):
            right += 1
        return tuple(range(left, right + 1))

    def _has_a_row_of_units(self, hits: Iterable[Cell]) -> bool:
        saved, below = self._contents.saved, [cell._replace(row=cell.row + 1) for cell in hits]
        if any(type(saved(cell)) is float or cell in self._names_by_top or self._is_marked(cell) for cell in below):
            return False
        further = [cell._replace(row=cell.row + 1) for cell in below]
        if any(map(self._is_used, further)) and not any(map(self._is_used, below)):
            return True
        is_blank = not any(map(self._text, below))
        return not is_blank and all(type(saved(cell)) is float for cell in further)

    def _is_a_value(self, cell: Cell) -> bool:
        """Tell a value from a heading: it is an input, or stands below other text in a column that is read."""
        above, below = cell._replace(row=cell.row - 1), cell._replace(row=cell.row + 1)
        if below in self._names_by_top:
            return False
        saved = self._contents.saved
        is_amid = cell.row > 1 and isinstance(saved(above), str) and type(saved(below)) is not float
        return self._is_marked(cell) or (is_amid and self._is_used(cell))

    def _is_marked(self, cell: Cell) -> bool:
        return any(area.holds(cell) and area.height < LAST_ROW for area in self._marks or self._validated)

    def _is_used(self, cell: Cell) -> bool:
        return any(area.holds(cell) for area in self._uses(cell.sheet, cell.column))

    def _areas_over(self, sheet: int, column: int) -> list[Area]:
        """What formulas read, and what is named or validated, in this column."""
        whole = Area(sheet, 1, column, LAST_ROW, column)
        read = (area for block in self._model.blocks for area in block.precedents)
        return list(set(filter(whole.overlap, (*read, *self._validated, *(area for _, area in self._declared)))))

    def _text(self, cell: Cell) -> str:
        value = self._contents.saved(self._merged(cell).first)
        return "" if value is None else f"{value:.15g}" if type(value) is float else " ".join(str(value).split())

    def _merged(self, cell: Cell) -> Area:
        return next((area for area in self._contents.sheets[cell.sheet].merged if area.holds(cell)), cell.area)

    @cached_property
    def _other_headings(self) -> dict[str, list[str]]:
        """By the sheet's heading, the others that the workbook lists for it."""
        others: dict[str, list[str]] = defaultdict(list)
        if area := self._other_headings_area:
            for row in range(area.top, area.top + len(self._filled(area))):
                own, *texts = (self._text(Cell(area.sheet, row, column)) for column in area.columns)
                others[own] += filter(None, map(str.strip, ";".join(texts).split(";")))
        return others

    @cached_property
    def _names_by_top(self) -> dict[Cell, list[str]]:
        """What each column of a named range or an Excel table is called: Name, or Name[2] in a wider range."""
        names: dict[Cell, list[str]] = defaultdict(list)
        for name, area in self._declared:
            if area.height < LAST_ROW:
                for number, column in enumerate(area.columns, 1):
                    own = name.rpartition("!")[2] if name in self._named else name
                    names[Cell(area.sheet, area.top, column)].append(f"{own} {number}" if area.width > 1 else own)
        return dict(names)

    def _columns_of_excel_tables(self) -> Iterator[tuple[str, Area]]:
        for table in (table for sheet in self._contents.sheets for table in sheet.tables):
            top, bottom = table.area.top + table.header_rows, table.area.bottom - table.totals_rows
            for name, column in zip(table.columns, table.area.columns, strict=False):
                yield name, Area(table.area.sheet, top, column, bottom, column)
