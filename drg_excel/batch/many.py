"""Calculate a stream of scenarios in order, a few thousand at a time, so that memory does not grow with them."""

from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import TYPE_CHECKING, Any, NamedTuple

from drg_excel.addresses import Cell
from drg_excel.batch.calculator import Answer, Calculator, Task
from drg_excel.engine.evaluate.lanes import CannotVectorize
from drg_excel.errors import InputError
from drg_excel.inputs.binding import validating
from drg_excel.inputs.binding.entries import MOST_LANES, Entry, as_lanes, lanes_at_once
from drg_excel.notices import Notice

if TYPE_CHECKING:  # executors are slow to import, and most runs need none
    from concurrent.futures import Executor

    from drg_excel.batch.workers import Workers

_INPUTS_IN_A_CHUNK = 200_000
_LANES_IN_A_TASK = MOST_LANES // 2  # so that more workers get a share
# So many scenarios that go one by one repay the journey to a worker.
_SINGLES_IN_A_TASK = 16


class Parallelism(NamedTuple):
    """Who calculates: this process, new ones, an executor's workers or a dask scheduler's."""

    jobs: int | None = None
    """How many processes to start; with an executor or a scheduler, how many tasks it can run at once."""
    executor: "Executor | None" = None
    scheduler: str | None = None

    @contextmanager
    def workers(self, calculator: Calculator) -> Iterator["Workers | None"]:
        """Yield None if this process is to do the work."""
        if self in ((None, None, None), (1, None, None)):
            yield None
            return
        from drg_excel.batch.cluster import cluster
        from drg_excel.batch.workers import worker_pool

        with (
            cluster(self.scheduler) if self.scheduler else nullcontext((self.executor, None)) as (executor, count),
            worker_pool(calculator, self.jobs or count, executor) as workers,
        ):
            yield workers


class BatchRequest(NamedTuple):
    """What is asked of every scenario."""

    calculator: Calculator
    names: tuple[str, ...] | None
    """None leaves each result to be calculated when it is looked up."""
    digits: int | None = None
    validate: bool = True

    def lanes(self, cells: Iterable[Cell], names: tuple[str, ...], count: int) -> int:
        outputs = self.calculator.outputs
        if self.digits is not None or None in map(outputs.area_of, names):  # a spill has no one shape
            return 1
        return lanes_at_once(self.calculator.baseline(), list(cells), outputs.areas_for(names), count)


class Part:
    """Scenarios that set the same cells, and are calculated as one task."""

    def __init__(self, request: BatchRequest, task: Task) -> None:
        self.request, self.task = request, task
        self.notices: list[Notice] = []
        self._columns: dict[str, list[Any] | None] = {}
        self._fetch: Callable[[], Answer] | None = lambda: request.calculator.answer(task)

    def send(self, workers: "Workers") -> None:
        self._fetch = workers.start(self.task)

    def finish(self) -> None:
        if self._fetch:
            answer, self._fetch = self._fetch(), None
            self._columns.update(answer.columns)
            self.notices += answer.notices

    def column(self, name: str) -> list[Any] | None:
        """A result that was not asked for is calculated for all the scenarios, if they can share the work."""
        if name not in self._columns:
            request, task = self.request, self.task._replace(names=(name,))
            column = None
            if 1 < task.size == request.lanes(task.inputs, task.names, task.size):
                with suppress(CannotVectorize):
                    answer = request.calculator.on_lanes(task)
                    column = answer.columns[name]
                    self.notices += answer.notices
            self._columns[name] = column
        return self._columns[name]


class ScenarioOutcome:
    """One scenario among many."""

    __slots__ = ("entry", "lane", "part", "request")

    def __init__(self, request: BatchRequest, entry: Entry) -> None:
        self.request, self.entry = request, entry
        self.part: Part | None = None
        """None if the inputs are refused."""
        self.lane = 0

    @property
    def notices(self) -> list[Notice]:
        notices = self.entry.notices + self.part.notices if self.part else []
        return notices and list(dict.fromkeys(notices))

    def value(self, name: str) -> Any:
        if self.part is None:
            raise InputError(self.entry.problem)
        if column := self.part.column(name):
            return column[self.lane]
        answer = self.request.calculator.answer(Task(self.entry.cells, 1, (name,), self.request.digits, False))
        self.entry.notices += answer.notices
        return answer.columns[name][0]


def outcomes(
    request: BatchRequest, entries: Iterable[Entry], parallelism: Parallelism
) -> Generator[ScenarioOutcome, None, None]:
    with parallelism.workers(request.calculator) as workers:
        chunks = _chunks(entries, MOST_LANES if workers is None else _LANES_IN_A_TASK)
        planned = (outcome for chunk in chunks for outcome in _planned(request, chunk, workers is not None))
        for outcome in planned if workers is None else _sent_ahead(planned, workers):
            if outcome.part:
                outcome.part.finish()
            yield outcome


def _chunks(entries: Iterable[Entry], size: int) -> Iterator[list[Entry]]:
    chunk, inputs = [], 0
    for entry in entries:
        chunk.append(entry)
        inputs += len(entry.cells)
        if len(chunk) == size or inputs >= _INPUTS_IN_A_CHUNK:
            yield chunk
            chunk, inputs = [], 0
    yield chunk


def _planned(request: BatchRequest, chunk: list[Entry], for_workers: bool) -> Iterator[ScenarioOutcome]:
    """Validated, and each given to a part."""
    planned = deque(ScenarioOutcome(request, entry) for entry in chunk)
    groups: dict[tuple[Cell, ...], list[ScenarioOutcome]] = defaultdict(list)
    for outcome in planned:
        if not outcome.entry.problem:
            groups[tuple(outcome.entry.cells)].append(outcome)
    while groups:
        _divide(request, groups.popitem()[1], for_workers)
    while planned:  # letting go of each frees a part's results once they are passed on
        yield planned.popleft()


def _divide(request: BatchRequest, group: list[ScenarioOutcome], for_workers: bool) -> None:
    if request.validate:
        validating.validate(request.calculator.baseline(), [outcome.entry for outcome in group])
        group = [outcome for outcome in group if not outcome.entry.problem]
    if not group:
        return
    names = request.names
    if names is None:
        names = request.calculator.outputs.named if for_workers else ()
    lanes = request.lanes(group[0].entry.cells, names, len(group))
    size = lanes if lanes > 1 or not for_workers else _SINGLES_IN_A_TASK
    for start in range(0, len(group), size):
        members = group[start : start + size]
        inputs = as_lanes([outcome.entry.cells for outcome in members])
        part = Part(request, Task(inputs, len(members), names, request.digits, lanes > 1))
        for lane, outcome in enumerate(members):
            outcome.part, outcome.lane = part, lane


def _sent_ahead(planned: Iterable[ScenarioOutcome], workers: "Workers") -> Iterator[ScenarioOutcome]:
    """Hold outcomes back until enough parts are on their way to keep the workers busy."""
    held: deque[ScenarioOutcome] = deque()
    under_way = 0
    for outcome in planned:
        held.append(outcome)
        if outcome.part and not outcome.lane:
            outcome.part.send(workers)
            under_way += 1
        while under_way > workers.tasks_ahead or len(held) > workers.tasks_ahead * _LANES_IN_A_TASK:
            first = held.popleft()
            under_way -= bool(first.part and not first.lane)
            yield first
    yield from held
