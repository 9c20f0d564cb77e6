"""Run scenarios through a traced model, and keep account of the branches that they reach."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

from drg_excel.addresses import Cell
from drg_excel.analysis.coverage.branches import Branch, Fork
from drg_excel.analysis.coverage.tracing import OutcomeTrace, Point, Trace, TracedModel
from drg_excel.engine.evaluate.lanes import CannotVectorize
from drg_excel.engine.model import Model
from drg_excel.engine.model.planning import plan_for
from drg_excel.engine.run.baseline import Baseline
from drg_excel.inputs.binding.entries import as_lanes, lanes_at_once
from drg_excel.results.coverage import Unreached
from drg_excel.values import Scalar
from drg_excel.wording import shortened

CellInputs: TypeAlias = Mapping[Cell, Scalar]
_LONGEST_CONDITION, _MOST_CASES_KEPT = 90, 4096
# Work is counted, not timed, so that a seed gives the same scenarios on any machine.
_LANES_FOR_A_CELL, _CELLS_OF_A_BLOCK = 150, 50


class CoverageTracker:
    """Records which branches the cases reach. With `as_saved`, the workbook as it is saved is a case too."""

    def __init__(self, model: Model, scenarios: Iterable[CellInputs] = (), *, as_saved: bool = True) -> None:
        self.model = TracedModel(model)
        self.branches = self.model.branches.all()
        self.reached: set[Branch] = set()
        self.cases: list[tuple[CellInputs, dict[Point, int]]] = []
        """Each with the points that it evaluates anew, and the first outcome of each."""
        self.cells: dict[Point, dict[Cell, None]] = defaultdict(dict)
        self.work = 0.0
        self._baseline = Baseline(self.model)
        if as_saved:
            self.add({})
        for inputs in filter(None, scenarios):
            self.add(inputs)

    def add(self, inputs: CellInputs) -> None:
        trace = self.model.tracer.observer = OutcomeTrace()
        if self.model.branches.forks or self.model.branches.tests:
            self._baseline.calculate(inputs)
        self._note(trace)
        self.reached.update(reached_in(trace, 0))
        self.cases.append((inputs, trace.outcomes(0)))

    def add_together(self, scenarios: Sequence[CellInputs], cells: Iterable[Cell]) -> list[set[Branch]]:
        """Add cases in which only these cells are calculated, and return the branches that each reaches."""
        trace = self.probe(scenarios, cells, ()) if scenarios else Trace(0)
        reached = [set(reached_in(trace, lane)) for lane in range(len(scenarios))]
        self.reached.update(*reached)
        kept = scenarios[: max(_MOST_CASES_KEPT - len(self.cases), 0)]
        self.cases += [(scenario, trace.outcomes(lane)) for lane, scenario in enumerate(kept)]
        return reached

    def probe(
        self,
        scenarios: Sequence[CellInputs],
        cells: Iterable[Cell],
        search_inputs: Iterable[Cell],
        most_notes: float = math.inf,
    ) -> Trace:
        """Calculate only those cells, and count nothing as reached. What reads the search inputs is traced anew."""
        saved, areas = self.model.contents.saved, [cell.area for cell in sorted(set(cells))]
        usual = {cell: saved(cell) for cell in sorted(set(search_inputs).union(*scenarios))}
        entered = [usual | dict(inputs) for inputs in scenarios]
        trace = self.model.tracer.observer = Trace(count := len(entered), most_notes)
        plan = self._baseline.recalculated(list(usual), areas)
        size = sum(part.size for part in plan.values())
        with suppress(CannotVectorize):
            if lanes_at_once(self._baseline, list(usual), areas, count) == count > 1:
                self._baseline.calculate(as_lanes(entered), areas, scenarios=count)
                self.work += size + trace.notes + (size * count + trace.values) / _LANES_FOR_A_CELL
                return self._note(trace)
        trace = self.model.tracer.observer = Trace(count, most_notes)
        for trace.current, inputs in enumerate(entered):
            self._baseline.calculate(inputs, areas)
        self.work += trace.notes + count * (len(plan) + (size + len(usual)) / _CELLS_OF_A_BLOCK)
        return self._note(trace)

    def cost(self, cells: Iterable[Cell]) -> int:
        """Estimate the work of probing these cells."""
        return sum(part.size for part in plan_for(self.model, [cell.area for cell in cells], ()).values())

    def _note(self, trace: Trace) -> Trace:
        for point, cells in trace.cells.items():
            self.cells[point] = self.cells[point] or cells
        return trace

    def unreached(self, counts: Callable[[Fork], object] = bool) -> list[Unreached]:
        evaluated = {fork for fork, _ in self.reached}.union(*(points for _, points in self.cases))
        return [
            Unreached(
                fork.source.place,
                fork.function,
                shortened(fork.source.text(fork.node), _LONGEST_CONDITION),
                fork.outcomes[pick],
                fork in evaluated,
            )
            for fork, pick in self.branches
            if (fork, pick) not in self.reached and counts(fork)
        ]


def reached_in(trace: Trace, scenario: int) -> Iterator[Branch]:
    for (point, pick), distances in trace.distances.items():
        if isinstance(point, Fork) and not distances[scenario]:
            yield Branch(point, pick)
