"""Give every cell its verdict, and the reason for it."""

import unicodedata
from collections.abc import Iterator

import numpy as np

from drg_excel import cells
from drg_excel.addresses import Cell
from drg_excel.engine.grids import Grid, Mask, Places, marked
from drg_excel.engine.model.locator import locate
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.results.comparison import ReferenceSource, Waiver
from drg_excel.results.status import TOLERANCE, Verdict
from drg_excel.verify.compare.agreement import agreement
from drg_excel.verify.compare.reference import ReferenceValues
from drg_excel.xlsx.contents import FormulaKind
from drg_excel.xlsx.reading.provenance import GOOGLE_SHEETS

VERDICTS = tuple(Verdict)
_NO_VERDICT = len(VERDICTS)
_GOOGLES_DIGITS = 10


def result_cells(calculation: Calculation) -> Grid:
    """Marks the cells that the calculation's formulas fill."""
    blocks = calculation.model.blocks
    own = [block.area if block.formula.kind is FormulaKind.DYNAMIC else block.footprint for block in blocks]
    grid = marked([*own, *calculation.sheets.spills.values()])
    for cell in calculation.sheets.inputs:
        if (cell.sheet, cell.column) in grid:
            grid[cell.sheet, cell.column][cell.row] = None
    return grid


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text.strip())


class CellVerdicts:
    """Covers each cell that a formula fills or the reference lists. All arrays are by position in `places`."""

    def __init__(self, calculation: Calculation, reference: ReferenceValues) -> None:
        self._calculation, self._reference, self._model = calculation, reference, calculation.model
        results, listed = result_cells(calculation), reference.aligned(reference.results, self._model)
        self.places = places = Places(results, listed)
        self.ours, self.theirs = places.calculated(calculation), places.values(listed)
        self._is_result = places.values(results).filled
        self._read_as_text()
        self.agreement = agreement(self.ours, self.theirs)
        self.verdicts = np.full(len(places), _NO_VERDICT, np.uint8)
        self.reasons = np.full(len(places), "", object)
        self.calculated = self._is_result.copy()
        """False where no formula gave our value."""
        self.unused_waivers: list[Waiver] = []
        # Each step overrules those before it.
        self._compare()
        if reference.origin.producer == GOOGLE_SHEETS:
            self._allow_for_googles_digits()
        self._waive()
        self._find_missing()
        self._take_as_saved()
        if reference.origin.objection:
            self._rule(self._is_result, Verdict.UNCHECKED, "there is no independent reference")
            self.verdicts[~self._is_result] = _NO_VERDICT
        self._find_unsupported()

    def having(self, *verdicts: Verdict) -> Mask:
        return np.isin(self.verdicts, [VERDICTS.index(verdict) for verdict in verdicts])

    def _rule(self, chosen: Mask | slice, verdict: Verdict, reason: str = "") -> None:
        self.verdicts[chosen], self.reasons[chosen] = VERDICTS.index(verdict), reason

    def _read_as_text(self) -> None:
        """Where ours is text, so is a CSV's field, whose outer spaces are lost."""
        if self._reference.spellings:
            spelt = self.places.values(self._reference.aligned(self._reference.spellings, self._model))
            for position in np.flatnonzero((self.ours.kinds == cells.TEXT) & spelt.filled).tolist():
                ours, listed = self.ours.objects[position], spelt.objects[position]
                self.theirs.kinds[position] = cells.TEXT
                self.theirs.objects[position] = ours if _composed(ours) == _composed(listed) else listed

    def _compare(self) -> None:
        self._rule(slice(None), Verdict.DIFFERS)
        self._rule(self.agreement.agrees, Verdict.WITHIN)
        self._rule(self.agreement.identical, Verdict.IDENTICAL)

    def _allow_for_googles_digits(self) -> None:
        """A number that agrees as far as it was saved is no difference, but neither is it checked to the tolerance."""
        reason = f"it agrees to the {_GOOGLES_DIGITS} digits that {GOOGLE_SHEETS} saves, too few for {TOLERANCE:g}"
        numeric = self.having(Verdict.DIFFERS) & ~np.isnan(self.agreement.relative_errors)
        for position in np.flatnonzero(numeric).tolist():
            ours, theirs = self.ours.numbers.item(position), self.theirs.numbers.item(position)
            # Within the tolerance, Google's own value may have been rounded the other way.
            if theirs in (float(f"{ours * (1 + shift):.{_GOOGLES_DIGITS}g}") for shift in (-TOLERANCE, TOLERANCE)):
                self._rule(slice(position, position + 1), Verdict.UNCHECKED, reason)

    def _waive(self) -> None:
        for waiver in self._reference.waivers:
            try:
                area = locate(self._model, waiver.area)
            except InputError:
                area = None
            if area is None:
                self.unused_waivers.append(waiver)
                continue
            listed = self.places.inside([area]) & (self.verdicts == VERDICTS.index(Verdict.DIFFERS))
            inside = self.agreement.absolute_errors <= waiver.bound
            self._rule(listed & inside, Verdict.WAIVED, waiver.reason)
            self._rule(listed & ~inside, Verdict.DIFFERS, f"it is outside its waiver's bound of {waiver.bound:g}")

    def _find_missing(self) -> None:
        is_list, only_ours = self._reference.origin.source is ReferenceSource.CSV, ~self.theirs.filled
        absence = "the golden has no value for it" if self._reference.files else "the file holds no result for it"
        self._rule(only_ours, Verdict.UNCHECKED, absence)
        if not is_list and only_ours.any():
            self._rule(
                only_ours & self._outgrown(), Verdict.DIFFERS, "the formula spills further than in the reference"
            )
        self._rule(~self._is_result, Verdict.DIFFERS, "the reference has a result here, but no formula fills the cell")
        if is_list:  # it may list constants and empty cells too, which prove nothing by agreeing
            both_empty = ~self.ours.filled & (self.theirs.objects == "")
            self.verdicts[~self._is_result & (self.agreement.agrees | both_empty)] = _NO_VERDICT

    def _outgrown(self) -> Mask:
        """The spills of formulas for which the reference has a result."""
        spills = self._calculation.sheets.spills
        known = [area for anchor, area in spills.items() if self.theirs.kinds[self.places.position(anchor)]]
        saved = [] if self._reference.files else [block.footprint for block in self._model.blocks]
        return self.places.inside(known) & ~self.places.inside(saved)

    def _take_as_saved(self) -> None:
        for anchor, reason in self._calculation.taken_as_saved.items():
            for run in self._filled_by(anchor):
                self._rule(run, Verdict.TAKEN_AS_SAVED, reason)
                self.calculated[run] = False

    def _find_unsupported(self) -> None:
        for position in np.flatnonzero(self.ours.kinds == cells.UNSUPPORTED).tolist():
            reason = f"it depends on a cell that cannot be calculated: {self.ours.objects[position].cause}"
            self._rule(slice(position, position + 1), Verdict.UNCHECKED, reason)
            self.calculated[position] = False
        for anchor, reason in self._calculation.unsupported.items():
            for run in self._filled_by(anchor):
                self._rule(run, Verdict.UNCHECKED, reason)
                self.calculated[run] = False
        self.ours.kinds[self._is_result & ~self.calculated & self.having(Verdict.UNCHECKED)] = cells.BLANK

    def _filled_by(self, anchor: Cell) -> Iterator[slice]:
        block = self._calculation.sheets.owner(anchor)[0]
        area = anchor.area if block.footprint is block.area else block.footprint
        return self.places.runs_in(area)
