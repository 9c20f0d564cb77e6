"""The records that an .xls stream consists of, and the numbers, texts and values inside them."""

import math
import struct
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import accumulate
from typing import Any, Final

from drg_excel.addresses import Area
from drg_excel.values import DIV0, NA, NAME, NULL, NUM, REF, VALUE, ExcelError, Scalar
from drg_excel.xlsx.container.budget import Damage

ROWS, COLUMNS = 65_536, 256
MALFORMED = (struct.error, LookupError, ValueError)
"""What reading raises where the bytes break the format."""

_ERRORS = {0: NULL, 7: DIV0, 15: VALUE, 23: REF, 29: NAME, 36: NUM, 42: NA, 43: "#GETTING_DATA"}
_HEADER = struct.Struct("<HH")
_CONTINUE = b"\x3c\0"


class RecordType:
    """Record numbers, named after [MS-XLS]. Not an Enum, which is slower to look up."""

    ARRAY: Final = 0x221
    BLANK: Final = 0x201
    BOF: Final = 0x809
    BOOL_ERR: Final = 0x205
    BOUND_SHEET: Final = 0x85
    CALC_COUNT: Final = 0x0C
    CALC_DELTA: Final = 0x10
    CALC_ITER: Final = 0x11
    CALC_MODE: Final = 0x0D
    CALC_PRECISION: Final = 0x0E
    COL_INFO: Final = 0x7D
    CRN: Final = 0x5A
    DATE_1904: Final = 0x22
    DV: Final = 0x1BE
    EOF: Final = 0x0A
    EXTERN_NAME: Final = 0x23
    EXTERN_SHEET: Final = 0x17
    FEAT: Final = 0x868
    FEAT_HDR: Final = 0x867
    FILE_PASS: Final = 0x2F
    FILE_SHARING: Final = 0x5B
    FILTER_MODE: Final = 0x9B
    FONT: Final = 0x31
    FORMAT: Final = 0x41E
    FORMULA: Final = 0x06
    LABEL: Final = 0x204
    LABEL_SST: Final = 0xFD
    LBL: Final = 0x18
    MERGE_CELLS: Final = 0xE5
    MUL_BLANK: Final = 0xBE
    MUL_RK: Final = 0xBD
    NUMBER: Final = 0x203
    PALETTE: Final = 0x92
    PANE: Final = 0x41
    PASSWORD: Final = 0x13
    PROTECT: Final = 0x12
    RECALC_ID: Final = 0x1C1
    RK: Final = 0x27E
    ROW: Final = 0x208
    RSTRING: Final = 0xD6
    SHR_FMLA: Final = 0x4BC
    SST: Final = 0xFC
    STRING: Final = 0x207
    SUP_BOOK: Final = 0x1AE
    TABLE: Final = 0x236
    UNCALCED: Final = 0x5E
    WINDOW2: Final = 0x23E
    WIN_PROTECT: Final = 0x19
    WRITE_ACCESS: Final = 0x5C
    WS_BOOL: Final = 0x81
    XCT: Final = 0x59
    XF: Final = 0xE0


class BiffRecord:
    """Read from front to back. `breaks` are the places where its CONTINUE records were joined on."""

    __slots__ = ("breaks", "data", "kind", "position")

    def __init__(self, kind: int, data: bytes, breaks: tuple[int, ...] = ()) -> None:
        self.kind, self.data, self.breaks, self.position = kind, data, breaks, 0

    @property
    def left(self) -> int:
        return len(self.data) - self.position

    def fields(self, layout: str) -> tuple[Any, ...]:
        found = struct.unpack_from(layout, self.data, self.position)
        self.position += struct.calcsize(layout)
        return found

    def take(self, size: int) -> bytes:
        if size > self.left:
            raise ValueError("a record ends too soon")
        self.position += size
        return self.data[self.position - size : self.position]

    def integer(self, size: int = 2) -> int:
        return int.from_bytes(self.take(size), "little")

    def text(self, count_size: int = 2) -> str:
        return self.characters(self.integer(count_size))

    def characters(self, count: int) -> str:
        if not count and not self.left:
            return ""
        flags = self.integer(1)
        font_runs = self.integer() if flags & 8 else 0
        phonetic_bytes = self.integer(4) if flags & 4 else 0
        units = b""
        while True:
            width, following = 1 + (flags & 1), bisect_right(self.breaks, self.position - 1)
            end = self.breaks[following] if following < len(self.breaks) else len(self.data)
            here = min(count, (end - self.position) // width)
            piece = self.take(here * width)
            units += piece if width == 2 else piece.decode("latin-1").encode("utf-16-le")
            count -= here
            if not count:
                break
            flags = self.integer(1)  # each continuation says anew how wide its characters are
        self.take(4 * font_runs + phonetic_bytes)
        return units.decode("utf-16-le", "replace")

    def value(self) -> Scalar:
        """An element of an array constant, or a cell that is kept of another workbook."""
        kind = self.integer(1)
        if kind == 2:
            return self.text()
        if kind == 1:
            return cell_number(*self.fields("<d"))
        (code,) = self.fields("<B7x")
        return error(code) if kind == 16 else {0: None, 4: bool(code)}[kind]

    def areas(self, sheet: int, count: int) -> list[Area]:
        edges = (self.fields("<4H") for _ in range(count))
        return [
            Area(sheet, top + 1, left + 1, bottom + 1, min(right + 1, COLUMNS))
            for top, bottom, left, right in edges
            if top <= bottom and left <= min(right, COLUMNS - 1)
        ]


def substream(stream: bytes, start: int, end: int) -> Iterator[BiffRecord]:
    """From the BOF record at `start` up to its EOF, without the charts that lie between them."""
    depth, position, header = 0, start, _HEADER.unpack_from
    while position + 4 <= end:
        kind, size = header(stream, position)
        position += 4 + size
        record = BiffRecord(kind, stream[position - size : position])
        if stream.startswith(_CONTINUE, position) and kind != RecordType.EOF:
            pieces = [record.data]
            while stream.startswith(_CONTINUE, position, end):
                _, size = header(stream, position)
                position += 4 + size
                pieces.append(stream[position - size : position])
            record = BiffRecord(kind, b"".join(pieces), tuple(accumulate(map(len, pieces[:-1]))))
        if kind == RecordType.BOF:
            depth += 1
        elif not depth:
            raise ValueError("its start is missing")
        if kind == RecordType.EOF:
            depth -= 1
            if not depth:
                return
        elif depth == 1:
            yield record
    raise ValueError("its end is missing")


@contextmanager
def damage_in(place: str) -> Iterator[None]:
    try:
        yield
    except MALFORMED as failure:
        raise Damage(f"{place}: {cause_of(failure)}") from None


def cause_of(failure: Exception) -> str:
    return str(failure) if type(failure) is ValueError else "a record is malformed"


def error(code: int) -> ExcelError:
    return ExcelError(_ERRORS[code])


def cell_number(number: float) -> float | ExcelError:
    """Excel shows #NUM! for the NaN or infinity that an add-in or another program has left in a cell."""
    return number + 0.0 if math.isfinite(number) else ExcelError(NUM)


def finite(number: float) -> float:
    if not math.isfinite(number):
        raise ValueError("a number is not finite")
    return number + 0.0  # Excel has no negative zero
