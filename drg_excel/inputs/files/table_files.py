"""Fill a table of the workbook from a file by its headings. Every column finds its place, or none is entered."""

import itertools
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from drg_excel.addresses import Area, Cell
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.sheet_tables import Role, SheetTable, TableColumn, TableFinder
from drg_excel.inputs.reading.headings import bare, folded, is_remarks, places_of, without_brackets
from drg_excel.inputs.reading.layout import TableLayout, best_header, summaries_among, top_rows
from drg_excel.inputs.reading.tables import Row, Table
from drg_excel.inputs.reading.typed import NO_VALUE, Notation, TableColumnName, Typed, looks_numeric, read_number
from drg_excel.inputs.reading.units import unit_in, unit_stops, with_unit
from drg_excel.notices import Notice, notice
from drg_excel.wording import capitalised, counted, with_option

_Values: TypeAlias = list[list[Typed | None]]


class TableMatch(NamedTuple):
    """A table of the workbook, and the place in it of each of a file's columns."""

    table: SheetTable
    header: Row
    places: dict[int, int]
    """By the position of a field, that of its column in the table."""
    headings: list[str]
    """The file's, as the user has renamed them."""

    @property
    def columns(self) -> list[TableColumn]:
        return [self.table.columns[place] for place in self.places.values()]

    @property
    def is_complete(self) -> bool:
        return all(column in self.columns for column in self.table.columns if column.role is Role.INPUT)


class FilledTable(NamedTuple):
    """The inputs that a file gives to a table of the workbook."""

    inputs: dict[str, object]
    header: Area
    summary: str
    notices: list[Notice]

    def with_kept_inputs(self, kept: Iterable[Notice]) -> "FilledTable":
        """Add to the summary which other inputs keep their values, since those may be the last job's."""
        sentences = (capitalised(one.message) for one in kept)
        return self._replace(summary=" ".join([self.summary, *sentences]))


def matches(
    binder: Binder, file: Table, place: Area | None = None, renamed: Mapping[str, str] | None = None
) -> list[TableMatch]:
    """The tables of inputs that have the most of the file's headings; with a `place`, of those that reach into it.

    `renamed` gives the sheet's heading or name for one of the file's.
    """
    finder, rows = TableFinder(binder.model, binder.marks), top_rows(file)
    meant = {folded(heading): name for heading, name in (renamed or {}).items()}
    words = [{bare(meant.get(folded(text), text)) for text in row.filled} - {""} for row in rows]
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
            fields = [meant.get(folded(text), text) for text in _headings(file, header)]
            found = [
                TableMatch(one, header, places_of(fields, [own.headings for own in one.columns]), fields)
                for one in tables
            ]
            most = max(len(match.places) for match in found)
            return [match for match in found if len(match.places) == most]
    return []


def chosen(model: Model, file: Table, found: Sequence[TableMatch], hint: str) -> TableMatch:
    """Choose the only match, or the only one that the file fills whole. Raises InputError with the `hint`."""
    if not found:
        first = next(iter(file), None)
        if first is None:
            raise InputError(f"{file.name}: the file is empty.")
        cause = (
            f"{file.where(first)}: no table of inputs has headings such as {', '.join(first.filled)!r:.80}."
            " Begin the file with the headings that the sheet has"
        )
        raise InputError(with_option(cause, ', or give --column "HEADING=NAME".', ", or match its columns."))
    found = [match for match in found if match.is_complete] or found
    if len(found) > 1:
        places = " and ".join(model.contents.address(match.table.area) for match in found[:3])
        raise InputError(f"{file.name}: its headings fit several tables, such as {places}. {hint}")
    return found[0]


def fill(binder: Binder, file: Table, match: TableMatch, spared: Collection[Area] = ()) -> FilledTable:
    """Enter the file's rows, and empty the rest of the table but for the `spared` areas. Raises InputError."""
    model, (table, header, places, _) = binder.model, match
    address = model.contents.address(table.area)
    labels = {
        model.contents.saved(cell) for one in table.columns if one.role is Role.FIXED for cell in one.area.cells()
    }
    rows, headings, notices = _rows_below(file, header, labels, {column.unit for column in match.columns})
    _refuse_unknown_columns(file, match, rows, address)
    if len(rows) > table.room:
        raise InputError(
            f"{file.name}, line {rows[table.room].line}: the table at {address} has room for {table.room:,} of these"
            f" {len(rows):,} rows. Extend it and its formulas in Excel."
        )
    by_column = zip(*(_fields_at(file, row, places) for row in rows), strict=True)
    values = dict(zip(places.values(), by_column, strict=False))
    notices += _unit_stops(binder, file.where(header), match, headings, values)
    inputs: dict[str, object] = {}
    emptied = []
    for place, column in enumerate(table.columns):
        if column.role in (Role.FIXED, Role.CALCULATED):
            _refuse_changes(model, column, values.get(place, ()))
        elif place in values:
            inputs[TableColumnName(column.name, file.name)] = list(values[place])
            if column.role is Role.INPUT and binder.field(column.name).targets[0].expects is None:
                notices += _words_among_numbers(values[place])
            elif column.role is Role.INPUT:
                notices += _missing_numbers(binder, column, values[place], rows)
        elif column.area not in map(column.area.overlap, spared) and not _is_row_numbers(model, column):
            unit = _shared_unit(match, headings) if _holds_units(column) else ""
            inputs[TableColumnName(column.name, file.name)] = [unit] * len(rows) if unit else []
            if column.role is Role.INPUT and _has_values(model, column.area):
                emptied.append(column.headings[0])
    if emptied and not binder.holds_an_example:
        cause = f"{file.name}: it has no column for {', '.join(emptied)}, whose cells would be emptied. Add it"
        notices.append(notice("column-emptied", with_option(cause, ", or give its values with --set.", ".")))
    summary = f"{file.name}: the table at {address} is filled with {counted(len(rows), 'row')}."
    if emptied and binder.holds_an_example:
        summary += f" The example's {', '.join(emptied)} are emptied."
    return FilledTable(inputs, table.header, summary, notices)


def _holds_units(column: TableColumn) -> bool:
    return any(bare(heading) in ("unit", "units") for heading in column.headings)


def _shared_unit(match: TableMatch, headings: list[str]) -> str:
    """Return the one unit that the file's headings state where the sheet's do not. Empty if there is no such."""
    unstated = (
        at for at, column in zip(match.places, match.columns, strict=True) if not unit_in(column.headings[0]).symbol
    )
    units = {unit_in(headings[at]).symbol for at in unstated} - {""}
    return units.pop() if len(units) == 1 else ""


def _unit_stops(
    binder: Binder, where: str, match: TableMatch, headings: list[str], values: Mapping[int, Sequence[Typed]]
) -> list[Notice]:
    """Hold the headings of the numbers against the sheet's, and against the table's own column of units."""
    claims, units = [], set[str]()
    for position, place in match.places.items():
        column, texts = match.table.columns[place], values[place]
        if _holds_units(column):
            units.update(filter(None, texts))
        elif column.role is not Role.NOTE and any(map(looks_numeric, texts)):
            heading = headings[position]
            if heading == without_brackets(heading) and bare(heading) in map(bare, column.headings[1:]):
                heading = without_brackets(column.headings[0])  # the workbook itself knows the column so
            claim = binder.unit_claim(where, heading, column.area, texts)
            # Reading (1) is the sheet's Reading 1, and states no unit.
            own = column.headings[0]
            is_numbered = re.search(r"[(\[]\d+[)\]]$", claim.heading) and bare(claim.heading) != bare(own)
            if not is_numbered:
                claims.append(claim if any(unit_in(claim.sheet_heading)) else claim._replace(sheet_heading=own))
    stops = unit_stops(claims)
    for unit in sorted(units):
        unstated = (claim for claim in claims if not unit_in(claim.sheet_heading).symbol)
        stops = stops or unit_stops(
            [one._replace(sheet_heading=with_unit(one.sheet_heading or "Unit", unit)) for one in unstated]
        )
    return stops


def rows_by_heading(
    binder: Binder, area: Area, file: Table, headings: list[list[str]], *, is_text: bool
) -> tuple[_Values, list[Notice]] | None:
    """Arrange a file's columns under the headings of a chosen range. None if position alone will do.

    The rows have None where the file has no such column. Raises InputError.
    """
    layout = best_header(file, lambda row: len(places_of(row.filled, headings)))
    header = layout.header if layout else Row(0, [])
    places = places_of(header.filled, headings)
    unknown = [text for position, text in enumerate(header.filled) if text and position not in places]
    is_ambiguous = bool(unknown) and len(places) < len(headings)
    is_in_order = all(position == column for position, column in places.items())
    # Position cannot tell a heading from a value in a column of text, nor leave a column out.
    if not places or (is_in_order and (is_ambiguous or not (unknown or is_text))):
        return None
    if is_ambiguous:
        raise InputError(
            f"{file.name}, line {header.line}: the columns are not in the sheet's order, and {unknown[0]!r} is none of"
            f" its headings ({', '.join(texts[0] for texts in headings if texts)}). Rename or remove that column."
        )
    rows, stated, notices = _rows_below(file, header)
    notices += [
        notice("column-ignored", f"{file.name}: the column {text!r} is left out.")
        for text in unknown
        if not is_remarks(text)
    ]
    claims = []
    for position, column in places.items():
        texts = [_fields_at(file, row, [position])[0] for row in rows]
        if any(map(looks_numeric, texts)):
            cells = area._replace(left=area.left + column, right=area.left + column)
            claims.append(binder.unit_claim(file.where(header), stated[position], cells, texts))
    notices += unit_stops(claims)
    by_column = (dict(zip(places.values(), _fields_at(file, row, places), strict=True)) for row in rows)
    return [[fields.get(column) for column in range(len(headings))] for fields in by_column], notices


def _rows_below(
    file: Table, header: Row, labels: Collection[object] = (), units: Collection[str] = ()
) -> tuple[list[Row], list[str], list[Notice]]:
    """Return the rows of values, the headings with any row of units joined to them, and the stops.

    `labels` and `units` are the sheet's own. Raises InputError.
    """
    layout, headings = TableLayout(file, header, keeps_empty_rows=True), _headings(file, header)
    stops = layout.title_stops()
    layout, headings = layout.with_units(headings, units)
    body = layout.body(labels)
    if not (rows := list(body.rows())):
        raise InputError(f"{file.name}: no values are found below the headings.")
    if wider := next((row for row in rows if len(row.filled) > len(header.fields)), None):
        raise InputError(f"{file.name}, line {wider.line}: it has more fields than there are headings.")
    stops += [*layout.gap_stops(rows), *body.notices, *summaries_among(file, rows, labels)]
    last = rows[-1]
    if len(last.filled) == 1 < min(len(row.filled) for row in (header, rows[0])) and not looks_numeric(last.label):
        cause = "has no values. Remove it, if it is a closing remark."
        stops.append(notice("footer", f"{file.where(last)}: the last row, {last.label!r:.60}, {cause}"))
    return rows, headings, [*file.notices, *dict.fromkeys(stops)]


def _fields_at(file: Table, row: Row, positions: Iterable[int]) -> list[Typed]:
    fields = file.typed(row)
    return [fields[at] if at < len(fields) else Typed("", file.where(row)) for at in positions]


def _headings(file: Table, header: Row) -> list[str]:
    """Return a heading for each field. A merged one, which is saved over its first column only, is repeated."""
    used = {at for row in TableLayout(file, header).rows() for at, text in enumerate(row.filled) if text}
    headings = header.filled + [""] * (len(header.fields) - len(header.filled))
    for at in range(1, len(headings)):
        if at in used and not headings[at]:
            headings[at] = headings[at - 1]
    return headings


def _refuse_unknown_columns(file: Table, match: TableMatch, rows: list[Row], address: str) -> None:
    """Raise InputError for a column with no place, unless it holds remarks or is renamed to nothing."""
    header, written = match.header, _headings(file, match.header)
    used = {at for row in rows for at, text in enumerate(row.filled) if text not in NO_VALUE}
    used |= {at for at, text in enumerate(header.filled) if text}
    unknown = [
        f"{written[at]!r:.40} (column {at + 1})" if written[at] else f"column {at + 1}"
        for at in sorted(used - set(match.places))
        if not is_remarks(match.headings[at]) and (match.headings[at] or not written[at])
    ]
    if unknown:
        known = ", ".join(one.headings[0] for one in match.table.columns if one.role in (Role.INPUT, Role.NOTE))
        cause = f"{file.where(header)}: the table at {address} ({known}) has no place for {', '.join(unknown)}."
        remedy = ' Give --column "HEADING=NAME" to place a column, or --column "HEADING=" to leave it out.'
        raise InputError(with_option(cause, f"{remedy} Nothing is entered.", " Match each column, or skip it."))


def _refuse_changes(model: Model, column: TableColumn, texts: Sequence[Typed]) -> None:
    """Raise InputError for values in a column that takes no input, unless they are the sheet's own."""
    for cell, text in zip(column.area.cells(), texts, strict=False):
        saved = model.contents.saved(cell)
        if text not in NO_VALUE and (
            column.role is Role.CALCULATED or saved not in (text, read_number(text, Notation.POINT))
        ):
            cause = f"{text.where}: {column.headings[0]} ({model.contents.address(cell)}) is {column.role.value}."
            remedy = ' Remove that column, or give --column "HEADING=". Nothing is entered.'
            raise InputError(with_option(cause, remedy, " Skip that column."))


def _words_among_numbers(texts: Sequence[Typed]) -> list[Notice]:
    """Stop at text in a column of numbers whose cells do not show their type. AVERAGE would skip it in silence."""
    filled = [text for text in texts if text not in NO_VALUE]
    words = [text for text in filled if not looks_numeric(text)]
    if not words or 2 * len(words) > len(filled):
        return []
    return [notice("text-for-number", f"{words[0].where}: {words[0]!r:.60} stands among numbers, but is none.")]


def _missing_numbers(binder: Binder, column: TableColumn, texts: Sequence[Typed], rows: list[Row]) -> list[Notice]:
    """Stop at an empty field in a column of numbers. Repeated readings, though, may vary in number."""
    saved, first = binder.model.contents.saved, binder.field(column.name).targets[0]
    is_optional = (first.rule and first.rule.validation.allow_blank) or bare(column.headings[0])[-1:].isdigit()
    if is_optional or type(saved(first.cell)) is not float:
        return []
    cause = f"{column.headings[0]} is empty, which formulas may take as 0. Fill it in, or write - for no value."
    empty = (text for text, row in zip(texts, rows, strict=True) if row.filled and not text)
    return [notice("empty-field", f"{text.where}: {cause}") for text in itertools.islice(empty, 1)]


def _has_values(model: Model, area: Area) -> bool:
    stored = model.contents.sheets[area.sheet].columns.get(area.left)
    return stored is not None and any(stored.kinds[area.top : area.bottom + 1])


def _is_row_numbers(model: Model, column: TableColumn) -> bool:
    firsts = map(model.contents.saved, itertools.islice(column.area.cells(), 2))
    return column.role is Role.NOTE and list(firsts) == [1, 2]
