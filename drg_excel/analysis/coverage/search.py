"""Search for inputs that reach further branches, steered by how far each condition is from flipping."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, chain
from random import Random

import numpy as np

from drg_excel.analysis.coverage.branches import Branch, BranchTest, Condition
from drg_excel.analysis.coverage.measuring import CellInputs, CoverageTracker, reached_in
from drg_excel.analysis.coverage.search_inputs import SearchInput, SearchInputs
from drg_excel.analysis.coverage.tracing import Point, TooCostlyError, Trace
from drg_excel.functions.declaring.operands import Data

_LANES, _FIRST_TRIES, _MOST_TRIES = 384, 12, 96
_PATIENCE = 1500
"""A goal is given up after so many tries that bring it no nearer."""
_VALIDATED = 6
_MOST_NOTES = 20_000
"""A try of several goals is broken off there, or one costly formula could use up all the work."""


@dataclass
class _Goal:
    branch: Branch
    nearest: CellInputs
    cost: float
    """The work spent on it so far, so that a costly goal cannot starve the others."""
    tries: int = _FIRST_TRIES
    distance: float = math.inf
    idle: int = 0
    goes_alone: bool = False
    candidates: list[CellInputs] = field(default_factory=list)


class Search:
    """A seeded random search for valid inputs that reach each branch that is still open."""

    def __init__(self, coverage: CoverageTracker, search_inputs: SearchInputs, seed: int) -> None:
        self._coverage, self._search_inputs, self._random = coverage, search_inputs, Random(seed)
        self.found: list[tuple[CellInputs, set[Branch]]] = []
        """Each with the branches that it is known to reach."""
        self.examples: dict[Point, dict[int, CellInputs]] = defaultdict(dict)
        """For each outcome of each point, the first valid inputs that gave it."""
        self._starts: dict[Point, list[CellInputs]] = defaultdict(list)
        self._open = dict.fromkeys(branch for branch in coverage.branches if branch not in coverage.reached)
        self._cost = cache(coverage.cost)
        self._goals: dict[Branch, _Goal] = {}
        for inputs, points in coverage.cases:
            if search_inputs.are_valid(inputs):
                self._remember(inputs, points)

    def _remember(self, inputs: CellInputs, outcomes: dict[Point, int]) -> None:
        for point, pick in outcomes.items():
            self._starts[point].append(inputs)
            self.examples[point].setdefault(pick, inputs)

    def run(self, work: float, advance: Callable[[int], None]) -> None:
        """Search until nothing is left to try, or the coverage's work has reached so much."""
        while self._coverage.work < work and (goals := self._next_goals()):
            before = self._coverage.work
            self._try(goals)
            advance(round(spent := self._coverage.work - before))
            for goal in goals:
                goal.cost, goal.tries = goal.cost + spent / len(goals), min(2 * goal.tries, _MOST_TRIES)

    def _next_goals(self) -> list[_Goal]:
        """Choose the goal that has cost least, with others that need about as much work."""
        for branch in self._open:
            if branch not in self._goals and self._starts[branch.fork] and self._inputs_of(branch):
                cost = self._cost(tuple(self._coverage.cells[branch.fork]))
                self._goals[branch] = _Goal(branch, self._starts[branch.fork][0], cost)
        goals = [goal for one in self._open if (goal := self._goals.get(one)) and goal.idle < _PATIENCE]
        goals.sort(key=lambda goal: goal.cost)
        if not goals or goals[0].goes_alone:
            return goals[:1]
        alike = [goal for goal in goals if goal.tries == goals[0].tries and goal.cost <= 2 * goals[0].cost + 100]
        return [goal for goal in alike if not goal.goes_alone][: _LANES // goals[0].tries]

    def _inputs_of(self, branch: Branch) -> dict[SearchInput, float]:
        return self._search_inputs.inputs_affecting(branch.fork, self._coverage.cells[branch.fork])

    def _try(self, goals: list[_Goal]) -> None:
        share = goals[0].tries
        tries = [inputs for goal in goals for inputs in self._tries(goal, share)]
        cells = [cell for goal in goals for cell in self._coverage.cells[goal.branch.fork]]
        search_inputs = (search_input.cell for search_input in self._search_inputs.all)
        try:
            trace = self._coverage.probe(tries, cells, search_inputs, _MOST_NOTES if len(goals) > 1 else math.inf)
        except TooCostlyError:
            self._coverage.work += _MOST_NOTES
            for goal in goals:
                goal.goes_alone = True
            return
        for branch in [branch for branch in self._open if branch in trace.distances]:
            lanes = np.flatnonzero(trace.distances[branch] == 0).tolist() if branch in self._open else []
            if (lane := self._valid(sorted(lanes, key=lambda lane: len(tries[lane])), tries)) is not None:
                self._keep(tries[lane], trace, lane)
        for number, goal in enumerate(goals):
            self._update_goal(goal, tries, _distances(goal.branch, trace), range(number * share, (number + 1) * share))

    def _valid(self, lanes: list[int], tries: list[CellInputs]) -> int | None:
        return next((lane for lane in lanes[:_VALIDATED] if self._search_inputs.are_valid(tries[lane])), None)

    def _keep(self, inputs: CellInputs, trace: Trace, lane: int) -> None:
        self.found.append((inputs, reached := set(reached_in(trace, lane))))
        self._open = dict.fromkeys(branch for branch in self._open if branch not in reached)
        self._remember(inputs, trace.outcomes(lane))

    def _tries(self, goal: _Goal, count: int) -> list[CellInputs]:
        random, affecting = self._random, self._inputs_of(goal.branch)
        search_inputs, weights = list(affecting), list(accumulate(affecting.values()))
        tries = [goal.nearest, *goal.candidates[: count // 2]]
        while len(tries) < count:
            inputs = goal.nearest if random.random() < 0.7 else random.choice(self._starts[goal.branch.fork])
            changes = random.choice((1, 1, 1, 2, 2, 3, 5))
            for search_input in random.choices(search_inputs, cum_weights=weights, k=changes):
                inputs = {**inputs, **self._search_inputs.changed(inputs, search_input, search_inputs, random)}
            tries.append(inputs)
        return tries

    def _update_goal(self, goal: _Goal, tries: list[CellInputs], distances: Data, own: range) -> None:
        start, was = tries[own[0]], distances.item(own[0])
        nearer = [lane for lane in np.argsort(distances, kind="stable").tolist() if 0 < distances[lane] < was]
        guesses = (self._extrapolated(start, tries[lane], was, distances[lane]) for lane in nearer if lane in own)
        goal.candidates = list(chain.from_iterable(guesses))
        if (lane := self._valid(nearer, tries)) is not None:
            goal.nearest = tries[lane]
        if lane is not None and distances[lane] < goal.distance / 2 and distances[lane] > 1e-30:
            goal.distance = distances.item(lane)
        else:
            goal.idle += len(own)

    def _extrapolated(self, start: CellInputs, moved: CellInputs, was: float, now: float) -> Iterator[CellInputs]:
        """Extrapolate a change of one number that has helped, to a distance of 0 and past it."""
        value = self._search_inputs.value
        changes = [
            (cell, value(start, cell), new)
            for cell in moved.keys() | start
            if (new := value(moved, cell)) != value(start, cell)
        ]
        match changes:
            case [(cell, float(old), float(new))] if math.isfinite(was):
                for overshoot, digits in ((1, 15), (1, 9), (1, 4), (1.01, 6), (1.5, 3)):
                    guess = float(f"{old + overshoot * (new - old) * was / (was - float(now)):.{digits}g}")
                    if 1e-100 < abs(guess) < 1e100 or not guess:
                        yield {**start, cell: guess}


def _distances(branch: Branch, trace: Trace) -> Data:
    own, condition = trace.distances[branch], branch.fork.condition
    return own if condition is None else np.where(np.isinf(own), own, _distance_to(condition, branch.pick, trace))


def _distance_to(condition: Condition, pick: int, trace: Trace) -> Data:
    """Return the distance to an outcome: the sum for conditions that must all hold, and else the least."""
    if isinstance(condition, BranchTest):
        return np.nan_to_num(trace.distances[condition, pick], posinf=1.0)
    if condition.function == "NOT":
        return _distance_to(condition.parts[0], 1 - pick, trace)
    parts = np.array([_distance_to(part, pick, trace) for part in condition.parts])
    nearest: Data = parts.sum(axis=0) if (condition.function == "AND") == (pick == 0) else parts.min(axis=0)
    return nearest
