"""The report: one HTML file, with no script and nothing to fetch. Its words are in the templates."""

import hashlib
import json
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import datetime
from importlib import resources
from itertools import islice
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from markupsafe import Markup

from drg_excel.analysis import mutation
from drg_excel.analysis.findings import FindingKind
from drg_excel.engine.model import Model
from drg_excel.evidence.formula_layout import laid_out
from drg_excel.evidence.manifest import UNSEALED, Manifest
from drg_excel.evidence.records import visible
from drg_excel.evidence.report_data import ReportData
from drg_excel.evidence.summary import ERROR_BOUNDS, LISTED
from drg_excel.inputs import overview
from drg_excel.reports import uncertainties
from drg_excel.reports.as_text import changed_constants
from drg_excel.uncertainty.evaluation import Evaluation
from drg_excel.verify.compare.oracle import DIGITS_OF_A_DOUBLE, Off
from drg_excel.verify.compare.reference import ReferenceSource
from drg_excel.verify.compare.verdicts import TOLERANCE, Status, Verdict
from drg_excel.verify.protocol.execution import WORDS
from drg_excel.version import __version__
from drg_excel.wording import counted, percent, share, shortened, shown

if TYPE_CHECKING:
    from jinja2 import Environment

HEADLINES = {
    Status.PASSED: "No difference was found.",
    Status.DIFFERENT: "Differences were found.",
    Status.INCOMPLETE: "The check is incomplete.",
}
"""Part of the format: a re-check looks for these words in the report."""
_INPUTS_LISTED, _VALUES_LISTED, _FORMULAS_LISTED = 150, 12, 500


class _Bar(NamedTuple):
    size: int
    height: float
    """From 0 to 1, on a logarithmic scale."""
    bound: float
    is_inside: bool


def report_bytes(report_data: ReportData, manifest: Manifest) -> bytes:
    """It holds UNSEALED where the package's digest belongs."""
    model, summary = report_data.model, report_data.summary
    inputs, formulas = overview.find_inputs(model), overview.distinct_formulas(model)
    text = (
        _environment()
        .get_template("report.html")
        .render(
            vars(report_data),
            manifest=manifest,
            model_name=PurePosixPath(manifest.get("uncertainty", "")).name,
            status=report_data.status,
            contents=model.contents,
            counts=summary.total.counts,
            changed_constants=changed_constants(summary.changes),
            created=datetime.fromisoformat(manifest["created"]),
            workbook_hash=hashlib.sha256(model.contents.package).hexdigest(),
            formula_count=sum(block.area.size for block in model.blocks),
            formula_sheets=len({block.area.sheet for block in model.blocks}),
            origins=Counter(outcome.origin._replace(workbook="") for outcome in summary.outcomes),
            bars=list(_bars(summary.spread)),
            inputs=[(item, _values_of(model, item)) for item in inputs[:_INPUTS_LISTED]],
            input_count=len(inputs),
            formulas=formulas[:_FORMULAS_LISTED],
            distinct_count=len(formulas),
            lambdas=overview.find_lambdas(model),
            supplied=overview.supplied_functions(model),
            functions=overview.functions_used(model),
            accuracy=_measured_accuracy(),
        )
    )
    return text.encode()


def uncertainty_report(evaluation: Evaluation, model: Model, model_name: str, inputs: Mapping[str, object]) -> bytes:
    facts = {"workbook_hash": hashlib.sha256(model.contents.package).hexdigest(), "version": __version__}
    template = _environment().get_template("uncertainty_report.html")
    text = template.render(facts, evaluation=evaluation, contents=model.contents, model_name=model_name, entered=inputs)
    return text.encode()


def _measured_accuracy() -> object:
    """By function, as tools/measure_accuracy.py wrote it."""
    return json.loads(resources.files("drg_excel.functions").joinpath("accuracy.json").read_bytes())["functions"]


def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("drg_excel.evidence"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        finalize=lambda value: visible(value) if type(value) is str else value,
    )
    environment.filters |= {"counted": counted, "shown": shown, "shortened": shortened, "power": _power}
    environment.filters |= {"number": "{:,}".format, "entered": _entered, "sentence": _sentence}
    environment.filters |= {"laid_out": laid_out, "breakable": _breakable, "share": share, "percent": percent}
    environment.filters |= {"word": WORDS.get}
    environment.globals |= {kind.__name__: kind for kind in (Verdict, Status, ReferenceSource, Off, FindingKind)}
    environment.globals |= {"HEADLINES": HEADLINES, "UNSEALED": UNSEALED, "LISTED": LISTED, "TOLERANCE": TOLERANCE}
    environment.globals |= {"DIGITS": DIGITS_OF_A_DOUBLE, "PER_SHEET": mutation.PER_SHEET, "FACTOR": mutation.FACTOR}
    environment.globals |= {"uncertainties": uncertainties}
    return environment


def _power(error: float | None) -> str:
    """As it is printed in a laboratory: 2.5 × 10 to the −16."""
    if not error or math.isinf(error):
        return "–" if error is None else "infinite" if error else "0"
    figures, exponent = f"{error:.1e}".split("e")
    factor = "" if figures == "1.0" else f"{figures}\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}"
    power = Markup("{}10<sup>{}</sup>").format(factor, str(int(exponent)).replace("-", "−"))
    return power if int(exponent) else figures


def _breakable(formula: str) -> Markup:
    """So that a line ends after a comma, and not inside a name."""
    return Markup(",<wbr>").join(visible(formula).split(","))


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _entered(value: object) -> str:
    """One of a scenario's inputs."""
    if isinstance(value, list):
        return shortened(
            "; ".join(", ".join(map(_entered, row)) if isinstance(row, list) else _entered(row) for row in value), 120
        )
    return shown(value) if value is None or isinstance(value, float | str | bool) else str(value)


def _values_of(model: Model, item: overview.Item) -> str:
    """Those of a column each under its row's heading."""
    saved, is_column = model.contents.saved, item.area.width == 1 < item.area.height
    filled = list(islice((cell for cell in item.area.cells() if saved(cell) is not None), _VALUES_LISTED + 1))
    values = [
        f"{shortened(heading, 40)}: " * bool(heading) + shortened(shown(saved(cell)), 60)
        for cell in filled[:_VALUES_LISTED]
        for heading in [overview.row_heading(model, cell) if is_column else ""]
    ]
    return "; ".join(values + ["…"] * (len(filled) > _VALUES_LISTED)) or shown(None)


def _bars(spread: list[int]) -> Iterator[_Bar]:
    tallest = math.log10(2 * max(*spread, 1))
    for size, bound in zip(spread, (*ERROR_BOUNDS, math.inf), strict=True):
        yield _Bar(size, math.log10(2 * size) / tallest if size else 0, bound, bound <= TOLERANCE)
