"""VBA's values, and how one type is converted to another.

Empty is None, Boolean a bool, Integer an int, String a str, and an error value an `ExcelError`. A Double is a float or,
under the oracle, an mpmath number. A missing argument is `OMITTED`.
"""

import math
import re
import struct
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeAlias

from drg_excel.addresses import Area
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import OMITTED, Operand
from drg_excel.functions.rules.arithmetic import LARGEST
from drg_excel.functions.rules.number_text import text_to_number
from drg_excel.functions.rules.regions import region
from drg_excel.values import ExcelError, Scalar, is_number

Variant: TypeAlias = Any

INVALID_ARGUMENT, OVERFLOW, OUT_OF_RANGE, DIVISION_BY_ZERO, TYPE_MISMATCH, EXCEL_FAILED = 5, 6, 9, 11, 13, 1004
MOST_ELEMENTS = 1_000_000
AFTER_FOR_EACH = object()
_WORK_OF_AN_ELEMENT, _WORK_OF_A_CELL = 50, 300
_PLAIN_NUMBER = re.compile(r" *[-+]?(?:[0-9]++[.,]?[0-9]*+|[.,][0-9]+)(?:[eE][-+]?[0-9]+)? *")
# No sign of a currency is as long as four letters.
_NO_NUMBER = re.compile(r"[^\d&]*|[^&]*[^\W\d]{4}.*", re.DOTALL)


class MacroHost(Protocol):
    """All that a function can reach outside itself."""

    number: Callable[[Any], Any]
    """Makes a Double."""

    def spend(self, work: float) -> None: ...

    def read_cell(self, sheet: int, row: int, column: int) -> Scalar: ...

    def worksheet_function(self, name: str, arguments: list[Operand]) -> Operand: ...


@dataclass(slots=True)
class MacroCall:
    """The state of one call from a formula."""

    host: MacroHost
    type_by_format: Callable[[int, int, int], str]
    """Of a cell's number, "Date" or "Currency" if its format makes it so."""
    depth: int = 0
    error_number: int | None = 0
    """Err.Number; None where it is not known whether VBA has cleared it."""


CALL: ContextVar[MacroCall] = ContextVar("macro_call")


class RunTimeError(Exception):
    """One of VBA's own run-time errors, which On Error can catch."""

    def __init__(self, number: int) -> None:
        self.number, self.place = number, ""


class Byte(int):
    __slots__ = ()


class Long(int):
    __slots__ = ()


class Single(float):
    __slots__ = ()


WHOLE_RANGES: dict[type, range] = {Byte: range(256), int: range(-(2**15), 2**15), Long: range(-(2**31), 2**31)}


class CellRange(NamedTuple):
    """A Range that a formula has passed, or a part of one. No cell outside it can be reached."""

    area: Area

    def value(self, plain_types: tuple[str, ...] = ()) -> Variant:
        """Its Value. A Date or a Currency is supported only among the `plain_types`, which are read as Doubles."""
        call, (sheet, top, left, bottom, right) = CALL.get(), self.area
        if top != bottom or left != right:
            array = VbaArray([range(1, bottom - top + 2), range(1, right - left + 2)], VARIANT)
            cells = (
                Area(sheet, row, column, row, column) for column in self.area.columns for row in range(top, bottom + 1)
            )
            array.items = [CellRange(cell).value(plain_types) for cell in cells]
            return array
        value = call.host.read_cell(sheet, top, left)
        call.host.spend(_WORK_OF_A_CELL)
        if is_number(value) and (kind := call.type_by_format(sheet, top, left)) and kind not in plain_types:
            raise Unsupported(f"the format of {self.area.a1} makes its value a {kind}, a type that is not supported")
        return value

    def value2(self) -> Variant:
        return self.value(("Date", "Currency"))

    def cell(self, indexes: list[Variant]) -> "CellRange":
        sheet, top, left, _, _ = area = self.area
        if len(indexes) not in (1, 2) or any(type(plain(index)) is str for index in indexes):
            raise Unsupported("a range takes one or two numbers as its index")
        offsets = [to_long(index) - 1 for index in indexes]
        row, column = offsets if len(offsets) == 2 else divmod(offsets[0], area.width)
        if not (0 <= row < area.height and 0 <= column < area.width):
            raise Unsupported("it reads a cell outside the range that it was given")
        return CellRange(Area(sheet, top + row, left + column, top + row, left + column))

    def cells(self) -> Iterator["CellRange"]:
        return (CellRange(cell.area) for cell in self.area.cells())


class DataType(NamedTuple):
    name: str
    convert: Callable[[Variant], Variant]
    """What an assignment does to a value. Of Empty, it gives a new variable's."""
    element: "DataType | None" = None
    """That of an array."""


class VbaArray:
    """An array, whose first index varies fastest in `items`. One that has not been given a size has no bounds."""

    __slots__ = ("bounds", "element", "items")

    def __init__(self, bounds: list[range], element: DataType, items: list[Variant] | None = None) -> None:
        size = math.prod(map(len, bounds)) if bounds else 0
        if size > MOST_ELEMENTS:
            raise Unsupported(f"an array is over the limit of {MOST_ELEMENTS:,} values")
        CALL.get().host.spend(size * (_WORK_OF_AN_ELEMENT if items is None else 1))
        self.bounds, self.element = bounds, element
        self.items = [element.convert(None)] * size if items is None else items

    def position(self, indexes: list[Variant]) -> int:
        if len(indexes) != len(self.bounds):
            raise RunTimeError(OUT_OF_RANGE)
        if len(indexes) == 1 and type(indexes[0]) is int and indexes[0] in self.bounds[0]:
            return indexes[0] - self.bounds[0].start
        position, stride = 0, 1
        for index, bound in zip(indexes, self.bounds):  # noqa: B905 (they are counted, and `strict` is slow)
            whole = int(index if type(index) is int or type(index) is Long else to_long(index))
            if whole not in bound:
                raise RunTimeError(OUT_OF_RANGE)
            position, stride = position + (whole - bound.start) * stride, stride * len(bound)
        return position

    def copy(self) -> "VbaArray":
        CALL.get().host.spend((len(self.items) + 4) * _WORK_OF_AN_ELEMENT)
        return VbaArray(self.bounds, self.element, [it.copy() if type(it) is VbaArray else it for it in self.items])


def plain(value: Variant) -> Variant:
    """Return a Range's value, and any other value as it is."""
    if value is AFTER_FOR_EACH:
        raise Unsupported("it is not known what the variable of For Each holds after the loop")
    return value.value() if type(value) is CellRange else value


def to_variant(value: Variant) -> Variant:
    if type(value) is float:
        return value
    return value.copy() if type(value) is VbaArray else plain(value)


def numeric(value: Variant) -> Variant:
    """Convert to an operand of arithmetic: a Byte, Integer, Long, Single or Double."""
    value = plain(value)
    if value is None or type(value) is bool:
        return -1 if value else 0
    if type(value) is str:
        return _read_number(value)
    if value is OMITTED or isinstance(value, ExcelError | VbaArray):
        raise RunTimeError(TYPE_MISMATCH)
    return value


def _read_number(text: str) -> Variant:
    CALL.get().host.spend(300 + 5 * len(text))
    foreign_separator = "," if region().decimal == "." else "."
    if _PLAIN_NUMBER.fullmatch(text) and foreign_separator not in text and (read := text_to_number(text)) is not None:
        if len(re.sub(r"[eE].*|\D", "", text).strip("0")) <= 15:  # Excel drops further digits, and VBA does not
            return CALL.get().host.number(read)
    elif _NO_NUMBER.fullmatch(text) and text.strip(" #").lower() not in ("true", "false"):
        raise RunTimeError(TYPE_MISMATCH)
    raise Unsupported(f"it is not known what number VBA makes of the text {text[:40]!r}")


def to_double(value: Variant) -> Variant:
    return CALL.get().host.number(value if type(value) is float else numeric(value))


def finite(number: Variant) -> Variant:
    if not -LARGEST <= number <= LARGEST:
        raise RunTimeError(OVERFLOW)
    return number


def to_single(value: Variant) -> Single:
    try:
        return Single(struct.unpack("<f", struct.pack("<f", float(numeric(value))))[0])
    except OverflowError:
        raise RunTimeError(OVERFLOW) from None


def _to_whole(kind: type) -> Callable[[Variant], Variant]:
    allowed = WHOLE_RANGES[kind]

    def convert(value: Variant) -> Variant:
        if type(value) is kind:
            return value
        if kind is Byte and plain(value) is True:
            return Byte(255)
        whole = round(float(numeric(value)))  # a half goes to the even number
        if whole not in allowed:
            raise RunTimeError(OVERFLOW)
        return kind(whole)

    return convert


to_byte, to_integer, to_long = map(_to_whole, WHOLE_RANGES)


def to_boolean(value: Variant) -> bool:
    if type(value) is bool:
        return value
    value = plain(value)
    if type(value) is str and value.lower() in ("true", "false"):
        return value.lower() == "true"
    return bool(numeric(value) != 0)


def to_string(value: Variant) -> str:
    value = plain(value)
    if value is None or type(value) is str:
        return value or ""
    if type(value) is bool and region().decimal != ".":
        raise Unsupported("the text of a Boolean depends on the language")
    if type(value) is bool or isinstance(numeric(value), int):
        return str(value)
    digits = 7 if type(value) is Single else 15
    text = f"{float(value) + 0.0:.{digits}G}"
    if 0 < abs(value) < 0.1 and (len(text) > digits + 2 or "E" in text) and abs(value) >= 10.0**-digits:
        raise Unsupported(f"it is not known whether VBA writes {text} with an exponent")
    return text.replace(".", region().decimal)


def _no_assignment(value: Variant) -> None:
    if value is not None:
        raise Unsupported("it writes to a cell")


VARIANT, RANGE = DataType("Variant", to_variant), DataType("Range", _no_assignment)
BYTE, INTEGER, LONG = DataType("Byte", to_byte), DataType("Integer", to_integer), DataType("Long", to_long)
SINGLE, DOUBLE = DataType("Single", to_single), DataType("Double", to_double)
BOOLEAN, STRING = DataType("Boolean", to_boolean), DataType("String", to_string)


def array_of(element: DataType, *, fixed: bool = False) -> DataType:
    def convert(value: Variant) -> VbaArray:
        value = to_variant(value)
        if fixed or type(value) is not VbaArray or value.element is not element:
            raise Unsupported("it assigns to an array of a fixed size, or of another type")
        return value

    return DataType(f"{element.name}()", convert, element)
