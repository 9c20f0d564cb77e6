"""JSON Lines as a table: an object on each line, all with the same members."""

import json
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from drg_excel.errors import InputError
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.tables import Row, Table, flattened
from drg_excel.inputs.reading.typed import Notation
from drg_excel.schemas import without_repeats
from drg_excel.wording import as_text

JSON_LINES_SUFFIXES = (".jsonl", ".ndjson")


class JsonLinesTable(Table):
    """A file of JSON Lines. A list gives a column for each value, as Name[1]. Numbers keep their digits."""

    is_bare, notation = True, Notation.POINT

    def __init__(self, path: Path) -> None:
        self._file = TextFile(path)
        self.name, self.notices = self._file.name, self._file.notices
        self.row_lengths = defaultdict(set)

    def all_rows(self) -> Iterator[Row]:
        decoder = json.JSONDecoder(
            parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=without_repeats
        )
        headings: dict[str, str] | None = None
        with self._file.open() as stream:
            for line, text in enumerate(stream, 1):
                if text.isspace():
                    continue
                try:
                    fields = self._fields(decoder.decode(text))
                except InputError as repeat:
                    raise InputError(f"{self.name}, line {line}: {repeat}") from None
                except (ValueError, RecursionError):
                    cause = 'each line must be one JSON object of plain values, such as {"Nominal": 10}.'
                    raise InputError(f"{self.name}, line {line}: {cause}") from None
                if headings is None:
                    yield Row(0, list(headings := fields))
                if strays := fields.keys() ^ headings.keys():
                    raise InputError(f"{self.name}, line {line}: either it or the first line lacks {min(strays)}.")
                yield Row(line, [fields[heading] for heading in headings])

    def _fields(self, record: object) -> dict[str, str]:
        """Return an object's values as text, by heading. Raises ValueError."""
        if not isinstance(record, dict):
            raise ValueError
        fields = {}
        for name, value in record.items():
            if type(value) is str:
                fields[name] = value
            elif isinstance(value, list):
                members = flattened(value, self.row_lengths[f"{name}[1]"])
                fields |= self._fields({f"{name}[{number}]": one for number, one in enumerate(members, 1)})
            elif isinstance(value, dict):
                raise ValueError
            else:
                fields[name] = as_text(value)
        return fields
