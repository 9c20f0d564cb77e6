"""Make a package, whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from drg_excel.analysis import findings, mutation
from drg_excel.analysis.coverage.measuring import CoverageTracker
from drg_excel.analysis.diff.difference import difference
from drg_excel.batch.calculator import open_calculator
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.evidence import manifest
from drg_excel.evidence.cases import checked_table, table_entry
from drg_excel.evidence.evaluation import evaluated, evaluation_bytes
from drg_excel.evidence.manifest import APPENDIX, EVALUATION, FINDINGS, MANIFEST, REPORT, Manifest, PackageRun
from drg_excel.evidence.plan import EvidenceOptions, PackagePlan, as_recorded, gather, reference_of
from drg_excel.evidence.record_set import RecordSet
from drg_excel.evidence.records import RecordRow, inert, write_table
from drg_excel.evidence.report import report_and_appendix
from drg_excel.evidence.report_data import ReportData, Revision
from drg_excel.evidence.rounding import waive_lost_digits
from drg_excel.evidence.shown_results import ScenarioResults, main_results
from drg_excel.evidence.summary import LISTED
from drg_excel.files import check_folder
from drg_excel.functions.rules.formats import format_value
from drg_excel.inputs.files.scenario_files import read_scenario
from drg_excel.notices import distinct
from drg_excel.options import Options
from drg_excel.results.evidence import Evidence
from drg_excel.results.findings import Finding, FindingKind
from drg_excel.results.status import Stops, Verdict
from drg_excel.verify.checks import run_protocol
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.verify.protocol.format import read_protocol
from drg_excel.verify.protocol.main_results import ranked_results


def write_package(verifier: Verifier, options: EvidenceOptions, target: Path) -> Evidence:
    """Raises InputError."""
    _refuse_if_taken(target)
    created = manifest.creation_time()
    verifier = as_recorded(options, verifier)
    data = _gather_data(verifier, options)
    with _drafting(target) as folder:
        plan = gather(options, verifier, data.revision.model if data.revision else None, folder)
        data.other_stops.append(plan.stops)
        recorder = _Recorder(options, verifier, data, folder)
        for number, run in enumerate(plan.runs, start=1):
            recorder.record(run, f"{run.name} ({number} of {len(plan.runs)})", is_featured=run in plan.featured)
        data.findings.sort(key=lambda found: list(FindingKind).index(found.kind))
        write_table(folder / FINDINGS, Finding._fields, ([*map(inert, found)] for found in data.findings))
        if data.evaluation:
            (folder / EVALUATION).write_bytes(evaluation_bytes(data.evaluation))
        unsealed = _manifest(verifier.options, options, plan, data, created)
        report, appendix = report_and_appendix(data, unsealed)
        (folder / APPENDIX).write_bytes(appendix)
        digest = manifest.seal(folder, unsealed.entries, report)
    return Evidence(
        status=data.conclusion.status,
        conclusion=data.conclusion,
        report=target / REPORT,
        digest=digest,
        branches=len(data.coverage.branches),
        branches_reached=len(data.coverage.reached),
        mutants=len(data.mutants),
        mutants_caught=sum(mutant.caught for mutant in data.mutants),
        findings=len(data.findings),
        notices=distinct(
            [
                *data.summary.notices,
                *(data.table.notices if data.table else ()),
                *data.stops.standing,
                *data.stops.allowed,
            ]
        ),
        stops=data.stops,
    )


def _gather_data(verifier: Verifier, options: EvidenceOptions) -> ReportData:
    """Work out all that the report needs besides the comparisons."""
    execution = run_protocol(verifier, options.protocol) if options.protocol else None
    table, checked = checked_table(verifier, options.cases, options.digits) if options.cases else (None, None)
    revision = None
    if options.previous:
        settings = replace(verifier.options, locale=verifier.model.locale)
        previous = Verifier(open_calculator(options.previous, settings), settings, verifier.progress)
        names = options.previous.name, verifier.model.contents.path.name
        revision = Revision(previous.model, difference(previous, verifier, names, LISTED))
    with verifier.progress("Tracing the branches", None):
        coverage = CoverageTracker(verifier.model, (case.cells for case in (execution.cases if execution else ())))
        if table:
            for chunk in table.usable_chunks():
                coverage.add_together([outcome.entry.cells for outcome in chunk], table.result_cells)
    evaluation = evaluated(verifier, options.uncertainty, options.seed) if options.uncertainty else None
    data = ReportData(verifier.model, execution, revision, coverage, evaluation, checked)
    if checked:
        data.other_stops.append(checked.stops)
    if evaluation:
        data.other_stops.append(Stops.among(evaluation.notices, verifier.options))
    if execution:
        data.mutants = mutation.choose_mutants(verifier.model, options.seed)
        with verifier.progress("Corrupting formulas", len(execution.cases)) as advance:
            for case, result in zip(read_protocol(execution.file).cases, execution.cases, strict=True):
                mutation.try_mutants(verifier.calculator, data.mutants, case, result)
                advance(1)
    return data


class _Recorder:
    """Deals with each run as it comes, since one may hold a million cells."""

    def __init__(
        self,
        options: EvidenceOptions,
        verifier: Verifier,
        report_data: ReportData,
        folder: Path,
    ) -> None:
        self._options, self._verifier, self._folder, self._progress = options, verifier, folder, verifier.progress
        self._report_data = report_data
        self._first: RecordSet | None = None
        self._ranked = ranked_results(
            report_data.model, report_data.execution.subjects if report_data.execution else ()
        )

    def record(self, run: PackageRun, label: str, *, is_featured: bool) -> None:
        with self._progress(f"Reading the reference for {label}", None):
            reference = reference_of(run, self._folder, self._verifier, self._options.digits)
        comparison = self._verifier.compare(reference, digits=self._options.digits)
        losses = waive_lost_digits(comparison)
        record_set = RecordSet(comparison)
        if self._first is not None:
            record_set.abridge(self._first, record_set.large_sheets)
        self._write_records(run, record_set, label)
        if is_featured and (results := main_results(comparison, self._ranked)):
            self._report_data.results.append(ScenarioResults(run.name, results))
        if self._first is None:
            self._first = record_set
            with self._progress("Looking for faults in the workbook", None):
                self._report_data.findings = findings.find_all(comparison.calculation)
                self._report_data.moment = _moment(comparison.calculation)
        known = {found[:2] for found in self._report_data.findings} if losses else set()
        self._report_data.findings += [found for found in losses if found[:2] not in known]
        if entered := comparison.calculation.sheets.inputs:
            with self._progress(f"Tracing the branches in {label}", None):
                self._report_data.coverage.add(entered)

    def _write_records(self, run: PackageRun, record_set: RecordSet, label: str) -> None:
        description = read_scenario(self._folder / run.scenario).description if run.scenario else ""
        self._report_data.summary.add(run, description, record_set)
        with self._progress(f"Recording {label}", len(record_set)) as advance:
            write_table(self._folder / run.records, RecordRow._fields, record_set.rows(advance))


def _moment(calculation: Calculation) -> str:
    if calculation.clock.now is None or not calculation.model.clock_blocks:
        return ""
    with calculation.running():
        return format_value(calculation.clock.now, "yyyy-mm-dd hh:mm")


def _manifest(
    settings: Options, options: EvidenceOptions, plan: PackagePlan, data: ReportData, created: datetime
) -> Manifest:
    model, summary = data.model, data.summary
    optional: dict[str, object] = {
        "locale": model.locale,
        "cases": data.execution and data.execution.tally,
        **plan.extras,
    }
    if options.cases and data.table:
        optional["table"] = table_entry(options.cases, plan.extras["table"], data.table)
    optional |= {"now": model.now and model.now.isoformat(), "allow": sorted(settings.allow)}
    optional |= {"allowed": sorted({one.code for one in data.stops.allowed})}
    entries = {
        "format": manifest.FORMAT,
        "version": manifest.VERSION,
        "created": created.isoformat(),
        "clock": model.opened_at.isoformat(),
        "environment": manifest.environment(),
        "workbook": {"file": plan.workbook, "name": model.contents.path.name},
        "digits": options.digits,
        "seed": options.seed,
        "strict": settings.strict,
        "csv": {"encoding": settings.encoding, "decimal": settings.decimal},
        "status": data.conclusion.status.name.lower(),
        "counts": {verdict.value: summary.total.counts[verdict] for verdict in Verdict},
        "runs": [outcome.run.model_dump() | {"abridged": outcome.abridged} for outcome in summary.outcomes],
    }
    return Manifest.model_validate(entries | {key: value for key, value in optional.items() if value})


def _refuse_if_taken(target: Path) -> None:
    if (target / MANIFEST).exists():
        raise InputError(f"{target}: a package is already there, and none is ever overwritten. Choose another folder.")
    check_folder(target)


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
