"""A table of values for one range, such as a CSV of readings, without its title, header, row labels and footer."""

import re
from pathlib import Path

from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.fields import Field
from drg_excel.inputs.binding.sheet_headings import sheet_heading
from drg_excel.inputs.reading.headings import bare, is_remarks, places_of, without_brackets
from drg_excel.inputs.reading.layout import TableLayout, first_header, summaries_among
from drg_excel.inputs.reading.tables import Dialect, Row, TextTable
from drg_excel.inputs.reading.typed import NO_VALUE, Notation, Typed, read_value
from drg_excel.inputs.reading.units import is_unit, unit_stops, with_unit
from drg_excel.notices import Notice, notice

# What an instrument or a person writes in place of a reading, and a number with a slip in it. Neither is a heading.
_FAILED_READING = r"(?i)-?o\.?l\.?|ovl?d|over(?:load|flow| ?range)?|n/?a|nan|-?inf|[<>~≈]\W*\d.*|\w{0,2}[.,]\d+"


def read_range(
    source: Path | bytes, binder: Binder, field: Field, *, name: str = "", dialect: Dialect | None = None
) -> tuple[list[list[Typed]], list[Notice]]:
    """Read the rows of values for a range, with a stop for whatever is in doubt. Raises InputError."""
    has_decimal_commas = dialect is not None and dialect.notation is Notation.COMMA
    one_column = has_decimal_commas or (None if field.area.height == 1 else field.area.width == 1)
    table = TextTable(source, name, dialect, one_column=one_column)
    table.refuse_ambiguous_commas()
    found = first_header(table, lambda row: not _is_heading(row, field))
    if found is None:
        raise InputError(f"{table.name}: no values for {field.name} are found.")
    layout = found.headless()._replace(keeps_empty_rows=True)
    body = layout.body()
    rows = list(layout.rows() if field.holds_text else body.rows())
    while not rows[-1].filled:
        rows.pop()
    if len(rows) > field.area.height:
        rows = [row for row in rows if row.filled]
    notices = list(table.notices)
    if not field.holds_text:
        notices += _readings_among(layout, binder, field)
        notices += dict.fromkeys([*body.notices, *summaries_among(table, rows)])
    if len(rows) < max(field.area.height, field.area.width):
        notices += layout.gap_stops(rows)
    values = [table.typed(row) for row in rows]
    headings = _headings(layout.titles(), max(map(len, values)))
    kept = [at for at, heading in enumerate(headings) if not is_remarks(heading)] or [0]
    if _has_labels(values, field) and len(kept) > 1:
        kept = kept[1:]
    kept = _in_sheet_order(binder, field, kept, headings)
    if kept != list(range(len(headings))):
        values = [[row[at] if at < len(row) else Typed("", table.name) for at in kept] for row in values]
    area = field.area
    columns = [area._replace(left=at, right=at) for at in area.columns] if field.is_grid else [area] * len(kept)
    notices += unit_stops(
        [
            binder.unit_claim(table.name, headings[at], column, (row[place] for row in values if place < len(row)))
            for place, (at, column) in enumerate(zip(kept, columns, strict=False))
            if not field.holds_text
        ]
    )
    try:
        field.laid_out(values)
    except InputError as cause:
        raise InputError(f"{table.name}: {field.name}: {cause}") from None
    return values, notices


def _headings(titles: list[Row], width: int) -> list[str]:
    """Return each column's heading: from the last title, or from the last two if units have their own row."""
    *_, above, last = [[""] * width] * 2 + [[*row.filled, *[""] * width][:width] for row in titles]
    return list(map(with_unit, above, last)) if all(map(is_unit, filter(None, last))) else last


def _readings_among(layout: TableLayout, binder: Binder, field: Field) -> list[Notice]:
    """Stop at a last title that may be a first reading: it has a decimal number, or is below the sheet's heading."""
    *above, last = layout.titles() or [Row(0, [])]
    if all(map(is_unit, filter(None, last.filled))):
        return []
    own = {bare(field.name), bare(sheet_heading(binder.model, field.area))}
    is_below = bool(above) and bare(above[-1].label) in own and bare(last.label) not in own
    has_number = any(re.search(r"\d[.,]\d", without_brackets(text)) for text in last.filled)
    cause = "may be a heading or a value. Remove or correct it."
    message = f"{layout.table.where(last)}: {', '.join(last.filled)!r:.60} {cause}"
    return [notice("above-header", message)] if is_below or has_number else []


def _in_sheet_order(binder: Binder, field: Field, positions: list[int], headings: list[str]) -> list[int]:
    """Put the columns of a grid in the sheet's order, if their headings are the sheet's."""
    columns = field.area.columns if field.is_grid and len(positions) == field.area.width else ()
    own = [[sheet_heading(binder.model, field.area._replace(left=at, right=at))] for at in columns]
    places = places_of([headings[at] for at in positions], own)
    if len(places) < len(positions):
        return positions
    return [positions[at] for at in sorted(places, key=places.__getitem__)]


def _is_words(text: str) -> bool:
    try:
        return isinstance(read_value(text, Notation.POINT), str)
    except InputError:
        return False


def _is_heading(row: Row, field: Field) -> bool:
    """Tell a heading from a row of values. Above text, only the range's own name counts as a heading."""
    texts = [text for text in row.filled if text]
    if all(target.expects is str or target.choices for target in field.targets[: field.area.width]):
        return all(text.replace(" ", "_").upper() == field.name.upper() for text in texts)
    if all(text in NO_VALUE or re.fullmatch(_FAILED_READING, text) for text in texts):
        return False
    return all(_is_words(text) and not text[0].isdigit() for text in texts)


def _has_labels(rows: list[list[Typed]], field: Field) -> bool:
    labels = [row[0] for row in rows if row]
    is_wider = max(map(len, rows)) > (field.area.width if field.is_grid else 1)
    return not field.holds_text and is_wider and all(map(_is_words, labels))
