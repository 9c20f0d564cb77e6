"""The workbook as it stands, calculated once and as far as needed, from which each scenario starts."""

import threading
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.numbers import DOUBLES, Arithmetic
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.model.planning import Plan, plan_for
from drg_excel.engine.run.calculation import Calculation
from drg_excel.engine.run.evaluator import Progress
from drg_excel.engine.run.recording import Recorder
from drg_excel.engine.run.replay import Replay
from drg_excel.engine.run.saved_results import SavedResults

Outputs = tuple[Area, ...] | None
"""None stands for every cell."""


@dataclass
class _Preparation:
    plan: Plan
    """All that the outputs need."""
    affected: set[Block]
    anew: Plan
    """The part of the plan that is affected."""
    uses: int = 0
    """How many lone scenarios it has served. The second is recorded, for those after it."""
    replay: Replay | None = None


class Baseline:
    """Safe to share between threads."""

    def __init__(
        self,
        model: Model,
        arithmetic: Arithmetic = DOUBLES,
        saved: SavedResults | None = None,
        *,
        checking: bool = False,
    ) -> None:
        self.model = model
        self._unchanged = Calculation(model, arithmetic, saved, checking=checking)
        # A subclass of the model, as coverage's, watches the formulas, and so needs each to be evaluated.
        self._may_replay = type(model) is Model and not arithmetic.exact
        self._lock = threading.RLock()
        self._prepared = lru_cache(maxsize=32)(self._prepare)
        self._spills_when_prepared = self._state_of_spills()

    def calculate(
        self,
        inputs: Mapping[Cell, Value],
        outputs: Sequence[Area] | None = None,
        *,
        scenarios: int = 0,
        progress: Progress | None = None,
    ) -> Calculation:
        """Calculate what the outputs need. Other cells stay pending, for `Calculation.need` and `settle`.

        With `scenarios`, an input may be a NumPy array of so many values (`operands.packed`), and so may a result.
        That raises CannotVectorize if the scenarios cannot share a calculation; they must then be run one by one.
        """
        emptied = frozenset([cell for cell, value in inputs.items() if _may_be_empty(value)])
        is_lone = self._may_replay and bool(inputs) and not (scenarios or progress)
        with self._lock, self._unchanged.reporting(progress) if progress else nullcontext():
            prepared = self._preparation(frozenset(inputs), emptied, outputs)
            if is_lone and (replay := prepared.replay) and not self._unchanged.conventions.ambiguous:
                prepared.replay = None  # one that has failed is not trusted again
                if replayed := replay.calculate(inputs):
                    prepared.replay = replay
                    return replayed
            calculation = self._unchanged.with_inputs(inputs, prepared.affected, scenarios)
            prepared.uses += is_lone
            recorder = calculation.recorder = Recorder(calculation.sheets) if is_lone and prepared.uses == 2 else None
        reopenings, before = calculation.sheets.reopenings, recorder and calculation.sheets.fork()
        with calculation.reporting(progress):
            calculation.follow(prepared.anew, outputs)
            if calculation.sheets.reopenings != reopenings:  # a spill has grown, and reached more than was foreseen
                calculation.follow(prepared.plan, outputs)
            calculation.settle(outputs or ())
        calculation.recorder = None
        if recorder and before and recorder.is_whole and calculation.is_regular(before):
            prepared.replay = Replay(calculation, recorder)
        return calculation

    def recalculated(self, inputs: Sequence[Cell], outputs: Sequence[Area] | None = None) -> Plan:
        """What each scenario with such inputs and outputs calculates anew."""
        with self._lock:
            return self._preparation(frozenset(inputs), frozenset(), outputs).anew

    def _preparation(
        self, inputs: frozenset[Cell], emptied: frozenset[Cell], outputs: Sequence[Area] | None
    ) -> _Preparation:
        """Calculating shows how far spills reach, and so what else the inputs affect: prepare until that is known."""
        while True:
            prepared = self._prepared(inputs, emptied, None if outputs is None else tuple(outputs))
            if self._spills_when_prepared == self._state_of_spills():
                return prepared
            self._prepared.cache_clear()
            self._spills_when_prepared = self._state_of_spills()

    def _state_of_spills(self) -> tuple[int, int]:
        return self._unchanged.sheets.reopenings, len(self._unchanged.sheets.blocked)

    def _prepare(self, inputs: frozenset[Cell], emptied: frozenset[Cell], outputs: Outputs) -> _Preparation:
        """Calculate here what the inputs leave alone."""
        if outputs is None:
            plan = {block: block.area for block in self.model.blocks}
        else:
            plan = plan_for(self.model, outputs, emptied)
        affected = self._unchanged.sheets.affected_by(inputs)
        self._unchanged.follow({block: part for block, part in plan.items() if block not in affected})
        return _Preparation(plan, affected, {block: part for block, part in plan.items() if block in affected})


def _may_be_empty(value: Value) -> bool:
    return value is None or (type(value) is np.ndarray and value.dtype == object and None in value.tolist())
