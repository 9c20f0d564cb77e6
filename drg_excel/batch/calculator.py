"""What all the scenarios of one workbook share, and the calculation of some that set the same cells."""

from contextlib import suppress
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from drg_excel import limits
from drg_excel.addresses import Cell
from drg_excel.batch.outputs import Outputs
from drg_excel.batch.regions import RegionalBaseline, conventions_by_saved_results
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value, lane_of
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.functions.declaring.operands import packed
from drg_excel.functions.rules import calendar
from drg_excel.inputs.binding.binder import Binder
from drg_excel.notices import Notice
from drg_excel.options import Options, as_path, check_whole
from drg_excel.xlsx import read_workbook


class Task(NamedTuple):
    """Plain data, so that it can go to another process."""

    inputs: dict[Cell, Value]
    """Each is one value for all the scenarios, or an array with one for each."""
    size: int
    names: tuple[str, ...]
    digits: int | None
    together: bool
    """True if the scenarios should try to share one calculation, as its lanes."""
    packed: bool = False
    """True for a NumPy array of each result, which must be one cell."""


class Answer(NamedTuple):
    columns: dict[str, Any]
    """By name, the value in each scenario."""
    notices: list[Notice]


class WorkbookCopy(NamedTuple):
    """All that another process needs to calculate the same workbook."""

    path: str
    package: bytes
    now: datetime | None
    define: DefinitionFile | None
    locale: str | None
    opened_at: datetime | None
    is_live: bool

    def open(self) -> "Calculator":
        contents = read_workbook(Path(self.path), self.package)
        return Calculator(Model(contents, self.now, self.define, self.locale, self.opened_at), live=self.is_live)


@limits.paused_collector()
def open_calculator(path: Path, options: Options, opened_at: datetime | None = None) -> "Calculator":
    """Read a workbook. Raises InputError."""
    define = None if options.define is None else DefinitionFile.read(as_path(options.define))
    return Calculator(Model(read_workbook(path), options.moment, define, options.locale, opened_at))


class Calculator:
    def __init__(self, model: Model, *, live: bool = False) -> None:
        """A live calculator is Excel on this computer, today. Any other repeats the calculation that was saved."""
        self.model, self.binder, self.outputs, self._is_live = model, Binder(model), Outputs(model), live
        self._saved_conventions = cache(partial(conventions_by_saved_results, model))
        self._start_from(model)
        self.read_clock()

    def read_clock(self) -> None:
        """Move a live calculator on to this day or, if a formula calls NOW, to this minute."""
        if self._is_live and self.model.now is None and self.model.clock_blocks:
            now, last = calendar.clock(), self.current.now
            tells_time = any("NOW" in block.formula.shape.info.functions for block in self.model.clock_blocks)
            fields = 5 if tells_time else 3
            if last is None or last.timetuple()[:fields] != now.timetuple()[:fields]:
                self._start_from(self.model.under(now=now))

    def baseline(self, digits: int | None = None, *, checking: bool = False) -> Baseline:
        """Return the workbook's own results, in doubles or with so many digits."""
        if digits is not None:
            check_whole("digits", digits, 1)
        return self._baselines(digits, checking)

    def copy(self) -> WorkbookCopy:
        model, contents = self.current, self.model.contents
        opened_at = model.opened_at if model.volatile_blocks else None
        circumstances = model.now, model.define, model.locale, opened_at
        return WorkbookCopy(str(contents.path), contents.package, *circumstances, self._is_live)

    def _start_from(self, model: Model) -> None:
        @cache
        def baselines(digits: int | None, checking: bool) -> Baseline:
            if self._is_live and model.locale is None:
                return RegionalBaseline(model, Arithmetic(digits), self._saved_conventions)
            return Baseline(model, Arithmetic(digits), checking=checking)

        self.current, self._baselines = model, baselines
        """The model with the moment that it is calculated at."""
        self.binder.baseline_of = partial(baselines, None, False)

    def answer(self, task: Task) -> Answer:
        if task.together:
            with suppress(CannotVectorize):
                return self.on_lanes(task)
        return self._one_by_one(task)

    def on_lanes(self, task: Task) -> Answer:
        """Raises CannotVectorize."""
        outputs = self.outputs
        areas = {name: area for name in task.names if (area := outputs.area_of(name))}
        if len(areas) < len(set(task.names)):  # a spill has no one shape
            raise CannotVectorize
        calculation = self.baseline().calculate(task.inputs, outputs.areas_for(task.names), scenarios=task.size)
        read = outputs.read_packed if task.packed else outputs.read_lanes
        columns = {name: read(calculation, area) for name, area in areas.items()}
        return Answer(columns, outputs.caveats(calculation, task.names))

    def _one_by_one(self, task: Task) -> Answer:
        baseline, outputs = self.baseline(task.digits), self.outputs
        answer = Answer({name: [] for name in task.names}, [])
        for lane in range(task.size):
            cells = {cell: lane_of(value, lane) for cell, value in task.inputs.items()}
            calculation = baseline.calculate(cells, outputs.areas_for(task.names))
            for name, column in answer.columns.items():
                column.append(outputs.read(calculation, name))
            news = outputs.caveats(calculation, task.names)
            answer.notices.extend(one for one in news if one not in answer.notices)
        if task.packed:
            answer.columns.update({name: packed(column) for name, column in answer.columns.items()})
        return answer
