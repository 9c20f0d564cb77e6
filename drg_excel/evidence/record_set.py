"""Which of a comparison's records a package holds: all, but for those that would only repeat the first scenario's."""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property

import numpy as np

from drg_excel.addresses import Cell
from drg_excel.engine.grids import CellValues, Mask, Positions
from drg_excel.evidence.records import fields_of, inert
from drg_excel.progress import Advance
from drg_excel.results.status import Verdict
from drg_excel.verify.compare.agreement import agreement
from drg_excel.verify.compare.cell_verdicts import VERDICTS
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.unrepeatable import unrepeatable_areas

# A smaller sheet is recorded whole in every scenario, so that each file can be read by itself.
_LARGE_SHEET = 2000
_ROWS_AT_ONCE = 20_000


class RecordSet:
    def __init__(self, comparison: Comparison) -> None:
        self.comparison = comparison
        self.sheets = comparison.reference.sheet_numbers(comparison.model)
        self.abridged: list[str] = []
        """The sheets on which a cell is left out if its record is as in the first scenario."""
        self._judged = comparison.judged
        self._kept = self._judged.having(*Verdict)

    def __len__(self) -> int:
        return int(self._kept.sum())

    def __contains__(self, cell: Cell) -> bool:
        position = self._judged.places.position(cell)
        return position is not None and bool(self._kept[position])

    @property
    def large_sheets(self) -> list[str]:
        counts = self.comparison.counts_by_sheet
        return [sheet for sheet in counts if sum(counts[sheet].values()) > _LARGE_SHEET]

    def abridge(self, first: "RecordSet", sheets: Iterable[str]) -> None:
        """A sheet stays whole if its results stand in other cells than the first scenario's."""
        for sheet in sheets:
            if sheet in self.sheets and sheet in first.sheets:
                here, there = self._on(sheet), first._on(sheet)
                if all(map(np.array_equal, self._places(here), first._places(there))):
                    same = self._judged.verdicts[here] == first._judged.verdicts[there]
                    for pair in zip(self._values(here), first._values(there), strict=True):
                        same &= agreement(*pair).identical
                    self._kept[here] &= ~same
                    if same.any():
                        self.abridged.append(sheet)

    def keep(self, cell: Cell) -> None:
        if cell not in self and self.comparison.record(cell):
            self._kept[self._judged.places.position(cell)] = True

    @cached_property
    def repeatable(self) -> Mask:
        """Of the other cells, whose numbers are random, nothing that we calculated is recorded."""
        return ~self._judged.places.inside(unrepeatable_areas(self.comparison.calculation))

    def positions(self) -> Positions:
        """In reading order."""
        return np.array(self._judged.places.in_reading_order(self._kept), np.intp)

    def rows(self, advance: Advance = lambda count: None) -> Iterator[tuple[str, ...]]:
        """The fields of each `RecordRow`, in reading order."""
        positions = self.positions()
        for start in range(0, len(positions), _ROWS_AT_ONCE):
            some = positions[start : start + _ROWS_AT_ONCE]
            yield from self._rows(some)
            advance(len(some))

    def _rows(self, positions: Positions) -> Iterator[tuple[str, ...]]:
        judged, ruling, label = self._judged, self.comparison.ruling, cache(inert)
        values = fields_of(
            judged.theirs.take(positions),
            judged.ours.take(positions, self.repeatable),
            ruling.exact.take(positions, self.repeatable & ruling.ruled)
            if ruling
            else CellValues.unless_nan(np.full(len(positions), np.nan)),
            CellValues.unless_nan(np.where(self.repeatable[positions], judged.relative_errors[positions], np.nan)),
        )
        return zip(
            map(label, map(list(self.sheets).__getitem__, judged.places.sheets[positions].tolist())),
            judged.places.names(positions),
            [inert(formula) if formula else "" for formula in judged.formulas(positions)],
            *values,
            map(VERDICTS.__getitem__, judged.verdicts[positions].tolist()),
            map(label, self.comparison.reasons(positions)),
            strict=True,
        )

    def _on(self, sheet: str) -> Mask:
        return np.asarray(self._judged.places.sheets == self.sheets[sheet])

    def _places(self, chosen: Mask) -> list[np.ndarray]:
        return [self._judged.places.rows[chosen], self._judged.places.columns[chosen]]

    def _values(self, chosen: Mask) -> list[CellValues]:
        ruling = self.comparison.ruling
        sides = [self._judged.ours, self._judged.theirs, *([ruling.exact] if ruling else [])]
        return [CellValues(kinds[chosen], numbers[chosen], objects[chosen]) for kinds, numbers, objects in sides]
