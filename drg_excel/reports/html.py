"""Reports in one HTML file, with no script and nothing to fetch. Their words are in the templates."""

import math
from collections.abc import Mapping

from markupsafe import Markup

from drg_excel.reports import uncertainty
from drg_excel.results.cells import DIGITS_OF_A_DOUBLE, Off
from drg_excel.results.comparison import ReferenceSource
from drg_excel.results.findings import FindingKind
from drg_excel.results.status import TOLERANCE, Status, Verdict
from drg_excel.results.uncertainty import Evaluation
from drg_excel.templates import environment
from drg_excel.version import __version__
from drg_excel.wording import capitalised, counted, percent, share, shortened, shown, visible


def render_report(package: str, template: str, facts: Mapping[str, object]) -> bytes:
    """Fill a template of the package, which may extend and include those of this one."""
    from jinja2 import ChoiceLoader  # slow to import

    loaders = [loader for name in (package, "drg_excel.reports") if (loader := environment(name).loader)]
    reports = environment(package).overlay(loader=ChoiceLoader(loaders), finalize=_without_control_codes)
    reports.filters = reports.filters | _FILTERS
    reports.globals = {**reports.globals, **_GLOBALS}
    return reports.get_template(template).render(facts).encode()


def uncertainty_report(
    evaluation: Evaluation, workbook_name: str, workbook_hash: str, model_name: str, inputs: Mapping[str, object]
) -> bytes:
    facts = {"workbook_name": workbook_name, "workbook_hash": workbook_hash, "model_name": model_name}
    everything = {**facts, "evaluation": evaluation, "entered": inputs, "version": __version__}
    return render_report("drg_excel.reports", "uncertainty_report.html", everything)


def _without_control_codes(value: object) -> object:
    return visible(value) if type(value) is str else value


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


def _entered(value: object) -> str:
    """One of a scenario's inputs."""
    if isinstance(value, list):
        return shortened(
            "; ".join(", ".join(map(_entered, row)) if isinstance(row, list) else _entered(row) for row in value), 120
        )
    return shown(value) if value is None or isinstance(value, float | str | bool) else str(value)


_FILTERS = {
    "breakable": _breakable,
    "counted": counted,
    "entered": _entered,
    "number": "{:,}".format,
    "percent": percent,
    "power": _power,
    "sentence": capitalised,
    "share": share,
    "shortened": shortened,
    "shown": shown,
}
_GLOBALS = {
    **{kind.__name__: kind for kind in (Verdict, Status, ReferenceSource, Off, FindingKind)},
    "TOLERANCE": TOLERANCE,
    "DIGITS": DIGITS_OF_A_DOUBLE,
    "uncertainties": uncertainty,
}
