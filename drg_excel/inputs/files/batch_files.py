"""A table with a scenario on each row, and the inputs that each row gives."""

from collections.abc import Iterator, Mapping, Sequence

from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.fields import Field
from drg_excel.inputs.binding.input_cells import is_free_of_formulas
from drg_excel.inputs.files.batch_header import BatchColumn, Header
from drg_excel.inputs.reading.tables import Row, Table
from drg_excel.inputs.reading.typed import split_values, trimmed


class BatchFile:
    def __init__(
        self,
        table: Table,
        binder: Binder,
        carried: Sequence[str],
        renamed: Mapping[str, str],
        *,
        expects_results: bool = False,
    ) -> None:
        """Read the file through, so that damage to it shows before any work is done. Raises InputError.

        With `expects_results`, a column that names a formula's cell is one of the `results`, and is not entered.
        """
        self.table, self._header = table, Header(table, binder, carried, renamed)
        columns, layout = self._header.columns, self._header.layout
        self.results = [one for one in columns if expects_results and _is_calculated(binder, one)]
        self.columns = [one._replace(field=None) if one in self.results else one for one in columns]
        if next(layout.rows(), None) is None:
            raise InputError(f"{table.name}: there are no rows below the header.")
        targets = [column.field.targets[0] for column in columns if column.field]
        saved = binder.model.contents.saved
        self._body = layout.body({label for one in targets for label in (saved(one.cell), *one.choices)})
        self.row_count = self._body.row_count
        for column in columns:
            _refuse_uneven_rows(table, column)
        self.notices = [*table.notices, *self._header.notices, *self._body.notices]
        self._singles = [(one.field.name, one.position) for one in self.columns if one.field and one.field.is_cell]
        self._ranges: dict[Field, list[BatchColumn]] = {}
        for column in self.columns:
            if column.field and not column.field.is_cell:
                self._ranges.setdefault(column.field, []).append(column)
        self._width = self.columns[-1].position + 1
        self._unheaded = sorted(set(range(self._width)) - {column.position for column in self.columns})
        self._needed = 1 + max((position for _, position in self._singles), default=0)

    def rows(self) -> Iterator[Row]:
        return self._body.rows()

    def inputs(self, row: Row, *, keep_if_empty: bool = False) -> dict[str, object]:
        """The row's texts by name. A short row is padded. Raises InputError with the bare cause."""
        fields = row.fields
        if len(fields) != self._width or self._unheaded:
            self._fit(row)
        inputs: dict[str, object] = {
            name: fields[position] for name, position in self._singles if not keep_if_empty or trimmed(fields[position])
        }
        for field, columns in self._ranges.items():
            texts = self._range_texts(field, columns, fields)
            if not keep_if_empty or any(map(trimmed, texts)):
                width = field.area.width
                inputs[field.name] = (
                    [texts[at : at + width] for at in range(0, len(texts), width)] if field.is_grid else texts
                )
        return inputs

    def _range_texts(self, field: Field, columns: list[BatchColumn], fields: list[str]) -> list[str]:
        first = columns[0]
        if first.member is not None:
            texts = {column.member or 0: fields[column.position] for column in columns}
            return [texts.get(member, "") for member in range(max(texts) + 1)]
        try:
            return split_values(fields[first.position], self.table.notation, is_text=field.holds_text)
        except InputError as cause:
            raise InputError(f"column {first.position + 1}: {field.name}: {cause}") from None

    def _fit(self, row: Row) -> None:
        fields, count = row.fields, len(row.fields)
        fields += [""] * (self._width - count)
        if count < self._needed:
            raise InputError(f"the row has {count} of the header's {self._width} fields.")
        for position in (*self._unheaded, *range(self._width, count)):
            if trimmed(fields[position]):
                hint = " A field that holds a comma needs quotation marks." if self.table.delimiter == "," else ""
                raise InputError(f"{fields[position]!r:.60}, in column {position + 1}, has no heading.{hint}")


def _is_calculated(binder: Binder, column: BatchColumn) -> bool:
    if column.field is None:
        return False
    return not is_free_of_formulas(binder.model, column.cell.area if column.cell else column.field.area)


def _refuse_uneven_rows(table: Table, column: BatchColumn) -> None:
    """Raise InputError for a list of rows whose values would slip into other rows of their grid."""
    if column.field and column.field.is_grid:
        width = column.field.area.width
        for *others, last in table.row_lengths.get(column.heading, ()):
            if last > width or any(length != width for length in others):
                cause = f"has {width} cells in each row. Give as many values in each, with null for an empty cell."
                raise InputError(f"{table.name}: {column.field.name} {cause}")
