"""What all the scenarios of one workbook share, and the calculation of some that set the same cells."""

from contextlib import suppress
from typing import Any, NamedTuple

from drg_excel.addresses import Cell
from drg_excel.batch.outputs import Outputs
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value, lane_of
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.model import Model
from drg_excel.engine.run.baseline import Baseline
from drg_excel.errors import InputError
from drg_excel.functions.declaring.operands import packed
from drg_excel.inputs.binding.binder import Binder
from drg_excel.notices import Notice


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


class Calculator:
    def __init__(self, model: Model) -> None:
        self.model, self.binder, self.outputs = model, Binder(model), Outputs(model)
        self._exact_baselines: dict[int, Baseline] = {}

    def baseline(self, digits: int | None = None) -> Baseline:
        if digits is None:
            return self.binder.baseline
        if type(digits) is not int or digits < 1:
            raise InputError(f"digits must be a whole number above 0, such as 50, not {digits!r}.")
        if digits not in self._exact_baselines:
            self._exact_baselines[digits] = Baseline(self.model, Arithmetic(digits))
        return self._exact_baselines[digits]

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
