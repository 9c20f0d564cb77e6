"""The one reader of text tables: CSV as spreadsheets, instruments and people save it."""

import csv
import itertools
import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from drg_excel.errors import InputError
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.typed import Notation, Typed, looks_numeric, notation_of, read_number, trimmed
from drg_excel.notices import Notice
from drg_excel.options import Options
from drg_excel.wording import with_option

# Where two fit equally, the earlier wins: a comma may be a decimal one.
_DELIMITERS = "\t;,|"
_SAMPLE_LINES = 200
_DECLARATION = r'(?i)\s*"?sep=(.)"?[,;\t ]*\s*'
_FENCE = r"\s*```\w*\s*"  # around a table that was copied from Markdown
_LONE_DECIMAL = r"\s*[-+−]?[\d.]+,\d+(?:[eE][-+]?\d+)? ?%?\s*"


class Row(NamedTuple):
    line: int
    """Where it starts in the file, from 1."""
    fields: list[str]

    @property
    def filled(self) -> list[str]:
        """The fields, trimmed, up to the last that is not empty."""
        fields = [trimmed(field) for field in self.fields]
        while fields and not fields[-1]:
            fields.pop()
        return fields

    @property
    def label(self) -> str:
        """The first field that is not empty."""
        return next(filter(None, self.filled), "")


class Dialect(NamedTuple):
    """What the user has said of a file. The rest is found out."""

    encoding: str | None = None
    notation: Notation | None = None


def dialect_of(options: Options) -> Dialect:
    return Dialect(options.encoding, Notation[options.decimal.upper()] if options.decimal else None)


class Table(ABC):
    """A file's rows of fields. Iterating gives those that hold something, or every row of a bare table."""

    name: str
    notation: Notation
    notices: list[Notice]
    delimiter = ""
    is_bare = False
    """True if the first row is the header and every other is data, even an empty one."""
    row_lengths: Mapping[str, set[tuple[int, ...]]] = MappingProxyType({})
    """By heading, the lengths of the rows in each list of rows that was flattened into its fields."""

    @abstractmethod
    def all_rows(self) -> Iterator[Row]:
        """Yield every row, the empty ones too."""

    def __iter__(self) -> Iterator[Row]:
        return (row for row in self.all_rows() if self.is_bare or trimmed("".join(row.fields)))

    def where(self, row: Row) -> str:
        return f"{self.name}, line {row.line}"

    def typed(self, row: Row) -> list[Typed]:
        """The row's filled fields, each knowing its place and the file's notation."""
        return [
            Typed(field, f"{self.where(row)}, column {column}", self.notation)
            for column, field in enumerate(row.filled, 1)
        ]


class MemoryTable(Table):
    """Rows that are already in memory."""

    def __init__(self, rows: Iterable[Row], name: str, notation: Notation, *, is_bare: bool = False) -> None:
        self._rows, self.name, self.notation, self.is_bare = list(rows), name, notation, is_bare
        self.notices = []

    def all_rows(self) -> Iterator[Row]:
        return (Row(line, list(fields)) for line, fields in self._rows)


class TextTable(Table):
    """A text file, which is read anew each time. Raises InputError."""

    def __init__(
        self, source: Path | bytes, name: str = "", dialect: Dialect | None = None, *, one_column: bool | None = None
    ) -> None:
        """Find the dialect. `one_column` says whether a line 1,5 is one number. If None, the heading tells."""
        self._dialect = dialect or Dialect()
        self._file = TextFile(source, name, self._dialect.encoding)
        self.name, self.notices = self._file.name, self._file.notices
        with self._file.open() as stream:
            sample = list(itertools.islice(filter(str.strip, stream), _SAMPLE_LINES))
        declared = re.fullmatch(_DECLARATION, sample[0]) if sample else None
        self._declares = declared is not None and declared[1] not in '"\r\n'
        self.delimiter = declared[1] if declared and self._declares else _delimiter(sample, one_column)
        fields = (field for row in itertools.islice(self, _SAMPLE_LINES) for field in row.fields)
        self.notation = self._dialect.notation or notation_of(fields, semicolons=self.delimiter == ";")

    def all_rows(self) -> Iterator[Row]:
        line, declaration = 1, self._declares
        with self._file.open() as stream:
            ended: list[bool] = []
            lines = itertools.chain(stream, _note_the_end(ended))
            reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
            try:
                for fields in reader:
                    if ended:  # only an open quotation makes the reader look past the last line
                        raise csv.Error
                    if declaration and "".join(fields).strip():
                        declaration = False
                    elif len(fields) != 1 or not re.fullmatch(rf"\x1a|{_FENCE}", fields[0]):  # DOS ends a file so
                        yield Row(line, fields)
                    line = reader.line_num + 1
            except csv.Error:
                cause = "a quotation mark is never closed, or a field is far too long"
                raise InputError(f"{self.name}, line {line}: {cause}.") from None

    def refuse_ambiguous_commas(self) -> None:
        """Raise InputError if lines such as 1,25 are split in two, and nothing shows that to be right."""
        if self.delimiter != "," or self._declares or self._dialect.notation:
            return
        lines = [trimmed(line) for line in self._file.text().splitlines()]
        split = [(number, line) for number, line in enumerate(lines, 1) if "," in line]
        if split and all(re.fullmatch(_LONE_DECIMAL, line) and looks_numeric(line) for _, line in split):
            number, line = split[0]
            cause = (
                f"{self.name}, line {number}: {line!r} may be the one number {read_number(line, Notation.COMMA):.15g},"
                f" or the two numbers {line.replace(',', ' and ')}."
            )
            remedy = "the file with a line sep=; for one number or sep=, for two."
            raise InputError(
                with_option(cause, f" Give --decimal comma or --decimal point, or begin {remedy}", f" Begin {remedy}")
            )


def flattened(values: Sequence[object], row_lengths: set[tuple[int, ...]]) -> list[object]:
    """Return the members of a list. Those of a list of rows go row by row, and it is added to `row_lengths`."""
    rows = [row if isinstance(row, list | tuple) else [row] for row in values]
    if any(isinstance(row, list | tuple) for row in values):
        row_lengths.add(tuple(map(len, rows)))
    return [value for row in rows for value in row]


def _note_the_end(ended: list[bool]) -> Iterator[str]:
    ended.append(True)
    yield from ()


def _delimiter(lines: list[str], one_column: bool | None) -> str:
    runs = {delimiter: _longest_run(lines, delimiter) for delimiter in _DELIMITERS}
    best = max(runs, key=runs.__getitem__)
    if not runs[best]:
        return ","
    if best == "," and one_column is not False and _is_column_of_decimals(lines, headed=one_column is None):
        return "\t"
    return best


def _longest_run(lines: list[str], delimiter: str) -> int:
    """The most rows in succession that it splits. A delimiter splits the header too; a decimal comma does not."""
    try:
        splits = [len(fields) > 1 for fields in csv.reader(lines, delimiter=delimiter, skipinitialspace=True)]
    except csv.Error:
        return 0
    return max((len(list(run)) for split, run in itertools.groupby(splits) if split), default=0)


def _is_column_of_decimals(lines: list[str], *, headed: bool) -> bool:
    body = list(itertools.dropwhile(lambda line: not re.match(r"\s*[-+−]?\d", line), lines))
    headings = lines[: len(lines) - len(body)]
    if (headed and not headings) or (headings and "," in headings[-1]):
        return False
    return bool(body) and all("," not in line or re.fullmatch(_LONE_DECIMAL, line) for line in body)
