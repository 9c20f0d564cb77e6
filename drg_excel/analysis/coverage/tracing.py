"""A model that notes, as it is calculated, which way each fork and test goes, and how near it came to the other."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import cache, partial
from typing import TypeAlias

import numpy as np

from drg_excel.addresses import Cell
from drg_excel.analysis.coverage.branches import Branches, BranchTest, Fork, find_branches
from drg_excel.engine.evaluate.compiler import CompileContext, Compiler
from drg_excel.engine.evaluate.lanes import Value, lane_of
from drg_excel.engine.evaluate.names import Names
from drg_excel.engine.evaluate.numbers import DOUBLES, Arithmetic
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.formula import tree
from drg_excel.functions.declaring.operands import Array, Data
from drg_excel.functions.rules.coercion import to_logical
from drg_excel.values import ExcelError, Failure, Scalar

Point: TypeAlias = Fork | BranchTest
NO_PICK = -1
_LEAST_GAP, _GAP_OF_TEXT = 1e-300, 1.0
_CELLS_KEPT = 6
_LEFT, _RIGHT = tree.Name("#LEFT"), tree.Name("#RIGHT")


class TooCostlyError(Exception):
    """A trace has taken more notes than it was allowed."""


class Observer:
    """Is told of each outcome and comparison, with values as arrays of shape (rows, columns, lanes)."""

    def wants(self, point: Point, result: Value, *sides: Value) -> bool:
        """False saves making those arrays, which in a single cell takes much longer than its formula."""
        return True

    def picked(self, point: Point, place: EvalContext, picks: Data, gaps: Data | float = _GAP_OF_TEXT) -> None:
        pass

    def compared(self, test: BranchTest, place: EvalContext, picks: Data, left: Data, right: Data) -> None:
        gaps = np.abs(left - right)
        self.picked(test, place, picks, np.where(np.isnan(gaps), _GAP_OF_TEXT, np.clip(gaps, _LEAST_GAP, 1e300)))


class Trace(Observer):
    """The outcomes of several scenarios. Each array has an entry for each scenario."""

    def __init__(self, count: int, most_notes: float = np.inf) -> None:
        self.notes = self.values = 0
        self._most_notes = most_notes
        self.current: int | slice = slice(None)
        """The scenarios that a calculation without scenario lanes stands for."""
        self.distances: dict[tuple[Point, int], Data] = defaultdict(lambda: np.full(count, np.inf))
        """To each outcome, at the nearest: 0 if it is reached, and infinite if the point is not even evaluated."""
        self.first: dict[Point, Data] = defaultdict(lambda: np.full(count, NO_PICK))
        """The outcome of the first evaluation."""
        self.cells: dict[Point, dict[Cell, None]] = defaultdict(dict)
        """A few in which it was evaluated."""

    def picked(self, point: Point, place: EvalContext, picks: Data, gaps: Data | float = _GAP_OF_TEXT) -> None:
        self.notes, self.values = self.notes + 1, self.values + picks.size
        if self.notes > self._most_notes:
            raise TooCostlyError
        by_lane = type(place.scenario) is np.ndarray
        scenarios = self.current if place.scenario is None else place.scenario
        for outcome in point.outcomes if isinstance(point, Fork) else (0, 1):
            away, known = np.where(picks == outcome, 0.0, gaps), self.distances[point, outcome]
            if by_lane:
                np.minimum.at(known, place.scenario, away.min(axis=(0, 1)))
            else:
                known[scenarios] = np.minimum(known[scenarios], away.min())
        first = self.first[point]
        first[scenarios] = np.where(
            first[scenarios] == NO_PICK, picks[0, 0] if by_lane else picks[0, 0, 0], first[scenarios]
        )
        if len(cells := self.cells[point]) < _CELLS_KEPT:
            lanes = range(1 if by_lane else min(place.count or 1, _CELLS_KEPT))
            cells |= dict.fromkeys(cell_of(place, lane) for lane in lanes)

    def outcomes(self, scenario: int) -> dict[Point, int]:
        return {point: pick for point, first in self.first.items() if (pick := first.item(scenario)) != NO_PICK}


class OutcomeTrace(Trace):
    """Of one scenario. It has every outcome that is reached, but not the least distances to the others."""

    def __init__(self) -> None:
        super().__init__(1)
        self._seen: set[tuple[Point, bool]] = set()

    def wants(self, point: Point, result: Value, *sides: Value) -> bool:
        if type(result) is not bool or len(self.cells.get(point, ())) < _CELLS_KEPT:
            return True
        is_new = (point, result) not in self._seen
        self._seen.add((point, result))
        return is_new


def cell_of(place: EvalContext, lane: int) -> Cell:
    return Cell(place.sheet, lane_of(place.row, lane), lane_of(place.column, lane))


class TracedModel(Model):
    """A model whose code reports to an observer. It is for doubles only, and for one calculation at a time."""

    def __init__(self, model: Model) -> None:
        super().__init__(model.contents, model.now, model.define, model.locale, model.opened_at)
        self.branches = find_branches(self)
        self.tracer = self._compilers[DOUBLES] = _Tracer(self.names, self.branches)
        self._own_codes: dict[object, Code] = {}

    def code(self, block: Block, arithmetic: Arithmetic) -> Code:
        """Compile each formula on its own, since those of one shape must be told apart here."""
        formula = block.formula
        if formula not in self._own_codes:
            is_traced = id(formula.node) in self.branches.formulas
            self._own_codes[formula] = (
                self.compile(block, self.tracer) if is_traced else super().code(block, arithmetic)
            )
        return self._own_codes[formula]


class _Tracer(Compiler):
    def __init__(self, names: Names, branches: Branches) -> None:
        super().__init__(names, DOUBLES)
        self._branches, self.observer = branches, Observer()

    def selector(self, node: tree.Node, code: Code, pick: Callable[[Scalar], int]) -> Code:
        fork = self._branches.forks.get(id(node))
        return self._noting(fork, code, pick) if fork else code

    def _compile(self, node: tree.Node, context: CompileContext) -> tuple[Code, bool]:
        test = self._branches.tests.get(id(node))
        if test and test.comparison:
            return self._comparing(test, test.comparison, context), True
        code, gives_value = super()._compile(node, context)
        return self._noting(test, code, _pick_by_truth) if test else code, gives_value

    def _noting(self, point: Point, code: Code, pick: Callable[[Scalar], int]) -> Code:
        def evaluate(place: EvalContext, variables: Variables) -> Value:
            value = code(place, variables)
            if self.observer.wants(point, result := place.read(value)):
                self.observer.picked(point, place, _outcomes_of(_as_3d(result), pick))
            return value

        return evaluate

    def _comparing(self, test: BranchTest, node: tree.Binary, context: CompileContext) -> Code:
        left, right = self.value(node.left, context), self.value(node.right, context)
        inner = context._replace(variables=frozenset({_LEFT.key, _RIGHT.key}))
        compare = self._binary(node.operator, _LEFT, _RIGHT, inner)

        def evaluate(place: EvalContext, variables: Variables) -> Value:
            sides = {_LEFT.key: left(place, variables), _RIGHT.key: right(place, variables)}
            result = compare(place, sides)
            if not self.observer.wants(test, result, *sides.values()):
                return result
            picks = _outcomes_of(_as_3d(result), _pick_by_truth)
            with np.errstate(all="ignore"):
                self.observer.compared(test, place, picks, *(_numbers(side, picks.shape) for side in sides.values()))
            return result

        return evaluate


def _pick_by_truth(value: Scalar) -> int:
    return int(not to_logical(value))


def _as_3d(value: Value) -> Data:
    if isinstance(value, Array) and value.data.size:
        return value.data[:, :, None]
    if type(value) is np.ndarray:
        return value if value.ndim == 3 else value[None, None]
    return np.full((1, 1, 1), value, None if type(value) in (float, bool) else object)


def _outcomes_of(values: Data, pick: Callable[[Scalar], int]) -> Data:
    if values.dtype == np.bool_:
        return np.where(values, _outcome_of(pick, True), _outcome_of(pick, False))
    known = cache(partial(_outcome_of, pick))  # 1.0 and TRUE, which it takes for one, always pick alike
    return np.array(list(map(known, values.ravel().tolist()))).reshape(values.shape)


def _outcome_of(pick: Callable[[Scalar], int], value: Hashable) -> int:
    try:
        return pick(value) if value is None or isinstance(value, float | bool | str | ExcelError) else NO_PICK
    except Failure:
        return NO_PICK


def _numbers(side: Value, shape: tuple[int, ...]) -> Data:
    """Return one side of a comparison as doubles: NaN for what is no number, and where the shapes do not fit."""
    values = _as_3d(side)
    if any(length not in (1, wanted) for length, wanted in zip(values.shape, shape, strict=True)):
        return np.array(np.nan)
    if values.dtype == np.float64:
        return values
    return np.array([one if type(one) is float else np.nan for one in values.ravel().tolist()]).reshape(values.shape)
