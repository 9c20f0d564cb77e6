"""The `evidence` command."""

import re
from pathlib import Path
from typing import Annotated

import typer

from drg_excel.analysis.mutation import DEFAULT_SEED
from drg_excel.cli.scenario_options import DecimalMark, Define, Encoding, Locale, Protocol, Scenarios, dialect_of
from drg_excel.cli.terminal import progress, say, warn
from drg_excel.cli.verify import Strict
from drg_excel.errors import InputError
from drg_excel.evidence import EvidenceOptions, check_package, write_package
from drg_excel.evidence.manifest import REPORT
from drg_excel.reports.as_text import conclusion_of
from drg_excel.reports.protocols import joint_conclusion
from drg_excel.uncertainty.evaluation import Evaluation
from drg_excel.verify.compare.oracle import DEFAULT_DIGITS, FEWEST_DIGITS, MOST_DIGITS
from drg_excel.verify.compare.verdicts import Status, Verdict
from drg_excel.wording import counted

_SHOWN = 20
_ABOUT_HASHES = "Hashes show change, not authorship."


def evidence(
    book: Annotated[
        str | None, typer.Argument(metavar="[BOOK]", help="A workbook file, or the name of a shipped workbook.")
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The package's folder: new, or empty.")] = None,
    goldens: Annotated[
        list[Path] | None,
        typer.Option("--golden", metavar="FILE", help="A golden, a folder of them, or a CSV of values. Repeatable."),
    ] = None,
    scenarios: Scenarios = None,
    protocol: Protocol = None,
    previous: Annotated[
        str | None, typer.Option(metavar="OLD", help="The last revision, to list what has changed since.")
    ] = None,
    uncertainty: Annotated[
        Path | None, typer.Option(metavar="MODEL", help="The inputs' distributions, to add the results' uncertainty.")
    ] = None,
    strict: Strict = False,
    define: Define = None,
    locale: Locale = None,
    digits: Annotated[
        int, typer.Option(min=FEWEST_DIGITS, max=MOST_DIGITS, metavar="N", help="Digits of the exact calculation.")
    ] = DEFAULT_DIGITS,
    seed: Annotated[
        int, typer.Option(metavar="N", help="Draws the corrupted formulas, and the trials.")
    ] = DEFAULT_SEED,
    decimal: DecimalMark = None,
    encoding: Encoding = None,
    check: Annotated[Path | None, typer.Option(metavar="DIR", help="Re-check this package instead.")] = None,
    digest: Annotated[
        str | None, typer.Option(metavar="SHA256", help="With --check: the digest that the package must have.")
    ] = None,
) -> None:
    """Write a package of evidence for an assessor, or re-check one.

    The package holds the workbook, its references, a record of every cell, a manifest of hashes and a report to
    print and sign. A scenario goes with the golden of its name; without one, the exact values are its reference.
    With --protocol it holds the intended use, the requirements and the test cases too.

    Exit codes when writing: those of verify; the package is written unless the code is 2.
    With --check: 0 the package is intact and confirmed, whatever it concludes; 1 it is not; 2 it is no package.
    """
    if check and not any((book, out, goldens, scenarios, protocol, previous, uncertainty, strict, define, locale)):
        raise typer.Exit(_recheck(check, digest).value)
    if check or digest or not (book and out):
        raise InputError("write either `drg-excel evidence BOOK --out DIR` or `drg-excel evidence --check DIR`.")
    dialect = dialect_of(decimal, encoding)
    options = EvidenceOptions(
        book,
        goldens or (),
        scenarios or (),
        digits,
        seed,
        dialect,
        strict,
        define,
        locale,
        protocol,
        previous,
        uncertainty,
    )
    raise typer.Exit(_write(options, out).value)


def _write(options: EvidenceOptions, folder: Path) -> Status:
    digest, report_data = write_package(options, folder, progress)
    summary, caught = report_data.summary, sum(mutant.caught for mutant in report_data.mutants)
    for warning in summary.notices:
        warn(f"{warning}.")
    counts = {verdict: summary.total.counts[verdict] for verdict in Verdict}
    conclusion = conclusion_of(summary.status, counts, summary.changes, summary.outcomes[0].origin.objection)
    reached, branches = len(report_data.coverage.reached), len(report_data.coverage.branches)
    say(
        _with_trials(joint_conclusion(summary.status, conclusion, report_data.execution), report_data.evaluation),
        *[f"The cases and scenarios reach {reached:,} of {branches:,} branches."] * bool(branches),
        f"Of {counted(len(report_data.mutants), 'formula')} corrupted by 1 %, the comparison caught {caught:,}.",
        f"{counted(len(report_data.findings), 'finding')} about the workbook.",
        "",
        f"Report: {folder / REPORT}",
        f"Digest: {digest}",
        f"Keep the digest in the laboratory's records, apart from the package. {_ABOUT_HASHES}",
    )
    return report_data.status


def _recheck(folder: Path, digest: str | None) -> Status:
    if digest is not None and not re.fullmatch(r"[0-9a-f]{64}", digest := digest.strip().lower()):
        raise InputError("--digest takes the 64 hexadecimal digits that were printed when the package was made.")
    recheck = check_package(folder, digest, progress)
    for name in recheck.ignored:
        warn(f"{name} is a file manager's, and no part of the package.")
    if recheck.faults:
        say(f"FAILED: {folder} is not the package that was made.", *_listed(recheck.faults))
        return Status.DIFFERENT
    manifest, made = recheck.manifest, recheck.manifest["environment"]
    if recheck.remarks:
        say(f"Made by {made['program']} on {made['platform']}, which explains these:", *_listed(recheck.remarks), "")
    files, records = counted(len(manifest["files"]), "file"), counted(recheck.counts.total(), "record")
    counts = {verdict: recheck.counts[verdict] for verdict in Verdict}
    conclusion = conclusion_of(recheck.compared, counts, recheck.changes)
    conclusion = _with_trials(joint_conclusion(recheck.compared, conclusion, recheck.execution), recheck.evaluation)
    say(
        f"CONFIRMED: {files} unchanged, and {records} borne out by recalculation.",
        f"The package concludes: {conclusion}",
        "",
        f"Digest: {manifest['digest']}",
        f"{'It is the one given' if digest else 'Compare it with the one on record'}. {_ABOUT_HASHES}",
    )
    return Status.PASSED


def _with_trials(conclusion: str, evaluation: Evaluation | None) -> str:
    if evaluation is None:
        return conclusion
    if evaluation.complete:
        return f"{conclusion} The uncertainty of {counted(len(evaluation.results), 'result')} is evaluated."
    return f"{re.sub('^PASSED', 'INCOMPLETE', conclusion)} Trials of the uncertainty failed, or did not settle."


def _listed(lines: list[str]) -> list[str]:
    more = [f"... and {len(lines) - _SHOWN:,} more"] * (len(lines) > _SHOWN)
    return [f"  {line}" for line in (*lines[:_SHOWN], *more)]
