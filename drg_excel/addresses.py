"""Places in a workbook, and their A1 notation. Rows and columns count from 1, sheets from 0."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

LAST_ROW = 1_048_576
LAST_COLUMN = 16_384

_CELL = re.compile(r"\$?([A-Za-z]{1,3})\$?([0-9]{1,7})")
_PLAIN_SHEET = re.compile(r"(?!(?:[A-Z]{1,3}\d+|R\d*C?\d*|C\d*|TRUE|FALSE)$)[^\W\d][\w.]*", re.IGNORECASE)


class Cell(NamedTuple):
    sheet: int
    row: int
    column: int

    @property
    def area(self) -> "Area":
        return Area(self.sheet, self.row, self.column, self.row, self.column)

    @property
    def a1(self) -> str:
        return cell_name(self.row, self.column)


class Area(NamedTuple):
    """A rectangle of cells, its edges included."""

    sheet: int
    top: int
    left: int
    bottom: int
    right: int

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def size(self) -> int:
        return (self.bottom - self.top + 1) * (self.right - self.left + 1)

    @property
    def first(self) -> Cell:
        return Cell(self.sheet, self.top, self.left)

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    @property
    def a1(self) -> str:
        first = cell_name(self.top, self.left)
        return first if self.size == 1 else f"{first}:{cell_name(self.bottom, self.right)}"

    def cells(self) -> Iterator[Cell]:
        """Yield the cells row by row."""
        return (Cell(self.sheet, row, column) for row in self.rows for column in self.columns)

    def holds(self, cell: Cell) -> bool:
        sheet, row, column = cell
        return sheet == self.sheet and self.top <= row <= self.bottom and self.left <= column <= self.right

    def overlap(self, other: "Area") -> "Area | None":
        top, bottom = max(self.top, other.top), min(self.bottom, other.bottom)
        left, right = max(self.left, other.left), min(self.right, other.right)
        if self.sheet != other.sheet or top > bottom or left > right:
            return None
        return Area(self.sheet, top, left, bottom, right)

    def span(self, other: "Area") -> "Area":
        """The smallest rectangle that holds both."""
        top, bottom = min(self.top, other.top), max(self.bottom, other.bottom)
        return Area(self.sheet, top, min(self.left, other.left), bottom, max(self.right, other.right))


@cache
def column_number(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number


@cache
def column_letters(number: int) -> str:
    letters = ""
    while number:
        number, digit = divmod(number - 1, 26)
        letters = chr(ord("A") + digit) + letters
    return letters


def cell_name(row: int, column: int) -> str:
    return f"{column_letters(column)}{row}"


def parse_cell(text: str) -> tuple[int, int] | None:
    """The row and column of `B7` or `$B$7`; None for anything else."""
    match = _CELL.fullmatch(text)
    if match is None:
        return None
    row, column = int(match[2]), column_number(match[1])
    return (row, column) if 1 <= row <= LAST_ROW and column <= LAST_COLUMN else None


def parse_area(text: str, sheet: int) -> Area | None:
    """The area that `B7` or `B7:C9` names on the given sheet; None for anything else."""
    first_text, colon, last_text = text.partition(":")
    first, last = parse_cell(first_text), parse_cell(last_text if colon else first_text)
    if first is None or last is None:
        return None
    return Cell(sheet, *first).area.span(Cell(sheet, *last).area)


@lru_cache(maxsize=1024)
def quote_sheet(name: str) -> str:
    """The sheet's name as a formula spells it."""
    return name if _PLAIN_SHEET.fullmatch(name) else "'" + name.replace("'", "''") + "'"
