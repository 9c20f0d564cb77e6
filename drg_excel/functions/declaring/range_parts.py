"""Cut a part out of a range or an array. Part of a range is still a reference."""

from typing import Annotated, TypeAlias

from drg_excel.addresses import Area
from drg_excel.functions.declaring.operands import Array, Lambda, Omitted, Operand, Reference
from drg_excel.functions.declaring.parameters import ArgumentShape, Host, Whole
from drg_excel.values import CALC, VALUE, ExcelError, Failure

RangeOperand: TypeAlias = Array | Reference
RawRange = Annotated[Operand, Whole(ArgumentShape.RAW, repeats=True)]
RawTable = Annotated[Operand, Whole(ArgumentShape.RAW, as_array=True, repeats=True)]


def as_region(operand: Operand) -> RangeOperand:
    if isinstance(operand, ExcelError):
        raise Failure(operand)
    if isinstance(operand, Lambda | Omitted) or (isinstance(operand, Reference) and len(operand.areas) > 1):
        raise Failure(VALUE, "a single range or an array is needed")
    return operand if isinstance(operand, Array | Reference) else Array.single(operand)


def shape_of(region: RangeOperand) -> tuple[int, int]:
    return region.shape if isinstance(region, Array) else (region.areas[0].height, region.areas[0].width)


def values_of(host: Host, region: RangeOperand) -> Array:
    return region if isinstance(region, Array) else host.read(region.areas[0])


def part_of(region: RangeOperand, rows: range, columns: range) -> RangeOperand:
    """Cut out these rows and columns, which count from 0."""
    if not rows or not columns:
        raise Failure(CALC, "no row or column is left")
    if isinstance(region, Reference):
        sheet, top, left, _, _ = region.areas[0]
        return Reference((Area(sheet, top + rows[0], left + columns[0], top + rows[-1], left + columns[-1]),))
    height, width = region.stored_shape
    data = region.data[min(rows.start, height - 1) : rows.stop, min(columns.start, width - 1) : columns.stop]
    return Array(data, (len(rows), len(columns)))
