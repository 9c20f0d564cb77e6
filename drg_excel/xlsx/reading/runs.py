"""Gather a sheet's formulas into runs of copies, whether or not the file shares them."""

from dataclasses import dataclass
from functools import lru_cache
from operator import attrgetter

from drg_excel.addresses import Area, Cell
from drg_excel.xlsx.container.budget import Budget
from drg_excel.xlsx.container.copies import differ_only_in_digits, row_pattern
from drg_excel.xlsx.contents import FormulaKind, FormulaRun

_PLAIN = FormulaKind.PLAIN


@dataclass(eq=False, slots=True)
class FormulaSource:
    """A formula's text and the cell that it is written for. A shared formula has none until its master is read."""

    text: str
    origin: Cell
    compared: "FormulaSource | None" = None
    is_copy: bool = False
    """Whether this copies `compared`. Each column of a shared formula asks the same."""


@dataclass(slots=True)
class OpenRun:
    source: FormulaSource
    column: int
    top: int
    bottom: int
    kind: FormulaKind
    extent: Area | None
    last_source: FormulaSource
    """That of its last cell: `source`, or a copy of it."""


class RunBuilder:
    def __init__(self, sheet: int, budget: Budget) -> None:
        self.sheet, self.budget = sheet, budget
        self.runs: list[OpenRun] = []
        self.latest: dict[int, OpenRun] = {}
        self.shared: dict[str, FormulaSource] = {}
        self._pattern = lru_cache(1024)(row_pattern)  # one serves a whole run, and there may be millions

    def add(self, row: int, column: int, text: str, kind: FormulaKind, extent: Area | None = None) -> None:
        self._add(FormulaSource(text, Cell(self.sheet, row, column)), row, column, kind, extent)

    def add_shared(self, row: int, column: int, text: str, index: str) -> None:
        source = self.shared.get(index)
        if source is None or (text and source.text):
            source = self.shared[index] = FormulaSource(text, Cell(self.sheet, row, column))
        elif text:  # the master follows some of its members
            source.text, source.origin, source.compared = text, Cell(self.sheet, row, column), None
        self._add(source, row, column, _PLAIN, None)

    def finish(self) -> list[FormulaRun]:
        return [
            FormulaRun(
                run.source.text,
                run.source.origin,
                Area(self.sheet, run.top, run.column, run.bottom, run.column),
                run.kind,
                run.extent,
            )
            for run in sorted(self.runs, key=attrgetter("top", "column"))
        ]

    def _add(self, source: FormulaSource, row: int, column: int, kind: FormulaKind, extent: Area | None) -> None:
        run = self.latest.get(column)
        is_below = run and run.bottom == row - 1 and run.kind is kind and not (extent or run.extent)
        if run and is_below and (source is run.last_source or self._copies(source, run.source)):
            run.bottom, run.last_source = row, source
        else:
            self.budget.formulas.spend(1)
            self.latest[column] = run = OpenRun(source, column, row, row, kind, extent, source)
            self.runs.append(run)

    def _copies(self, source: FormulaSource, original: FormulaSource) -> bool:
        if source.compared is not original:
            text, (_, row, column) = original.text, original.origin
            is_likely = text and column == source.origin.column and differ_only_in_digits(text, source.text)
            pattern = self._pattern(text, row) if is_likely else None
            source.compared = original
            source.is_copy = pattern is not None and pattern.text_at(source.origin.row) == source.text
        return source.is_copy
