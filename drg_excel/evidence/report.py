"""The report and its appendix: HTML files with no script and nothing to fetch. Their words are in the templates."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from functools import partial
from importlib import resources
from itertools import count, islice
from pathlib import PurePosixPath
from typing import NamedTuple

from drg_excel.analysis import mutation
from drg_excel.engine.model import Model
from drg_excel.evidence.formula_layout import laid_out
from drg_excel.evidence.manifest import APPENDIX, REPORT, UNSEALED, Manifest
from drg_excel.evidence.plan import SAVED_RUN
from drg_excel.evidence.report_data import ReportData
from drg_excel.evidence.summary import ERROR_BOUNDS, LISTED, MEASURED
from drg_excel.inputs import overview
from drg_excel.inputs.binding.labels import row_label
from drg_excel.reports.html import render_report
from drg_excel.results.comparison import changed_constants, what_changed
from drg_excel.results.status import TOLERANCE, Status, Verdict
from drg_excel.wording import shortened, shown

HEADLINES = {
    Status.PASSED: "No difference was found.",
    Status.DIFFERENT: "Differences were found.",
    Status.INCOMPLETE: "The check is incomplete.",
}
"""Part of the format: a re-check looks for these words in the report."""
_INPUTS_LISTED, _VALUES_LISTED, _FORMULAS_LISTED = 150, 12, 500
_CONSTANTS = {
    "HEADLINES": HEADLINES,
    "UNSEALED": UNSEALED,
    "SAVED_RUN": SAVED_RUN,
    "PER_SHEET": mutation.PER_SHEET,
    "FACTOR": mutation.FACTOR,
    "laid_out": laid_out,
}


class _Bar(NamedTuple):
    size: int
    height: float
    """From 0 to 1, on a logarithmic scale."""
    bound: float
    is_inside: bool


def report_and_appendix(report_data: ReportData, manifest: Manifest) -> tuple[bytes, bytes]:
    """The report holds UNSEALED where the package's digest belongs."""
    model, summary = report_data.model, report_data.summary
    inputs, formulas = overview.find_inputs(model), overview.distinct_formulas(model)
    facts = {
        "manifest": manifest,
        "workbook_name": model.contents.path.name,
        "model_name": PurePosixPath(manifest.uncertainty or "").name,
        "table_name": PurePosixPath(manifest.table.file if manifest.table else "").name,
        "status": report_data.conclusion.status,
        "is_own_word": report_data.is_own_word,
        "stops": report_data.stops,
        "what_changed": what_changed(summary.changes),
        "contents": model.contents,
        "counts": summary.total.counts,
        "verdicts": [one for one in Verdict if summary.total.counts[one] or one in MEASURED],
        "changed_constants": changed_constants(summary.changes),
        "created": datetime.fromisoformat(manifest.created),
        "workbook_hash": hashlib.sha256(model.contents.package).hexdigest(),
        "formula_count": sum(block.area.size for block in model.blocks),
        "formula_sheets": len({block.area.sheet for block in model.blocks}),
        "origins": Counter(outcome.origin._replace(workbook="") for outcome in summary.outcomes),
        "bars": list(_bars(summary.spread)),
        "inputs": [(item, _values_of(model, item)) for item in inputs[:_INPUTS_LISTED]],
        "input_count": len(inputs),
        "formulas": formulas[:_FORMULAS_LISTED],
        "distinct_count": len(formulas),
        "lambdas": overview.find_lambdas(model),
        "supplied": overview.supplied_functions(model),
        "functions": overview.functions_used(model),
        "LISTED": LISTED,
        "section": _section_numbers(report_data),
        "accuracy": _measured_accuracy(),
    }
    render = partial(render_report, "drg_excel.evidence", facts=vars(report_data) | facts | _CONSTANTS)
    return render(REPORT), render(APPENDIX)


def _section_numbers(data: ReportData) -> dict[str, int]:
    """Number the sections that have something to tell, in the order of the templates. The others get 0."""
    summary, counts = data.summary, data.summary.total.counts
    contents = {
        "results": data.results,
        "protocol": data.execution,
        "table": data.table,
        "comparison": True,
        "causes": summary.causes or summary.changes,
        "digits": summary.inexact,
        "gaps": summary.waivers
        or any(counts[one] for one in (Verdict.WAIVED, Verdict.UNCHECKED, Verdict.TAKEN_AS_SAVED)),
        "coverage": data.coverage.branches or data.mutants,
        "findings": data.findings,
        "revision": data.revision,
        "uncertainty": data.evaluation,
    }
    numbers = count(1)
    return {name: next(numbers) if content else 0 for name, content in contents.items()}


def _measured_accuracy() -> object:
    """By function, as tools/measure_accuracy.py wrote it."""
    return json.loads(resources.files("drg_excel.functions").joinpath("accuracy.json").read_bytes())["functions"]


def _values_of(model: Model, item: overview.Item) -> str:
    """Those of a column each under its row's heading."""
    saved, is_column = model.contents.saved, item.area.width == 1 < item.area.height
    filled = list(islice((cell for cell in item.area.cells() if saved(cell) is not None), _VALUES_LISTED + 1))
    values = []
    for cell in filled[:_VALUES_LISTED]:
        value, heading = shortened(shown(saved(cell)), 60), is_column and row_label(model, cell, saved)[0]
        values.append(f"{shortened(heading, 40)}: {value}" if heading else value)
    if len(filled) > _VALUES_LISTED:
        values.append("…")
    return "; ".join(values) or shown(None)


def _bars(spread: list[int]) -> Iterator[_Bar]:
    tallest = math.log10(2 * max(*spread, 1))
    for size, bound in zip(spread, (*ERROR_BOUNDS, math.inf), strict=True):
        yield _Bar(size, math.log10(2 * size) / tallest if size else 0, bound, bound <= TOLERANCE)
