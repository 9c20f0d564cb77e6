"""Precision as displayed: a cell keeps only the digits that its number format shows."""

from collections import defaultdict
from typing import Any

import numpy as np

from drg_excel.addresses import LAST_ROW, Area, Cell
from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.broadcasting import ElementRule, joint_shape, lift
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import Array, Data, packed
from drg_excel.functions.rules.arithmetic import in_range
from drg_excel.functions.rules.formats.sections import parse_format
from drg_excel.values import NAME, ExcelError, Failure, is_number
from drg_excel.xlsx.contents import Contents, Sheet

_ONE = Array.single(0.0)


class Precision:
    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self._formats = [_Formats(sheet) for sheet in contents.sheets]

    def rounding(self, code: Code, extent: Area | None, *, spills: bool) -> Code:
        """Each result is rounded for the cell that gets it. `extent` is that of an array formula of a fixed size."""

        def evaluate(place: EvalContext, variables: Variables) -> Value:
            result, rows, columns = code(place, variables), place.row, place.column
            if extent or (spills and joint_shape([result, _ONE]) != (1, 1)):
                if type(rows) is not int or type(columns) is not int:
                    raise CannotVectorize
                height, width = (extent.height, extent.width) if extent else joint_shape([result])
                rows = Array(np.arange(rows, rows + height, dtype=np.float64)[:, None])
                columns = Array(np.arange(columns, columns + width, dtype=np.float64)[None, :])

            def one(value: Any, row: Any, column: Any) -> Any:
                if isinstance(row, ExcelError) or isinstance(column, ExcelError):  # beyond the extent
                    return value
                return self._kept(value, place.sheet, int(row), int(column))

            return lift(place, ElementRule(one), [result, rows, columns])

        return evaluate

    def entered(self, cell: Cell, value: Value) -> Value:
        """An input as its cell keeps it. Raises CannotVectorize if that is unknown for some scenario of a batch."""
        try:
            if type(value) is np.ndarray:
                return packed([self._kept(one, *cell) for one in value.tolist()])
            return self._kept(value, *cell)
        except Unsupported as refusal:
            if lanes.varies(value):
                raise CannotVectorize from None
            return ExcelError(NAME, str(refusal), self._contents.address(cell), unsupported=True)

    def _kept(self, value: Any, sheet: int, row: int, column: int) -> Any:
        if not is_number(value):
            return value
        code, number = self._formats[sheet].at(row, column), float(value)
        try:
            shown = parse_format(code).as_displayed(number)
        except Failure:
            raise Unsupported(f'"precision as displayed" is not supported for the number format {code}') from None
        try:
            return value if shown is None else in_range(type(value)(shown))
        except Failure as failure:
            return failure.error


class _Formats:
    """Finds the number format of a sheet's cell."""

    def __init__(self, sheet: Sheet) -> None:
        self._entries = sheet.number_formats
        self._narrow: dict[int, list[int]] = defaultdict(list)
        self._wide: list[int] = []
        for position, (area, _) in enumerate(self._entries):
            (self._narrow[area.left] if area.width == 1 else self._wide).append(position)
        self._columns: dict[int, Data] = {}

    def at(self, row: int, column: int) -> str:
        if column not in self._columns:
            self._columns[column] = self._painted(column)
        positions = self._columns[column]
        position: int = positions.item(min(row, len(positions) - 1))
        return self._entries[position][1] if position >= 0 else "General"

    def _painted(self, column: int) -> Data:
        """For each row, which entry decides. The last stands for all the rows below it."""
        areas = {at: self._entries[at][0] for at in sorted([*self._wide, *self._narrow.get(column, ())])}
        areas = {at: area for at, area in areas.items() if area.left <= column <= area.right}
        last = max((area.top if area.bottom == LAST_ROW else area.bottom + 1 for area in areas.values()), default=0)
        positions = np.full(last + 1, -1, np.int32)
        for position, area in areas.items():
            positions[area.top : area.bottom + 1] = position
        return positions
