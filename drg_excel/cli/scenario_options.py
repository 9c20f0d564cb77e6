"""The arguments and options that several commands share: the workbook, its inputs, and the results to show."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from drg_excel import shipped
from drg_excel.batch.calculator import Calculator
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.inputs.files.assignments import from_terminal
from drg_excel.inputs.reading.tables import Dialect
from drg_excel.inputs.reading.typed import Notation
from drg_excel.xlsx import read_workbook

if TYPE_CHECKING:
    from concurrent.futures import Executor

# A workbook with this result says that its inputs are only an example. In any other, --set asks "what if?".
EXAMPLE_MARK = "Example_inputs"
HTML_SUFFIXES = (".html", ".htm")


class _Mark(StrEnum):
    POINT = "point"
    COMMA = "comma"


BookArgument = Annotated[str, typer.Argument(metavar="BOOK", help="A workbook file, or the name of a shipped one.")]
MoreNames = Annotated[list[str] | None, typer.Argument(metavar="NAME", help="Further results, as in --get A B C.")]
Get = Annotated[
    list[str] | None,
    typer.Option("--get", metavar="NAME...", help="The results, by name or address. [default: the named results]"),
]
Set = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="An input. NAME=@FILE fills a range from a CSV file. May repeat."),
]
Inputs = Annotated[
    list[Path] | None,
    typer.Option("--inputs", metavar="FILE", help="A scenario in JSON, TOML or CSV. --set overrides it. May repeat."),
]
Scenarios = Annotated[
    list[Path] | None, typer.Option("--inputs", metavar="FILE", help="A scenario, or a folder of them. May repeat.")
]
Protocol = Annotated[
    Path | None, typer.Option("--protocol", metavar="FILE", help="Requirements and test cases, in TOML.")
]
NoValidation = Annotated[
    bool, typer.Option("--no-validation", help="Enter values that the workbook's data validation refuses.")
]
Strict = Annotated[bool, typer.Option("--strict", help="Refuse whatever would give a warning.")]
DecimalMark = Annotated[
    _Mark | None,
    typer.Option(
        "--decimal", metavar="point|comma", case_sensitive=False, help="The decimal mark, for 1,500 and 1.500."
    ),
]
Encoding = Annotated[
    str | None, typer.Option("--encoding", metavar="NAME", help="The code page of text files, such as cp1250.")
]
Now = Annotated[
    datetime | None,
    typer.Option(
        "--now",
        formats=["%Y-%m-%d", *(f"%Y-%m-%d{gap}%H:%M{seconds}" for gap in "T " for seconds in ("", ":%S", ":%S.%f"))],
        metavar="DATE",
        help="What NOW and TODAY give, as in 2026-03-31 or 2026-03-31T14:05. [default: what they gave when saved]",
    ),
]
Define = Annotated[
    Path | None,
    typer.Option("--define", metavar="FILE", help="LAMBDAs that stand in for macro and add-in functions."),
]
Locale = Annotated[
    str | None,
    typer.Option("--locale", metavar="NAME", help="How formulas read and write text, as in de-DE. [default: en-US]"),
]
Jobs = Annotated[int | None, typer.Option("--jobs", metavar="N", min=1, help="Calculate in so many processes.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Calculate on this dask scheduler's workers.")
]


def executor_for(
    scheduler: str | None, jobs: int | None
) -> "AbstractContextManager[tuple[Executor | None, int | None]]":
    if scheduler is None:
        return nullcontext((None, jobs))
    from drg_excel.batch.cluster import cluster

    return cluster(scheduler)


def calculator_for(
    book: str, now: datetime | None = None, define: Path | None = None, locale: str | None = None
) -> Calculator:
    definitions = DefinitionFile.read(define) if define else None
    return Calculator(Model(read_workbook(shipped.workbook_path(book)), now, definitions, locale))


def dialect_of(decimal: _Mark | None, encoding: str | None) -> Dialect:
    return Dialect(encoding, Notation[decimal.name] if decimal else None)


def wanted_names(calculator: Calculator, get: Sequence[str] | None, more: Sequence[str] | None) -> tuple[str, ...]:
    """Each once, and known to exist. Commas separate names too, unless they belong to a sheet's name or a table's."""
    if more and not get:
        raise InputError(f"{more[0]!r} is unexpected. Inputs go after --set or --inputs, and results after --get.")
    names: list[str] = []
    for text in map(from_terminal, (*(get or ()), *(more or ()))):
        try:
            calculator.outputs.areas_for((text,))
            names.append(text)
        except InputError:
            if "," not in text:
                raise
            names += wanted_names(calculator, [part.strip() for part in text.split(",")], None)
    return tuple(dict.fromkeys(names))
