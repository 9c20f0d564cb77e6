"""The `golden` command."""

from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from drg_excel.cli import scenario_options as options
from drg_excel.cli.output_files import WORKBOOK_SUFFIXES, check_output, make_folder
from drg_excel.cli.terminal import INCOMPLETE, progress, say, warn
from drg_excel.engine.model import Model
from drg_excel.errors import InputError
from drg_excel.files import write_atomically
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.files.assignments import given_inputs
from drg_excel.inputs.files.scenario_files import scenario_files
from drg_excel.reports.as_text import SHOWN
from drg_excel.shipped import DEFAULT_SCENARIO, GOLDEN_SUFFIX
from drg_excel.verify.checks import open_verifier
from drg_excel.verify.compare.oracle import DEFAULT_DIGITS, FEWEST_DIGITS, MOST_DIGITS
from drg_excel.verify.compare.reference import Waiver
from drg_excel.verify.golden import compressed, golden_bytes, programs, read_golden
from drg_excel.verify.golden.recording import Recording, record_oracle, record_program, record_saved
from drg_excel.verify.golden.waivers import read_waivers
from drg_excel.wording import counted


class _Source(StrEnum):
    SAVED = "saved"
    ORACLE = "oracle"
    EXCEL = "excel"
    LIBREOFFICE = "libreoffice"


_PROGRAMS = {_Source.EXCEL: programs.excel, _Source.LIBREOFFICE: programs.libreoffice}


def golden(
    book: options.BookArgument,
    source: Annotated[
        _Source,
        typer.Option(
            metavar="saved|oracle|excel|libreoffice",
            help="The results saved in the file, the oracle's exact values, or what an installed program calculates.",
        ),
    ],
    out: Annotated[
        Path,
        typer.Option(metavar="FILE|DIR", help="The golden, or a folder for several. A name in .gz is compressed."),
    ],
    assignments: options.Set = None,
    inputs: Annotated[
        list[Path] | None,
        typer.Option("--inputs", metavar="FILE|DIR", help="A scenario, or a folder of them. --set overrides it."),
    ] = None,
    digits: Annotated[
        int, typer.Option(metavar="N", min=FEWEST_DIGITS, max=MOST_DIGITS, help="The oracle's digits.")
    ] = DEFAULT_DIGITS,
    waivers_file: Annotated[
        Path | None, typer.Option("--waivers", metavar="FILE", help="A TOML file of the waivers that it is to hold.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace an existing golden. Its waivers are kept.")] = False,
    time_limit: Annotated[
        float, typer.Option(min=0, max=1e6, metavar="SECONDS", help="For the program, in each scenario.")
    ] = 300,
    now: options.Now = None,
    define: options.Define = None,
    locale: options.Locale = None,
    decimal: options.DecimalMark = None,
    encoding: options.Encoding = None,
) -> None:
    """Record a workbook's reference values, for `verify --golden`.

    A folder of scenarios gives a folder of goldens with their names.
    With --source saved, --set and --inputs say which scenario the file was saved with.
    The exit code is 3 if some formula has no value to record.
    """
    verifier, dialect = open_verifier(book, progress, now, define, locale), options.dialect_of(decimal, encoding)
    binder, scenarios = Binder(verifier.model), _scenarios(source, inputs or [], out)
    wanted = {target: given_inputs(binder, files, assignments or (), dialect) for target, files in scenarios.items()}
    for target, given in wanted.items():
        binder.bind(given.inputs, validate=False)
        if target == out or out.exists():
            check_output(target, [verifier.model.contents.path, *given.files, waivers_file, define])
        _check_replacing(target, force)
    is_whole = True
    for target, given in wanted.items():
        waivers = read_waivers(waivers_file) if waivers_file else _waivers_in(target)
        if source is _Source.ORACLE:
            recording = record_oracle(verifier, given.inputs, digits, waivers)
        elif source is _Source.SAVED:
            recording = record_saved(verifier, given.inputs, waivers)
        else:
            with progress(f"Calculating {target.stem}"):
                recording = record_program(verifier, given.inputs, _PROGRAMS[source], time_limit, waivers)
        if target != out:
            make_folder(out)
        _write(target, recording, verifier.model, [f"{book}: {one}." for one in (*given.notices, *recording.notices)])
        for area, bound, reason in waivers:
            say(f"{'Added' if waivers_file else 'Kept'} the waiver for {area}, within {bound:g}: {reason}")
        is_whole &= not recording.gaps
    if not is_whole:
        raise typer.Exit(INCOMPLETE)


def _scenarios(source: _Source, inputs: list[Path], out: Path) -> dict[Path, list[Path]]:
    """Each golden to be written, with its scenario's files."""
    if not any(path.is_dir() for path in inputs) and (out.suffix or source not in _PROGRAMS):
        return {out: inputs}
    if source is _Source.SAVED:
        raise InputError("a file is saved with one scenario. For a folder of them, use another --source.")
    scenarios: dict[Path, list[Path]] = {}
    for file in (file for path in inputs for file in scenario_files(path)):
        if scenarios.setdefault(out / f"{file.stem}{GOLDEN_SUFFIX}", [file]) != [file]:
            raise InputError(f"{file}: another scenario has this name, and each golden needs its own. Rename one.")
    return scenarios or {out / f"{DEFAULT_SCENARIO}{GOLDEN_SUFFIX}": []}


def _write(target: Path, recording: Recording, model: Model, warnings: list[str]) -> None:
    data = golden_bytes(recording.reference)
    write_atomically(target, compressed(data) if target.suffix.lower() == ".gz" else data)
    for warning in warnings:
        warn(warning)
    say(f"Wrote {target}: {counted(recording.size, 'value')} from {recording.reference.origin}.")
    for reason, count in Counter(recording.gaps.values()).most_common(SHOWN):
        first = next(cell for cell, cause in recording.gaps.items() if cause == reason)
        warn(f"no value for {counted(count, 'cell')}, from {model.contents.address(first)}: {reason}.")


def _check_replacing(out: Path, force: bool) -> None:
    if out.suffix.lower() in WORKBOOK_SUFFIXES:
        raise InputError(f"{out}: a golden is text, not a workbook. Give a name such as {out.stem}.golden.")
    if out.exists() and not force:
        raise InputError(f"{out}: this file exists. Add --force to replace it.")


def _waivers_in(old: Path) -> Sequence[Waiver]:
    if not old.is_file():
        return ()
    try:
        return read_golden(old).waivers
    except InputError as problem:
        warn(f"no waivers are kept from the old file. {problem}")
        return ()
