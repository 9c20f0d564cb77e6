"""The `verify` command."""

import json
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from drg_excel import shipped
from drg_excel.book import Cases, Inputs
from drg_excel.book.folders import FoundBook, find_books, find_registered, is_register, verify_books
from drg_excel.cli import arguments
from drg_excel.cli.terminal import progress, say, warn
from drg_excel.errors import InputError
from drg_excel.files import WORKBOOK_SUFFIXES, check_output, write_atomically
from drg_excel.options import DEFAULT_DIGITS, DEFAULT_SECONDS, FEWEST_DIGITS, LISTED, MOST_DIGITS, Options, as_paths
from drg_excel.reports.comparison import SHOWN
from drg_excel.reports.verification import inventory, message_lines, tally_line, verification_lines
from drg_excel.results.status import Status


@arguments.with_options
def verify(
    options: Options,
    books: Annotated[
        list[str] | None, typer.Argument(metavar="BOOK", help="Workbook files, folders, shipped names, or a register.")
    ] = None,
    goldens: Annotated[
        list[Path] | None,
        typer.Option(
            "--golden",
            metavar="FILE",
            help="A golden, a folder of goldens, or a CSV of sheet, cell, value. May repeat.",
        ),
    ] = None,
    protocol: arguments.Protocol = None,
    cases: arguments.CaseFile = None,
    tolerance: arguments.CaseTolerance = None,
    column: arguments.Column = None,
    carry: arguments.Carry = None,
    assignments: arguments.Set = None,
    inputs: arguments.InputFiles = None,
    oracle: Annotated[
        bool, typer.Option("--oracle", help="Add the exact values: who is off, and the digits lost.")
    ] = False,
    digits: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=FEWEST_DIGITS, max=MOST_DIGITS, help=f"As --oracle, with N digits, not {DEFAULT_DIGITS}."
        ),
    ] = None,
    second_opinion: Annotated[
        bool, typer.Option("--second-opinion", help="Add the values of the formulas package. They decide nothing.")
    ] = False,
    time_limit: Annotated[
        float, typer.Option(min=0, max=86_400, metavar="SECONDS", help="How long to wait for the second opinion.")
    ] = DEFAULT_SECONDS,
    show: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help=f"Entries in each list: {SHOWN}, or {LISTED} in JSON."),
    ] = None,
    as_json_lines: Annotated[bool, typer.Option("--json", help="Print one line of JSON for each workbook.")] = False,
    junit_file: Annotated[Path | None, typer.Option("--junit", metavar="FILE", help="Also write JUnit XML.")] = None,
    jobs: Annotated[int, typer.Option(metavar="N", min=1, help="Check so many workbooks at a time.")] = 1,
) -> None:
    """Recalculate every formula, and compare it with the result that Excel saved.

    For a folder, every workbook and template below it is checked, and the report ends with a line for each.
    With --golden, the golden's values are the reference, and --set and --inputs say which scenario a CSV holds.
    With --protocol, each of its cases is calculated too, and must give the values that it expects.
    With --cases, each row's inputs are entered, and its results must be the workbook's.
    For a register in TOML, each workbook is checked as it says, and so are its filled-in copies.
    With no BOOK, every shipped workbook is checked against its goldens and its protocol.

    Exit codes: 0 all agree to 1e-12; 1 a difference; 2 bad input; 3 no difference, but the check is incomplete.
    """
    if not books and (goldens or inputs or assignments or protocol or cases):
        raise InputError("name the workbook to compare, as in: drg-excel verify Book.xlsx --golden Book.golden")
    if (tolerance or column or carry) and not cases:
        raise InputError("--tolerance, --column and --carry go with --cases FILE.")
    registers = [Path(name) for name in books or () if is_register(name)]
    if registers and (len(registers) < len(books or ()) or goldens or inputs or assignments or protocol or cases):
        raise InputError(
            f"{registers[0]}: a register names its own workbooks and files. A protocol goes after --protocol."
        )
    if registers:
        found = [book for register in registers for book in find_registered(register, options)]
    else:
        found = list(find_books(books, warn) if books else map(FoundBook, shipped.names()))
    if junit_file:
        _check_junit(
            junit_file,
            [
                *(path for book in found for path in (Path(book.name), *book.sources)),
                *(goldens or ()),
                *(inputs or ()),
                *as_paths(options.define),
                protocol,
                cases,
            ],
        )
    limit = (LISTED if as_json_lines else SHOWN) if show is None else show
    request = {
        "golden": goldens or None,
        "protocol": protocol,
        "cases": cases and Cases(cases, tolerance or (), arguments.renamed(column), carry or ()),
        "inputs": Inputs(files=inputs, assignments=assignments or ()),
        "oracle": oracle,
        "digits": digits,
        "second_opinion": second_opinion,
        "time_limit": time_limit,
        "show": limit,
    }
    has_folder = any(book.is_from_folder for book in found)
    is_summed_up = (has_folder or len(found) > 1) and not as_json_lines
    verifications = []
    with closing(verify_books(found, options, request, jobs, progress)) as results:
        for verification in results:
            verifications.append(verification)
            warn(*message_lines(verification))
            if as_json_lines:
                from drg_excel.reports.as_json import verification_data

                print(json.dumps(verification_data(verification, limit), default=str), flush=True)  # for error values
            elif registers and verification.passed:
                continue  # its line says all
            elif lines := [*verification_lines(verification, limit), *([""] if is_summed_up else ())]:
                say(*lines)
    if is_summed_up:
        say(*inventory(verifications) if has_folder else (), tally_line(verifications))
    if junit_file:
        from drg_excel.reports.junit import junit_bytes

        write_atomically(junit_file, junit_bytes(verifications))
    raise typer.Exit(Status.worst(one.status for one in verifications).value)


def _check_junit(target: Path, inputs: Sequence[Path | None]) -> None:
    """`verify --junit *.xlsx` must not cost the first workbook."""
    check_output(target, inputs)
    if target.name.lower().removesuffix(".gz").endswith((*WORKBOOK_SUFFIXES, shipped.GOLDEN_SUFFIX)):
        raise InputError(f"{target}: --junit takes the name of the XML file to write, such as report.xml.")
