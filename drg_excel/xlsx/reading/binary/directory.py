"""What formulas refer to by number: sheets, defined names, add-ins, and other workbooks with their kept values."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from drg_excel.addresses import column_letters, parse_cell, quote_sheet
from drg_excel.values import REF
from drg_excel.xlsx.container.budget import Budget
from drg_excel.xlsx.contents import DefinedName, Link, Sheet
from drg_excel.xlsx.reading.binary.function_numbers import xlsx_spelling
from drg_excel.xlsx.reading.binary.records import COLUMNS, BiffRecord, RecordType
from drg_excel.xlsx.reading.grid import GridBuilder

_BUILT_IN_NAMES = (
    *("Consolidate_Area", "Auto_Open", "Auto_Close", "Extract", "Database", "Criteria", "Print_Area", "Print_Titles"),
    *("Recorder", "Data_Form", "Auto_Activate", "Auto_Deactivate", "Sheet_Title", "_FilterDatabase"),
)
_HIDDEN, _MACRO, BUILT_IN = 0x01, 0x0E, 0x20
THIS_BOOK, ADD_INS = 0x0401, 0x3A01
_DELETED = -1
_WORD = re.compile(r"(?![0-9.?])[\w.\\?\xa1-\U0010ffff]+")
_PATH_MARKS = {2: "\\", 3: "\\", 4: "..\\", 6: "", 7: "", 8: ""}


class Undecodable(Exception):
    """A formula that has no certain spelling. Messages show the first 19 characters of the reason."""


class StoredName(NamedTuple):
    name: str
    sheet: int | None
    flags: int
    tokens: bytes
    extra: bytes

    @property
    def is_hidden(self) -> bool:
        return bool(self.flags & _HIDDEN)

    @property
    def is_defined(self) -> bool:
        """False of one that only lets formulas call a function, or mention a name that nobody has defined."""
        return bool(self.tokens) and not self.name.startswith(("_xlfn.", "_xlws.", "_xlpm.", "_xlop.", "_xleta."))


@dataclass
class SupportingBook:
    mark: int
    link: Link = field(default_factory=Link)
    number: int = 0
    """As in [1]Data!A1; 0 for this workbook and for the add-ins."""
    names: list[tuple[str, int]] = field(default_factory=list)
    """Each with its sheet, counted from 1, or 0."""
    grids: dict[int, GridBuilder] = field(default_factory=dict)


class Directory:
    def __init__(self, sheets: list[Sheet], records: list[BiffRecord], budget: Budget) -> None:
        self._sheets, self._budget = sheets, budget
        self._books: list[SupportingBook] = []
        self._spans: list[tuple[int, ...]] = []
        self._grid = GridBuilder(budget)
        self.links: list[Link] = []
        self.names = _without_cell_names([_stored_name(record) for record in records if record.kind == RecordType.LBL])
        for record in records:
            self._take(record)
        for book in self._books:
            for index, grid in book.grids.items():
                book.link.sheets[index].columns = grid.finish()

    def sheet_prefix(self, span: int) -> str:
        """Such as "Data!", "Jan:Mar!" or "[1]Data!"; "#REF!" for a deleted sheet."""
        number, *ends = self._spans[span]
        book = self._books[number]
        if _DELETED in ends:
            return REF
        if min(ends) < 0 or book.mark == ADD_INS:
            raise Undecodable("cells of no sheet")
        sheets = book.link.sheets if book.number else self._sheets
        return _prefix(book.number, *(sheets[end].name for end in dict.fromkeys(ends)))

    def name(self, number: int, seen_from: int | None) -> str:
        if not number:
            raise IndexError
        stored = self.names[number - 1]
        word = _word(xlsx_spelling(stored.name) if stored.name.startswith("_xlfn.") else stored.name)
        if not stored.is_defined:
            return word
        if stored.sheet is None:
            return f"[0]!{word}" if (seen_from, word.upper()) in self._local_names else word
        return word if stored.sheet == seen_from else _prefix(0, self._sheets[stored.sheet].name) + word

    def outside_name(self, span: int, number: int, seen_from: int | None) -> str:
        book = self._books[self._spans[span][0]]
        if book.mark == THIS_BOOK or not number:
            return self.name(number, seen_from)
        name, sheet = book.names[number - 1]
        if book.mark == ADD_INS:
            return _word(xlsx_spelling(name, of_add_in=True))
        owner = _prefix(book.number, book.link.sheets[sheet - 1].name) if sheet else f"[{book.number}]!"
        return owner + _word(name)

    @cached_property
    def _local_names(self) -> set[tuple[int, str]]:
        return {(one.sheet, one.name.upper()) for one in self.names if one.sheet is not None and one.is_defined}

    def _take(self, record: BiffRecord) -> None:
        match record.kind:
            case RecordType.SUP_BOOK:
                self._add_book(record)
            case RecordType.EXTERN_SHEET:
                self._spans += [record.fields("<Hhh") for _ in range(record.integer())]
            case RecordType.EXTERN_NAME:
                _add_outside_name(self._books[-1], record)
            case RecordType.XCT:
                book, (index,) = self._books[-1], record.fields("<2xH")
                self._grid = GridBuilder(self._budget)
                if index < len(book.link.sheets):
                    book.grids[index] = self._grid
            case RecordType.CRN:
                last, first, row = record.fields("<BBH")
                for column in range(first, last + 1):
                    if (value := record.value()) is not None:
                        self._grid.put(row + 1, column + 1, value)

    def _add_book(self, record: BiffRecord) -> None:
        count, mark = record.fields("<HH")
        book = SupportingBook(mark)
        if mark not in (THIS_BOOK, ADD_INS):
            book.link = Link(_path(record.characters(mark)), [Sheet(record.text()) for _ in range(count)])
            self.links.append(book.link)
            book.number = len(self.links)
        self._books.append(book)


def _stored_name(record: BiffRecord) -> StoredName:
    flags, length, size, sheet = record.fields("<HxBH2xH4x")
    name = record.characters(length)
    if flags & BUILT_IN:
        name = "_xlnm." + (_BUILT_IN_NAMES[ord(name[0])] + name[1:] if name[0] < " " else name)
    return StoredName(name, sheet - 1 if sheet else None, flags, record.take(size), record.take(record.left))


def _without_cell_names(names: list[StoredName]) -> list[StoredName]:
    """SiO2 is a name in 256 columns, but a cell in 16,384. It becomes _SiO2, as when Excel converts the file."""
    taken, renamed = {stored.name.upper() for stored in names}, []
    for stored in names:
        name = stored.name
        if parse_cell(name) and not stored.flags & _MACRO:
            while name.upper() in taken:
                name = f"_{name}"
        renamed.append(stored._replace(name=name))
    return renamed


def _add_outside_name(book: SupportingBook, record: BiffRecord) -> None:
    (sheet,) = record.fields("<2xH2x")
    name, sheets = record.text(1), book.link.sheets
    name, sheet = f"_{name}" if sheets and parse_cell(name) else name, sheet if sheet <= len(sheets) else 0
    book.names.append((name, sheet))
    if sheets and record.left > 2 and record.integer() and (text := kept_definition(record, [s.name for s in sheets])):
        book.link.names.append(DefinedName(name, text, sheet - 1 if sheet else None))


def kept_definition(record: BiffRecord, sheets: list[str]) -> str:
    """Read what a name of another workbook stands for. The file keeps that only if it is a cell or a range."""
    token = record.integer(1)
    if token not in (0x3A, 0x3B):
        return ""
    first, last, *edges = record.fields("<4H" if token == 0x3A else "<6H")
    rows, columns = edges[: len(edges) // 2], edges[len(edges) // 2 :]
    if first == last < len(sheets) and max(columns) < COLUMNS:
        corners = (f"${column_letters(column + 1)}${row + 1}" for row, column in zip(rows, columns, strict=True))
        return _prefix(0, sheets[first]) + ":".join(corners)
    return ""


def _prefix(book: int, *sheets: str) -> str:
    text = (f"[{book}]" if book else "") + ":".join(sheets)
    is_plain = all(quote_sheet(sheet) == sheet for sheet in sheets)
    return f"{text}!" if is_plain else "'" + text.replace("'", "''") + "'!"


def _word(name: str) -> str:
    if not _WORD.fullmatch(name):
        raise Undecodable("DDE link or bad name")
    return name


def _path(stored: str) -> str:
    """Control characters stand for the drive and the folders."""
    path = stored.removeprefix("\x01")
    if path.startswith("\x01"):
        path = ("\\\\" if path[1:2] == "@" else f"{path[1:2]}:\\") + path[2:]
    return (path[2:] if path.startswith("\x05") else path).translate(_PATH_MARKS)
