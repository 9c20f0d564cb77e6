"""Which of a comparison's records a package holds: all, but for those that would only repeat the first scenario's."""

from collections.abc import Iterable, Iterator

import numpy as np

from drg_excel.addresses import Cell
from drg_excel.engine.grids import CellValues, Mask
from drg_excel.results.cells import CellRecord
from drg_excel.results.status import Verdict
from drg_excel.verify.compare.agreement import agreement
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.unrepeatable import unrepeatable_areas

# A smaller sheet is recorded whole in every scenario, so that each file can be read by itself.
_LARGE_SHEET = 2000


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

    def records(self) -> Iterator[CellRecord]:
        """In reading order."""
        random = self._judged.places.inside(unrepeatable_areas(self.comparison.calculation))
        any_random = random.any()
        for record in self.comparison.records_where(self._kept):
            if any_random and random[self._judged.places.position(record.cell)]:
                record = record._replace(ours=None, exact=None, relative_error=None, digits_lost=None)
            yield record

    def _on(self, sheet: str) -> Mask:
        return np.asarray(self._judged.places.sheets == self.sheets[sheet])

    def _places(self, chosen: Mask) -> list[np.ndarray]:
        return [self._judged.places.rows[chosen], self._judged.places.columns[chosen]]

    def _values(self, chosen: Mask) -> list[CellValues]:
        ruling = self.comparison.ruling
        sides = [self._judged.ours, self._judged.theirs, *([ruling.exact] if ruling else [])]
        return [CellValues(kinds[chosen], numbers[chosen], objects[chosen]) for kinds, numbers, objects in sides]
