"""Findings about the ranges that formulas hand to aggregates and lookups."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from drg_excel import cells
from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell
from drg_excel.analysis.findings.formulas import values_of_kind
from drg_excel.analysis.findings.runs_of_copies import formula_at
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.planning import plan_for
from drg_excel.engine.run.calculation import Calculation
from drg_excel.formula import FormulaSyntaxError, tree
from drg_excel.functions.rules.ordering import compare
from drg_excel.results.findings import Finding, FindingKind
from drg_excel.wording import shown

# The functions that pass over text in a range, or count it as 0.
_AGGREGATE = re.compile(
    r"SUM(SQ|PRODUCT|X2MY2|X2PY2|XMY2)?|PRODUCT|COUNT|(AVERAGE|MIN|MAX)A?|(STDEV|VAR)(\.[SP]|P?A?)|MEDIAN|MODE.*"
    r"|(GEO|HAR|TRIM)MEAN|AVEDEV|DEVSQ|SKEW.*|KURT|LARGE|SMALL|(PERCENT|QUART)ILE.*|SUBTOTAL|AGGREGATE"
    r"|SLOPE|INTERCEPT|CORREL|PEARSON|RSQ|STEYX|COVAR.*|NPV|IRR"
)
_CONDITIONAL = re.compile(r"(SUM|AVERAGE|MIN|MAX)IFS?")
# In any country's notation: 1,5 is text to an English Excel, and a number to whoever typed it.
_LOOKS_LIKE_A_NUMBER = re.compile(r"\s*[-+−]?[$€£]?[.,]?\d+([.,'\s]\d+)*[.,]?([eE][-+]?\d+)?\s*%?\s*")
_MOST_CUTS = 2
"""More ranges than these over the same cells are windows, and each ends where it is meant to."""
_YEARS = frozenset(map(float, range(1950, 2101)))
_LOOKUPS = {"VLOOKUP": 3, "HLOOKUP": 3, "MATCH": 2, "LOOKUP": 3}
"""The position of the argument that asks for an exact match."""


class _Use(NamedTuple):
    function: str
    block: Block
    area: Area
    """As the block's first cell has it."""
    swept: Area
    """Over all its copies."""


def find(calculation: Calculation) -> Iterator[Finding]:
    model = calculation.model
    calls = [(block, *call) for block in sorted(model.blocks, key=lambda block: block.area) for call in _calls(block)]
    uses = [use for block, function, arguments in calls for use in _uses(model, block, function, arguments)]
    yield from _ShortRanges(calculation, uses).find()
    yield from _text_numbers(calculation, uses)
    yield from _unsorted(calculation, [call for call in calls if call[1] in _LOOKUPS])


def _calls(block: Block) -> Iterator[tuple[str, tuple[tree.Node, ...]]]:
    if block.formula.shape.info.functions and not isinstance(block.formula.node, FormulaSyntaxError):
        for node in tree.walk(block.formula.node):
            if isinstance(node, tree.Call) and isinstance(node.callee, tree.Name):
                yield node.callee.function, node.arguments


def _uses(model: Model, block: Block, function: str, arguments: tuple[tree.Node, ...]) -> Iterator[_Use]:
    """The ranges that an aggregate is handed, by address or by name. A list of addresses in line counts as one."""
    if _CONDITIONAL.fullmatch(function):
        arguments = arguments[:1] if function.endswith("S") else arguments[2:] or arguments[:1]
    elif not _AGGREGATE.fullmatch(function):
        return
    found = [
        _Use(function, block, *pair)
        for node in arguments
        for pair in zip(_areas(model, node, block.area.first.area), _areas(model, node, block.area), strict=False)
    ]
    is_a_list = all(use.area.size == 1 for use in found) and not any(isinstance(one, tree.Name) for one in arguments)
    if is_a_list and len(found) > 2:
        first, last = min(found, key=lambda use: use.area), max(found, key=lambda use: use.area)
        if first.area.sheet == last.area.sheet and first.area.span(last.area).size == len(found):
            found = [first._replace(area=first.area.span(last.area), swept=first.swept.span(last.swept))]
    yield from found


def _areas(model: Model, node: tree.Node, copies: Area) -> list[Area]:
    defined = model.names.find(node, copies.sheet) if isinstance(node, tree.Name) else None
    if not isinstance(defined.node if defined else node, tree.Range | tree.TableRange | tree.Name):
        return []
    return model.inspector.areas(model.inspector.info(node, copies.sheet), copies)


class _ShortRanges:
    def __init__(self, calculation: Calculation, uses: list[_Use]) -> None:
        self._calculation, self._model = calculation, calculation.model
        self._uses = [use for use in uses if min(use.area.height, use.area.width) == 1 < use.area.size]
        self._by_line: dict[tuple[int, bool, int], set[Area]] = defaultdict(set)
        for use in self._uses:
            self._by_line[_line(use.area)].add(use.area)

    def find(self) -> Iterator[Finding]:
        """Find the ranges that leave out a number beside them, once for each formula and for each such cell."""
        address, seen = self._model.contents.address, set[object]()
        for use in self._uses:
            if use.block.formula not in seen and (cell := self._left_out(use)):
                if cell not in seen:
                    value = shown(self._calculation.store.peek(cell))
                    detail = f"{use.function} reads {address(use.area)}, but not {cell.a1} beside it, which is {value}"
                    yield Finding(FindingKind.SHORT_RANGE, address(use.block.area.first), detail)
                seen |= {use.block.formula, cell}

    def _left_out(self, use: _Use) -> Cell | None:
        sheet, top, left, bottom, right = area = use.area
        down, across = int(area.height > 1), int(area.width > 1)
        is_moving = (use.swept.height, use.swept.width)[across] > area.size
        if is_moving or sum(bool(area.overlap(other)) for other in self._by_line[_line(area)]) > _MOST_CUTS:
            return None
        ends = [(Cell(sheet, bottom, right), Cell(sheet, bottom + down, right + across))]
        if down:  # on the left stands a row's nominal value or key
            ends.append((area.first, Cell(sheet, top - 1, left)))
        return next((beyond for end, beyond in ends if self._looks_left_out(use, end, beyond)), None)

    def _looks_left_out(self, use: _Use, end: Cell, beyond: Cell) -> bool:
        """True of a number like its neighbour, unless it is a heading, a total, or part of another group."""
        model, store = self._model, self._calculation.store
        if not (0 < beyond.row <= LAST_ROW and 0 < beyond.column <= LAST_COLUMN):
            return False
        if {store.kind(end), store.kind(beyond)} != {cells.NUMBER} or not store.peek(beyond):
            return False
        if store.peek(beyond) in _YEARS and store.peek(end) not in _YEARS:
            return False
        if any(area.holds(beyond) for area in (use.block.footprint, *use.block.precedents)):
            return False
        if any(other.holds(beyond) and not other.overlap(use.area) for other in self._by_line[_line(use.area)]):
            return False
        own, neighbours = formula_at(model, beyond), {formula_at(model, cell) for cell in use.area.cells()}
        if own is None or own in neighbours:
            return own in neighbours and not self._reads(beyond, use.block.area)
        # In a budget each term may have a formula of its own.
        is_mixed = len(neighbours) > 1 and not own.info.functions & {use.function, "SUM", "AVERAGE"}
        return is_mixed and not self._reads(beyond, use.area) and not self._reads(beyond, use.block.area)

    def _reads(self, cell: Cell, area: Area) -> bool:
        plan = plan_for(self._model, [cell.area], ()) if self._model.index.at(cell) else {}
        return any(area.overlap(read) for block, part in plan.items() for read in block.reads(part))


def _line(area: Area) -> tuple[int, bool, int]:
    return area.sheet, area.height > 1, area.left if area.height > 1 else area.top


def _text_numbers(calculation: Calculation, uses: list[_Use]) -> Iterator[Finding]:
    address, skipped = calculation.model.contents.address, dict[Cell, str]()
    for area, (function, block, *_) in {use.swept: use for use in reversed(uses)}.items():
        for cell, text in values_of_kind(calculation, area, cells.TEXT):
            if _LOOKS_LIKE_A_NUMBER.fullmatch(str(text)):
                detail = f'"{text}" is text, so {function} in {address(block.area)} does not take it as a number'
                skipped.setdefault(cell, detail)
    return (Finding(FindingKind.TEXT_NUMBER, address(cell), skipped[cell]) for cell in sorted(skipped))


def _unsorted(calculation: Calculation, calls: list[tuple[Block, str, tuple[tree.Node, ...]]]) -> Iterator[Finding]:
    """Find the unsorted ranges of approximate lookups, once each, however many formulas search them."""
    model, seen = calculation.model, set()
    for block, function, arguments in calls:
        if not (order := _order_needed(function, arguments)):
            continue
        for table in _areas(model, arguments[1], block.area.first.area):
            is_across = function == "HLOOKUP" or (function != "VLOOKUP" and table.width > table.height)
            keys = table._replace(bottom=table.top) if is_across else table._replace(right=table.left)
            if (keys, order) not in seen and (pair := _out_of_order(calculation, keys, order)):
                where, way = model.contents.address(keys), "rising" if order > 0 else "falling"
                values = " comes before ".join(f"{shown(calculation.store.peek(cell))} ({cell.a1})" for cell in pair)
                detail = f"{function} needs {where} in {way} order, but {values}"
                yield Finding(FindingKind.UNSORTED, model.contents.address(block.area.first), detail)
            seen.add((keys, order))


def _order_needed(function: str, arguments: tuple[tree.Node, ...]) -> int:
    """Return 1 if a lookup needs a rising order, -1 for falling, 0 for any. A huge number seeks the last entry."""
    match arguments:
        case [tree.Constant(float(wanted)), *_] if wanted > 1e9:
            return 0
    match arguments[_LOOKUPS[function] :]:
        case []:
            return int(len(arguments) > 1)
        case [tree.Constant(float() | bool() as mode)]:
            return int(np.sign(float(mode)))
        case [tree.Unary("-", tree.Constant())] if function == "MATCH":
            return -1
    return 0


def _out_of_order(calculation: Calculation, keys: Area, order: int) -> tuple[Cell, Cell] | None:
    """Find two neighbours out of order, among the numbers or, if there are few, the texts."""
    numbers, texts = (list(values_of_kind(calculation, keys, kind)) for kind in (cells.NUMBER, cells.TEXT))
    entries = numbers if len(numbers) > 1 else [entry for entry in texts if entry[1]]
    return next(((one[0], other[0]) for one, other in pairwise(entries) if compare(one[1], other[1]) * order > 0), None)
