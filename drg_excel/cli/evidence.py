"""The `evidence` command."""

from pathlib import Path
from typing import Annotated

import typer

from drg_excel.book import Cases, check_evidence
from drg_excel.cli import arguments
from drg_excel.cli.terminal import progress, say, warn
from drg_excel.errors import InputError
from drg_excel.options import DEFAULT_DIGITS, DEFAULT_SEED, Options
from drg_excel.reports.summaries import evidence_check_lines, evidence_lines


@arguments.with_options
def evidence(
    options: Options,
    book: Annotated[
        str | None, typer.Argument(metavar="[BOOK]", help="A workbook file, or the name of a shipped workbook.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The package's folder: new, or empty.")] = None,
    goldens: Annotated[
        list[Path] | None,
        typer.Option("--golden", metavar="FILE", help="A golden, a folder of them, or a CSV of values. Repeatable."),
    ] = None,
    scenarios: arguments.Scenarios = None,
    protocol: arguments.Protocol = None,
    cases: arguments.CaseFile = None,
    tolerance: arguments.CaseTolerance = None,
    column: arguments.Column = None,
    carry: arguments.Carry = None,
    previous: Annotated[
        str | None,
        typer.Option(metavar="OLD", help="The last revision or its package, to list what has changed since."),
    ] = None,
    uncertainty: Annotated[
        Path | None, typer.Option(metavar="MODEL", help="The inputs' distributions, to add the results' uncertainty.")
    ] = None,
    digits: arguments.Digits = DEFAULT_DIGITS,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Draws the corrupted formulas, and the trials.")
    ] = DEFAULT_SEED,
    check: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Re-check this package, a folder or a zip file, instead.")
    ] = None,
    digest: Annotated[
        str | None, typer.Option(metavar="SHA256", help="With --check: the digest that the package must have.")
    ] = None,
) -> None:
    """Write a package of evidence for an assessor, or re-check one.

    The package holds the workbook, its references, a record of every cell, a manifest of hashes and a report to
    print and sign. A scenario goes with the golden of its name; without one, the exact values are its reference,
    which alone earn no pass.
    With --protocol it holds the intended use, the requirements and the test cases too.
    With --cases it holds a table whose results must be the workbook's. That alone earns no pass either.

    Exit codes when writing: those of verify; the package is written unless the code is 2.
    With --check: 0 the package is intact and confirmed, whatever it concludes; 1 it is not; 2 it is no package.
    """
    if (tolerance or column or carry) and not cases:
        raise InputError("--tolerance, --column and --carry go with --cases FILE.")
    if check and not any((book, out, goldens, scenarios, protocol, cases, previous, uncertainty, options != Options())):
        checked = check_evidence(check, digest, progress=progress)
        warn(*checked.notices)
        say(*evidence_check_lines(checked, digest_was_given=bool(digest)))
        raise typer.Exit(checked.exit_code)
    if check or digest or not (book and out):
        raise InputError("write either `drg-excel evidence BOOK --out DIR` or `drg-excel evidence --check DIR`.")
    workbook = arguments.open_book(book, options)
    written = workbook.evidence(
        out,
        golden=goldens,
        inputs=scenarios,
        protocol=protocol,
        cases=Cases(cases, tolerance or (), arguments.renamed(column), carry or ()) if cases else None,
        previous=previous,
        uncertainty=uncertainty,
        digits=digits,
        seed=seed,
    )
    warn(*written.notices)
    say(*evidence_lines(written))
    raise typer.Exit(written.exit_code)
