"""For each comparison that decides, two scenarios that differ in the last digit of one number, and fall either side."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from drg_excel.addresses import Cell
from drg_excel.analysis.coverage.branches import Test
from drg_excel.analysis.coverage.measuring import Coverage, Inputs
from drg_excel.analysis.coverage.search_inputs import Lever, Levers
from drg_excel.analysis.coverage.tracing import NO_PICK, Point, Trace

_DIGITS, _STEPS = 9, 32
_LEVERS_TRIED, _TESTS_AT_ONCE = 8, 8
_COUNTS = re.compile(r"\b(COUNT\w*|ROWS|COLUMNS|LEN)\(")
_OFFSETS = (1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.1, 0.5, 0.9, 0.999, 1, 2, 10, 1e3, 1e6)


class Line(NamedTuple):
    """Scenarios that differ in one number, in rising order."""

    test: Test
    start: Inputs
    lever: Lever
    numbers: Sequence[float]

    @property
    def scenarios(self) -> list[Inputs]:
        return [{**self.start, self.lever.cell: number} for number in self.numbers]


class Boundaries:
    def __init__(self, coverage: Coverage, levers: Levers, examples: Mapping[Point, dict[int, Inputs]]) -> None:
        self._coverage, self._levers = coverage, levers
        self._starts = {point: list(by_outcome.values()) for point, by_outcome in examples.items()}
        self.limits = [test for test in coverage.model.branches.tests.values() if self._is_a_limit(test)]
        self.pairs: dict[Test, Line] = {}

    def _is_a_limit(self, test: Test) -> bool:
        orders = test.comparison and test.comparison.operator not in ("=", "<>") and not test.is_iterated
        orders = orders and not _COUNTS.search(test.source.text(test.node))
        return bool(orders and self._starts.get(test) and self._levers.behind(test, self._cells(test)))

    def _cells(self, test: Test) -> tuple[Cell, ...]:
        return tuple(self._coverage.cells[test])[:1]

    def find(self, work: float, advance: Callable[[int], None]) -> None:
        for attempt in range(2):
            waiting = [test for test in self.limits if test not in self.pairs and attempt < len(self._starts[test])]
            for at in range(0, len(waiting), _TESTS_AT_ONCE):
                if (before := self._coverage.work) > work:
                    return
                self._close_in(
                    [line for test in waiting[at : at + _TESTS_AT_ONCE] for line in self._ladders(test, attempt)]
                )
                advance(round(self._coverage.work - before))

    def _ladders(self, test: Test, attempt: int) -> Iterator[Line]:
        """From one side of the limit and then from the other, since a narrow band is found only from within."""
        start = self._starts[test][attempt]
        weights = self._levers.behind(test, self._cells(test))
        ranked = sorted(weights, key=lambda lever: -weights[lever])
        numeric = [(one, old) for one in ranked if type(old := self._levers.value(start, one.cell)) is float]
        for lever, old in [entry for entry in numeric if not entry[0].target.choices][:_LEVERS_TRIED]:
            numbers = [old + sign * offset * (abs(old) or 1) for sign in (-1, 1) for offset in _OFFSETS]
            numbers += (lever.target.rule and lever.target.rule.constant_terms) or ()
            rungs = {float(round(number) if lever.is_whole else f"{number:.12g}") for number in numbers}
            yield Line(test, start, lever, sorted(filter(lever.allows, rungs | {old})))

    def _close_in(self, lines: list[Line]) -> None:
        while lines:
            scenarios = [inputs for line in lines for inputs in line.scenarios]
            cells = [cell for line in lines for cell in self._cells(line.test)]
            trace = self._coverage.probe(scenarios, cells, (lever.cell for lever in self._levers.all))
            brackets, lane = dict[Test, Line](), 0
            for line in lines:
                if line.test not in brackets and (bracket := self._bracket(line, trace, lane)):
                    brackets[line.test] = bracket
                lane += len(line.numbers)
            finer = [bracket._replace(numbers=_between(bracket)) for bracket in brackets.values()]
            self.pairs |= {line.test: line for line in finer if len(line.numbers) == 2}
            lines = [line for line in finer if len(line.numbers) > 2]

    def _bracket(self, line: Line, trace: Trace, lane: int) -> Line | None:
        """Two neighbours between which the comparison flips, and with it the branch that it is for."""
        picks = [trace.first[point][lane:].tolist() for point in (line.test, line.test.fork or line.test)]
        for at, numbers in enumerate(pairwise(line.numbers)):
            if all(one[at] != one[at + 1] and NO_PICK not in one[at : at + 2] for one in picks):
                bracket = line._replace(numbers=numbers)
                if all(map(self._levers.are_valid, bracket.scenarios)):
                    return bracket
        return None


def _between(bracket: Line) -> list[float]:
    """Round decimals, so that a limit that was typed is met exactly. Only the two ends, once they are close enough."""
    low, high = (Decimal(repr(number)) for number in bracket.numbers)
    size = max(abs(low), abs(high)) if low * high > 0 else Decimal(repr(max(map(abs, bracket.numbers)) or 1))
    finest = 0 if bracket.lever.is_whole else max(size.adjusted() - _DIGITS + 1, -15 if low * high <= 0 else -300)
    step = Decimal(1).scaleb(max(((high - low) / _STEPS).adjusted() + 1, finest))
    inner = (float(count * step) for count in range(math.floor(low / step) + 1, math.ceil(high / step)))
    return sorted({*bracket.numbers, *filter(bracket.lever.allows, inner)})
