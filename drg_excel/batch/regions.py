"""Tell from a workbook's saved results which regional settings it is calculated with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from drg_excel import cells
from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.grids import Places, marked, saved_grid
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.engine.run.calculation import Calculation
from drg_excel.engine.run.evaluator import Progress
from drg_excel.functions.rules.regions import REGIONS, Conventions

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
            calculation = super().calculate(inputs, outputs, scenarios=scenarios, progress=progress)
            if not calculation.conventions.ambiguous:
                return calculation
            self._settled = Baseline(self.model.under(conventions=self._settle()), self._arithmetic)
        return self._settled.calculate(inputs, outputs, scenarios=scenarios, progress=progress)


def conventions_by_saved_results(model: Model) -> Conventions:
    """Return the first of the regions that give most of the saved results again. The others are its rivals."""
    if model.contents.provenance.objection:
        return model.conventions
    places = Places(marked(block.footprint for block in model.blocks))
    saved, agreeing = places.values(saved_grid(model.contents)), {}
    for name, region in REGIONS.items():
        under_it = model.under(conventions=replace(model.conventions, region=region, rivals=()))
        ours = places.calculated(Baseline(under_it, checking=True).calculate({}))
        is_same = np.where(
            ours.kinds == cells.NUMBER,
            np.isclose(ours.numbers, saved.numbers, _SAME_NUMBER, 0),
            ours.objects == saved.objects,
        )
        agreeing[name] = int((is_same & (ours.kinds == saved.kinds)).sum())
    first, *others = (REGIONS[name] for name, count in agreeing.items() if count == max(agreeing.values()))
    return replace(model.conventions, region=first, rivals=tuple(others))
