"""Where the scenarios of a batch come from: the rows of a table and the points of sweeps, over common inputs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder, RowStyle
from drg_excel.inputs.binding.entries import Entry
from drg_excel.inputs.files.assignments import Sweep, grid
from drg_excel.inputs.files.batch_files import BatchFile
from drg_excel.inputs.reading.typed import trimmed


class BatchRows:
    """Each row of the file, if there is one, at each point of the sweeps. Raises InputError."""

    def __init__(
        self, binder: Binder, file: BatchFile | None, sweeps: Sequence[Sweep], common: Mapping[str, object]
    ) -> None:
        self._binder, self.file, self._sweeps, self._common = binder, file, sweeps, common
        columns = file.columns if file else []
        self._places = [(column.cell, column.position) for column in columns]
        fields = list(dict.fromkeys(column.field for column in columns if column.field))
        for sweep in sweeps:
            swept = binder.field(sweep.name)
            if any(swept.area.overlap(other.area) for other in fields):
                raise InputError(f"--sweep {swept.name}: that cell is set by a column or another sweep too.")
            fields.append(swept)
        self.input_names = [*common, *(field.name for field in fields)]
        self.headings = [*(column.heading for column in columns), *(sweep.name for sweep in sweeps)]
        self.count = (file.row_count if file else 1) * math.prod(sweep.points for sweep in sweeps)

    def entries(self, *, keep_if_empty: bool) -> Iterator[Entry]:
        if (file := self.file) is None:
            for point in grid(self._sweeps):
                yield self._binder.enter(point, over=self._common).of_row(0, [*point.values()])
            return
        origins = {cell: f"column {position + 1}" for cell, position in self._places if cell}
        style = RowStyle(file.table.notation, origins)
        for row in file.rows():
            try:
                inputs, problem = file.inputs(row, keep_if_empty=keep_if_empty), None
            except InputError as cause:
                inputs, problem = {}, str(cause)
            for point in grid(self._sweeps) if self._sweeps else ({},):
                entry = Entry(problem) if problem else self._binder.enter({**inputs, **point}, style, self._common)
                yield entry.of_row(row.line, [*row.fields, *point.values()])

    def given(self, entry: Entry) -> list[Any]:
        """Return a value for each heading: as it was understood, or else the text as it stands."""
        cells, row = entry.cells, entry.row
        values = [cells[cell] if cell in cells else trimmed(row[at]) or None for cell, at in self._places]
        return values + row[-len(self._sweeps) :] if self._sweeps else values
