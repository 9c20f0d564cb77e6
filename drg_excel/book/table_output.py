"""Write a table as .csv, .jsonl or .xlsx."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from drg_excel.errors import InputError
from drg_excel.files import atomic_writer, check_output
from drg_excel.notices import Notice, notice
from drg_excel.reports import tables
from drg_excel.xlsx.reading.reader import refuse_to_replace

_FORMATS = {".csv": "csv", ".jsonl": "json", ".ndjson": "json", ".xlsx": "xlsx"}


def table_format(target: Path) -> str:
    """Return "csv", "json" or "xlsx", by the file's ending. Raises InputError."""
    if target.suffix.lower() not in _FORMATS:
        raise InputError(f"{target}: the name must end in .csv, .jsonl or .xlsx.")
    return _FORMATS[target.suffix.lower()]


def check_table_target(target: Path, sources: Sequence[Path], *, force: bool) -> None:
    """Raise InputError if a table could not be saved there."""
    table_format(target)
    check_output(target, sources)
    if not force:
        refuse_to_replace(target)


def save_table(target: Path, headings: Sequence[str], records: Iterable[Sequence[Any]]) -> list[Notice]:
    kind, is_ascii = table_format(target), True
    with atomic_writer(target) as stream:
        if kind == "xlsx":
            from drg_excel.xlsx.writing.new_table import write_table

            write_table(stream, headings, records)
        else:
            for line in (tables.json_lines if kind == "json" else tables.csv_lines)(headings, records):
                is_ascii &= line.isascii()
                stream.write(f"{line}\n".encode(errors="replace"))
    advice = "Excel would garble its signs such as ± and µ. For Excel, write .xlsx."
    return [] if is_ascii else [notice("csv-encoding", f"{target} is in UTF-8, and {advice}")]
