"""Divide a table's rows into groups by one column, so that each fills the sheet's table alone."""

import itertools
import re
from collections import defaultdict
from collections.abc import Mapping

from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.assignments import TableFile, match_of
from drg_excel.inputs.reading.headings import folded, name_in, without_brackets
from drg_excel.inputs.reading.layout import TableLayout, top_rows
from drg_excel.inputs.reading.tables import MemoryTable, Row, Table
from drg_excel.inputs.reading.typed import Typed
from drg_excel.inputs.reading.units import unit_in, unit_stops


class TableGroups:
    """A table's rows by group. Raises InputError.

    A column that names an input of one cell, and has no place in the sheet's table, gives that input.
    """

    def __init__(self, binder: Binder, file: TableFile, column: str, renamed: Mapping[str, str]) -> None:
        self._file, table, match = file, file.table, match_of(binder, file, renamed)
        layout, self._header = TableLayout(table, match.header), match.header
        if folded(column) not in (headings := list(map(folded, match.header.filled))):
            raise InputError(f"{layout.where}: there is no column {column!r} beside the table's headings.")
        key, self.notices = headings.index(folded(column)), layout.title_stops()
        self._singles: dict[int, str] = {}
        for at, heading in enumerate(match.headings):
            name = name_in(binder.model, heading) or name_in(binder.model, without_brackets(heading))
            if at not in match.places and name and (field := binder.field(name)).is_cell:
                self._singles[at] = name
                if any(unit_in(heading)):
                    self.notices += unit_stops([binder.unit_claim(layout.where, heading, field.area)])
        self._taken_out = {key, *self._singles} - set(match.places)
        below_units, _ = layout.with_units(match.headings, {one.unit for one in match.columns})
        units = itertools.takewhile(lambda row: row.line <= below_units.header.line, layout.rows())
        self._top = [match.header, *units]
        self.notices += (body := below_units.body()).notices
        self.rows: dict[str, list[Row]] = defaultdict(list)
        self._spellings: dict[str, dict[str, int]] = defaultdict(dict)
        for row in body.rows():
            if not any(map(str.isalnum, name := _field(row, key))):
                held = f"only {name!r:.20}" if name else "empty"  # such as a ditto mark
                raise InputError(f"{table.where(row)}: {column} is {held}, so the row is in no group. Fill it in.")
            self._spellings[_essence(name)].setdefault(name, row.line)
            self.rows[name].append(row)
        if not self.rows:
            raise InputError(f"{table.name}: no values are found below the headings.")

    @property
    def headings(self) -> list[str]:
        return self._header.filled

    def constant(self, name: str, position: int) -> Typed:
        """Return what a column holds in one group. It need not be repeated on every row. Raises InputError."""
        first, *others = [row for row in self.rows[name] if _field(row, position)] or self.rows[name][:1]
        table, text = self._file.table, _field(first, position)
        if other := next((row for row in others if _field(row, position) != text), None):
            raise InputError(
                f"{table.where(other)}: {self.headings[position]} is {_field(other, position)!r:.60}, but {text!r:.60}"
                f" on line {first.line}. It must be the same throughout a group."
            )
        return Typed(text, f"{table.where(first)}, column {position + 1}", table.notation)

    def file_of(self, name: str) -> TableFile:
        """Return one group's rows as a table of their own. Raises InputError."""
        if len(spellings := self._spellings[_essence(name)]) > 1:  # else an item may pass without its failing point
            alike = " and ".join(f"{text!r:.60} on line {line}" for text, line in spellings.items())
            raise InputError(f"{self._file.table.name}: {alike} may be one group. Spell them alike, or less alike.")
        rows = [
            Row(row.line, ["" if at in self._taken_out else text for at, text in enumerate(row.fields)])
            for row in (*self._top, *self.rows[name])
        ]
        singles = {single: self.constant(name, at) for at, single in self._singles.items()}
        table = MemoryTable(rows, self._file.table.name, self._file.table.notation)
        table.notices = self._file.table.notices
        return self._file._replace(table=table, singles=singles)


def has_column(table: Table, column: str) -> bool:
    return any(folded(column) in map(folded, row.filled) for row in top_rows(table))


def _essence(name: str) -> str:
    """Return the name without letter case, leading zeros, and the spaces and hyphens beside a letter."""
    return re.sub(r"(?<=[^\W\d])[\s-]+(?=\w)|[\s-]+(?=[^\W\d])|^0+(?=\d)", "", name.casefold())


def _field(row: Row, position: int) -> str:
    return "".join(row.filled[position : position + 1])
