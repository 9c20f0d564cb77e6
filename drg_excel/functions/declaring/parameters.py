"""The annotations with which a function says what it takes. The engine does the rest.

An `Each` parameter takes one value. Given an array, the engine calls the function for every element.
A `Whole` parameter takes an array or a reference as it is. `Number | None = None` is an optional parameter.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Annotated, Any, Final, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from drg_excel.addresses import Area, Cell
from drg_excel.functions.declaring.operands import Array, Data, Lambda, Operand, Reference
from drg_excel.functions.rules import coercion
from drg_excel.values import NUM, VALUE, Failure, Scalar

_SLACK: Final = 2.0**-22 + 2.0**-33


@dataclass(frozen=True)
class Each:
    coerce: Callable[[Scalar], object]
    ranges: bool = True
    """False for the old Analysis ToolPak's functions: several cells are #VALUE!, and an empty argument is #N/A."""


class ArgumentShape(Enum):
    TABLE = auto()  # an Array; a single value becomes 1 by 1, but a single error value is the function's result
    USED = auto()  # the same, but blank rows and columns at the end may be clipped (see Array), all arguments alike
    VALUES = auto()  # a USED Array for each area of a reference or for an array, and any other value as it is
    REFERENCE = auto()  # a Reference; anything else is an error
    RAW = auto()  # whatever the argument gave


@dataclass(frozen=True)
class Whole:
    shape: ArgumentShape
    as_array: bool = False
    """True if the argument is calculated as an array even in a plain formula, as SUMPRODUCT's are."""
    repeats: bool = False
    """True if the function copes with a clipped array whose repeated values are not blank."""


Number = Annotated[float, Each(coercion.to_number)]
StrictNumber = Annotated[float, Each(coercion.to_strict_number, ranges=False)]
Integer = Annotated[int, Each(coercion.to_integer)]
Text = Annotated[str, Each(coercion.to_text)]
Logical = Annotated[bool, Each(coercion.to_logical)]
NotError = Annotated[Scalar, Each(coercion.not_error)]
AnyScalar = Annotated[Scalar, Each(coercion.unchanged)]

Table = Annotated[Array, Whole(ArgumentShape.TABLE, as_array=True)]
UsedTable = Annotated[Array, Whole(ArgumentShape.USED, as_array=True)]
Range = Annotated[Array, Whole(ArgumentShape.USED)]
Values = Annotated[Array | Scalar, Whole(ArgumentShape.VALUES)]
Cells = Annotated[Reference, Whole(ArgumentShape.REFERENCE)]
Raw = Annotated[Operand, Whole(ArgumentShape.RAW)]

# For functions that cope with a calculated array that is clipped, such as (A:A="x")*B:B. What such an array repeats
# need not be blank: `collecting.written_out` and `count_marked` deal with that.
LongValues = Annotated[Array | Scalar, Whole(ArgumentShape.VALUES, repeats=True)]
LongRange = Annotated[Array, Whole(ArgumentShape.USED, repeats=True)]
LongTable = Annotated[Array, Whole(ArgumentShape.USED, as_array=True, repeats=True)]
# Unlike a table, a single error value is only one more element.
LongArrayValues = Annotated[Array | Scalar, Whole(ArgumentShape.VALUES, as_array=True, repeats=True)]

# For `elementwise` kernels. At run time each is a NumPy array or a NumPy scalar, and one call may mix the two.
Doubles: TypeAlias = NDArray[np.float64]
Numbers = Annotated[Doubles, Each(coercion.to_number)]
StrictNumbers = Annotated[Doubles, Each(coercion.to_strict_number, ranges=False)]
Flags = Annotated[NDArray[np.bool_], Each(coercion.to_logical)]


def lengthened(number: Any) -> Any:
    """Move a number or an array a little away from zero, so that cutting off the fraction gives a near whole number."""
    return number + _SLACK * (1 - 2 * (number < 0))


def _to_near_number(value: Scalar) -> float:
    number = coercion.to_number(value)
    whole = round(float(number))
    return type(number)(whole) if abs(number - whole) <= _SLACK else number


# Excel takes some counts and positions for a whole number when they are very near one. So INDEX(list, 0.3/0.1) is the
# third element, though the quotient is 2.9999999999999996. Other arguments are just cut.
NearNumber = Annotated[float, Each(_to_near_number)]
NearInteger = Annotated[int, Each(lambda value: int(lengthened(coercion.to_number(value))))]


def number_that(holds: Callable[[float], bool], cause: str, *, cut: bool = False) -> Each:
    """Take a number that passes the test, or else give #NUM!. With `cut`, take its whole part as an int."""

    def coerce(value: Scalar) -> float:
        number = coercion.to_strict_number(value)
        if not holds(number):
            raise Failure(NUM, cause)
        return int(number) if cut else number

    return Each(coerce, ranges=False)


def to_strict_text(value: Scalar) -> str:
    if isinstance(value, bool):
        raise Failure(VALUE, "a truth value stands where a text is needed")
    return coercion.to_text(value)


# The functions of the old Analysis ToolPak refuse truth values and several cells. They check each argument as they come
# to it, so a number out of range wins over an error value further on.
StrictText = Annotated[str, Each(to_strict_text, ranges=False)]
Positive = Annotated[float, number_that(lambda number: number > 0, "an argument that must be positive is not")]
NotNegative = Annotated[float, number_that(lambda number: number >= 0, "an argument is negative")]


class CellFormatting(NamedTuple):
    number_format: str
    is_regional_date: bool
    alignment: str
    locked: bool
    width: int
    """Of its column, in characters."""
    has_default_width: bool


class Host(Protocol):
    """The workbook, as seen from the formula's cell. A function gets it by making it its first parameter."""

    @property
    def cell(self) -> Cell: ...

    def read(self, area: Area) -> Array:
        """The values, clipped where the area runs far past the sheet's used cells."""

    def read_by_lane(self, area: Area, marks: Data) -> Data | None:
        """The numbers among the marked cells, a row for each and a column for each scenario; None if not so plain."""

    def apply(self, function: Lambda, array: Array) -> Scalar:
        """The single value that a LAMBDA gives for the array."""

    def resolve(self, text: str, a1_style: bool) -> Operand:
        """The reference that the text spells, or #REF!."""

    def extent(self, anchor: Cell) -> Area | None:
        """The cells that the array formula in this cell fills; None if it holds none."""

    def is_formula(self, cell: Cell) -> bool: ...

    def formula_text(self, cell: Cell) -> str | None:
        """The cell's formula as the formula bar shows it; None if it holds none."""

    def formatting(self, cell: Cell) -> CellFormatting: ...

    def sheet_names(self) -> list[str]: ...

    def subtotal_cells(self, area: Area) -> list[Area]:
        """The parts of the area whose own formulas call SUBTOTAL or AGGREGATE."""

    def hidden_rows(self, sheet: int, *, by_filter_only: bool) -> set[int]: ...

    def random(self) -> "np.random.Generator":
        """A generator seeded by the cell, so that a calculation can be repeated."""
