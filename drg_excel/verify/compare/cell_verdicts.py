"""Give every cell its verdict, and the reason for it."""

import unicodedata
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from drg_excel import cells
from drg_excel.addresses import Cell
from drg_excel.engine.grids import Grid, Mask, Places, Positions, marked
from drg_excel.engine.model.locator import locate
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.results.comparison import ReferenceSource, Waiver
from drg_excel.results.status import TOLERANCE, Verdict
from drg_excel.values import NAME, ExcelError
from drg_excel.verify.compare.agreement import agreement
from drg_excel.verify.compare.causes import downstream
from drg_excel.verify.compare.reference import ReferenceValues
from drg_excel.verify.compare.unrepeatable import is_input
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


class _Rule(NamedTuple):
    cells: Mask | slice | int
    verdict: Verdict | None
    """None for a listed cell that needs no verdict."""
    reason: str = ""
    is_calculated: bool = True


class CellVerdicts:
    """Covers each cell that a formula fills or the reference lists. All arrays are by position in `places`."""

    def __init__(
        self, calculation: Calculation, reference: ReferenceValues, *, has_changed: bool, older_rules: bool
    ) -> None:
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
        self._undecided, positions = np.ones(len(places), np.bool_), np.arange(len(places))
        for rule in self._rules(has_changed, older_rules):
            covered = np.atleast_1d(positions[rule.cells])
            chosen = covered[self._undecided[covered]]
            self.verdicts[chosen] = _NO_VERDICT if rule.verdict is None else VERDICTS.index(rule.verdict)
            self.reasons[chosen], self._undecided[chosen] = rule.reason, False
            self.calculated[covered] &= rule.is_calculated

    def _rules(self, has_changed: bool, older_rules: bool) -> Iterator[_Rule]:
        """Yield the rules in order. The first that covers a cell gives its verdict."""
        yield from self._unsupported()
        if self._reference.origin.objection:
            yield _Rule(self._is_result, Verdict.UNCHECKED, "there is no independent reference")
            yield _Rule(~self._is_result, None)
        yield from self._taken_as_saved()
        yield from self._on_one_side_only()
        if not older_rules:
            yield from self._below_an_unknown_function()
        yield _Rule(self.agreement.identical, Verdict.IDENTICAL)
        yield _Rule(self.agreement.agrees, Verdict.WITHIN)
        if self._reference.origin.producer == GOOGLE_SHEETS:
            yield from self._within_googles_digits()
        yield from self._waived()
        if not has_changed:
            yield from self._below_a_loop()
        yield _Rule(slice(None), Verdict.DIFFERS)

    def having(self, *verdicts: Verdict) -> Mask:
        return np.isin(self.verdicts, [VERDICTS.index(verdict) for verdict in verdicts])

    def anchor(self, cell: Cell) -> Cell:
        """Return the cell whose formula fills this one."""
        block = self._model.index.at(cell)
        return self._spill_anchors.get(cell) or (block.anchor_of(cell) if block else cell)

    def formulas(self, positions: Positions) -> list[str | None]:
        """The formula that fills each cell, with its "=". Copies that stand below one another are written together."""
        order = np.argsort(positions)
        ordered, texts = positions[order], list[str | None]()
        while len(texts) < len(ordered):
            cell = self.places.cell(ordered.item(len(texts)))
            block = self._model.index.at(cell)
            if block and block.formula.kind is FormulaKind.PLAIN and cell.row < block.area.bottom:
                below = next(self.places.runs_in(cell.area._replace(bottom=block.area.bottom)))
                rows = self.places.rows[ordered[len(texts) : ordered.searchsorted(below.stop)]]
                texts += block.formula.shown_down(rows.tolist(), cell.column)
            else:
                texts.append(self._model.formula_text(self.anchor(cell)))
        return [text and f"={text}" for text in map(texts.__getitem__, np.argsort(order).tolist())]

    @cached_property
    def relative_errors(self) -> NDArray[np.float64]:
        """NaN where nothing was compared."""
        return np.where(self.having(Verdict.UNCHECKED, Verdict.TAKEN_AS_SAVED), np.nan, self.agreement.relative_errors)

    def anchors(self, chosen: Iterable[Cell]) -> dict[Cell, Cell]:
        return {cell: self.anchor(cell) for cell in chosen}

    def positions(self, chosen: Mask) -> dict[Cell, int]:
        """In reading order."""
        return {self.places.cell(position): position for position in self.places.in_reading_order(chosen)}

    @cached_property
    def _spill_anchors(self) -> dict[Cell, Cell]:
        return {cell: anchor for anchor, area in self._calculation.sheets.spills.items() for cell in area.cells()}

    def _read_as_text(self) -> None:
        """Where ours is text, so is a CSV's field, whose outer spaces are lost."""
        if self._reference.spellings:
            spelt = self.places.values(self._reference.aligned(self._reference.spellings, self._model))
            for position in np.flatnonzero((self.ours.kinds == cells.TEXT) & spelt.filled).tolist():
                ours, listed = self.ours.objects[position], spelt.objects[position]
                self.theirs.kinds[position] = cells.TEXT
                self.theirs.objects[position] = ours if _composed(ours) == _composed(listed) else listed

    def _unsupported(self) -> Iterator[_Rule]:
        for anchor, reason in self._calculation.unsupported.items():
            yield from (_Rule(run, Verdict.UNCHECKED, reason, False) for run in self._filled_by(anchor))
        for position in np.flatnonzero(self.ours.kinds == cells.UNSUPPORTED).tolist():
            reason = f"it depends on a cell that cannot be calculated: {self.ours.objects[position].cause}"
            yield _Rule(position, Verdict.UNCHECKED, reason, False)
        self.ours.kinds[self._is_result & ~self.calculated] = cells.BLANK

    def _taken_as_saved(self) -> Iterator[_Rule]:
        for anchor, call in self._calculation.taken_as_saved.items():
            reason = f"{call}, and is an input" if is_input(self._model, anchor) else call
            yield from (_Rule(run, Verdict.TAKEN_AS_SAVED, reason, False) for run in self._filled_by(anchor))

    def _on_one_side_only(self) -> Iterator[_Rule]:
        is_list, only_ours = self._reference.origin.source is ReferenceSource.CSV, ~self.theirs.filled
        if is_list:  # it may list constants and empty cells too, which prove nothing by agreeing
            both_empty = ~self.ours.filled & (self.theirs.objects == "")
            yield _Rule(~self._is_result & (self.agreement.agrees | both_empty), None)
        yield _Rule(~self._is_result, Verdict.DIFFERS, "the reference has a result here, but no formula fills the cell")
        if not is_list and only_ours.any():
            outgrown = only_ours & self._outgrown()
            yield _Rule(outgrown, Verdict.DIFFERS, "the formula spills further than in the reference")
        absence = "the golden has no value for it" if self._reference.files else "the file holds no result for it"
        yield _Rule(only_ours, Verdict.UNCHECKED, absence)

    def _below_an_unknown_function(self) -> Iterator[_Rule]:
        """Where the saving program did not know the function either, its readers agree on nothing but that #NAME?."""
        calculation = self._calculation
        saved = {cell: calculation.saved.value(cell) for cell in calculation.unsupported}
        if sources := [cell for cell, value in saved.items() if isinstance(value, ExcelError) and value.code == NAME]:
            agreeing = self.positions(self._undecided & self.agreement.agrees)
            for cell, source in downstream(calculation, sources, self.anchors(agreeing)).items():
                reason = f"it rests on the {NAME} saved in {self._uncalculated(source)}"
                yield _Rule(agreeing[cell], Verdict.UNCHECKED, reason)

    def _within_googles_digits(self) -> Iterator[_Rule]:
        """A number that agrees as far as it was saved is no difference, but neither is it checked to the tolerance."""
        reason = f"it agrees to the {_GOOGLES_DIGITS} digits that {GOOGLE_SHEETS} saves, too few for {TOLERANCE:g}"
        for position in np.flatnonzero(self._undecided & ~np.isnan(self.agreement.relative_errors)).tolist():
            ours, theirs = self.ours.numbers.item(position), self.theirs.numbers.item(position)
            # Within the tolerance, Google's own value may have been rounded the other way.
            if theirs in (float(f"{ours * (1 + shift):.{_GOOGLES_DIGITS}g}") for shift in (-TOLERANCE, TOLERANCE)):
                yield _Rule(position, Verdict.UNCHECKED, reason)

    def _waived(self) -> Iterator[_Rule]:
        beyond = []
        for waiver in self._reference.waivers:
            try:
                area = locate(self._model, waiver.area)
            except InputError:
                area = None
            if area is None:
                self.unused_waivers.append(waiver)
                continue
            listed = self.places.inside([area])
            yield _Rule(listed & (self.agreement.absolute_errors <= waiver.bound), Verdict.WAIVED, waiver.reason)
            beyond.append(_Rule(listed, Verdict.DIFFERS, f"it is outside its waiver's bound of {waiver.bound:g}"))
        yield from reversed(beyond)

    def _below_a_loop(self) -> Iterator[_Rule]:
        """Excel leaves a loop and its readers half calculated, so a cell that differs only below one is not checked."""
        calculation = self._calculation
        loops = [cell for cell in sorted(calculation.circular) if calculation.store.kind(cell) != cells.UNSUPPORTED]
        differing = self.positions(self._undecided | self.having(Verdict.DIFFERS)) if loops else {}
        tied = downstream(calculation, loops, self.anchors(differing))
        for cell in downstream(calculation, differing.keys() - tied, self.anchors(tied)):
            del tied[cell]
        for cell, source in tied.items():
            reason = f"it differs, but rests on the saved value of {self._uncalculated(source)}"
            yield _Rule(differing[cell], Verdict.UNCHECKED, reason, False)

    def _uncalculated(self, cell: Cell) -> str:
        address = self._model.contents.address(cell)
        return f"{address}, which cannot be calculated: {self._calculation.unsupported[cell]}"

    def _outgrown(self) -> Mask:
        """The spills of formulas for which the reference has a result."""
        spills = self._calculation.sheets.spills
        known = [area for anchor, area in spills.items() if self.theirs.kinds[self.places.position(anchor)]]
        saved = [] if self._reference.files else [block.footprint for block in self._model.blocks]
        return self.places.inside(known) & ~self.places.inside(saved)

    def _filled_by(self, anchor: Cell) -> Iterator[slice]:
        block = self._calculation.sheets.owner(anchor)[0]
        area = anchor.area if block.footprint is block.area else block.footprint
        return self.places.runs_in(area)
