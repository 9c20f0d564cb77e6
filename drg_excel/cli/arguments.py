"""The arguments and options that several commands share: the workbook, its inputs, and the results to show."""

from collections.abc import Callable, Sequence
from datetime import datetime
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from drg_excel.book import Book, load
from drg_excel.cli.terminal import progress
from drg_excel.errors import InputError
from drg_excel.options import FEWEST_DIGITS, MOST_DIGITS, Options, from_terminal, split_assignment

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
InputFiles = Annotated[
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
CaseFile = Annotated[
    Path | None,
    typer.Option(
        "--cases", metavar="FILE", help="A CSV, .xlsx or JSON Lines file with inputs and results on each row."
    ),
]
CaseTolerance = Annotated[
    list[str] | None,
    typer.Option(
        "--tolerance", metavar="[NAME=][abs:]NUMBER", help="For --cases: relative or absolute, of all results or one."
    ),
]
Carry = Annotated[
    list[str] | None, typer.Option(metavar="HEADING", help="Pass this column of the table on, unused. May repeat.")
]
Column = Annotated[
    list[str] | None,
    typer.Option(metavar="HEADING=NAME", help="Take the table's column as that name or heading. May repeat."),
]
Example = Annotated[
    str | None, typer.Option(metavar="NAME", help="Enter this example of a shipped workbook, beneath any other inputs.")
]
Force = Annotated[bool, typer.Option("--force", help="Let --out replace a workbook that another program wrote.")]
Strict = Annotated[bool, typer.Option("--strict", help="Count notes as stops.")]
Allow = Annotated[
    list[str] | None,
    typer.Option("--allow", metavar="CODE", help="Overrule the stops with this code, on the record. May repeat."),
]
DecimalMark = Annotated[
    Literal["point", "comma"] | None,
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
        help="What NOW and TODAY give: 2026-03-31 or 2026-03-31T14:05. [default: now; in a check, when it was saved]",
    ),
]
Define = Annotated[
    Path | None,
    typer.Option("--define", metavar="FILE", help="LAMBDAs that stand in for macro and add-in functions."),
]
Locale = Annotated[
    str | None,
    typer.Option("--locale", metavar="NAME", help="How formulas read and write text, as in de-DE. [default: as saved]"),
]
Jobs = Annotated[int | None, typer.Option("--jobs", metavar="N", min=1, help="Calculate in so many processes.")]
Scheduler = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Calculate on this dask scheduler's workers.")
]


Digits = Annotated[
    int,
    typer.Option("--digits", min=FEWEST_DIGITS, max=MOST_DIGITS, metavar="N", help="Digits of the exact calculation."),
]


_OPTIONS = {
    "now": Now,
    "strict": Strict,
    "allow": Allow,
    "define": Define,
    "locale": Locale,
    "decimal": DecimalMark,
    "encoding": Encoding,
}


def with_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer an option for each of the `Options`, and give them to the command together, as its first argument."""

    @wraps(command)
    def gathering(**given: Any) -> None:
        settings = {name: value for name in _OPTIONS if (value := given.pop(name))}
        command(Options(**settings), **given)

    _, *own = signature(command).parameters.values()
    shared = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=False if kind is Strict else None, annotation=kind)
        for name, kind in _OPTIONS.items()
    ]
    vars(gathering)["__signature__"] = Signature([*own, *shared])
    gathering.__annotations__ = {one.name: one.annotation for one in (*own, *shared)}
    return gathering


def open_book(source: str, options: Options | None = None) -> Book:
    return load(source, options, progress=progress)


def renamed(pairs: list[str] | None) -> dict[str, str]:
    return dict(split_assignment(pair, "--column", "HEADING=NAME") for pair in pairs or ())


def wanted_names(book: Book, get: Sequence[str] | None, more: Sequence[str] | None) -> tuple[str, ...]:
    """Return each result once. Commas separate names too, unless they belong to a sheet's name or a table's."""
    if more and not get:
        raise InputError(f"{more[0]!r} is unexpected. Inputs go after --set or --inputs, and results after --get.")
    names: list[str] = []
    for text in map(from_terminal, (*(get or ()), *(more or ()))):
        try:
            book.size_of(text)
            names.append(text)
        except InputError:
            if "," not in text:
                raise
            names += wanted_names(book, [part.strip() for part in text.split(",")], None)
    return tuple(dict.fromkeys(names))
