"""Read one sheet's records: values, formulas, and what it declares besides."""

import struct
from collections.abc import Iterable
from typing import NamedTuple

from drg_excel.addresses import Area, cell_name, quote_sheet
from drg_excel.values import ExcelError, Scalar
from drg_excel.xlsx.container.budget import Budget, Damage
from drg_excel.xlsx.contents import FormulaKind, Sheet
from drg_excel.xlsx.reading.binary.directory import Directory
from drg_excel.xlsx.reading.binary.formulas import Decoded, FormulaDecoder
from drg_excel.xlsx.reading.binary.records import (
    COLUMNS,
    MALFORMED,
    BiffRecord,
    RecordType,
    cause_of,
    cell_number,
    error,
)
from drg_excel.xlsx.reading.binary.validation import read_validation
from drg_excel.xlsx.reading.grid import GridBuilder
from drg_excel.xlsx.reading.runs import RunBuilder
from drg_excel.xlsx.reading.worksheet import table_text

HIDDEN_ROW = 0x20
CELL_KINDS = {
    RecordType.FORMULA,
    RecordType.NUMBER,
    RecordType.RK,
    RecordType.MUL_RK,
    RecordType.LABEL_SST,
    RecordType.LABEL,
    RecordType.RSTRING,
    RecordType.BOOL_ERR,
}

_PLACE, _DOUBLE, _INTEGER = struct.Struct("<HH"), struct.Struct("<d"), struct.Struct("<i")
_MEMBER_TOKENS = (b"\x01", b"\x02")  # of a shared or array formula, and of a data table
_LOTUS_EVALUATION = 0x4000
_NOT_A_NUMBER = b"\xff\xff"


class FormulaAbove(NamedTuple):
    """The tokens that the next formula in a column has if it is a copy."""

    row: int
    size: int
    tokens: int
    extra: bytes
    decoded: Decoded

    @classmethod
    def of(cls, row: int, tokens: bytes, extra: bytes, decoded: Decoded) -> "FormulaAbove":
        return cls(row + 1, len(tokens), int.from_bytes(tokens, "little") + decoded.step, extra, decoded)

    def is_copied_by(self, row: int, tokens: bytes, extra: bytes) -> bool:
        return self[:4] == (row, len(tokens), int.from_bytes(tokens, "little"), extra) and row in self.decoded.rows


class CellReader:
    """Rows and columns count from 0 here, as in the file."""

    def __init__(self, sheet: Sheet, index: int, strings: list[str], directory: Directory, budget: Budget) -> None:
        self._sheet, self._index, self._strings, self._directory = sheet, index, strings, directory
        self._budget, self._grid, self._runs = budget, GridBuilder(budget), RunBuilder(index, budget)
        self._row = self._column = 0
        self._above: dict[int, FormulaAbove] = {}
        self._shared: dict[tuple[int, ...], tuple[bytes, bytes, Decoded]] = {}
        self._extents: dict[tuple[int, ...], Area] = {}
        """Of arrays and data tables. Both are by the cell that the members name."""
        self._group: tuple[int, ...] | None = None
        """That which the latest cell belongs to, while the record that defines it may still follow."""
        self._awaits_text = False
        self.others: dict[int, BiffRecord] = {}
        """The last record of each other kind."""

    def read(self, records: Iterable[BiffRecord]) -> None:
        sheet = self._sheet
        for record in records:
            if record.kind in CELL_KINDS:
                self._close_cell()
                try:
                    self._take_cell(record)
                except MALFORMED as failure:
                    place = f"{quote_sheet(sheet.name)}!{cell_name(self._row + 1, self._column + 1)}"
                    raise Damage(f"{place}: {cause_of(failure)}") from None
            else:
                self._take_other(record)
        self._close_cell()
        sheet.columns, sheet.formulas = self._grid.finish(), self._runs.finish()
        if RecordType.FILTER_MODE in self.others:
            sheet.filtered_rows = set(sheet.hidden_rows)
        if options := self.others.get(RecordType.WS_BOOL):
            sheet.lotus_evaluation = bool(options.integer() & _LOTUS_EVALUATION)

    def _take_cell(self, record: BiffRecord) -> None:
        kind, data = record.kind, record.data
        self._row, self._column = _PLACE.unpack_from(data)
        record.position = 6
        if kind == RecordType.FORMULA:
            self._take_formula(record)
        elif kind == RecordType.NUMBER:
            self._put(cell_number(_DOUBLE.unpack_from(data, 6)[0]))
        elif kind == RecordType.RK:
            self._put(short_number(data, 6))
        elif kind == RecordType.MUL_RK:
            for position in range(6, len(data) - 2, 6):
                self._put(short_number(data, position))
                self._column += 1
        elif kind == RecordType.LABEL_SST:
            self._put(self._strings[record.integer(4)])
        elif kind == RecordType.BOOL_ERR:
            self._put(error(data[6]) if data[7] else bool(data[6]))
        else:
            self._put(record.text())

    def _take_other(self, record: BiffRecord) -> None:
        match record.kind:
            case RecordType.ROW:
                row, flags = record.fields("<H10xH")
                if flags & HIDDEN_ROW:
                    self._sheet.hidden_rows.add(row + 1)
            case RecordType.STRING if self._awaits_text:
                self._awaits_text = False
                self._put(record.text())
            case RecordType.SHR_FMLA if self._group:
                tokens, extra = record.take(record.fields("<8xH")[0]), record.take(record.left)
                decoded = self._decode(tokens, extra, shared=True)
                self._shared[self._group] = tokens, extra, decoded
                self._runs.add_shared(self._row + 1, self._column + 1, decoded.text, str(self._group))
                self._group = None
            case RecordType.ARRAY if self._group:
                extent = self._open_extent(self._group, record)
                tokens, extra = record.take(record.fields("<6xH")[0]), record.take(record.left)
                self._add(
                    self._decode(tokens, extra).text, FormulaKind.FIXED_ARRAY, extent if extent.size > 1 else None
                )
            case RecordType.TABLE if self._group:
                extent = self._open_extent(self._group, record)
                self._add(_table_text(record), FormulaKind.DATA_TABLE, extent)
            case RecordType.MERGE_CELLS:
                self._sheet.merged += [area for area in record.areas(self._index, record.integer()) if area.size > 1]
            case RecordType.DV:
                if rule := read_validation(record, self._index, self._directory):
                    self._sheet.validations.append(rule)
            case _:
                self.others[record.kind] = record

    def _take_formula(self, record: BiffRecord) -> None:
        saved, size = record.fields("<8s6xH")
        if not saved.endswith(_NOT_A_NUMBER) or saved[0] > 3:
            self._put(cell_number(_DOUBLE.unpack(saved)[0]))
        elif saved[0]:
            self._put(error(saved[2]) if saved[0] == 2 else "" if saved[0] == 3 else bool(saved[2]))
        else:
            self._awaits_text = True
        tokens = record.take(size)
        if size == 5 and tokens.startswith(_MEMBER_TOKENS):
            self._group = _PLACE.unpack_from(tokens, 1)
        else:
            self._add_single(tokens, record.data[record.position :])

    def _add_single(self, tokens: bytes, extra: bytes) -> None:
        """Most are copies of the formula above, which one comparison tells without decoding them."""
        row, column = self._row, self._column
        above = self._above.get(column)
        if above and above.is_copied_by(row, tokens, extra):
            decoded, text = above.decoded, ""
        else:
            decoded = self._decode(tokens, extra)
            text = decoded.text
        self._runs.add_shared(row + 1, column + 1, text, str(column))
        self._above[column] = FormulaAbove.of(row, tokens, extra, decoded)

    def _close_cell(self) -> None:
        """Settle what no record after the latest cell has settled."""
        if self._awaits_text:
            self._awaits_text = False
            self._put(None)
        group, row, column = self._group, self._row, self._column
        if group is None:
            return
        self._group = None
        if group in self._shared:
            tokens, extra, decoded = self._shared[group]
            if row in decoded.rows and column in decoded.columns:
                self._runs.add_shared(row + 1, column + 1, "", str(group))
            else:
                self._add(self._decode(tokens, extra, shared=True).text)
        elif not ((extent := self._extents.get(group)) and row + 1 in extent.rows and column + 1 in extent.columns):
            self._add("?lost shared formula")

    def _open_extent(self, group: tuple[int, ...], record: BiffRecord) -> Area:
        top, bottom, left, right = record.fields("<HHBB")
        if (top, left) != (self._row, self._column) or bottom < top or right < left:
            raise ValueError(f"the array at {cell_name(self._row + 1, self._column + 1)} has no valid range")
        extent = self._extents[group] = Area(self._index, top + 1, left + 1, bottom + 1, right + 1)
        self._group = None
        self._grid.reserve(extent)
        return extent

    def _decode(self, tokens: bytes, extra: bytes, shared: bool = False) -> Decoded:
        decoder = FormulaDecoder(self._directory, self._index, (self._row, self._column), shared)
        decoded = decoder.decode(tokens, extra)
        self._budget.unpacked_bytes.spend(len(tokens) + len(decoded.text))
        return decoded

    def _add(self, text: str, kind: FormulaKind = FormulaKind.PLAIN, extent: Area | None = None) -> None:
        self._runs.add(self._row + 1, self._column + 1, text, kind, extent)

    def _put(self, value: Scalar) -> None:
        if self._column >= COLUMNS:
            raise ValueError("it lies outside the sheet")
        self._grid.put(self._row + 1, self._column + 1, value)


def _table_text(record: BiffRecord) -> str:
    """LibreOffice writes each row in four bytes, which makes the record longer."""
    flags, *places = record.fields({12: "<HIHHH", 14: "<HIHIH"}.get(record.left, "<5H"))
    marks = {name: str(flags >> bit & 1) for bit, name in enumerate(("dtr", "dt2D", "del1", "del2"), 2)}
    inputs = {f"r{n}": cell_name(places[2 * n - 2] + 1, places[2 * n - 1] % COLUMNS + 1) for n in (1, 2)}
    return table_text(marks | inputs)


def short_number(data: bytes, position: int) -> float | ExcelError:
    """An RK number: an integer or the upper 30 bits of a double, either of them perhaps in hundredths."""
    (bits,) = _INTEGER.unpack_from(data, position)
    number = float(bits >> 2) if bits & 2 else cell_number(_DOUBLE.unpack(bytes(4) + _INTEGER.pack(bits & ~3))[0])
    return number / 100 if bits & 1 and isinstance(number, float) else number
