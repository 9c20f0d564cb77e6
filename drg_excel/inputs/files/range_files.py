"""A table of values for one range, such as a CSV of readings, without its title, header, row labels and footer."""

from pathlib import Path

from drg_excel.errors import InputError
from drg_excel.inputs.binding.fields import Field
from drg_excel.inputs.reading.headings import is_statistic
from drg_excel.inputs.reading.layout import first_header, left_out
from drg_excel.inputs.reading.tables import Dialect, Row, TextTable
from drg_excel.inputs.reading.typed import Notation, Typed, read_value
from drg_excel.notices import Notice, notice


def read_range(
    source: Path | bytes, field: Field, *, name: str = "", dialect: Dialect | None = None
) -> tuple[list[list[Typed]], list[Notice]]:
    """The rows of values, and a warning for whatever is left out."""
    has_decimal_commas = dialect is not None and dialect.notation is Notation.COMMA
    one_column = has_decimal_commas or (None if field.area.height == 1 else field.area.width == 1)
    table = TextTable(source, name, dialect, one_column=one_column)
    table.refuse_ambiguous_commas()
    found = first_header(table, lambda row: not _is_heading(row, field))
    if found is None:
        raise InputError(f"{table.name}: no values for {field.name} are found.")
    layout = found.headless()._replace(keeps_empty_rows=True)
    body = layout.body(lambda row: row != found.header and not field.holds_text and is_statistic(row.filled[0]))
    headings = [left_out("heading-skipped", "a heading", table, row) for row in layout.titles()]
    rows, notices = list(body.rows()), [*table.notices, *headings, *body.notices]
    if len(rows) > field.area.height:
        rows = [row for row in rows if row.filled]
    notices += layout.gap_notices(rows)
    notices += [
        notice("empty-row", f"{table.name}, line {row.line}: this empty row empties a row of cells.")
        for row in rows
        if not row.filled
    ]
    values = [table.typed(row) for row in rows]
    if _has_labels(values, field):
        notices.append(notice("heading-skipped", f"{table.name}: the first column is taken as labels, and left out."))
        values = [row[1:] for row in values]
    try:
        field.laid_out(values)
    except InputError as cause:
        raise InputError(f"{table.name}: {field.name}: {cause}") from None
    return values, notices


def _is_words(text: str) -> bool:
    try:
        return isinstance(read_value(text, Notation.POINT), str)
    except InputError:
        return False


def _is_heading(row: Row, field: Field) -> bool:
    """Above text, only the range's own name can be told from a value."""
    texts = [text for text in row.filled if text]
    if all(target.expects is str or target.choices for target in field.targets[: field.area.width]):
        return all(text.replace(" ", "_").upper() == field.name.upper() for text in texts)
    return all(_is_words(text) and not text[0].isdigit() for text in texts)


def _has_labels(rows: list[list[Typed]], field: Field) -> bool:
    labels = [row[0] for row in rows if row]
    return not field.holds_text and max(map(len, rows)) > 1 and all(map(_is_words, labels))
