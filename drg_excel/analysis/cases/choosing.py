"""Choose the rows of inputs that put a port of the workbook to the hardest test."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice

from drg_excel.addresses import Area
from drg_excel.analysis.cases.halton import halton_points
from drg_excel.analysis.cases.varied_inputs import VariedInputs
from drg_excel.analysis.coverage.boundaries import Boundaries
from drg_excel.analysis.coverage.branches import Branch
from drg_excel.analysis.coverage.completing import WORK_ON_BRANCHES, WORK_ON_LIMITS
from drg_excel.analysis.coverage.measuring import CellInputs, CoverageTracker
from drg_excel.analysis.coverage.search import Search
from drg_excel.analysis.coverage.tracing import Point
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.progress import ProgressDisplay
from drg_excel.results.coverage import CaseRows, RowPurpose
from drg_excel.values import Scalar

_STARTS, _MOST_CORNERS, _MOST_TURNS = 128, 32, 24
_SAMPLED_AT_ONCE = 4096
# Limits that come of round inputs are round too, and can be met exactly.
_DIGITS_OF_A_START, _DIGITS_OF_A_SAMPLE = 2, 9


class CaseChooser:
    def __init__(self, model: Model, inputs: VariedInputs, results: Sequence[Area], seed: int) -> None:
        self._inputs, self._seed = inputs, seed
        self._cells = [cell for area in results for cell in area.cells()]
        self._tracker = CoverageTracker(model, as_saved=False)
        self._halton = halton_points(len(inputs.varied), seed)
        self._rows: dict[tuple[Scalar, ...], RowPurpose] = {}

    def choose(self, count: int, progress: ProgressDisplay) -> CaseRows:
        """Up to half of the rows lie about the limits. Raises InputError."""
        inputs, tracker = self._inputs, self._tracker
        ends = inputs.accepted(list(self._ends()))
        starts = self._sample(_STARTS, _DIGITS_OF_A_START)
        if not starts:
            raise InputError(f"{inputs.refusal} It refuses all that was tried within the ranges.")
        with progress("Searching for inputs", WORK_ON_BRANCHES + WORK_ON_LIMITS) as advance:
            found = self._trace([*starts, *ends])
            search = Search(tracker, inputs, self._seed)
            search.run(WORK_ON_BRANCHES, advance)
            found += self._trace([scenario for scenario, _ in search.found])
            most_work = tracker.work + WORK_ON_LIMITS
            for turn in range(_MOST_TURNS):
                boundaries = Boundaries(tracker, inputs, self._examples(turn), turn)
                boundaries.find(most_work, advance)
                scenarios = [scenario for line in boundaries.pairs.values() for scenario in line.scenarios]
                if turn and len(self._rows) + len(scenarios) > count // 2:
                    break
                self._add(scenarios, RowPurpose.LIMIT)
                if not turn:
                    self._add(_fewest_for_every_branch(found), RowPurpose.BRANCH)
                    self._add(ends, RowPurpose.END)
        if len(self._rows) > count:
            raise InputError(f"the limits, the branches and the ends need {len(self._rows):,} rows. Raise --rows.")
        self._fill(count)
        unreached = tracker.unreached(
            lambda fork: fork in tracker.cells and inputs.inputs_affecting(fork, tracker.cells[fork])
        )
        names, ranges = [one.target.name for one in inputs.varied], list(map(str, inputs.varied))
        return CaseRows(names, list(self._rows), Counter(self._rows.values()), ranges, unreached)

    def _ends(self) -> Iterator[list[Scalar]]:
        """Yield each input at its ends or choices with the others midway, and then some corners."""
        varied = self._inputs.varied
        middle = [one.at(0.5, _DIGITS_OF_A_START) for one in varied]
        for place, one in enumerate(varied):
            for value in one.choices or (one.low, one.high):
                yield [*middle[:place], value, *middle[place + 1 :]]
        for point in islice(self._halton, _MOST_CORNERS):
            yield [one.at(at if one.choices else round(at), 0) for one, at in zip(varied, point, strict=True)]

    def _sample(self, count: int, digits: int) -> list[CellInputs]:
        varied, points = self._inputs.varied, islice(self._halton, count)
        return self._inputs.accepted(
            [[one.at(at, digits) for one, at in zip(varied, point, strict=True)] for point in points]
        )

    def _trace(self, scenarios: list[CellInputs]) -> list[tuple[CellInputs, set[Branch]]]:
        """Count the scenarios as cases, and return each with the branches that it reaches."""
        return list(zip(scenarios, self._tracker.add_together(scenarios, self._cells), strict=True))

    def _examples(self, turn: int) -> dict[Point, dict[int, CellInputs]]:
        """Return a case for each outcome of each point, and another at each turn."""
        cases: dict[tuple[Point, int], list[CellInputs]] = defaultdict(list)
        for scenario, outcomes in self._tracker.cases:
            for outcome in outcomes.items():
                cases[outcome].append(scenario)
        examples: dict[Point, dict[int, CellInputs]] = defaultdict(dict)
        for (point, pick), scenarios in cases.items():
            examples[point][pick] = scenarios[turn % len(scenarios)]
        return examples

    def _add(self, scenarios: Sequence[CellInputs], purpose: RowPurpose) -> None:
        for scenario in scenarios:
            self._rows.setdefault(tuple(scenario[one.cell] for one in self._inputs.varied), purpose)

    def _fill(self, count: int) -> None:
        """There may be fewer rows to be had, if all the inputs are choices."""
        known = -1
        while known < len(self._rows) < count:
            known = len(self._rows)
            self._add(self._sample(min(count, _SAMPLED_AT_ONCE), _DIGITS_OF_A_SAMPLE), RowPurpose.SAMPLE)
        self._rows = dict(itertools.islice(self._rows.items(), count))


def _fewest_for_every_branch(found: list[tuple[CellInputs, set[Branch]]]) -> list[CellInputs]:
    chosen, reached = [], set[Branch]()
    while (best := max(found, key=lambda one: len(one[1] - reached)))[1] - reached:
        chosen.append(best[0])
        reached |= best[1]
    return chosen
