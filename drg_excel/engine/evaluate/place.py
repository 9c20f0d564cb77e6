"""Where a formula is being evaluated: in one cell, or in many lanes at once. Reading a reference depends on it."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.closures import Closure, close
from drg_excel.engine.evaluate.lanes import Assorted, CannotVectorize, Index, LaneReference, Value
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.evaluate.store import CellAccess
from drg_excel.engine.evaluate.work_budget import WorkBudget
from drg_excel.formula.skeleton import Slots
from drg_excel.functions.declaring.operands import OMITTED, Array, Data, Reference
from drg_excel.functions.declaring.parameters import Host
from drg_excel.values import REF, VALUE, ExcelError

Variables: TypeAlias = dict[str, Value]
Code: TypeAlias = Callable[["EvalContext", Variables], Value]
"""A compiled expression."""

# A larger range, such as a whole column, is quicker read for one lane at a time.
_LARGEST_LANE_RANGE = 2000
_WORK_OF_A_LANE = 500
_NO_INTERSECTION = ExcelError(VALUE, "the range has no single cell in the formula's row or column")
_SEVERAL_AREAS = ExcelError(VALUE, "a reference to several areas stands where a value is needed")
_SEVERAL_SHEETS = ExcelError(REF, "a reference through several sheets stands where a value is needed")


class Surroundings(Protocol):
    """The calculation that a formula is part of."""

    arithmetic: Arithmetic
    use_lanes: bool

    def reader(self, row: Any, column: Any) -> CellAccess:
        """What the formulas in these rows and columns read through."""

    def host(self, place: "EvalContext") -> Host: ...

    def tabulate(self, place: "EvalContext") -> Array:
        """The results of the data table that begins there."""


class EvalContext:
    __slots__ = ("budget", "column", "count", "rectangle", "row", "scenario", "sheet", "slots", "store", "surroundings")

    def __init__(
        self,
        surroundings: Surroundings,
        budget: WorkBudget,
        sheet: int,
        row: Any,
        column: Any,
        slots: Slots,
        count: int = 0,
        scenario: Any = None,
        rectangle: Area | None = None,
    ) -> None:
        """Row, column and scenario are each a number or, on `count` lanes, an array. Outside a batch, no scenario.

        With a `rectangle`, the lanes are all its cells, column by column.
        """
        self.surroundings, self.store, self.budget = surroundings, surroundings.reader(row, column), budget
        self.sheet, self.row, self.column = sheet, row, column
        self.slots, self.count, self.scenario, self.rectangle = slots, count, scenario, rectangle

    def take(self, index: Index) -> "EvalContext":
        row, column, scenario = (lanes.take(part, index) for part in (self.row, self.column, self.scenario))
        return EvalContext(self.surroundings, self.budget, self.sheet, row, column, self.slots, len(index), scenario)

    def lane(self, lane: int) -> "EvalContext":
        row, column = lanes.lane_of(self.row, lane), lanes.lane_of(self.column, lane)
        scenario = lanes.lane_of(self.scenario, lane)
        return EvalContext(self.surroundings, self.budget, self.sheet, row, column, self.slots, 0, scenario)

    def lane_by_lane(self, work: Callable[["EvalContext", list[Value]], Value], operands: Sequence[Value]) -> Value:
        results, elements = [], 0
        for lane in range(self.count):
            results.append(work(self.lane(lane), [lanes.lane_of(value, lane) for value in operands]))
            elements += results[-1].data.size if isinstance(results[-1], Array) else 0
            if elements > lanes.LANE_ELEMENTS:
                raise CannotVectorize
            self.budget.spend(_WORK_OF_A_LANE)
        return self.gather(results)

    def gather(self, results: Sequence[Value]) -> Value:
        """One result for each lane, as one value. Single cells of one sheet can then be read together."""
        if self.scenario is None and all(type(result) is Reference and _is_cell(result) for result in results):
            sheets, rows, columns, _, _ = np.array([result.areas[0] for result in results], np.intp).T
            if sheets.min() == sheets.max():
                return LaneReference(sheets.item(0), (rows, columns, rows, columns))
        return lanes.gather(results)

    def read(self, operand: Value) -> Value:
        """The values behind a reference: a scalar for one cell, else an array. Anything else is its own value."""
        kind = type(operand)
        if kind is float or kind is np.ndarray:
            return operand
        if kind is Reference:
            if len(operand.areas) > 1:
                return _SEVERAL_AREAS if operand.areas[0].sheet == operand.areas[-1].sheet else _SEVERAL_SHEETS
            sheet, top, left, bottom, right = area = operand.areas[0]
            return self.read_cell(sheet, top, left) if top == bottom and left == right else self.read_area(area)
        if kind is LaneReference:
            return self._read_lanes(operand)
        if kind is Assorted:
            return self._read_assorted(operand)
        return None if operand is OMITTED else operand

    def read_cell(self, sheet: int, row: int, column: int) -> Value:
        value = self.store.read_cell(sheet, row, column)
        return self._in_scenario(value) if type(value) is np.ndarray else value

    def read_area(self, area: Area) -> Array | Data:
        array = self.store.read_area(area)
        if self.scenario is None or not array.varies:
            return array
        if self.count and array.shape != array.stored_shape:
            raise CannotVectorize
        stored: list[Value] = array.flat()
        elements = [self._in_scenario(value) if type(value) is np.ndarray else value for value in stored]
        if self.count:
            return lanes.array_of_lanes(np.fromiter(elements, object, len(elements)).reshape(array.shape), self.count)
        return Array(Array.filled(elements, array.stored_shape).data, array.shape, from_cells=True)

    def intersect(self, operand: Value) -> Value:
        """Implicit intersection: of a range, the cell in the formula's own row or column."""
        if type(operand) is Reference:
            if len(operand.areas) > 1 or operand.areas[0].size == 1:
                return operand
            if type(self.row) is int and type(self.column) is int:
                return self._cell_in(operand.areas[0])
        elif type(operand) is LaneReference:
            top, left, bottom, right = operand.edges
            if np.array_equal(top, bottom) and np.array_equal(left, right):
                return operand
        elif type(operand) is not Assorted or operand.values is not None:
            return operand
        return self.lane_by_lane(lambda place, operands: place.intersect(operands[0]), [operand])

    def merge(self, parts: Sequence[tuple[Index, Value]]) -> Value:
        """One value from several that each cover some of the lanes."""
        first = parts[0][1]
        if not lanes.varies(first) and all(_same(first, value) for _, value in parts[1:]):
            return first
        if all(isinstance(value, Closure) and value.definition is first.definition for _, value in parts):
            captured = {name: [(index, value.captured[name]) for index, value in parts] for name in first.captured}
            return close(first.definition, {name: self.merge(pieces) for name, pieces in captured.items()})
        joined = lanes.scatter(self.count, parts)
        if joined is not None:
            return joined
        operands = np.empty(self.count, object)
        for index, value in parts:
            operands[index] = _operands(value, len(index))
        if not all(lanes.is_scalar(value) or _is_cell(value) for _, value in parts):
            return Assorted(operands)
        return Assorted(operands, lanes.scatter(self.count, [(at, self.take(at).read(value)) for at, value in parts]))

    def _in_scenario(self, values: Data) -> Value:
        return values.take(self.scenario) if type(self.scenario) is np.ndarray else values.item(self.scenario)

    def _cell_in(self, area: Area) -> Value:
        cell = Cell(area.sheet, self.row if area.height > 1 else area.top, self.column if area.width > 1 else area.left)
        return Reference((cell.area,)) if area.holds(cell) else _NO_INTERSECTION

    def _read_lanes(self, reference: LaneReference) -> Data:
        top, left, bottom, right = reference.edges
        if self.scenario is not None:
            raise CannotVectorize
        if top is bottom and left is right:
            return self.store.read_lanes(reference.sheet, np.full(self.count, top) if type(top) is int else top, left)
        height, width = reference.common_shape()
        if height * width > _LARGEST_LANE_RANGE or height * width * self.count > lanes.LANE_ELEMENTS:
            raise CannotVectorize
        rows = np.broadcast_to(top + np.arange(height)[:, None, None], (height, width, self.count))
        columns = left if width == 1 else left + np.arange(width)[:, None]
        values = self.store.read_lanes(reference.sheet, rows, columns)
        return values[0, 0] if height == width == 1 else values

    def _read_assorted(self, assorted: Assorted) -> Data:
        if assorted.values is not None:
            return assorted.values
        values = self.lane_by_lane(lambda place, operands: place.read(operands[0]), [assorted])
        if type(values) is not np.ndarray:
            raise CannotVectorize
        return values


def _same(first: Value, other: Value) -> bool:
    return first is other or (type(first) is type(other) and type(first) in (float, str, Reference) and first == other)


def _is_cell(value: Value) -> bool:
    if type(value) is LaneReference:
        return value.edges[0] is value.edges[2] and value.edges[1] is value.edges[3]
    if type(value) is Assorted:
        return value.values is not None
    return type(value) is Reference and len(value.areas) == 1 and value.areas[0].size == 1


def _operands(value: Value, count: int) -> Data:
    """The value as an array of objects that can be spread over so many lanes."""
    if type(value) is Assorted:
        return value.operands
    if type(value) is np.ndarray and value.ndim == 1:
        return value
    count = count if lanes.varies(value) else 1
    return np.fromiter((lanes.lane_of(value, lane) for lane in range(count)), object, count)
