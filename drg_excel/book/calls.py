"""The longer of `Book`'s calls: each reads the user's files, hands them down, and writes what comes back."""

import hashlib
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from drg_excel import shipped
from drg_excel.batch.many import BatchRequest, Parallelism
from drg_excel.batch.rows import BatchRows
from drg_excel.book.batch import Batch
from drg_excel.book.frames import frame_table
from drg_excel.book.workspace import Workspace
from drg_excel.errors import InputError
from drg_excel.files import HTML_SUFFIXES, check_folder, check_output, make_folder, write_atomically
from drg_excel.inputs.files.assignments import GivenInputs, read_sweep
from drg_excel.inputs.files.batch_files import BatchFile
from drg_excel.inputs.files.scenario_files import scenario_bytes, scenario_files
from drg_excel.inputs.files.worksheet_files import file_and_sheet, read_table
from drg_excel.inputs.given import AnyInputs, Cases, as_inputs
from drg_excel.inputs.reading.tables import Table
from drg_excel.inputs.reading.typed import Notation
from drg_excel.options import as_path, as_paths

if TYPE_CHECKING:
    from drg_excel.analysis.cases.table import CaseTable
    from drg_excel.results.cases import CasesResult
    from drg_excel.results.coverage import CaseRows, Coverage
    from drg_excel.results.goldens import Recording
    from drg_excel.results.uncertainty import Evaluation
    from drg_excel.verify.golden.saving import GoldenRequest


class RowOptions(NamedTuple):
    """How to make scenarios of a table's rows."""

    sweeps: Sequence[str]
    carry: Sequence[str]
    columns: Mapping[str, str]
    keep_if_empty: bool


class CoverageSearch(NamedTuple):
    folder: Path
    seed: int
    effort: float
    validate: bool


def start_batch(
    workspace: Workspace,
    request: BatchRequest,
    scenarios: Any,
    inputs: AnyInputs,
    layout: RowOptions,
    parallelism: Parallelism,
) -> Batch:
    binder, common, table = workspace.binder, workspace.read(inputs), None
    if isinstance(scenarios, str | os.PathLike) or hasattr(scenarios, "itertuples"):
        table = _table(workspace, scenarios, common)
    elif scenarios is not None:
        if isinstance(scenarios, Mapping) or not isinstance(scenarios, Iterable):
            raise InputError('scenarios come as a list or an iterator of inputs, as in [{"Nominal": 10}].')
        if any(layout):
            raise InputError(
                "sweeps, carry, columns and keep_if_empty go with a file or a DataFrame, not with mappings."
            )
        entries = (binder.enter(own, over=common.inputs) for own in scenarios)
        return Batch(workspace, request, entries, parallelism, common)
    elif not layout.sweeps:
        raise InputError("give a CSV file or an .xlsx with a scenario on each row, or --sweep NAME=START:STOP:COUNT.")
    file = BatchFile(table, binder, layout.carry, layout.columns) if table else None
    sweeps = [read_sweep(binder, text, workspace.dialect.notation) for text in layout.sweeps]
    rows = BatchRows(binder, file, sweeps, common.inputs)
    of_rows = rows.entries(keep_if_empty=layout.keep_if_empty)
    return Batch(workspace, request, of_rows, parallelism, common, rows)


def _table(workspace: Workspace, source: Any, common: GivenInputs) -> Table:
    """Open a file or a DataFrame."""
    if hasattr(source, "itertuples"):
        return frame_table(source, workspace.model)
    common.files.append(file_and_sheet(as_path(source))[0])
    return read_table(Path(source), workspace.dialect, date1904=workspace.contents.settings.date1904)


def case_table(workspace: Workspace, cases: Cases, common: GivenInputs) -> "CaseTable":
    from drg_excel.analysis.cases.table import CaseTable

    return CaseTable(workspace.calculator, _table(workspace, cases.table, common), common.inputs, cases)


def verify_cases(workspace: Workspace, cases: Cases, common: GivenInputs, digits: int | None) -> "CasesResult":
    from drg_excel.analysis.cases.checking import check_cases

    table = case_table(workspace, cases, common)
    if typed := workspace.results_among(tuple(common.inputs), table.addresses):
        raise InputError(f"{typed[0].cell} is a result, and cannot be both given as an input and compared.")
    return check_cases(table, [*common.notices, *table.file.notices], workspace.options, digits, workspace.progress)


def evaluate_uncertainty(
    workspace: Workspace,
    model: Path | Mapping[str, object],
    names: Sequence[str],
    inputs: AnyInputs,
    trials: int | None,
    seed: int,
    parallelism: Parallelism,
    report: Path | None,
) -> "Evaluation":
    from drg_excel.uncertainty.evaluation import evaluate
    from drg_excel.uncertainty.measurement import Measurement
    from drg_excel.uncertainty.model_files import read_model

    given, cells, notices = workspace.bind(inputs)
    model_file = model if isinstance(model, Path) else None
    if report:
        check_output(report, [*workspace.sources, model_file, *given.files])
        if report.suffix.lower() not in HTML_SUFFIXES:
            raise InputError(f"{report}: the report's name must end in .html.")
    measurement = Measurement(workspace.calculator, read_model(model, workspace.dialect), names, cells)
    if workspace.holds_a_sample_job:
        own = [*given.inputs, *(one.name for one in measurement.quantities if one.has_own_value)]
        notices += workspace.kept(own, list(measurement.results))
    measurement.notices[:0] = notices
    workspace.options.refuse_stops(measurement.notices)
    with workspace.progress("Trials", trials if type(trials) is int else None) as advance:
        evaluation = evaluate(measurement, trials, seed, parallelism, advance)
    workspace.options.refuse_stops(evaluation.notices)
    if report:
        from drg_excel.reports.html import uncertainty_report

        contents, model_name = workspace.contents, model_file.name if model_file else "the model"
        digest = hashlib.sha256(contents.package).hexdigest()
        write_atomically(report, uncertainty_report(evaluation, contents.path.name, digest, model_name, given.inputs))
    return evaluation


def measure_coverage(
    workspace: Workspace,
    paths: Sequence[Path],
    protocol: Path | None,
    table: Cases | None,
    search: CoverageSearch | None,
) -> "Coverage":
    from drg_excel.analysis.coverage.completing import Completion, complete
    from drg_excel.analysis.coverage.measuring import CoverageTracker
    from drg_excel.results.coverage import Coverage
    from drg_excel.verify.protocol.format import read_protocol

    if search:
        check_folder(search.folder)
    files = [file for path in paths for file in scenario_files(path)]
    if not (paths or protocol or table) and workspace.shipped_name:
        files = list(shipped.scenarios(workspace.shipped_name).values())
    scenarios = [workspace.bind(file, validate=False) for file in files]
    notices, cases = [one for bound in scenarios for one in bound.notices], [bound.cells for bound in scenarios]
    workspace.options.refuse_stops(notices)
    if protocol := protocol if table else workspace.own_protocol(protocol, paths):
        cases += [workspace.bind(case.inputs, validate=False).cells for case in read_protocol(protocol).cases]
    with workspace.progress("Calculating the cases", None):
        tracker, count = CoverageTracker(workspace.model, cases), len(cases)
        if table:
            rows = case_table(workspace, table, workspace.read(None))
            workspace.options.refuse_stops(rows.file.notices)
            for chunk in rows.usable_chunks():
                count += len(tracker.add_together([outcome.entry.cells for outcome in chunk], rows.result_cells))
    reached_by_cases, found, written = len(tracker.reached), Completion({}, []), []
    if search:
        found = complete(
            workspace.model, tracker, search.seed, search.effort, workspace.progress, validate=search.validate
        )
        make_folder(search.folder)
        for name, scenario in found.scenarios.items():
            written.append(search.folder / f"{name}.json")
            write_atomically(written[-1], scenario_bytes(*scenario))
    return Coverage(
        book=workspace.name,
        cases=count,
        branches=len(tracker.branches),
        reached_by_cases=reached_by_cases,
        reached=len(tracker.reached),
        unreached=tracker.unreached(),
        folder=search.folder if search else None,
        written=written,
        limits_missed=found.limits_missed,
        notices=notices,
    )


def choose_cases(
    workspace: Workspace, vary: Sequence[str], names: Sequence[str], common: GivenInputs, count: int, seed: int
) -> "CaseRows":
    from drg_excel.analysis.cases.choosing import CaseChooser
    from drg_excel.analysis.cases.varied_inputs import VariedInputs, read_varied, validated_inputs

    binder, path = workspace.binder, workspace.contents.path
    if not (results := workspace.outputs.areas_for(tuple(names))):
        raise InputError(f"{path}: the workbook names no results. Choose cells with --get.")
    varied = read_varied(binder, vary, workspace.dialect.notation or Notation.USUAL)
    if not (varied := varied or list(validated_inputs(binder, results, common.inputs))):
        raise InputError(f"{path}: no data validation gives the range of an input. Give --vary NAME=LOW:HIGH.")
    chooser = CaseChooser(workspace.calculator.current, VariedInputs(binder, varied, common.inputs), results, seed)
    return chooser.choose(count, workspace.progress)._replace(notices=common.notices)


def record_goldens(workspace: Workspace, request: "GoldenRequest", inputs: AnyInputs) -> "Recording":
    from drg_excel.verify.golden.saving import golden_targets, save_goldens

    sources = as_inputs(inputs)
    targets = golden_targets(request, as_paths(sources.files))
    scenarios = {target: workspace.read(replace(sources, files=files)) for target, files in targets.items()}
    return save_goldens(workspace.verifier, request, scenarios, workspace.sources)
