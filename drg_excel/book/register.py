"""The register: one TOML file that lists a laboratory's workbooks. docs/guides/control.md describes it."""

import datetime
import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Annotated, Any, Literal

from drg_excel import shipped
from drg_excel.errors import InputError
from drg_excel.inputs.given import Cases
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.documents import read_document
from drg_excel.options import Options
from drg_excel.schemas import FilledText, ReadBy, Schema, Text

VERSION = 1
_INTRODUCTION = """\
# The register of our workbooks. `drg-excel verify` checks them all. Paths start from this file's folder.
# Each entry may also give:
#   goldens = ["goldens/Budget.golden"]  without one, a changed formula goes unnoticed
#   protocol = "Budget.toml"
#   cases = "Budget cases.csv"
#   copies = "jobs"                      a folder of filled-in copies, which then need no entries of their own
#   options = { locale = "de-DE" }
"""


def _texts(given: object) -> list[str]:
    """Read a list of texts. One text will do for a list of one."""
    listed = given if isinstance(given, list) else [given]
    if any(type(one) not in (str, int, float) or not str(one).strip() for one in listed):
        raise InputError("this must be text in quotes, or a list of such texts, and none may be empty.")
    return [str(one).strip() for one in listed]


Texts = Annotated[list[str], ReadBy(_texts)]


@dataclass
class _EntryOptions(Schema):
    now: Annotated[datetime.date | None, ReadBy(lambda given: Options(now=given).now)] = None
    define: FilledText | None = None
    locale: FilledText | None = None
    decimal: Literal["point", "comma"] | None = None
    encoding: FilledText | None = None
    strict: bool = False
    allow: Annotated[frozenset[str], ReadBy(lambda given: Options(allow=given).allow)] = frozenset()


@dataclass
class _Entry(Schema):
    file: FilledText
    note: Text = ""
    goldens: Texts = field(default_factory=list)
    protocol: FilledText | None = None
    cases: FilledText | None = None
    tolerance: Texts = field(default_factory=list)
    columns: dict[str, FilledText] = field(default_factory=dict)
    carry: Texts = field(default_factory=list)
    copies: Texts = field(default_factory=list)
    inputs: Texts = field(default_factory=list)
    options: _EntryOptions = field(default_factory=_EntryOptions)


@dataclass
class _RegisterFile(Schema):
    workbook: list[_Entry] = field(default_factory=list)


@dataclass(frozen=True)
class RegisteredBook:
    name: str
    options: Options
    arguments: dict[str, Any]
    """Of `Book.verify`."""
    copies: list[Path]
    inputs: list[str]
    """Those declared for the copies."""
    sources: list[Path]
    """The other files that it names."""


def read_register(path: Path, overriding: Options) -> list[RegisteredBook]:
    """Read the entries. The options that the user has set go over each entry's own. Raises InputError."""
    entries = read_document(_RegisterFile, TextFile(path), VERSION).workbook
    if not entries:
        raise InputError(f"{path}: this register lists no workbook. `drg-excel inspect FOLDER --out FILE` drafts one.")
    return [_registered(path, number, entry, overriding) for number, entry in enumerate(entries, 1)]


def _registered(path: Path, number: int, entry: _Entry, overriding: Options) -> RegisteredBook:
    def beside(name: str | None) -> Any:
        return name and path.parent / name.replace("\\", "/")

    if (entry.tolerance or entry.columns or entry.carry) and not entry.cases:
        raise InputError(f"{path}, workbook {number}: tolerance, columns and carry go with cases, which it lacks.")
    if entry.inputs and not entry.copies:
        raise InputError(f"{path}, workbook {number}: inputs go with copies, which it lacks.")
    own = replace(Options(**vars(entry.options)), define=beside(entry.options.define))
    given = {one.name: value for one in fields(Options) if (value := getattr(overriding, one.name))}
    options = replace(replace(own, **given), allow=[*own.allow, *overriding.allow])
    goldens, protocol, cases = list(map(beside, entry.goldens)), beside(entry.protocol), beside(entry.cases)
    is_shipped = entry.file in shipped.names() and not beside(entry.file).is_file()
    return RegisteredBook(
        entry.file if is_shipped else str(beside(entry.file)),
        options,
        {
            "golden": goldens or None,
            "protocol": protocol,
            "cases": cases and Cases(cases, entry.tolerance, entry.columns, entry.carry),
        },
        list(map(beside, entry.copies)),
        entry.inputs,
        [path, *goldens, *filter(None, (protocol, cases, beside(entry.options.define)))],
    )


def draft_register(books: Iterable[str], target: Path) -> str:
    """Return a register of these files, to be kept at the target."""
    lines = [_INTRODUCTION, f"version = {VERSION}"]
    for book in books:
        is_one_drive = Path(book).absolute().drive == target.absolute().drive
        name = Path(os.path.relpath(book, target.parent)) if is_one_drive else Path(book).absolute()
        lines += ["", "[[workbook]]", f"file = {json.dumps(name.as_posix(), ensure_ascii=False)}"]
    return "\n".join([*lines, ""])
