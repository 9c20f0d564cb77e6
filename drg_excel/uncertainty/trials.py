"""Send trials through the workbook as columns, in this process or on workers."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from drg_excel.addresses import Cell
from drg_excel.batch.calculator import Answer, Task
from drg_excel.batch.workers import Workers
from drg_excel.engine.evaluate.lanes import Value, varies
from drg_excel.functions.declaring.operands import Data
from drg_excel.inputs.binding.entries import lanes_at_once
from drg_excel.uncertainty.measurement import Measurement

# Of trials that go one by one, so many make a task.
_SINGLES = 200


def results_of(
    measurement: Measurement, batches: Iterable[list[Data]], workers: Workers | None, advance: Callable[[int], None]
) -> Iterator[dict[str, list[Data]]]:
    """For each batch of deviations, every result's values in pieces. No bit depends on who calculates them."""
    calculator, names = measurement.calculator, tuple(measurement.results)
    waiting: deque[list[tuple[int, Callable[[], Answer]]]] = deque()

    def finished() -> dict[str, list[Data]]:
        answers = []
        for size, fetch in waiting.popleft():
            answers.append(answer := fetch())
            measurement.notices += [one for one in answer.notices if one not in measurement.notices]
            advance(size)
        return {name: [answer.columns[name] for answer in answers] for name in names}

    for deviations in batches:
        cells, count = measurement.cells(deviations), len(deviations[0])
        lanes = lanes_at_once(calculator.baseline(), list(cells), measurement.areas, count)
        step = math.ceil(count / math.ceil(count / (lanes if lanes > 1 else _SINGLES)))
        tasks = [
            Task(_part(cells, start, step), min(step, count - start), names, None, together=lanes > 1, packed=True)
            for start in range(0, count, step)
        ]
        waiting.append(
            [(one.size, workers.start(one) if workers else partial(calculator.answer, one)) for one in tasks]
        )
        if not workers or sum(map(len, waiting)) - len(waiting[0]) >= workers.tasks_ahead:
            yield finished()
    while waiting:
        yield finished()


def _part(cells: dict[Cell, Value], start: int, count: int) -> dict[Cell, Value]:
    return {cell: value[start : start + count] if varies(value) else value for cell, value in cells.items()}
