"""Find the moment at which a workbook was calculated, by trying moments against the results that it left."""

import math
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from typing import NamedTuple

from drg_excel.addresses import Cell
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.evaluator import Evaluator
from drg_excel.engine.run.saved_results import Clock, ClockSource, SavedResults
from drg_excel.errors import Unsupported
from drg_excel.formula import tree
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.rules import calendar
from drg_excel.xlsx.reading.packages import saved_at

_MOST_SAMPLES = 24
# The file's stamp is in UTC, and NOW in local time.
_TIME_ZONES = (0.0, -12 / 24, 14 / 24)
_TICKS_A_DAY = 100 * calendar.SECONDS_A_DAY


class _Sample(NamedTuple):
    """A formula that reads the clock, and its earlier result."""

    block: Block
    cell: Cell
    saved: Value

    @property
    def function(self) -> str:
        return "NOW" if "NOW" in self.block.formula.info.functions else "TODAY"


def clock_for(model: Model, saved: SavedResults) -> Clock:
    """The moment that the user gave; else that of the earlier calculation; else the computer's."""
    blocks = model.clock_blocks
    if not blocks and model.now is None:
        return Clock()
    trial = _Trial(model, saved, blocks)
    if model.now is not None:
        now = trial.serial(model.now)
        return Clock(now, ClockSource.GIVEN, frozenset(sample.function for sample in trial.missed_by(now)))
    if saved.now is not None:
        return Clock(saved.now, ClockSource.SAVED)
    return trial.recovered() if trial.samples else Clock(trial.serial(model.opened_at))


class _Trial:
    """Evaluates a few of the formulas, each on the earlier results of its precedents."""

    def __init__(self, model: Model, saved: SavedResults, blocks: list[Block]) -> None:
        self._model, self._evaluator = model, Evaluator(model, saved, Clock())
        self._evaluator.stand_on(saved.sheets)
        self._bare = frozenset(filter(_is_bare, blocks))
        ends = [
            _Sample(block, cell, saved.value(cell))
            for block in sorted(blocks, key=lambda block: block not in self._bare)
            for cell in dict.fromkeys([block.area.first, Cell(block.area.sheet, block.area.bottom, block.area.right)])
        ]
        # Each formula has a turn before any has a second.
        turns: Counter[object] = Counter()
        ends.sort(key=lambda sample: turns.update([sample.block.formula]) or turns[sample.block.formula])
        self.samples = [sample for sample in ends if sample.saved is not None][:_MOST_SAMPLES]

    def serial(self, moment: datetime) -> float:
        with self._evaluator.running():
            return calendar.serial_at(moment)

    def missed_by(self, now: float) -> list[_Sample]:
        return [sample for sample in self.samples if not _agrees(self._result(sample, now), sample.saved)]

    def recovered(self) -> Clock:
        stamp = self.serial(saved_at(self._model.contents) or self._model.opened_at)
        solved = list(self._solved(stamp))
        bare = [now for now, sample in solved if sample.block in self._bare]
        trials = [*sorted(bare, key=float.is_integer), *(stamp + zone for zone in _TIME_ZONES), *dict(solved)]
        now, missed = min(((now, self.missed_by(now)) for now in dict.fromkeys(trials)), key=lambda one: len(one[1]))
        witnesses = [sample.block for moment, sample in solved if int(moment) == int(now)]
        is_borne_out = len(witnesses) + (abs(now - stamp) <= 1) > 1 or not self._bare.isdisjoint(witnesses)
        if missed and not is_borne_out:
            return Clock(self.serial(self._model.opened_at), ClockSource.COMPUTER, calendar.CLOCK_FUNCTIONS)
        # Once the day is certain, a TODAY that misses its saved result is a difference. NOW moves while Excel works.
        unexplained = frozenset(sample.function for sample in missed) - {"TODAY"}
        return Clock(now, ClockSource.SAVED, unexplained, self._bare.union([] if is_borne_out else witnesses))

    def _solved(self, start: float) -> Iterator[tuple[float, _Sample]]:
        """The moment that each formula implies, if it rises or falls evenly with time, as an age does."""
        for sample in self.samples:
            first, second = (self._result(sample, math.floor(start) + days) for days in (0.0, 1.0))
            if type(first) is type(second) is type(sample.saved) is float and first != second:
                now = math.floor(start) + (sample.saved - first) / (second - first)
                if 0 < now < calendar.last_serial():
                    ticks = _TICKS_A_DAY if sample.function == "NOW" else 1
                    now = sample.saved if sample.block in self._bare else round(now * ticks) / ticks
                    if _agrees(self._result(sample, now), sample.saved):
                        yield now, sample

    def _result(self, sample: _Sample, now: float) -> Value:
        """A formula that cannot be calculated says nothing against any moment."""
        evaluator = self._evaluator
        try:
            with evaluator.running(), calendar.at(now):
                result = evaluator.run(
                    self._model.code(sample.block, DOUBLES), *sample.cell, sample.block.formula.slots
                )
        except Unsupported:
            return sample.saved
        result = result.at(0, 0) if isinstance(result, Array) else result
        return 0.0 if result is None else result


def _is_bare(block: Block) -> bool:
    match block.formula.node:
        case tree.Call(tree.Name(function="NOW" | "TODAY"), ()):
            return True
    return False


def _agrees(result: Value, saved: Value) -> bool:
    if type(result) is type(saved) is float:
        return math.isclose(result, saved, rel_tol=1e-12)
    return type(result) is type(saved) and bool(result == saved)
