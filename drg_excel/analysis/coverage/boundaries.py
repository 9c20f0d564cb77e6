"""For each comparison that decides, two scenarios that differ in the last digit of one number, and fall either side."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import accumulate, pairwise
from typing import NamedTuple

from drg_excel.addresses import Cell
from drg_excel.analysis.coverage.branches import BranchTest
from drg_excel.analysis.coverage.measuring import CellInputs, CoverageTracker
from drg_excel.analysis.coverage.search_inputs import SearchInput, SearchInputs
from drg_excel.analysis.coverage.tracing import NO_PICK, Point, Trace

_DIGITS, _STEPS = 9, 32
_INPUTS_TRIED, _TESTS_AT_ONCE = 8, 8
_COUNTS = re.compile(r"\b(COUNT\w*|ROWS|COLUMNS|LEN)\(")
_OFFSETS = (1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.999, 1, 2, 10, 1e3, 1e6)


class SearchLine(NamedTuple):
    """Scenarios that differ in one number, in rising order."""

    test: BranchTest
    start: CellInputs
    search_input: SearchInput
    numbers: Sequence[float]

    @property
    def scenarios(self) -> list[CellInputs]:
        return [{**self.start, self.search_input.cell: number} for number in self.numbers]


class Boundaries:
    """Searches for a pair of scenarios about each limit. If there are several, each `turn` takes another."""

    def __init__(
        self,
        coverage: CoverageTracker,
        search_inputs: SearchInputs,
        examples: Mapping[Point, dict[int, CellInputs]],
        turn: int = 0,
    ) -> None:
        self._coverage, self._search_inputs, self._turn = coverage, search_inputs, turn
        self._starts = {point: list(by_outcome.values()) for point, by_outcome in examples.items()}
        self.limits = [test for test in coverage.model.branches.tests.values() if self._is_a_limit(test)]
        self.pairs: dict[BranchTest, SearchLine] = {}

    def _is_a_limit(self, test: BranchTest) -> bool:
        orders = test.comparison and test.comparison.operator not in ("=", "<>") and not test.is_iterated
        orders = orders and not _COUNTS.search(test.source.text(test.node))
        return bool(orders and self._starts.get(test) and self._search_inputs.inputs_affecting(test, self._cells(test)))

    def _cells(self, test: BranchTest) -> tuple[Cell, ...]:
        return tuple(self._coverage.cells[test])[:1]

    def find(self, work: float, advance: Callable[[int], None]) -> None:
        for attempt in range(2):
            waiting = [test for test in self.limits if test not in self.pairs and attempt < len(self._starts[test])]
            for at in range(0, len(waiting), _TESTS_AT_ONCE):
                if (before := self._coverage.work) > work:
                    return
                self._bisect(
                    [line for test in waiting[at : at + _TESTS_AT_ONCE] for line in self._lines_to_try(test, attempt)]
                )
                advance(round(self._coverage.work - before))

    def _lines_to_try(self, test: BranchTest, attempt: int) -> Iterator[SearchLine]:
        """Yield values to try in each input. Attempts start on either side, as a narrow band is found from within."""
        start = self._starts[test][attempt]
        weights = self._search_inputs.inputs_affecting(test, self._cells(test))
        ranked = sorted(weights, key=lambda search_input: -weights[search_input])
        numeric = [(one, old) for one in ranked if type(old := self._search_inputs.value(start, one.cell)) is float]
        for search_input, old in [entry for entry in numeric if not entry[0].is_a_choice][:_INPUTS_TRIED]:
            numbers = [old + sign * offset * (abs(old) or 1) for sign in (-1, 1) for offset in _OFFSETS]
            numbers += search_input.landmarks
            trials = {float(round(number) if search_input.is_whole else f"{number:.12g}") for number in numbers}
            yield SearchLine(test, start, search_input, sorted(filter(search_input.allows, trials | {old})))

    def _bisect(self, lines: list[SearchLine]) -> None:
        while lines:
            scenarios = [inputs for line in lines for inputs in line.scenarios]
            cells = [cell for line in lines for cell in self._cells(line.test)]
            trace = self._coverage.probe(
                scenarios, cells, (search_input.cell for search_input in self._search_inputs.all)
            )
            crossings: dict[BranchTest, list[SearchLine]] = defaultdict(list)
            for line, lane in zip(lines, accumulate((len(one.numbers) for one in lines), initial=0), strict=False):
                crossings[line.test] += _crossings(line, trace, lane)
            brackets = filter(None, map(self._valid_one, crossings.values()))
            finer = [bracket._replace(numbers=_between(bracket)) for bracket in brackets]
            self.pairs |= {line.test: line for line in finer if len(line.numbers) == 2}
            lines = [line for line in finer if len(line.numbers) > 2]

    def _valid_one(self, brackets: list[SearchLine]) -> SearchLine | None:
        first = self._turn % len(brackets) if brackets else 0
        in_turn = brackets[first:] + brackets[:first]
        return next((one for one in in_turn if all(map(self._search_inputs.are_valid, one.scenarios))), None)


def _crossings(line: SearchLine, trace: Trace, lane: int) -> Iterator[SearchLine]:
    """Yield each two neighbours between which the comparison flips, and with it the branch that it is for."""
    picks = [trace.first[point][lane:].tolist() for point in (line.test, line.test.fork or line.test)]
    for at, numbers in enumerate(pairwise(line.numbers)):
        if all(one[at] != one[at + 1] and NO_PICK not in one[at : at + 2] for one in picks):
            yield line._replace(numbers=numbers)


def _between(bracket: SearchLine) -> list[float]:
    """Divide a bracket at round decimals, so that a typed limit is met exactly. A narrow one stays as it is."""
    low, high = (Decimal(repr(number)) for number in bracket.numbers)
    size = max(abs(low), abs(high)) if low * high > 0 else Decimal(repr(max(map(abs, bracket.numbers)) or 1))
    finest = (
        0 if bracket.search_input.is_whole else max(size.adjusted() - _DIGITS + 1, -15 if low * high <= 0 else -300)
    )
    step = Decimal(1).scaleb(max(((high - low) / _STEPS).adjusted() + 1, finest))
    inner = (float(count * step) for count in range(math.floor(low / step) + 1, math.ceil(high / step)))
    return sorted({*bracket.numbers, *filter(bracket.search_input.allows, inner)})
