"""Tell from a workbook's saved results which regional settings it is calculated with."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from typing import cast

import numpy as np

from drg_excel import cells
from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.grids import Places, marked, saved_grid
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.baseline import Baseline
from drg_excel.engine.run.calculation import Calculation
from drg_excel.engine.run.evaluator import FAULTS, Progress
from drg_excel.errors import Unsupported
from drg_excel.functions.rules.regions import (
    CONVENTIONS,
    IS_TENTATIVE,
    REGIONS,
    AmbiguousText,
    Conventions,
    Question,
    Region,
)
from drg_excel.values import Failure

# A misread text moves a number by far more than this, and rounding by far less.
_SAME_NUMBER = 1e-9


class RegionalBaseline(Baseline):
    """Takes the United States' settings until a formula reads an ambiguous text, and then the saved results'."""

    def __init__(self, model: Model, arithmetic: Arithmetic, settle: Callable[[], Conventions]) -> None:
        super().__init__(model, arithmetic)
        self._arithmetic, self._settle = arithmetic, settle
        self._settled: Baseline | None = None

    def calculate(
        self,
        inputs: Mapping[Cell, Value],
        outputs: Sequence[Area] | None = None,
        *,
        scenarios: int = 0,
        progress: Progress | None = None,
    ) -> Calculation:
        if self._settled is None:
            token = IS_TENTATIVE.set(True)
            try:
                calculation = super().calculate(inputs, outputs, scenarios=scenarios, progress=progress)
                if not calculation.conventions.ambiguous:
                    return calculation
            except AmbiguousText:
                pass
            finally:
                IS_TENTATIVE.reset(token)
            self._settled = Baseline(self.model.under(conventions=self._settle()), self._arithmetic)
        return self._settled.calculate(inputs, outputs, scenarios=scenarios, progress=progress)


class _Trial(Calculation):
    """The workbook under one region, with the questions that each block has asked of it."""

    def __init__(self, model: Model, region: Region) -> None:
        super().__init__(model.under(conventions=_recording(model, region)), checking=True)
        self._asked: dict[Block, Conventions] = {}

    def calculate_cell(self, block: Block, sheet: int, row: int, column: int) -> None:
        with self._asking_for(block):
            super().calculate_cell(block, sheet, row, column)

    def try_on_lanes(self, block: Block, area: Area) -> None:
        with self._asking_for(block):
            super().try_on_lanes(block, area)

    @contextmanager
    def _asking_for(self, block: Block) -> Iterator[None]:
        earlier, region = self._asked.get(block), self.conventions.region
        if earlier is None or earlier.region is not region:
            self._asked[block] = _recording(self.model, region, earlier)
        token = CONVENTIONS.set(self._asked[block])
        try:
            yield
        finally:
            CONVENTIONS.reset(token)

    def moved_by(self, region: Region, answer: Callable[[Question, Region], object]) -> set[Block] | None:
        """The blocks that may have other results there. None if the clock, which no one block asks for, may differ."""

        def differs(asked: Conventions) -> bool:
            return any(answer(one, region) != answer(one, self.conventions.region) for one in asked.questions or ())

        with self.running():
            if differs(self.conventions):
                return None
            return self.sheets.affected_by((), [block for block, asked in self._asked.items() if differs(asked)])

    def under(self, region: Region, moved: set[Block]) -> "_Trial":
        """A trial that shares this one's results, but for these blocks, which are pending."""
        twin = cast("_Trial", self.with_inputs({}, moved))
        twin.conventions, twin.affected = _recording(self.model, region, self.conventions), set()
        twin.model = self.model.under(conventions=twin.conventions)
        twin._asked = {block: asked for block, asked in self._asked.items() if block not in moved}
        return twin


def _recording(model: Model, region: Region, earlier: Conventions | None = None) -> Conventions:
    return Conventions(region, model.conventions.code_page, questions=set((earlier and earlier.questions) or ()))


def _answer(question: Question, region: Region) -> object:
    token = CONVENTIONS.set(Conventions(region))
    try:
        return question.rule(region, *question.arguments)
    except Failure as failure:
        return failure.error
    except Unsupported as refusal:
        return str(refusal)
    except FAULTS:  # the formula is calculated again, and names the fault
        return object()
    finally:
        CONVENTIONS.reset(token)


def calculations_by_region(model: Model) -> Iterator[tuple[str, Calculation]]:
    """Calculate the workbook as it was saved, under each region. Each starts from the trial that is most like it."""
    trials: list[_Trial] = []
    answer = cache(_answer)
    for name, region in REGIONS.items():
        starts = [(trial, moved) for trial in trials if (moved := trial.moved_by(region, answer)) is not None]
        if starts:
            nearest, moved = min(starts, key=lambda start: sum(block.area.size for block in start[1]))
            trial = nearest.under(region, moved)
        else:
            trial = _Trial(model, region)
        trial.complete()
        if not starts or moved:
            trials.append(trial)
        yield name, trial


def conventions_by_saved_results(model: Model) -> Conventions:
    """Return the first of the regions that give most of the saved results again. The others are its rivals."""
    if model.contents.provenance.objection:
        return model.conventions
    places = Places(marked(block.footprint for block in model.blocks))
    saved, agreeing = places.values(saved_grid(model.contents)), {}
    for name, calculation in calculations_by_region(model):
        ours = places.calculated(calculation)
        is_same = np.where(
            ours.kinds == cells.NUMBER,
            np.isclose(ours.numbers, saved.numbers, _SAME_NUMBER, 0),
            ours.objects == saved.objects,
        )
        agreeing[name] = int((is_same & (ours.kinds == saved.kinds)).sum())
    first, *others = (REGIONS[name] for name, count in agreeing.items() if count == max(agreeing.values()))
    return replace(model.conventions, region=first, rivals=tuple(others))
