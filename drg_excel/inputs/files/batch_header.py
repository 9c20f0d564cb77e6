"""The header of a table of scenarios: which row it is, and what each column is for."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from drg_excel.addresses import Cell, parse_cell
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.fields import Field
from drg_excel.inputs.reading.headings import folded, is_remarks, name_in, nearest_name, without_brackets
from drg_excel.inputs.reading.layout import best_header
from drg_excel.inputs.reading.tables import Row, Table
from drg_excel.inputs.reading.typed import Typed, looks_numeric, trimmed
from drg_excel.inputs.reading.units import unit_in, unit_stops
from drg_excel.notices import Notice, notice

_ID_HEADING = (
    r"(?i)#|no\.?|(.*[ _-])?id|(sample|serial|scenario|case|run|row|item)([ _-]?(id|no\.?|number|name))?"
    r"|name|label|problem"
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
        """Find the header and its columns. `renamed` gives the input's name for a heading. Raises InputError."""
        self._binder = binder
        self._carried = {folded(heading) for heading in carried}
        self._renamed = {folded(heading): name for heading, name in renamed.items()}
        if (layout := best_header(table, self._likeness_to_a_header)) is None:
            raise InputError(f"{table.name}: the file is empty.")
        self._row, self._where = layout.header, layout.where
        self.notices = layout.title_stops(self._names_an_input)
        self.layout, self._stated = layout.with_units([trimmed(heading) for heading in self._row.fields])
        for heading in (*carried, *renamed):
            if folded(heading) not in map(folded, self._row.filled):
                raise InputError(f"{self._where}: there is no column {heading!r}.")
        self._refuse_unknown_columns()
        self.columns = self._read_columns()
        self._check_columns()
        self.notices += self._unit_stops()

    def _names_an_input(self, row: Row) -> bool:
        return len(row.filled) > 1 and any(name_in(self._binder.model, text) for text in row.filled)

    def _is_unclaimed(self, heading: str) -> bool:
        return folded(heading) not in self._carried and folded(heading) not in self._renamed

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
        model, heading = self._binder.model, self._renamed.get(folded(heading), heading)
        if name := name_in(model, heading):
            return name, None
        found = re.fullmatch(_NUMBERED, heading) or re.fullmatch(_NUMBERED, without_brackets(heading))
        if found and (name := name_in(model, found[1])):
            return name, int(found[2] or found[3] or found[4]) - 1
        return name_in(model, without_brackets(heading)), None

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
        if name is None or folded(heading) in self._carried:
            return BatchColumn(heading, position)
        field = self._binder.field(Typed(name, where))
        field = next((other.field for other in before if other.field and other.field.area == field.area), field)
        if member is None and (field.is_cell or repeats[name] > 1):
            member = 0 if field.is_cell else sum(other.field is field for other in before)
        if member is not None and not 0 <= member < field.area.size:
            raise InputError(f"{where}: {heading} is beyond {name}, whose cells count from 1 to {field.area.size}.")
        return BatchColumn(heading, position, field, member)

    def _refuse_unknown_columns(self) -> None:
        """Raise InputError for the columns that name no input. Only an id or remarks are carried unasked."""
        unknown = []
        for position, heading in enumerate(self._row.filled):
            meant = self._renamed.get(folded(heading), heading)
            if not meant or folded(heading) in self._carried or self._named(heading)[0]:
                continue
            nearest = nearest_name(self._binder.model, meant)
            if meant != heading or not (re.fullmatch(_ID_HEADING, heading) or is_remarks(heading)):
                hint = f"; did you mean {nearest}?" if nearest else ""
                unknown.append((heading, f"{meant!r} (column {position + 1}{hint})"))
            elif nearest and folded(nearest).startswith(folded(heading)[:6]) and self._is_for_text(nearest):
                advice = f'Give --column "{heading}={nearest}" to enter it, or --carry "{heading}" to pass it on.'
                self.notices.append(notice("unknown-column", f"{self._where}: {heading} may be {nearest}. {advice}"))
        if unknown:
            first = unknown[0][0]
            raise InputError(
                f"{self._where}: the workbook has no name or cell {', '.join(text for _, text in unknown)}."
                f' To pass a column on, give --carry "{first}"; to enter it, --column "{first}=NAME".'
            )

    def _is_for_text(self, name: str) -> bool:
        return name_in(self._binder.model, name) is not None and self._binder.field(name).holds_text

    def _unit_stops(self) -> list[Notice]:
        claims = []
        for column in self.columns:
            if column.field and not column.field.holds_text and self._stated[column.position]:
                heading, at = re.sub(r"\[\d+\]|\(\d+\)", "", self._stated[column.position]), column.position
                area = column.cell.area if column.cell and column.field.is_grid else column.field.area
                texts = (row.fields[at] for row in self.layout.rows() if at < len(row.fields))
                if any(unit_in(heading)) or column.field.targets[0].expects is float:
                    claims.append(self._binder.unit_claim(self._where, heading, area, texts))
        is_stated = any(
            any(unit_in(claim.heading)) and not name_in(self._binder.model, claim.heading) for claim in claims
        )
        return unit_stops(claims) if is_stated else []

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
