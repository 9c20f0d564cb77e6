"""Make a package, whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from drg_excel.analysis import findings, mutation
from drg_excel.analysis.coverage.measuring import CoverageTracker
from drg_excel.analysis.diff.difference import difference
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.evidence import manifest
from drg_excel.evidence.evaluation import evaluated, evaluation_bytes
from drg_excel.evidence.manifest import EVALUATION, FINDINGS, MANIFEST, Manifest, PackageRun
from drg_excel.evidence.plan import NOTATIONS, EvidenceOptions, PackagePlan, as_recorded, gather, reference_of
from drg_excel.evidence.record_set import RecordSet
from drg_excel.evidence.records import RecordRow, inert, row_of, write_table
from drg_excel.evidence.report import report_bytes
from drg_excel.evidence.report_data import MainResult, ReportData, Revision
from drg_excel.evidence.summary import LISTED
from drg_excel.inputs import overview
from drg_excel.inputs.files.scenario_files import read_scenario
from drg_excel.progress import ProgressDisplay, no_progress
from drg_excel.verify.checks import executed, open_verifier
from drg_excel.verify.compare.verdicts import Verdict
from drg_excel.verify.compare.verifier import Verifier

_RECORDS_A_TICK = 1000


class Package(NamedTuple):
    digest: str
    report_data: ReportData


def write_package(options: EvidenceOptions, target: Path, progress: ProgressDisplay = no_progress) -> Package:
    """Raises InputError."""
    _refuse_if_taken(target)
    created = manifest.creation_time()
    verifier = as_recorded(options, open_verifier(options.source, progress, None, options.define, options.locale))
    model, protocol = verifier.model, options.read_protocol()
    execution = executed(protocol, verifier, progress, strict=options.strict) if protocol else None
    previous = (
        open_verifier(options.previous, progress, None, options.define, model.locale) if options.previous else None
    )
    revision = Revision(previous.model, difference(previous, verifier, LISTED)) if previous else None
    with progress("Tracing the branches", None):
        coverage = CoverageTracker(model, (result.cells for result in (execution.results if execution else ())))
    evaluation = (
        evaluated(model, options.uncertainty, options.dialect, options.seed, progress) if options.uncertainty else None
    )
    report_data = ReportData(model, execution, revision, coverage, evaluation)
    with _drafting(target) as folder:
        plan = gather(options, verifier, protocol, revision.model if revision else None, folder)
        recorder = _Recorder(options, verifier, report_data, folder, progress)
        for number, run in enumerate(plan.runs, start=1):
            recorder.record(run, f"{run.name} ({number} of {len(plan.runs)})")
        write_table(
            folder / FINDINGS, findings.Finding._fields, ([*map(inert, found)] for found in report_data.findings)
        )
        if evaluation:
            (folder / EVALUATION).write_bytes(evaluation_bytes(evaluation))
        entries = _entries(options, plan, report_data) | {"created": created.isoformat()}
        return Package(manifest.seal(folder, entries, report_bytes(report_data, entries)), report_data)


class _Recorder:
    """Deals with each run as it comes, since one may hold a million cells."""

    def __init__(
        self,
        options: EvidenceOptions,
        verifier: Verifier,
        report_data: ReportData,
        folder: Path,
        progress: ProgressDisplay,
    ) -> None:
        self._options, self._verifier, self._folder, self._progress = options, verifier, folder, progress
        self._report_data = report_data
        self._first: RecordSet | None = None

    def record(self, run: PackageRun, label: str) -> None:
        with self._progress(f"Reading the reference for {label}", None):
            reference = reference_of(run, self._folder, self._verifier.model, self._options.dialect)
        comparison = self._verifier.compare(reference, digits=self._options.digits)
        comparison.strict = self._options.strict
        record_set = RecordSet(comparison)
        if self._first is not None:
            record_set.abridge(self._first, record_set.large_sheets)
        self._write_records(run, record_set, label)
        if self._first is None:
            self._first = record_set
            with self._progress("Looking for faults in the workbook", None):
                self._report_data.results = self._main_results(comparison.calculation)
                self._report_data.findings = findings.find_all(comparison.calculation)
        if entered := comparison.calculation.sheets.inputs:
            with self._progress(f"Tracing the branches in {label}", None):
                self._report_data.coverage.add(entered)
        self._try_mutants(record_set, label)

    def _main_results(self, calculation: Calculation) -> list[MainResult]:
        execution = self._report_data.execution
        items = overview.main_results(calculation.model, execution.subjects if execution else ())
        return [MainResult(item, calculation.store.peek(item.area.first)) for item in items]

    def _write_records(self, run: PackageRun, record_set: RecordSet, label: str) -> None:
        description = read_scenario(self._folder / run.scenario).description if run.scenario else ""
        records = self._report_data.summary.noting(run, description, record_set)
        with self._progress(f"Recording {label}", len(record_set)) as advance:

            def rows() -> Iterator[RecordRow]:
                for count, record in enumerate(records, start=1):
                    if not count % _RECORDS_A_TICK:
                        advance(_RECORDS_A_TICK)
                    yield row_of(record)

            write_table(self._folder / run.records, RecordRow._fields, rows())

    def _try_mutants(self, record_set: RecordSet, label: str) -> None:
        """An empty template has few numbers to corrupt, so its scenarios supply the rest."""
        self._report_data.mutants += mutation.choose_mutants(
            record_set.comparison, self._options.seed, self._report_data.mutants
        )
        waiting = [mutant for mutant in self._report_data.mutants if not mutant.caught and mutant.cell in record_set]
        with self._progress(f"Corrupting formulas in {label}", len(waiting)) as advance:
            for mutant in waiting:
                mutation.try_mutant(record_set.comparison, mutant)
                advance(1)


def _entries(options: EvidenceOptions, plan: PackagePlan, report_data: ReportData) -> Manifest:
    model, summary, execution = report_data.model, report_data.summary, report_data.execution
    decimal = next((word for word, notation in NOTATIONS.items() if notation is options.dialect.notation), None)
    settings = {"locale": model.locale, "cases": execution and execution.tally}
    added = plan.extras | {key: value for key, value in settings.items() if value}
    return added | {
        "format": manifest.FORMAT,
        "version": manifest.VERSION if added else 1,
        "environment": manifest.environment(),
        "workbook": {"file": plan.workbook, "name": model.contents.path.name},
        "digits": options.digits,
        "seed": options.seed,
        "strict": options.strict,
        "csv": {"encoding": options.dialect.encoding, "decimal": decimal},
        "status": report_data.status.name.lower(),
        "counts": {verdict.value: summary.total.counts[verdict] for verdict in Verdict},
        "runs": [outcome.run._asdict() | {"abridged": outcome.abridged} for outcome in summary.outcomes],
    }


def _refuse_if_taken(target: Path) -> None:
    if (target / MANIFEST).exists():
        raise InputError(f"{target}: a package is already there, and none is ever overwritten. Choose another folder.")
    if os.path.lexists(target) and not (target.is_dir() and not any(target.iterdir())):
        raise InputError(f"{target}: this exists and is not an empty folder. Choose another name.")


@contextmanager
def _drafting(target: Path) -> Iterator[Path]:
    """Yield a hidden folder that becomes the target only once the block ends without an exception."""
    place = target.resolve()
    draft = place.with_name(f".{place.name[:100]}.{os.urandom(4).hex()}.part")
    try:
        draft.mkdir(parents=True)
        yield draft
        _refuse_if_taken(target)
        _move_into_place(draft, place)
    except OSError as failure:
        raise InputError(f"{target}: cannot write the package ({failure.strerror or failure}).") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _move_into_place(draft: Path, place: Path) -> None:
    """A folder that exists may be someone's current one, so it is filled, the manifest last, and not replaced."""
    if not place.exists():
        with suppress(PermissionError):  # Windows renames no folder in which a virus scanner has a file open
            draft.rename(place)
            return
        place.mkdir()
    for entry in sorted(draft.iterdir(), key=lambda entry: (entry.name == MANIFEST, entry.is_file())):
        shutil.move(entry, place)
