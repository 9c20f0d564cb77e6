"""The header of a table of scenarios: which row it is, and what each column is for."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from drg_excel.addresses import Area, Cell, parse_cell
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.fields import Field
from drg_excel.inputs.reading.headings import name_in, nearest_name
from drg_excel.inputs.reading.layout import best_header
from drg_excel.inputs.reading.tables import Row, Table
from drg_excel.inputs.reading.typed import Typed, looks_numeric, trimmed
from drg_excel.notices import notice

_ID_HEADING = (
    r"(?i)#|no\.?|(.*[ _-])?id|(sample|serial|scenario|case|run|row|item)([ _-]?(id|no\.?|number|name))?|name|label"
)
_NUMBERED = r"(.+?)[ _]*(?:\[(\d+)\]|\((\d+)\)|#?(\d+))"


class BatchColumn(NamedTuple):
    heading: str
    position: int
    field: Field | None = None
    """None for a column that is only carried through to the results."""
    member: int | None = None
    """Which cell of the field it sets, from 0. None if it holds all of a range's values."""

    @property
    def cell(self) -> Cell | None:
        if self.field is None or self.member is None:
            return None
        area = self.field.area
        return Cell(area.sheet, area.top + self.member // area.width, area.left + self.member % area.width)


class Header:
    def __init__(self, table: Table, binder: Binder, carried: Sequence[str], renamed: Mapping[str, str]) -> None:
        """`renamed` gives the input's name for a heading. Raises InputError."""
        self._binder = binder
        self._carried = {_folded(heading) for heading in carried}
        self._renamed = {_folded(heading): name for heading, name in renamed.items()}
        if (layout := best_header(table, self._likeness_to_a_header)) is None:
            raise InputError(f"{table.name}: the file is empty.")
        self.layout, self._row, self._where = layout, layout.header, layout.where
        self.notices = layout.title_notices(self._names_an_input)
        for heading in (*carried, *renamed):
            if _folded(heading) not in map(_folded, self._row.filled):
                raise InputError(f"{self._where}: there is no column {heading!r}.")
        self.columns = self._read_columns()
        self._check_columns()

    def _names_an_input(self, row: Row) -> bool:
        return len(row.filled) > 1 and any(name_in(self._binder.model, text) for text in row.filled)

    def _is_unclaimed(self, heading: str) -> bool:
        return _folded(heading) not in self._carried and _folded(heading) not in self._renamed

    def _likeness_to_a_header(self, row: Row) -> tuple[int, ...]:
        """Rank a row without numbers by the inputs that it names. Defined names count first: S12 may be a value."""
        if any(map(looks_numeric, filter(self._is_unclaimed, row.filled))):
            return ()
        model = self._binder.model
        names = [self._named(text)[0] for text in row.filled]
        defined = sum(name is not None and parse_cell(name) is None for name in names)
        near = sum(nearest_name(model, text, cutoff=0.75) is not None for text in row.filled if text)
        return max(defined, near) + sum(not self._is_unclaimed(text) for text in row.filled), any(names), len(names)

    def _named(self, heading: str) -> tuple[str | None, int | None]:
        """The input that a heading names and, for one such as Readings[2], which of its cells."""
        model, heading = self._binder.model, self._renamed.get(_folded(heading), heading)
        if name := name_in(model, heading):
            return name, None
        found = re.fullmatch(_NUMBERED, heading)
        if found and (name := name_in(model, found[1])):
            return name, int(found[2] or found[3] or found[4]) - 1
        return None, None

    def _read_columns(self) -> list[BatchColumn]:
        headings = [trimmed(heading) for heading in self._row.fields]
        repeats = Counter(self._named(heading)[0] for heading in headings)
        columns: list[BatchColumn] = []
        for position, heading in enumerate(headings):
            last = columns[-1] if columns and columns[-1].position == position - 1 else None
            if heading:
                columns.append(self._column(heading, position, columns, repeats))
            elif last and last.field and (last.member or 0) + 1 < last.field.area.size and self._has_values(position):
                columns[-1] = last._replace(member=last.member or 0)  # a merged heading, saved as CSV
                columns.append(BatchColumn("", position, last.field, (last.member or 0) + 1))
            elif not position and self._has_values(position):
                columns.append(BatchColumn("id", position))  # as pandas and R write their index
        counts = Counter(column.heading for column in columns)
        return [
            column._replace(heading=f"{column.field.name}[{column.member + 1}]")
            if column.field and column.member is not None and (not column.heading or counts[column.heading] > 1)
            else column
            for column in columns
        ]

    def _has_values(self, position: int) -> bool:
        return any(row.filled[position : position + 1] not in ([], [""]) for row in self.layout.rows())

    def _column(
        self, heading: str, position: int, before: list[BatchColumn], repeats: Counter[str | None]
    ) -> BatchColumn:
        name, member = self._named(heading)
        where = f"{self._where}, column {position + 1}"
        if _folded(heading) in self._carried:
            return BatchColumn(heading, position)
        if name is None:
            self._refuse_unless_id(heading, where)
            return BatchColumn(heading, position)
        field = self._binder.field(Typed(name, where))
        if parse_cell(name) and not self._is_read(field.area):  # R1 may as well be the first of some readings
            self.notices.append(
                notice(
                    "unread-address",
                    f"{where}: {heading} is taken as a cell's address, but no formula reads that cell.",
                )
            )
        field = next((other.field for other in before if other.field and other.field.area == field.area), field)
        if member is None and (field.is_cell or repeats[name] > 1):
            member = 0 if field.is_cell else sum(other.field is field for other in before)
        if member is not None and not 0 <= member < field.area.size:
            raise InputError(f"{where}: {heading} is beyond {name}, whose cells count from 1 to {field.area.size}.")
        return BatchColumn(heading, position, field, member)

    def _is_read(self, area: Area) -> bool:
        return any(area.overlap(read) for block in self._binder.model.blocks for read in block.precedents)

    def _refuse_unless_id(self, heading: str, where: str) -> None:
        meant = self._renamed.get(_folded(heading), heading)
        nearest = nearest_name(self._binder.model, meant)
        if meant != heading or not re.fullmatch(_ID_HEADING, heading):
            raise InputError(
                f"{where}: the workbook has no name or cell {meant!r}."
                + (f" Did you mean {nearest}?" if nearest else "")
                + f' To pass the column on, give --carry "{heading}"; to enter it, --column "{heading}=NAME".'
            )
        if nearest and _folded(nearest).startswith(_folded(heading)[:6]):
            self.notices.append(
                notice(
                    "column-ignored",
                    f'{where}: {heading} sets no cell. If it should, give --column "{heading}={nearest}".',
                )
            )

    def _check_columns(self) -> None:
        setters: dict[object, BatchColumn] = {}
        for column in self.columns:
            if column.field is None:
                continue
            alike = [other for other in setters.values() if other.field is column.field]
            if column.cell in setters or (alike and None in (column.member, alike[0].member)):
                other = setters.get(column.cell) or alike[0]
                raise InputError(
                    f"{self._where}: columns {other.position + 1} and {column.position + 1} set the same cell."
                )
            setters[column.cell or column.field] = column
        if not self.columns:
            raise InputError(f"{self._where}: the header names no column.")


def _folded(heading: str) -> str:
    return re.sub(r"[\s_]+", " ", trimmed(heading)).casefold()
