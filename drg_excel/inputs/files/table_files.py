"""Fill a table of the workbook from a file by its headings. Every column finds its place, or none is entered."""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.inputs.binding.sheet_tables import Role, SheetTable, TableColumn, TableFinder
from drg_excel.inputs.reading.headings import bare, is_statistic, places_of
from drg_excel.inputs.reading.layout import TableLayout, best_header, top_rows
from drg_excel.inputs.reading.tables import Row, Table
from drg_excel.inputs.reading.typed import Notation, Typed, looks_numeric, read_number
from drg_excel.notices import Notice, notice
from drg_excel.wording import counted

_Values: TypeAlias = list[list[Typed | None]]


class TableMatch(NamedTuple):
    table: SheetTable
    header: Row
    places: dict[int, int]
    """By the position of a field, that of its column in the table."""

    @property
    def columns(self) -> list[TableColumn]:
        return [self.table.columns[place] for place in self.places.values()]

    @property
    def is_complete(self) -> bool:
        return all(column in self.columns for column in self.table.columns if column.role is Role.INPUT)


class Filling(NamedTuple):
    inputs: dict[str, object]
    header: Area
    summary: str
    notices: list[Notice]


def matches(model: Model, marks: Sequence[Area], file: Table, place: Area | None = None) -> list[TableMatch]:
    """The tables of inputs that have the most of the file's headings; with a `place`, of those that reach into it."""
    finder, rows = TableFinder(model, marks), top_rows(file)
    words = [set(map(bare, row.filled)) - {""} for row in rows]
    called = finder.cells_called(set().union(*words))
    ranks: dict[tuple[int, int], list[dict[Cell, str]]] = defaultdict(list)
    for position, own in enumerate(words):
        by_row: dict[tuple[int, int], dict[Cell, str]] = defaultdict(dict)
        for word in sorted(own & called.keys()):
            for cell in sorted(called[word]):
                by_row[cell.sheet, cell.row][cell] = word
        for hits in by_row.values():
            ranks[-len(set(hits.values())), position].append(hits)
    for (_, position), candidates in sorted(ranks.items()):
        header = rows[position]
        tables = [table for hits in candidates for table in finder.tables_under(hits, words[position])]
        if tables := [table for table in tables if place is None or place.overlap(table.area.span(table.header))]:
            fields = _headings(file, header)
            found = [
                TableMatch(one, header, places_of(fields, [own.headings for own in one.columns])) for one in tables
            ]
            most = max(len(match.places) for match in found)
            return [match for match in found if len(match.places) == most]
    return []


def chosen(model: Model, file: Table, found: Sequence[TableMatch], hint: str) -> TableMatch:
    """The only one, or the only one that the file fills whole. `hint` says how to choose. Raises InputError."""
    if not found:
        first = next(iter(file), None)
        if first is None:
            raise InputError(f"{file.name}: the file is empty.")
        raise InputError(
            f"{file.name}, line {first.line}: no table of inputs has headings such as {', '.join(first.filled)!r:.80}."
            " Begin the file with the headings that the sheet has."
        )
    found = [match for match in found if match.is_complete] or found
    if len(found) > 1:
        places = " and ".join(model.contents.address(match.table.area) for match in found[:3])
        raise InputError(f"{file.name}: its headings fit several tables, such as {places}. {hint}")
    return found[0]


def fill(model: Model, file: Table, match: TableMatch, spared: Collection[Area] = ()) -> Filling:
    """The rest of the table is emptied, but for columns within the `spared` areas. Raises InputError."""
    table, header, places = match
    address = model.contents.address(table.area)
    rows, notices = _rows_below(file, header)
    if rows[1:] and any(units := [column.unit for column in match.columns]) and _are_units(rows[0], places, units):
        rows = rows[1:]
    _refuse_strays(file, match, rows, address)
    if len(rows) > table.room:
        raise InputError(
            f"{file.name}, line {rows[table.room].line}: the table at {address} has room for {table.room:,} of these"
            f" {len(rows):,} rows. Extend it and its formulas in Excel."
        )
    values = dict(
        zip(places.values(), zip(*(_fields_at(file, row, places) for row in rows), strict=True), strict=False)
    )
    inputs: dict[str, object] = {}
    emptied = []
    for place, column in enumerate(table.columns):
        if column.role in (Role.FIXED, Role.CALCULATED):
            _refuse_changes(model, column, values.get(place, ()))
        elif place in values:
            inputs[Typed(column.name, file.name)] = list(values[place])
            notices += _words_among_numbers(values[place]) if model.contents.saved(column.area.first) is None else []
        elif column.area not in map(column.area.overlap, spared) and not _is_row_numbers(model, column):
            inputs[Typed(column.name, file.name)] = []
            if column.role is Role.INPUT and _has_values(model, column.area):
                emptied.append(column.headings[0])
    if emptied:
        notices.append(
            notice(
                "column-emptied", f"{file.name}: it has no column for {', '.join(emptied)}, whose cells are emptied."
            )
        )
    summary = f"{file.name}: the table at {address} is filled with {counted(len(rows), 'row')}."
    return Filling(inputs, table.header, summary, notices)


def rows_by_heading(file: Table, headings: list[list[str]], *, is_text: bool) -> tuple[_Values, list[Notice]] | None:
    """For a range that the user has chosen, whose columns have these headings. None if position alone will do.

    The rows have None where the file has no such column. Raises InputError.
    """
    layout = best_header(file, lambda row: len(places_of(row.filled, headings)))
    header = layout.header if layout else Row(0, [])
    places = places_of(header.filled, headings)
    strays = [text for position, text in enumerate(header.filled) if text and position not in places]
    is_ambiguous = bool(strays) and len(places) < len(headings)
    is_in_order = all(position == column for position, column in places.items())
    # Position cannot tell a heading from a value in a column of text, nor leave a column out.
    if not places or (is_in_order and (is_ambiguous or not (strays or is_text))):
        return None
    if is_ambiguous:
        raise InputError(
            f"{file.name}, line {header.line}: the columns are not in the sheet's order, and {strays[0]!r} is none of"
            f" its headings ({', '.join(texts[0] for texts in headings if texts)}). Rename or remove that column."
        )
    rows, notices = _rows_below(file, header)
    if not is_in_order:
        notices.append(notice("columns-reordered", f"{file.name}: its columns are placed by their headings."))
    notices += [notice("column-ignored", f"{file.name}: the column {text!r} is left out.") for text in strays]
    by_column = (dict(zip(places.values(), _fields_at(file, row, places), strict=True)) for row in rows)
    return [[fields.get(column) for column in range(len(headings))] for fields in by_column], notices


def _rows_below(file: Table, header: Row) -> tuple[list[Row], list[Notice]]:
    """Return the rows of values, and notices of what is left out. Raises InputError."""
    layout = TableLayout(file, header, keeps_empty_rows=True)
    body = layout.body(lambda row: is_statistic(row.label))
    if not (rows := list(body.rows())):
        raise InputError(f"{file.name}: no values are found below the headings.")
    if wider := next((row for row in rows if len(row.filled) > len(header.fields)), None):
        raise InputError(f"{file.name}, line {wider.line}: it has more fields than there are headings.")
    return rows, [*file.notices, *layout.title_notices(), *layout.gap_notices(rows), *body.notices]


def _fields_at(file: Table, row: Row, positions: Iterable[int]) -> list[Typed]:
    fields = file.typed(row)
    return [fields[at] if at < len(fields) else Typed("", file.where(row)) for at in positions]


def _headings(file: Table, header: Row) -> list[str]:
    """A merged heading is saved over its first column only."""
    used = {at for row in TableLayout(file, header).rows() for at, text in enumerate(row.filled) if text}
    headings = header.filled + [""] * (len(header.fields) - len(header.filled))
    for at in range(1, len(headings)):
        if at in used and not headings[at]:
            headings[at] = headings[at - 1]
    return headings


def _are_units(row: Row, places: dict[int, int], units: list[str]) -> bool:
    fields = dict(enumerate(row.filled))
    return all(fields.get(at, "").strip("()[]") == unit.strip("()[]") for at, unit in zip(places, units, strict=True))


def _refuse_strays(file: Table, match: TableMatch, rows: list[Row], address: str) -> None:
    header = match.header
    used = {at for row in (header, *rows) for at, text in enumerate(row.filled) if text}
    if strays := sorted(used - set(match.places)):
        (heading,) = _fields_at(file, header, strays[:1])
        known = ", ".join(one.headings[0] for one in match.table.columns if one.role in (Role.INPUT, Role.NOTE))
        raise InputError(
            f"{file.name}, line {header.line}, column {strays[0] + 1}: {repr(heading) if heading else 'this column'}"
            f" has no place in the table at {address} ({known}). Rename or remove it. Nothing is entered."
        )


def _refuse_changes(model: Model, column: TableColumn, texts: Sequence[Typed]) -> None:
    """A column that takes no input may come along if it is empty or, as row numbers are, the same as the sheet's."""
    for cell, text in zip(column.area.cells(), texts, strict=False):
        saved = model.contents.saved(cell)
        if text and (column.role is Role.CALCULATED or saved not in (text, read_number(text, Notation.POINT))):
            raise InputError(
                f"{text.where}: {column.headings[0]} ({model.contents.address(cell)}) is {column.role.value}."
                " Remove that column. Nothing is entered."
            )


def _words_among_numbers(texts: Sequence[Typed]) -> list[Notice]:
    """An empty template cannot show that a column is one of numbers, and AVERAGE would skip these in silence."""
    filled = list(filter(None, texts))
    words = [text for text in filled if not looks_numeric(text)]
    is_numeric = 2 * len(words) <= len(filled)
    return [
        notice("text-for-number", f"{text.where}: {text!r:.60} stands among numbers, but is none.")
        for text in words[:1]
        if is_numeric
    ]


def _has_values(model: Model, area: Area) -> bool:
    stored = model.contents.sheets[area.sheet].columns.get(area.left)
    return stored is not None and any(stored.kinds[area.top : area.bottom + 1])


def _is_row_numbers(model: Model, column: TableColumn) -> bool:
    firsts = map(model.contents.saved, itertools.islice(column.area.cells(), 2))
    return column.role is Role.NOTE and list(firsts) == [1, 2]
