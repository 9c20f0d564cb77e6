"""Where the formulas of an .xlsb file differ from those of an .xls file: a larger sheet, and tables."""

import re
from collections.abc import Callable, Iterable
from typing import ClassVar

from drg_excel.addresses import LAST_COLUMN, LAST_ROW
from drg_excel.values import REF, Scalar
from drg_excel.xlsx.container.budget import Budget
from drg_excel.xlsx.container.markup import Element
from drg_excel.xlsx.contents import Link, Sheet
from drg_excel.xlsx.reading.binary.directory import (
    ADD_INS,
    BUILT_IN,
    THIS_BOOK,
    Directory,
    StoredName,
    SupportingBook,
    Undecodable,
)
from drg_excel.xlsx.reading.binary.formulas import FormulaDecoder
from drg_excel.xlsx.reading.binary.records import error, finite
from drg_excel.xlsx.reading.xlsb.records import XlsbRecord

_TABLE_REFERENCE, _DELETED, _IN_OTHER_BOOK = 0x19, 0x1000, 0x2000
_TABLE_ROWS = {1: "[#All]", 2: "[#Headers]", 4: "[#Data]", 8: "[#Totals]", 16: "[#This Row]"}


def stored_name(record: XlsbRecord) -> StoredName:
    flags, sheet = record.fields("<Ixi")
    name = record.text()
    if flags & BUILT_IN:
        name = "_xlnm." + name.removeprefix("_xlnm.")
    return StoredName(name, sheet if sheet >= 0 else None, flags, record.block(), record.block())


class XlsbDirectory(Directory):
    def __init__(
        self, records: Iterable[XlsbRecord], tables: list[Element], linked: Callable[[str], Element], budget: Budget
    ) -> None:
        """`linked` gives the externalBook element that a relationship of the workbook points to."""
        super().__init__([], [], budget)
        self.budget = budget
        self.tables = {table.integer("id", 0): table for table in tables}
        for record in records:
            match record.kind:
                case 156:  # BrtBundleSh
                    record.skip(8).text()
                    self._sheets.append(Sheet(record.text()))
                case 39:  # BrtName
                    self.names.append(stored_name(record))
                case 357 | 358:  # BrtSupSelf, BrtSupSame
                    self._books.append(SupportingBook(THIS_BOOK))
                case 667:  # BrtSupAddin
                    self._books.append(SupportingBook(ADD_INS))
                case 361:  # BrtPlaceholderName
                    self._books[-1].names.append((record.text(), 0))
                case 355:  # BrtSupBookSrc
                    self._add_link(linked(record.text()))
                case 362:  # BrtExternSheet
                    self._spans += [record.fields("<Iii") for _ in range(record.integer(4))]

    def _add_link(self, book: Element) -> None:
        self.links.append(Link(sheets=[Sheet(name.get("val")) for name in book.all("sheetNames", "sheetName")]))
        names = [(name.get("name"), name.integer("sheetId", -1) + 1) for name in book.descendants("definedName")]
        self._books.append(SupportingBook(0, self.links[-1], len(self.links), names))


class XlsbDecoder(FormulaDecoder):
    _directory: XlsbDirectory
    ROWS, COLUMNS, ROW_FIELD, RECORD = LAST_ROW, LAST_COLUMN, "I", XlsbRecord
    DELETED: ClassVar = {0x2A: 6, 0x2B: 12, 0x3C: 8, 0x3D: 14}

    def _operand(self, token: int) -> str:
        if token == 0x17:
            return '"' + self._tokens.text(2).replace('"', '""') + '"'
        if token == 0x18 and self._tokens.integer(1) == _TABLE_REFERENCE:
            return self._table_reference()
        return super()._operand(token)

    def _table_reference(self) -> str:
        flags, number, first, last = self._tokens.fields("<2xHIHH")
        if flags & _IN_OTHER_BOOK:
            raise Undecodable("table of other book")
        if flags & _DELETED:
            return REF
        table = self._directory.tables[number]
        headings = table.all("tableColumns", "tableColumn")
        names = [headings[position].get("name") for position in (first, last)[: flags & 3]]
        columns = ":".join("[" + re.sub(r"['#\[\]@]", r"'\g<0>", name) + "]" for name in names)
        parts = [text for bit, text in _TABLE_ROWS.items() if flags >> 2 & bit]
        if columns:
            parts.append(columns)
        is_single = len(parts) == 1 and len(names) < 2
        return table.get("displayName") + (parts[0] if is_single else f"[{','.join(parts)}]")

    def _array_rows(self) -> list[list[Scalar]]:
        self._tokens.take(14)
        height, width = self._extra.fields("<II")
        if not width:
            raise ValueError("an array is empty")
        return [[self._array_value() for _ in range(width)] for _ in range(height)]

    def _array_value(self) -> Scalar:
        extra = self._extra
        match extra.integer(1):
            case 0:
                return finite(*extra.fields("<d"))
            case 1:
                return extra.text(2)
            case 2:
                return bool(extra.integer(1))
            case 4:
                return error(*extra.fields("<B3x"))
        return None

    def _skip_areas(self) -> None:
        self._extra.take(16 * self._extra.integer(4))
