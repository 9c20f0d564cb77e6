"""Comparisons whose sides are equal on paper, but not in binary, so that rounding gives the other answer."""

from collections.abc import Iterator

import numpy as np

from drg_excel.addresses import Cell
from drg_excel.analysis.coverage.branches import BranchTest
from drg_excel.analysis.coverage.tracing import NO_PICK, Observer, Point, TracedModel, cell_of
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.calculation import Calculation
from drg_excel.formula import tree
from drg_excel.functions.declaring.operands import Data
from drg_excel.results.findings import Finding, FindingKind
from drg_excel.wording import counted, shortened, shown
from drg_excel.xlsx.contents import FormulaKind

_NEAR = 1e-9
"""Subtracting two readings of ten digits leaves so much noise in their difference."""
_RESIDUE = 1e-13


class _Ties(Observer):
    def __init__(self) -> None:
        self.found: dict[BranchTest, dict[Cell, str]] = {}

    def wants(self, point: Point, result: Value, *sides: Value) -> bool:
        if not sides or str in map(type, sides):
            return False
        left, right = sides
        return type(left) is not float or type(right) is not float or 0 < abs(left - right) <= _reach(left)

    def compared(self, test: BranchTest, place: EvalContext, picks: Data, left: Data, right: Data) -> None:
        if test.is_iterated or not test.comparison:
            return
        gap, size = np.abs(left - right), np.maximum(np.abs(left), np.abs(right))
        is_near = gap <= _NEAR * size
        if _is_a_difference(test.comparison.left) or _is_a_difference(test.comparison.right):
            is_near = is_near | ((gap == size) & (size < _RESIDUE))
        if_equal = int(test.comparison.operator not in ("=", "<=", ">="))
        are_counts = (left == np.rint(left)) & (right == np.rint(right))
        for at in map(tuple, np.argwhere(is_near & ~are_counts & (picks != if_equal) & (picks != NO_PICK))):
            sides = (shown(np.broadcast_to(side, picks.shape).item(at)) for side in (left, right))
            verdict = f"is {'FALSE' if picks.item(at) else 'TRUE'}, since it compares {' with '.join(sides)}"
            self.found.setdefault(test, {}).setdefault(cell_of(place, int(at[2])), verdict)


def _reach(side: float) -> float:
    """No tie is wider than this."""
    return 2 * _NEAR * abs(side) + _RESIDUE


def find(calculation: Calculation) -> Iterator[Finding]:
    model, ties = TracedModel(calculation.model), _Ties()
    comparing = _comparing_blocks(model)
    if not comparing:
        return
    model.tracer.observer = ties
    traced = Calculation(model)
    if calculation.iterated or calculation.circular or calculation.drawn:  # a part of these cannot be repeated alone
        comparing = set(model.blocks)
    else:
        traced.stand_on(calculation.store.sheets, calculation.sheets)
    traced.with_inputs(calculation.sheets.inputs, comparing).follow(
        {block: block.area for block in model.blocks if block in comparing}
    )
    for test, cells in sorted(ties.found.items(), key=lambda entry: min(entry[1])):
        detail = f"{shortened(test.source.text(test.node), 100)} {cells[min(cells)]}. Round before comparing"
        if len(cells) > 1:
            detail += f". So it is in {counted(len(cells) - 1, 'other cell')}"
        yield Finding(FindingKind.TIE, model.contents.address(min(cells)), detail)


def _comparing_blocks(model: TracedModel) -> set[Block]:
    """The blocks that hold a comparison or use a name that does, and the data tables, which run other blocks."""
    roots = {id(test.source.node) for test in model.branches.tests.values() if test.comparison and not test.is_iterated}
    return {
        block
        for block in model.blocks
        if (roots and block.formula.kind is FormulaKind.DATA_TABLE)
        or id(block.formula.node) in roots
        or any(id(name.node) in roots for name in block.formula.shape.info.names)
    }


def _is_a_difference(node: tree.Node) -> bool:
    match node:
        case tree.Parenthesised(inner) | tree.Call(tree.Name("ABS"), [inner]):
            return _is_a_difference(inner)
    return isinstance(node, tree.Binary) and node.operator in ("+", "-")
