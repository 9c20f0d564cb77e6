"""Each cell's style: its number format and its lock. It is read on request, since few calculations need any."""

import math
import re
from array import array
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from drg_excel.xlsx.container.budget import Budget
from drg_excel.xlsx.container.markup import Element, is_true
from drg_excel.xlsx.container.package import related
from drg_excel.xlsx.container.scanner import CellScanner
from drg_excel.xlsx.contents import Contents, Sheet
from drg_excel.xlsx.reading.built_in_formats import BUILT_IN_FORMATS
from drg_excel.xlsx.reading.bulk import scan_cells
from drg_excel.xlsx.reading.bulk.rows import SheetRows
from drg_excel.xlsx.reading.packages import open_package

FORMAT_LITERALS = r'"[^"]*"|\\.'
# Excel shows these by the regional settings, which here are those of the United States.
_REGIONAL_FORMATS = {14: "m/d/yyyy", 22: "m/d/yyyy h:mm"}
_ROW_ATTRIBUTES = ("ht", "hidden", "customFormat", "s")
_WHOLE_NUMBER = re.compile("[0-9]{1,8}")


@lru_cache(maxsize=1024)
def is_moment(code: str) -> bool:
    """True of the format of a date or a time of day."""
    first = re.sub(f"{FORMAT_LITERALS}|_.", "", code).partition(";")[0].lower()
    is_duration = re.search(r"\[(h+|m+|s+)\]", first)
    return not is_duration and not set("ymdhs").isdisjoint(re.sub(r"\[.*?\]", "", first))


def is_percentage(code: str) -> bool:
    return "%" in re.sub(FORMAT_LITERALS, "", code)


class CellStyle(NamedTuple):
    format_id: int = 0
    own_format: str | None = None
    """The code that the file gives for that id. It gives none for Excel's built-in formats."""
    locked: bool = True
    formula_hidden: bool = False

    @property
    def number_format(self) -> str:
        """The format as stored: its code, or the id of a built-in format whose code depends on Excel's language."""
        code = BUILT_IN_FORMATS.get(self.format_id) if self.own_format is None else self.own_format
        if code is None:
            return f"built-in format {self.format_id}"
        return "General" if code.lower() in ("", "general") else code

    @property
    def is_regional_date(self) -> bool:
        return self.own_format is None and self.format_id in _REGIONAL_FORMATS

    @property
    def format_code(self) -> str:
        """The code by which to show a value. It is General where none is known."""
        if self.own_format is None:
            return _REGIONAL_FORMATS.get(self.format_id) or BUILT_IN_FORMATS.get(self.format_id, "General")
        return self.own_format or "General"


class StyleRun(NamedTuple):
    """Stored cells of one style that stand directly below one another."""

    column: int
    top: int
    bottom: int
    number: int


def styles_of(contents: Contents) -> "WorkbookStyles":
    """The workbook's styles, which are read once. Raises Refusal for a damaged part."""
    if not isinstance(contents.style_cache, WorkbookStyles):
        contents.style_cache = WorkbookStyles(contents)
    return contents.style_cache


class WorkbookStyles:
    """Each sheet is read when it is first asked for, which raises Refusal if it is damaged."""

    def __init__(self, contents: Contents) -> None:
        self.package = open_package(contents.package)
        self.links = self.package.relationships(self.package.workbook_part())
        self.root = self.package.optional_tree(related(self.links, "styles"))
        own = {entry.integer("numFmtId", -1): entry.get("formatCode") for entry in self.root.all("numFmts", "numFmt")}
        self._entries = self.root.all("cellXfs", "xf")
        self.by_number = [_cell_style(entry, own) for entry in self._entries] or [CellStyle()]
        self._sheets, self._read = contents.readable_sheets, dict[int, SheetStyles]()

    @cached_property
    def has_percentages(self) -> bool:
        """True if some style shows them. This needs no sheet to be read."""
        return any(map(is_percentage, {style.format_code for style in self.by_number}))

    def of(self, cell: Cell) -> CellStyle:
        return self.by_number[self.sheet(cell.sheet).number_at(cell.row, cell.column)]

    def alignment(self, cell: Cell) -> str:
        number = self.sheet(cell.sheet).number_at(cell.row, cell.column)
        return self._entries[number].first("alignment").get("horizontal") if self._entries else ""

    def sheet(self, index: int) -> "SheetStyles":
        if index not in self._read:
            sheet, package = self._sheets[index], self.package
            scanner, root = _Scanner(sheet.part, package.budget), Element()
            if sheet.part:
                scanner, root = scan_cells(package, lambda: _Scanner(sheet.part, package.budget), _Scanner.take_rows)
            self._read[index] = SheetStyles(sheet, root, scanner, self.by_number)
        return self._read[index]


class SheetStyles:
    """A cell that the file does not store has the style of its row, or else of its column."""

    def __init__(self, sheet: Sheet, root: Element, scanner: "_Scanner", styles: list[CellStyle]) -> None:
        self._styles = styles
        self.root = root
        """All that lies outside the cells."""
        self.row_heights, self.string_cells = scanner.row_heights, scanner.string_cells
        self.runs = scanner.runs(len(styles))
        """By column, then row."""
        self._last_stretches: dict[int, tuple[int, int, int | None]] = {}
        """The one last found in each column, which mostly holds the next row too."""
        self._rows = {row: self._known(number) for row, number in scanner.row_styles.items()}
        self.column_groups = [
            (range(max(group.integer("min", 1), 1), min(group.integer("max", 0), LAST_COLUMN) + 1), group)
            for group in root.all("cols", "col")[:LAST_COLUMN]
        ]
        extents = [run.extent for run in sheet.formulas if run.extent]  # the file may omit an array's cells
        self.last_row = max([1, *(run.bottom for run in self.runs), *(extent.bottom for extent in extents)])
        self.last_column = max([1, *(run.column for run in self.runs[-1:]), *(extent.right for extent in extents)])

    def number_at(self, row: int, column: int) -> int:
        top, bottom, number = self._last_stretches.get(column, (1, 0, None))
        if not top <= row <= bottom:
            top, bottom, number = self._last_stretches[column] = self._stretch(row, column)
        return self._rows.get(row, self._columns.get(column, 0)) if number is None else number

    def _stretch(self, row: int, column: int) -> tuple[int, int, int | None]:
        """The first row, last row and style of the cell's run; or those rows of the gap between runs, and None."""
        after, top, bottom = bisect_left(self.runs, (column, row + 1)), 1, LAST_ROW
        if after and (above := self.runs[after - 1]).column == column:
            if row <= above.bottom:
                return above.top, above.bottom, above.number
            top = above.bottom + 1
        if after < len(self.runs) and self.runs[after].column == column:
            bottom = self.runs[after].top - 1
        return top, bottom, None

    def column_width(self, column: int) -> tuple[int, bool]:
        """In whole characters as Excel counts them, and whether it is the sheet's default."""
        group = next((group for columns, group in self.column_groups if column in columns), Element())
        usual = self.root.first("sheetFormatPr")
        stored = group.get("width") or usual.get("defaultColWidth")
        is_default = not (group.flag("customWidth") or group.flag("hidden"))
        if group.flag("hidden") or not re.fullmatch(r"[0-9]{1,3}(\.[0-9]*)?", stored):
            return 0 if group.flag("hidden") else usual.integer("baseColWidth", 8), is_default
        # The stored width includes a margin, and is a whole number of pixels over the width of a digit.
        width = float(stored)
        digit = next((pixels for pixels in (7, 8, 6, 9, 10, 11) if -width * pixels % 1 < pixels / 256), 7)
        margin = (2 * math.ceil(digit / 4) + 1) / digit
        return math.floor(max(width - margin, width / (1 + margin)) + 0.5), is_default

    @cached_property
    def areas(self) -> list[tuple[Area, CellStyle]]:
        """The styles of the sheet, its columns, rows and cells, each over those before. The sheet numbers are 0."""
        areas: list[tuple[Area, CellStyle]] = []
        for area, number in self._layers():
            style = self._styles[number]
            if areas and areas[-1][1] == style and _is_directly_above(areas[-1][0], area):
                area = area.span(areas.pop()[0])
            areas.append((area, style))
        return areas

    def _layers(self) -> Iterator[tuple[Area, int]]:
        yield Area(0, 1, 1, LAST_ROW, LAST_COLUMN), 0
        for columns, group in self.column_groups:
            if columns:
                yield Area(0, 1, columns[0], LAST_ROW, columns[-1]), self._known(group.integer("style", 0))
        for row, number in self._rows.items():
            yield Area(0, row, 1, row, LAST_COLUMN), number
        for column, top, bottom, number in self.runs:
            yield Area(0, top, column, bottom, column), number

    @cached_property
    def _columns(self) -> dict[int, int]:
        numbers: dict[int, int] = {}
        for columns, group in self.column_groups:
            numbers |= dict.fromkeys(columns, self._known(group.integer("style", 0)))
        return numbers

    def _known(self, number: int) -> int:
        return number if number < len(self._styles) else 0


class _Scanner(CellScanner):
    def __init__(self, part: str, budget: Budget) -> None:
        super().__init__(part, budget)
        self.row_styles: dict[int, int] = {}
        self.row_heights: dict[int, str] = {}
        """In points, as stored. A hidden row has "0"."""
        self.string_cells = array("i")
        """The row, the column and the number of the string, for each cell that holds a shared one."""
        self._cells = array("i")  # likewise, with the number of the style

    def take_row(self, attributes: dict[str, str]) -> None:
        self._note_row(self.row, *(attributes.get(name, "") for name in _ROW_ATTRIBUTES))

    def take_cell(self) -> None:
        self._cells.extend((self.row, self.column, _whole_number(self.cell.get("s", ""))))
        if self.cell.get("t") == "s" and self.value_text:
            self.string_cells.extend((self.row, self.column, _whole_number(self.value_text)))

    def take_rows(self, rows: SheetRows) -> None:
        """The same for many rows at once. Raises ValueError for unusual ones."""
        tags = rows.row_tags
        (chosen,) = tags.each(
            lambda row: "ht" in row or "hidden" in row or "s" in row or "customFormat" in row
        ).nonzero()
        attributes = (tags.strings(name, chosen) for name in _ROW_ATTRIBUTES)
        for row in zip(tags.values("r", chosen).integers().tolist(), *attributes, strict=True):
            self._note_row(*row)
        if not len(rows.cells):
            return
        if not all(_WHOLE_NUMBER.fullmatch(cell.get("s", "0")) for cell in rows.cells.examples):
            raise ValueError("a style has no plain number")
        cells = np.column_stack((rows.rows, rows.columns, rows.cells.values("s").integers())).astype(np.intc)
        self._cells.frombytes(cells.tobytes())
        owners, _, texts = rows.values
        is_string = rows.cells.each(lambda cell: cell.get("t") == "s")[owners] & (texts.lengths > 0)
        strings = cells[owners[is_string]]
        strings[:, 2] = texts[is_string].integers()
        self.string_cells.frombytes(strings.tobytes())

    def runs(self, style_count: int) -> list[StyleRun]:
        """Of a cell that is stored twice, the later counts."""
        if not self._cells:
            return []
        cells = np.frombuffer(self._cells, np.intc).reshape(-1, 3)[::-1]
        places, chosen = np.unique(cells[:, 1].astype(np.int64) * (LAST_ROW + 1) + cells[:, 0], return_index=True)
        rows, columns, numbers = cells[chosen].T
        numbers[numbers >= style_count] = 0
        (ends,) = ((np.diff(places) != 1) | (np.diff(numbers) != 0)).nonzero()
        firsts, lasts = np.append(0, ends + 1), np.append(ends, len(places) - 1)
        runs = np.column_stack((columns[firsts], rows[firsts], rows[lasts], numbers[firsts]))
        return list(map(StyleRun._make, runs.tolist()))

    def _note_row(self, row: int, height: str, hidden: str, has_style: str, style: str) -> None:
        if is_true(hidden):
            self.row_heights[row] = "0"
        elif height:
            self.row_heights[row] = height
        if is_true(has_style):
            self.row_styles[row] = _whole_number(style)


def _cell_style(entry: Element, own_formats: dict[int, str]) -> CellStyle:
    number, rule = entry.integer("numFmtId", 0), entry.first("protection")
    return CellStyle(number, own_formats.get(number), rule.get("locked") not in ("0", "false"), rule.flag("hidden"))


def _whole_number(text: str) -> int:
    return int(text) if _WHOLE_NUMBER.fullmatch(text) else 0


def _is_directly_above(upper: Area, lower: Area) -> bool:
    return (upper.left, upper.right, upper.bottom + 1) == (lower.left, lower.right, lower.top)
