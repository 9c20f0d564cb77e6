"""The functions that make references, or ask about them."""

from collections.abc import Callable

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import OMITTED, Array, Lambda, Operand, Reference, check_size
from drg_excel.functions.declaring.parameters import Cells, Host, Integer, Logical, NearInteger, Number, Raw, Text
from drg_excel.functions.declaring.range_parts import RawTable, part_of
from drg_excel.functions.rules.coercion import not_error
from drg_excel.values import NA, REF, VALUE, ExcelError, Failure, Scalar


def _rectangle(operand: Operand, area: int = 1) -> Area | Array:
    if isinstance(operand, Reference):
        if len({part.sheet for part in operand.areas}) > 1 or area < 1:
            raise Failure(VALUE, "the reference is not one area of one sheet")
        if area > len(operand.areas):
            raise Failure(REF, f"the reference has no area number {area}")
        return operand.areas[area - 1]
    if isinstance(operand, Lambda) or operand is OMITTED:
        raise Failure(VALUE, "an array or a reference is needed")
    if area != 1:
        raise Failure(REF, f"an array has no area number {area}")
    return operand if isinstance(operand, Array) else Array.single(not_error(operand))


def _only_rectangle(operand: Operand) -> Area | Array:
    if isinstance(operand, Reference) and len(operand.areas) > 1:
        raise Failure(REF, "the reference has several areas")
    return _rectangle(operand)


@function("INDEX", rearranges=True)
def index(table: RawTable, row: NearInteger, column: NearInteger | None = None, area: Integer = 1) -> Operand:
    """The element at a row and column, or a whole row or column where one of them is 0."""
    source = _rectangle(table, area or 1)
    if column is None:
        if isinstance(source, Area) and source.height > 1 and source.width > 1 and row > 0:
            raise Failure(REF, "INDEX needs a column as well as a row")
        row, column = (1, row) if source.height == 1 else (row, 0)
    if row < 0 or column < 0:
        raise Failure(VALUE, "INDEX is given a negative position")
    if row > source.height or column > source.width:
        raise Failure(REF, "the position lies outside the range")
    top, bottom = (row - 1, row) if row else (0, source.height)
    left, right = (column - 1, column) if column else (0, source.width)
    if isinstance(source, Area):
        corners = source.top + top, source.left + left, source.top + bottom - 1, source.left + right - 1
        return Reference((Area(source.sheet, *corners),))
    if bottom - top == right - left == 1:
        return source.at(top, left)
    return part_of(source, range(top, bottom), range(left, right))


@function("OFFSET", empty_is_default=True)
def offset(
    reference: Cells, rows: Integer, columns: Integer, height: Number | None = None, width: Number | None = None
) -> Reference:
    """The reference moved by so many rows and columns, and optionally given another size."""
    if len(reference.areas) > 1:
        raise Failure(VALUE, "the reference has several areas")
    start = reference.areas[0]
    top, bottom = _extended(start.top + rows, start.height if height is None else height, LAST_ROW)
    left, right = _extended(start.left + columns, start.width if width is None else width, LAST_COLUMN)
    return Reference((Area(start.sheet, top, left, bottom, right),))


def _extended(start: int, size: float, last: int) -> tuple[int, int]:
    """Return the first and last line. A negative size extends backwards. A fraction is cut, unless it is all."""
    length = int(size) or (size > 0) - (size < 0)
    low, high = (start, start + length - 1) if length > 0 else (start + length + 1, start)
    if not length or low < 1 or high > last:
        raise Failure(REF, "OFFSET leads off the sheet, or to no cells")
    return low, high


@function("INDIRECT")
def indirect(host: Host, text: Text, a1_style: Logical = True) -> Operand:
    """The reference that a text spells, in A1 or R1C1 style."""
    return host.resolve(text, a1_style)


@function("ROWS", rearranges=True)
def rows(table: RawTable) -> int:
    """How many rows a reference or an array has."""
    return _only_rectangle(table).height


@function("COLUMNS", rearranges=True)
def columns(table: RawTable) -> int:
    """How many columns a reference or an array has."""
    return _only_rectangle(table).width


@function("AREAS")
def areas(reference: Cells) -> int:
    """How many areas a reference has."""
    return len(reference.areas)


@function("ISREF")
def is_reference(value: Raw) -> bool:
    """TRUE if the value is a reference."""
    return isinstance(value, Reference)


@function("SHEET")
def sheet(host: Host, reference_or_name: Raw = OMITTED) -> int:
    """The position of a reference's sheet, of the sheet with that name, or of the formula's own."""
    if reference_or_name is OMITTED:
        return host.cell.sheet + 1
    if isinstance(reference_or_name, Reference):
        return reference_or_name.areas[0].sheet + 1
    if isinstance(reference_or_name, ExcelError):
        raise Failure(reference_or_name)
    names = [name.upper() for name in host.sheet_names()]
    if not isinstance(reference_or_name, str) or reference_or_name.upper() not in names:
        raise Failure(NA, "there is no such sheet")
    return names.index(reference_or_name.upper()) + 1


@function("SHEETS")
def sheets(host: Host, reference: Raw = OMITTED) -> int:
    """How many sheets a reference spans, or the workbook has."""
    if reference is OMITTED:
        return len(host.sheet_names())
    if not isinstance(reference, Reference):
        raise Failure(reference if isinstance(reference, ExcelError) else ExcelError(NA, "a reference is needed"))
    return len({area.sheet for area in reference.areas})


@function("FORMULATEXT")
def formula_text(host: Host, reference: Cells) -> Array | Scalar:
    """The formula of each cell, as text."""
    missing = ExcelError(NA, "the cell holds no formula")
    return _for_each_cell(reference, lambda cell: host.formula_text(cell) or missing)


@function("ISFORMULA")
def is_formula(host: Host, reference: Cells) -> Array | Scalar:
    """TRUE for each cell that holds a formula."""
    return _for_each_cell(reference, host.is_formula)


def _for_each_cell(reference: Reference, tell: Callable[[Cell], Scalar]) -> Array | Scalar:
    area = reference.areas[0]
    if area.size == 1:
        return tell(area.first)
    check_size(area.height, area.width)
    return Array.filled(list(map(tell, area.cells())), (area.height, area.width))
