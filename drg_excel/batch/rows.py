"""A batch as a table: each scenario's inputs as they were understood, its results, and what went wrong with it."""

import itertools
import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from drg_excel.batch.many import BatchRequest, ScenarioOutcome, outcomes
from drg_excel.batch.outputs import describe_unsupported, unsupported_in
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import RowStyle
from drg_excel.inputs.binding.entries import Entry
from drg_excel.inputs.binding.kept import kept_inputs
from drg_excel.inputs.files.assignments import Sweep, grid
from drg_excel.inputs.files.batch_files import BatchFile
from drg_excel.inputs.reading.tables import Row
from drg_excel.inputs.reading.typed import trimmed
from drg_excel.notices import Notice

if TYPE_CHECKING:
    from concurrent.futures import Executor


class _Source(NamedTuple):
    row: Row | None
    point: dict[str, float]
    entry: Entry


@dataclass
class BatchTally:
    rows: int = 0
    refused: int = 0
    unsupported: int = 0


class Batch:
    """Each row of the file, if there is one, at each point of the sweeps, with the common inputs."""

    def __init__(
        self,
        request: BatchRequest,
        file: BatchFile | None,
        sweeps: Sequence[Sweep],
        common: Mapping[str, object],
        *,
        keep_if_empty: bool = False,
        strict: bool = False,
    ) -> None:
        """With `strict`, a row that has a warning is refused."""
        self._request, self._file, self._sweeps, self._common = request, file, sweeps, common
        self._keep_if_empty, self._strict, self._names = keep_if_empty, strict, request.names or ()
        self._columns = [(column.cell, column.position) for column in file.columns] if file else []
        self._prefix = f"{request.calculator.model.contents.path}: "
        self.tally = BatchTally()
        self._refuse_clashes()

    @property
    def headings(self) -> list[str]:
        """Each once: a result keeps its name, and a column of the file gives way."""
        taken = [*self._names, "problem"]
        given = [column.heading for column in self._file.columns] if self._file else []
        for position, heading in enumerate([*given, *(sweep.name for sweep in self._sweeps)]):
            while heading in taken:
                heading += " (given)"
            taken.insert(position, heading)
        return taken

    @property
    def notices(self) -> list[Notice]:
        """Of the batch as a whole."""
        calculator, file = self._request.calculator, self._file
        columns = [column.field.name for column in file.columns if column.field] if file else []
        given = [*self._common, *columns, *(sweep.name for sweep in self._sweeps)]
        kept = kept_inputs(calculator.binder, calculator.outputs.areas_for(self._names), given)
        return [*(file.notices if file else ()), *kept]

    def count(self) -> int:
        return (self._file.row_count if self._file else 1) * math.prod(sweep.points for sweep in self._sweeps)

    def records(
        self, warn: Callable[[str, str], None], jobs: int | None = None, executor: "Executor | None" = None
    ) -> Generator[list[Any], None, None]:
        """A value for each heading. `warn` is told of each problem and warning: where, and what."""
        sources, ahead = itertools.tee(self._sources())
        with closing(outcomes(self._request, (source.entry for source in ahead), jobs, executor)) as calculated:
            for source, outcome in zip(sources, calculated, strict=True):
                self.tally.rows += 1
                results, problem = self._results(outcome)
                for message in [problem] if problem else map(str, outcome.notices):
                    warn(self._place(source), message.removeprefix(self._prefix))
                yield [*self._echo(source), *source.point.values(), *results, problem and self._placed(source, problem)]

    def _refuse_clashes(self) -> None:
        binder = self._request.calculator.binder
        fields = dict.fromkeys(column.field for column in self._file.columns if column.field) if self._file else {}
        swept = [binder.field(sweep.name) for sweep in self._sweeps]
        for position, field in enumerate(swept):
            if any(field.area.overlap(other.area) for other in (*fields, *swept[:position])):
                raise InputError(f"--sweep {field.name}: that cell is set by a column or another sweep too.")

    def _sources(self) -> Iterator[_Source]:
        file = self._file
        if file is None:
            yield from (_Source(None, point, self._entry(point)) for point in grid(self._sweeps))
            return
        origins = {cell: f"column {position + 1}" for cell, position in self._columns if cell}
        style = RowStyle(file.table.notation, origins, strict=self._request.validate)
        for row in file.rows():
            try:
                inputs, problem = file.inputs(row, keep_if_empty=self._keep_if_empty), None
            except InputError as cause:
                inputs, problem = {}, str(cause)
            for point in grid(self._sweeps) if self._sweeps else ({},):
                yield _Source(row, point, Entry(problem) if problem else self._entry({**inputs, **point}, style))

    def _entry(self, own: Mapping[str, object], style: RowStyle | None = None) -> Entry:
        binder = self._request.calculator.binder
        return binder.enter(binder.merged(self._common, own) if self._common else own, style)

    def _results(self, outcome: ScenarioOutcome) -> tuple[list[Any], str | None]:
        results = [] if outcome.problem else [outcome.value(name) for name in self._names]
        if problem := outcome.problem or (self._strict and " ".join(map(str, outcome.notices))):
            self.tally.refused += 1
            return [None] * len(self._names), problem
        for name, value in zip(self._names, results, strict=True):
            if type(value) is not float and (error := unsupported_in(value)):
                self.tally.unsupported += 1
                return results, describe_unsupported(name, error)
        return results, None

    def _echo(self, source: _Source) -> list[Any]:
        """A value that was understood, or else the text as it stands."""
        if source.row is None:
            return []
        cells, fields = source.entry.cells, source.row.fields
        return [cells[cell] if cell in cells else trimmed(fields[at]) or None for cell, at in self._columns]

    def _place(self, source: _Source) -> str:
        return f"line {source.row.line}" if source.row else f"row {self.tally.rows}"

    def _placed(self, source: _Source, message: str) -> str:
        return placed(self._place(source), message.removeprefix(self._prefix))


def placed(place: str, message: str) -> str:
    return f"{place}{',' if message.startswith('column ') else ':'} {message}"
