"""MAP, REDUCE and the other forms that call a LAMBDA for each part of an array."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

import numpy as np

from drg_excel.addresses import Area
from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.calls.lambdas import invoke
from drg_excel.engine.evaluate.compiler import CompileContext, Compiler, form
from drg_excel.engine.evaluate.lambda_arrays import LambdaArray, array_of, with_lambdas, without_lambdas
from drg_excel.engine.evaluate.lanes import Assorted, CannotVectorize, LaneReference, Value
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.engine.evaluate.work_budget import TooDeep
from drg_excel.formula import tree
from drg_excel.functions.declaring.operands import OMITTED, Array, Data, Lambda, Reference, check_size
from drg_excel.functions.rules.coercion import to_number
from drg_excel.values import CALC, NA, VALUE, ExcelError, Failure

_NESTED = ExcelError(CALC, "an array cannot hold another array")
_UNPAIRED = ExcelError(NA, "one of the arrays has no element here")
_FEWEST_LANES = 6


class _Grid:
    """An argument as a rectangle. The parts of a reference are references."""

    def __init__(self, place: EvalContext, operand: Value) -> None:
        self.area: Area | None = None
        self.holds_lambdas = isinstance(operand, LambdaArray | Lambda)
        if type(operand) is Reference and len(operand.areas) == 1:
            self.area = operand.areas[0]
            self.shape = self.area.height, self.area.width
            check_size(*self.shape)
            return
        if type(operand) in (LaneReference, Assorted):
            raise CannotVectorize
        value = place.read(operand)
        if type(value) is np.ndarray:
            self.data = value if value.ndim == 3 else value[None, None]
        else:
            array = value if isinstance(value, Array) else _array(place, [value], (1, 1))
            self.data = with_lambdas(array).unclipped().data
        self.shape = self.data.shape[0], self.data.shape[1]

    def part(self, rows: range, columns: range) -> Value:
        if self.area:
            sheet, top, left, *_ = self.area
            return Reference((Area(sheet, top + rows[0], left + columns[0], top + rows[-1], left + columns[-1]),))
        if len(rows) == len(columns) == 1:
            return self.data[rows[0], columns[0]] if self.data.ndim == 3 else self.data.item(rows[0], columns[0])
        data = self.data[rows.start : rows.stop, columns.start : columns.stop]
        if self.holds_lambdas:
            return array_of(data.ravel().tolist(), data.shape)
        return data if data.ndim == 3 else Array(data)

    def line(self, rows: range, columns: range) -> Value:
        """A row or a column. That of one error value is an array still, which COLUMNS and its kin can measure."""
        part = self.part(rows, columns)
        if type(part) is np.ndarray and part.ndim == 1 and part.dtype == object and ExcelError in map(type, part):
            raise CannotVectorize
        return Array.single(part) if isinstance(part, ExcelError) else part

    def elements(self) -> Iterator[Value]:
        height, width = self.shape
        return (self.part(range(row, row + 1), range(at, at + 1)) for row in range(height) for at in range(width))

    def as_lanes(self, count: int) -> Value:
        """A lane for each element in each of the present lanes, which change fastest."""
        if self.holds_lambdas:
            raise CannotVectorize
        if self.area:
            rows, columns = np.indices(self.shape).reshape(2, -1).repeat(count, axis=1)
            rows, columns = rows + self.area.top, columns + self.area.left if self.area.width > 1 else self.area.left
            return LaneReference(self.area.sheet, (rows, columns, rows, columns))
        return self.data.ravel() if self.data.ndim == 3 else self.data.repeat(count)


def _loop(compiler: Compiler, context: CompileContext, nodes: Sequence[tree.Node], run: Callable[..., Value]) -> Code:
    """The last argument is the LAMBDA; `run` takes the place, that LAMBDA and a list of the other arguments."""
    codes = [compiler.operand(node, context._replace(arrays=True, lent_arrays=False)) for node in nodes]

    def attempt(place: EvalContext, operands: list[Value]) -> Value:
        *arguments, function = operands
        depth = place.budget.depth
        try:
            if isinstance(function, Lambda):
                return run(place, function, arguments)
            if lanes.varies(function):
                raise CannotVectorize
            return function if isinstance(function, ExcelError) else ExcelError(VALUE, "a LAMBDA is needed")
        except Failure as failure:
            return failure.error
        except CannotVectorize:
            place.budget.depth = depth
            return place.lane_by_lane(attempt, operands)

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        return attempt(place, [code(place, variables) for code in codes])

    return evaluate


def _element(place: EvalContext, result: Value) -> Value:
    """What a LAMBDA gave, as an element of an array."""
    value = place.read(result)
    if type(value) is np.ndarray and value.ndim == 3:
        if value.shape[:2] != (1, 1):
            raise Failure(_NESTED)
        return value[0, 0]
    if isinstance(value, Array):
        if value.size > 1:
            raise Failure(_NESTED)
        return with_lambdas(value).at(0, 0)
    return value


def _array(place: EvalContext, elements: list[Value], shape: tuple[int, int]) -> Value:
    if place.count and any(map(lanes.varies, elements)):
        if not all(map(lanes.is_scalar, elements)):
            raise CannotVectorize
        return lanes.array_of_lanes(np.fromiter(elements, object, len(elements)).reshape(shape), place.count)
    return array_of(elements, shape)


def _map(place: EvalContext, function: Lambda, arrays: list[Value]) -> Value:
    grids = [_Grid(place, array) for array in arrays]
    shape = grids[0].shape
    if any(grid.shape != shape for grid in grids):
        return _map_unequal(place, function, grids)
    size = shape[0] * shape[1]
    if place.surroundings.use_lanes and _FEWEST_LANES <= size * max(place.count, 1) <= lanes.LANE_ELEMENTS:
        depth = place.budget.depth
        with suppress(CannotVectorize, Failure, TooDeep):
            return _map_at_once(place, function, grids, shape)
        place.budget.depth = depth
    rows = zip(*(grid.elements() for grid in grids), strict=True)
    return _array(place, [_element(place, invoke(place, function, list(row))) for row in rows], shape)


def _map_unequal(place: EvalContext, function: Lambda, grids: list[_Grid]) -> Value:
    """No row or column is repeated, and the LAMBDA is not called where some array has no element."""
    heights, widths = zip(*(grid.shape for grid in grids), strict=True)
    check_size(max(heights), max(widths))
    common = _Grid(place, _map(place, function, [grid.part(range(min(heights)), range(min(widths))) for grid in grids]))
    results = np.full((max(heights), max(widths)), _UNPAIRED, object)
    for position, result in zip(np.ndindex(common.shape), common.elements(), strict=True):
        results[position] = result
    return _array(place, list(results.flat), results.shape)


def _map_at_once(place: EvalContext, function: Lambda, grids: list[_Grid], shape: tuple[int, int]) -> Value:
    count = max(place.count, 1)
    size = shape[0] * shape[1] * count
    index = np.arange(size) % count if place.count else np.zeros(size, np.intp)
    wide = place.take(index)
    result = _element(wide, invoke(wide, lanes.take(function, index), [grid.as_lanes(count) for grid in grids]))
    if isinstance(result, Lambda):
        raise CannotVectorize
    results: Data = result if type(result) is np.ndarray else Array.single(result).data.repeat(wide.count)
    return results.reshape((*shape, count)) if place.count else Array(lanes.tightened(results).reshape(shape))


@form("MAP")
def map_(compiler: Compiler, context: CompileContext, array: tree.Node, function: tree.Node, *more: tree.Node) -> Code:
    """Applies a LAMBDA, the last argument, to each element of one or more arrays."""
    return _loop(compiler, context, (array, function, *more), _map)


@form("MAKEARRAY")
def make_array(
    compiler: Compiler, context: CompileContext, rows: tree.Node, columns: tree.Node, function: tree.Node
) -> Code:
    """An array whose elements a LAMBDA calculates from their row and column."""

    def run(place: EvalContext, function: Lambda, sizes: list[Value]) -> Value:
        sizes = [without_lambdas(_element(place, size)) for size in sizes]
        if any(map(lanes.varies, sizes)):
            raise CannotVectorize
        height, width = (float(to_number(size)) for size in sizes)
        if height < 1 or width < 1 or height % 1 or width % 1:
            raise Failure(VALUE, "MAKEARRAY needs a whole number of rows and of columns, at least one of each")
        shape = int(height), int(width)
        check_size(*shape)
        return _map(place, function, [compiler.arithmetic.adopt(Array(at + 1.0)) for at in np.indices(shape)])

    return _loop(compiler, context, (rows, columns, function), run)


def _fold(place: EvalContext, function: Lambda, initial: Value, grid: _Grid, *, keep: bool) -> list[Value]:
    """The accumulator after each element or, unless told to keep them, after the last."""
    accumulator, kept = initial, []
    for position, element in enumerate(grid.elements()):
        starts = not position and initial is OMITTED
        accumulator = element if starts else invoke(place, function, [accumulator, element])
        if keep:
            kept.append(_element(place, accumulator))
    return kept if keep else [accumulator]


@form("REDUCE")
def reduce(
    compiler: Compiler, context: CompileContext, initial: tree.Node, array: tree.Node, function: tree.Node | None = None
) -> Code:
    """Folds an array into one result with a LAMBDA of the result so far and the next element."""

    def run(place: EvalContext, function: Lambda, operands: list[Value]) -> Value:
        return _fold(place, function, operands[0], _Grid(place, operands[1]), keep=False)[0]

    return _loop(compiler, context, (initial, array, function) if function else (tree.Empty(), initial, array), run)


@form("SCAN")
def scan(
    compiler: Compiler, context: CompileContext, initial: tree.Node, array: tree.Node, function: tree.Node | None = None
) -> Code:
    """As REDUCE, but gives the result after each element."""

    def run(place: EvalContext, function: Lambda, operands: list[Value]) -> Value:
        grid = _Grid(place, operands[1])
        return _array(place, _fold(place, function, operands[0], grid, keep=True), grid.shape)

    return _loop(compiler, context, (initial, array, function) if function else (tree.Empty(), initial, array), run)


@form("BYROW")
def by_row(compiler: Compiler, context: CompileContext, array: tree.Node, function: tree.Node) -> Code:
    """A column of what a LAMBDA gives for each row."""

    def run(place: EvalContext, function: Lambda, operands: list[Value]) -> Value:
        height, width = (grid := _Grid(place, operands[0])).shape
        rows = [grid.line(range(row, row + 1), range(width)) for row in range(height)]
        return _array(place, [_element(place, invoke(place, function, [row])) for row in rows], (height, 1))

    return _loop(compiler, context, (array, function), run)


@form("BYCOL")
def by_column(compiler: Compiler, context: CompileContext, array: tree.Node, function: tree.Node) -> Code:
    """A row of what a LAMBDA gives for each column."""

    def run(place: EvalContext, function: Lambda, operands: list[Value]) -> Value:
        height, width = (grid := _Grid(place, operands[0])).shape
        columns = [grid.line(range(height), range(column, column + 1)) for column in range(width)]
        return _array(place, [_element(place, invoke(place, function, [column])) for column in columns], (1, width))

    return _loop(compiler, context, (array, function), run)
