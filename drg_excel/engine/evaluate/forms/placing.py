"""The forms whose result depends on where the formula or a reference stands."""

import numpy as np

from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.calls.arguments import first_element
from drg_excel.engine.evaluate.compiler import CompileContext, Compiler, form
from drg_excel.engine.evaluate.lanes import LaneReference, Value
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.engine.evaluate.references import NOT_A_REFERENCE
from drg_excel.formula import tree
from drg_excel.functions.declaring.operands import Array, Reference
from drg_excel.values import REF, ExcelError

_HERE = tree.Range((tree.Edge(0, False),), (tree.Edge(0, False),))


@form("SINGLE")
def single(compiler: Compiler, context: CompileContext, value: tree.Node) -> Code:
    """The @ operator: of a range, the cell in the formula's row or column; of an array, the first element."""
    code = compiler.operand(value, context._replace(arrays=True, lent_arrays=False))

    def apply(place: EvalContext, operands: list[Value]) -> Value:
        operand = operands[0]
        if type(operand) is lanes.Assorted:
            return place.lane_by_lane(apply, operands)
        return place.intersect(first_element(operand))

    return lambda place, variables: apply(place, [code(place, variables)])


@form("ANCHORARRAY")
def anchor_array(compiler: Compiler, context: CompileContext, anchor: tree.Node) -> Code:
    """The # operator: the cells that the array formula in a cell fills."""
    code = compiler.operand(anchor, context)

    def apply(place: EvalContext, operands: list[Value]) -> Value:
        operand = operands[0]
        if lanes.varies(operand):
            return place.lane_by_lane(apply, operands)
        if isinstance(operand, ExcelError):
            return operand
        is_cell = type(operand) is Reference and len(operand.areas) == 1 and operand.areas[0].size == 1
        extent = place.surroundings.host(place).extent(operand.areas[0].first) if is_cell else None
        return Reference((extent,)) if extent else ExcelError(REF, "# follows something that is not an array formula")

    return lambda place, variables: apply(place, [code(place, variables)])


@form("ROW")
def row(compiler: Compiler, context: CompileContext, reference: tree.Node | None = None) -> Code:
    """The numbers of a reference's rows, or of the formula's own."""
    return _numbering(compiler, context, reference, axis=0)


@form("COLUMN")
def column(compiler: Compiler, context: CompileContext, reference: tree.Node | None = None) -> Code:
    """The numbers of a reference's columns, or of the formula's own."""
    return _numbering(compiler, context, reference, axis=1)


def _numbering(compiler: Compiler, context: CompileContext, reference: tree.Node | None, axis: int) -> Code:
    code = compiler.operand(reference or _HERE, context)

    def apply(place: EvalContext, operands: list[Value]) -> Value:
        operand = operands[0]
        if type(operand) is LaneReference:
            first, last = operand.edges[axis::2]
            if first is last or not context.arrays:
                return float(first) if type(first) is int else first.astype(np.float64)
        if lanes.varies(operand):
            return place.lane_by_lane(apply, operands)
        if type(operand) is not Reference:
            return operand if isinstance(operand, ExcelError) else NOT_A_REFERENCE
        if len(operand.areas) > 1:
            return ExcelError(REF, "the reference has several areas")
        first, last = operand.areas[0][1 + axis :: 2]
        if first == last or not context.arrays:
            return compiler.arithmetic.number(first)
        return compiler.arithmetic.adopt(Array(np.expand_dims(np.arange(first, last + 1.0), 1 - axis)))

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        if reference is None and context.own_extent is not None:
            return apply(place, [Reference((context.own_extent,))])
        return apply(place, [code(place, variables)])

    return evaluate
