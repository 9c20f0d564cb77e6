"""Make a package, whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from drg_excel.analysis import findings, mutation
from drg_excel.analysis.coverage.measuring import Coverage
from drg_excel.analysis.diff.difference import difference
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.evidence import manifest
from drg_excel.evidence.evaluation import evaluated, evaluation_bytes
from drg_excel.evidence.manifest import EVALUATION, FINDINGS, MANIFEST, Manifest, Run
from drg_excel.evidence.plan import NOTATIONS, Order, Plan, as_recorded, gather, reference_of
from drg_excel.evidence.record_set import Ledger
from drg_excel.evidence.records import Row, inert, row_of, write_table
from drg_excel.evidence.report import report_bytes
from drg_excel.evidence.report_data import Material, Result, Revision
from drg_excel.evidence.summary import LISTED
from drg_excel.inputs import overview
from drg_excel.inputs.files.scenario_files import read_scenario
from drg_excel.verify.checks import executed, open_verifier
from drg_excel.verify.compare.verdicts import Verdict
from drg_excel.verify.compare.verifier import Verifier, Watcher, unwatched

_RECORDS_A_TICK = 1000


class Package(NamedTuple):
    digest: str
    material: Material


def write_package(order: Order, target: Path, watch: Watcher = unwatched) -> Package:
    """Raises InputError."""
    _refuse_if_taken(target)
    created = manifest.creation_time()
    verifier = as_recorded(order, open_verifier(order.source, watch, None, order.define, order.locale))
    model, protocol = verifier.model, order.read_protocol()
    execution = executed(protocol, verifier, watch, strict=order.strict) if protocol else None
    previous = open_verifier(order.previous, watch, None, order.define, model.locale) if order.previous else None
    revision = Revision(previous.model, difference(previous, verifier, LISTED)) if previous else None
    with watch("Tracing the branches", None):
        coverage = Coverage(model, (result.cells for result in (execution.results if execution else ())))
    evaluation = evaluated(model, order.uncertainty, order.dialect, order.seed, watch) if order.uncertainty else None
    material = Material(model, execution, revision, coverage, evaluation)
    with _drafting(target) as folder:
        plan = gather(order, verifier, protocol, revision.model if revision else None, folder)
        recorder = _Recorder(order, verifier, material, folder, watch)
        for number, run in enumerate(plan.runs, start=1):
            recorder.record(run, f"{run.name} ({number} of {len(plan.runs)})")
        write_table(folder / FINDINGS, findings.Finding._fields, ([*map(inert, found)] for found in material.findings))
        if evaluation:
            (folder / EVALUATION).write_bytes(evaluation_bytes(evaluation))
        entries = _entries(order, plan, material) | {"created": created.isoformat()}
        return Package(manifest.seal(folder, entries, report_bytes(material, entries)), material)


class _Recorder:
    """Deals with each run as it comes, since one may hold a million cells."""

    def __init__(self, order: Order, verifier: Verifier, material: Material, folder: Path, watch: Watcher) -> None:
        self._order, self._verifier, self._folder, self._watch = order, verifier, folder, watch
        self._material = material
        self._first: Ledger | None = None

    def record(self, run: Run, label: str) -> None:
        with self._watch(f"Reading the reference for {label}", None):
            reference = reference_of(run, self._folder, self._verifier.model, self._order.dialect)
        comparison = self._verifier.compare(reference, digits=self._order.digits)
        comparison.strict = self._order.strict
        ledger = Ledger(comparison)
        if self._first is not None:
            ledger.abridge(self._first, ledger.large_sheets)
        self._write_records(run, ledger, label)
        if self._first is None:
            self._first = ledger
            with self._watch("Looking for faults in the workbook", None):
                self._material.results = self._main_results(comparison.calculation)
                self._material.findings = findings.find_all(comparison.calculation)
        if entered := comparison.calculation.sheets.inputs:
            with self._watch(f"Tracing the branches in {label}", None):
                self._material.coverage.add(entered)
        self._try_mutants(ledger, label)

    def _main_results(self, calculation: Calculation) -> list[Result]:
        execution = self._material.execution
        items = overview.main_results(calculation.model, execution.subjects if execution else ())
        return [Result(item, calculation.store.peek(item.area.first)) for item in items]

    def _write_records(self, run: Run, ledger: Ledger, label: str) -> None:
        description = read_scenario(self._folder / run.scenario).description if run.scenario else ""
        records = self._material.summary.noting(run, description, ledger)
        with self._watch(f"Recording {label}", len(ledger)) as advance:

            def rows() -> Iterator[Row]:
                for count, record in enumerate(records, start=1):
                    if advance and not count % _RECORDS_A_TICK:
                        advance(_RECORDS_A_TICK)
                    yield row_of(record)

            write_table(self._folder / run.records, Row._fields, rows())

    def _try_mutants(self, ledger: Ledger, label: str) -> None:
        """An empty template has few numbers to corrupt, so its scenarios supply the rest."""
        self._material.mutants += mutation.choose_mutants(ledger.comparison, self._order.seed, self._material.mutants)
        waiting = [mutant for mutant in self._material.mutants if not mutant.caught and mutant.cell in ledger]
        with self._watch(f"Corrupting formulas in {label}", len(waiting)) as advance:
            for mutant in waiting:
                mutation.try_mutant(ledger.comparison, mutant)
                if advance:
                    advance(1)


def _entries(order: Order, plan: Plan, material: Material) -> Manifest:
    model, summary, execution = material.model, material.summary, material.execution
    decimal = next((word for word, notation in NOTATIONS.items() if notation is order.dialect.notation), None)
    settings = {"locale": model.locale, "cases": execution and execution.tally}
    added = plan.extras | {key: value for key, value in settings.items() if value}
    return added | {
        "format": manifest.FORMAT,
        "version": manifest.VERSION if added else 1,
        "environment": manifest.environment(),
        "workbook": {"file": plan.workbook, "name": model.contents.path.name},
        "digits": order.digits,
        "seed": order.seed,
        "strict": order.strict,
        "csv": {"encoding": order.dialect.encoding, "decimal": decimal},
        "status": material.status.name.lower(),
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
