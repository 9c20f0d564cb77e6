"""Record goldens from a source, and save each without losing anything."""

from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from drg_excel.errors import InputError
from drg_excel.files import WORKBOOK_SUFFIXES, check_output, make_folder, write_atomically
from drg_excel.inputs.files.assignments import GivenInputs
from drg_excel.inputs.files.scenario_files import scenario_files
from drg_excel.notices import Notice, notice
from drg_excel.results.comparison import Waiver
from drg_excel.results.goldens import RecordedGolden, Recording
from drg_excel.results.status import Status
from drg_excel.shipped import DEFAULT_SCENARIO, GOLDEN_SUFFIX
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.verify.golden import programs
from drg_excel.verify.golden.reading import read_golden
from drg_excel.verify.golden.recording import RecordedValues, record_oracle, record_saved
from drg_excel.verify.golden.waivers import read_waivers
from drg_excel.verify.golden.writing import compressed, golden_bytes
from drg_excel.wording import counted

_PROGRAMS = {"excel": programs.excel, "libreoffice": programs.libreoffice}
_SOURCES = ("saved", "oracle", *_PROGRAMS)
_REASONS_NAMED = 10


class GoldenRequest(NamedTuple):
    source: str
    out: Path
    digits: int
    waivers: Path | None
    force: bool
    seconds: float


def golden_targets(request: GoldenRequest, inputs: list[Path]) -> dict[Path, list[Path]]:
    """Return each golden to be written, with its scenario's files. Raises InputError."""
    source, out = request.source, request.out
    if source not in _SOURCES:
        raise InputError(f"the source must be one of {', '.join(_SOURCES)}, not {source!r:.40}.")
    if not any(path.is_dir() for path in inputs) and (out.suffix or source not in _PROGRAMS):
        return {out: inputs}
    if source == "saved":
        raise InputError("a file is saved with one scenario. For a folder of them, use another --source.")
    scenarios: dict[Path, list[Path]] = {}
    for file in (file for path in inputs for file in scenario_files(path)):
        if scenarios.setdefault(out / f"{file.stem}{GOLDEN_SUFFIX}", [file]) != [file]:
            raise InputError(f"{file}: another scenario has this name, and each golden needs its own. Rename one.")
    return scenarios or {out / f"{DEFAULT_SCENARIO}{GOLDEN_SUFFIX}": []}


def save_goldens(
    verifier: Verifier, request: GoldenRequest, scenarios: Mapping[Path, GivenInputs], sources: Sequence[Path]
) -> Recording:
    """Every target is checked before the first is recorded. `sources` are files that are read. Raises InputError."""
    for target, given in scenarios.items():
        verifier.binder.bind(given.inputs, validate=False)
        if target == request.out or request.out.exists():
            check_output(target, [*sources, *given.files, request.waivers])
        if target.suffix.lower() in WORKBOOK_SUFFIXES:
            raise InputError(f"{target}: a golden is text, not a workbook. Give a name such as {target.stem}.golden.")
        if target.exists() and not request.force:
            raise InputError(f"{target}: this file exists. Add --force to replace it.")
    goldens = [_save(verifier, request, target, given) for target, given in scenarios.items()]
    has_gaps = any(one.code == "no-value" for golden in goldens for one in golden.notices)
    return Recording(Status.INCOMPLETE if has_gaps else Status.PASSED, goldens)


def _save(verifier: Verifier, request: GoldenRequest, target: Path, given: GivenInputs) -> RecordedGolden:
    notices = list(given.notices)
    waivers = read_waivers(request.waivers) if request.waivers else _waivers_in(target, notices)
    if request.source == "oracle":
        values = record_oracle(verifier, given.inputs, request.digits, waivers)
    elif request.source == "saved":
        values = record_saved(verifier, given.inputs, waivers)
    else:
        with verifier.progress(f"Calculating {target.stem}", None):
            values = programs.record_program(
                verifier, given.inputs, _PROGRAMS[request.source], request.seconds, waivers
            )
    notices += [*values.notices, *_gaps(verifier, values)]
    verifier.options.refuse_stops(notices)
    if target != request.out:
        make_folder(request.out)
    data = golden_bytes(values.reference)
    write_atomically(target, compressed(data) if target.suffix.lower() == ".gz" else data)
    return RecordedGolden(target, values.size, values.reference.origin, waivers, notices)


def _gaps(verifier: Verifier, values: RecordedValues) -> list[Notice]:
    """Give a notice for each of the commonest reasons why formulas have no value."""
    notices = []
    for reason, count in Counter(values.gaps.values()).most_common(_REASONS_NAMED):
        first = verifier.model.contents.address(next(cell for cell, cause in values.gaps.items() if cause == reason))
        notices.append(notice("no-value", f"no value for {counted(count, 'cell')}, from {first}: {reason}.", first))
    return notices


def _waivers_in(old: Path, notices: list[Notice]) -> Sequence[Waiver]:
    if not old.is_file():
        return ()
    try:
        return read_golden(old).waivers
    except InputError as problem:
        notices.append(notice("waivers-lost", f"no waivers are kept from the old file. {problem}"))
        return ()
