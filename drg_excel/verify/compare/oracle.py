"""The three-way result: who is further than the tolerance from the exact value, and how many digits are lost."""

from collections.abc import Mapping

import numpy as np

from drg_excel import cells
from drg_excel.addresses import Cell
from drg_excel.engine.grids import CellValues, Mask, Positions
from drg_excel.engine.run.calculation import Calculation
from drg_excel.results.cells import Off, digits_lost
from drg_excel.results.comparison import ReferenceSource
from drg_excel.results.status import TOLERANCE, Verdict
from drg_excel.values import Scalar, is_number
from drg_excel.verify.compare.agreement import agreement, values_agree
from drg_excel.verify.compare.causes import downstream
from drg_excel.verify.compare.cell_verdicts import CellVerdicts
from drg_excel.verify.compare.reference import ReferenceValues
from drg_excel.verify.compare.steps import steps_from

# A program that is further than this from the exact value has more likely calculated something else.
LARGEST_INACCURACY = 1e-6
# Where a formula loses digits, two programs keep noise of about the same size.
NOISE_FACTOR = 100


def is_beyond_rounding(reference: Scalar, ours: Scalar, exact: Scalar, doubles: Calculation, anchor: Cell) -> bool:
    """True if the exact value does not explain a difference. It shares our reading of the formula, right or wrong."""
    if values_agree(ours, reference) or values_agree(exact, reference):
        return False
    if not (isinstance(reference, float) and isinstance(ours, float) and isinstance(exact, float)):
        return True
    gap = abs(reference - exact)
    if gap <= max(LARGEST_INACCURACY * abs(exact), NOISE_FACTOR * abs(ours - exact)):
        return False
    # Where terms cancel, one side may be left with 0 and the other with a trace of them.
    vanishes = min(abs(reference), abs(exact)) <= TOLERANCE * gap
    return not (vanishes and gap <= TOLERANCE * largest_read(doubles, anchor))


def largest_read(calculation: Calculation, anchor: Cell) -> float:
    largest = 0.0
    for area in calculation.model.precedents(anchor):
        rows = slice(area.top, area.bottom + 1)
        for _, column in calculation.store.columns_in(area):
            largest = np.abs(column.numbers[rows]).max(initial=largest, where=column.kind_array[rows] == cells.NUMBER)
    return largest


class OracleVerdicts:
    """The oracle's word on each cell of a judgement, by position."""

    def __init__(
        self,
        judged: CellVerdicts,
        doubles: Calculation,
        exact: Calculation,
        reference: ReferenceValues,
        differing: Mapping[Cell, Cell],
    ) -> None:
        """`differing` gives each differing cell's formula cell."""
        self._judged, self._doubles, self._arithmetic = judged, doubles, exact.arithmetic
        self.digits, self.exact = exact.arithmetic.digits, judged.places.calculated(exact)
        refused = (self.exact.kinds == cells.UNSUPPORTED) | judged.places.inside(
            cell.area for cell in exact.unsupported
        )
        self.ruled: Mask = judged.calculated & ~refused
        self.undecided = int((judged.calculated & refused).sum())
        """How many cells the oracle could not calculate, as when a solver does not converge."""
        of_ours = agreement(judged.ours, self.exact)
        self.digits_lost = np.where(self.ruled, digits_lost(of_ours.relative_errors), np.nan)
        """By our calculation in doubles. NaN unless both are numbers."""
        known = self.ruled & judged.theirs.filled & (not reference.origin.objection)
        ours_off, theirs_off = ~of_ours.agrees, known & ~agreement(judged.theirs, self.exact).agrees
        self.steps = judged.places.blanks()
        """Where the reference misses it, the exact value of the cell's own formula on the reference's precedents."""
        if reference.origin.source is ReferenceSource.SAVED:
            # One error may undo another, so that a wrong step ends near the exact value.
            disputed = known & ~judged.agreement.identical & (judged.theirs.kinds == cells.NUMBER)
            self.steps = self._missed_steps(judged.theirs, disputed)
            theirs_off |= self.steps.filled
            ours_off |= self._missed_steps(judged.ours, self.steps.filled).filled
        self._off = np.where(self.ruled, 2 * ours_off + theirs_off, -1)
        self._off[self._beyond_rounding(differing)] = tuple(Off).index(Off.NOT_ROUNDING)

    def off(self, positions: Positions) -> list[Off | None]:
        """None where it has not ruled."""
        return list(map((*Off, None).__getitem__, self._off[positions].tolist()))

    def having(self, *whose: Off) -> Mask:
        return np.isin(self._off, [tuple(Off).index(who) for who in whose])

    @property
    def counts(self) -> dict[Off, int]:
        return {who: int(self.having(who).sum()) for who in Off}

    def _beyond_rounding(self, differing: Mapping[Cell, Cell]) -> list[int]:
        """With the differences that follow from them, however small those have become."""
        judged, sides = self._judged, (self._judged.theirs, self._judged.ours, self.exact)
        positions = np.flatnonzero(self.ruled & judged.having(Verdict.DIFFERS)).tolist()
        ruled = {judged.places.cell(position): position for position in positions}
        found = []
        for cell, position in ruled.items():
            reference, ours, exact = (side.at(position) for side in sides)
            if is_beyond_rounding(reference, ours, exact, self._doubles, differing[cell]):
                found.append(cell)
        following = downstream(self._doubles, found, {cell: differing[cell] for cell in ruled})
        return [ruled[cell] for cell in {*found, *following}]

    def _missed_steps(self, side: CellValues, chosen: Mask) -> CellValues:
        places, steps = self._judged.places, self._judged.places.blanks()
        if not chosen.any():
            return steps
        positions = {places.cell(position): position for position in np.flatnonzero(chosen).tolist()}
        results = places.grid(side, side.filled & self._judged.calculated)
        for cell, value in steps_from(results, positions, self._doubles, self._arithmetic).items():
            if is_number(value):
                steps.kinds[positions[cell]], steps.numbers[positions[cell]] = cells.NUMBER, float(value)
        steps.kinds[agreement(side, steps).agrees] = cells.BLANK
        return steps
