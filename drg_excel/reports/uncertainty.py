"""An evaluation of uncertainty as rows of text and as a curve, for the terminal and for the HTML reports."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from drg_excel.reports.layout import indented, table
from drg_excel.results.uncertainty import (
    Evaluation,
    Gum,
    Histogram,
    Interval,
    MonteCarlo,
    ResultUncertainty,
    whole_degrees,
)

_CURVE_POINTS = 241


def uncertainty_lines(evaluation: Evaluation) -> Iterator[str]:
    for number, (name, outcome) in enumerate(evaluation.results.items()):
        yield from ("", name) if number else (name,)
        yield from table(method_rows(outcome, evaluation.coverage_probability), right=(1, 2), indent=2)
        if outcome.monte_carlo.shares:
            yield from table(share_rows(outcome.monte_carlo), right=(1, 2), indent=2)
        yield from indented(filter(None, (verdict(outcome), *outcome.notes)))
        if outcome.gum:
            yield from ("", *table(budget_rows(outcome.gum), right=range(2, 8), indent=2))


def written_like(value: float, u: float) -> str:
    """To the third significant digit of u: one more than a certificate takes (GUM 7.2.6)."""
    if not u:
        return f"{value:.15g}"
    last = int(f"{u:.2e}".partition("e")[2]) - 2
    if -9 <= last <= 6 and abs(value) < 1e15:
        return f"{round(value, -last) + 0.0:.{max(-last, 0)}f}"
    first = int(f"{value:e}".partition("e")[2]) if value else last
    return f"{value:.{min(max(first - last, 0), 16)}e}"


def method_rows(outcome: ResultUncertainty, probability: float) -> list[list[str]]:
    """With their headings; none if there is no figure."""
    gum, trials, rows = outcome.gum, outcome.monte_carlo, []
    size = min(filter(None, [gum and gum.u, trials.u]), default=0.0)

    def row(method: str, value: float, u: float, interval: Interval, remark: str) -> list[str]:
        return [method, written_like(value, size), written_like(u, size), _span(interval, size), remark]

    if gum:
        freedom = _freedom(gum.degrees_of_freedom)
        rows.append(row("GUM", gum.value, gum.u, gum.interval, f"k = {gum.k:.2f}; degrees of freedom: {freedom}"))
    if trials.value is not None and trials.u is not None and trials.interval and trials.shortest_interval:
        remark = f"shortest: {_span(trials.shortest_interval, size)}; {trials.trials:,} trials"
        rows.append(row("Monte Carlo", trials.value, trials.u, trials.interval, remark))
    return [["Method", "Value", "u", f"{100 * probability:g} % interval", ""], *rows] if rows else []


def budget_rows(gum: Gum) -> list[list[str]]:
    rows = [["Input", "Distribution", "Value", "u", "Freedom", "Sensitivity", "Contribution", "Share"]]
    for line in gum.budget:
        given = [
            line.input,
            line.distribution,
            f"{line.value:.12g}",
            f"{line.u:.3g}",
            _freedom(line.degrees_of_freedom),
        ]
        rows.append([*given, f"{line.sensitivity:.6g}", f"{line.contribution:.3g}", f"{100 * line.share:.1f} %"])
    return rows


def share_rows(trials: MonteCarlo) -> list[list[str]]:
    rows = [[f"Outcome of {trials.trials:,} trials", "Share", "Its u"]]
    for word, share in (trials.shares or {}).items():
        u = 100 * math.sqrt(share * (1 - share) / trials.trials)
        rows.append([word or "(empty)", f"{written_like(100 * share, 10 * u)} %", f"{written_like(u, 10 * u)} %"])
    return rows


def verdict(outcome: ResultUncertainty) -> str:
    gum, trials = outcome.gum, outcome.monte_carlo
    if not (gum and trials.interval) or outcome.validated is None:
        return ""
    if trials.failures:
        return "The GUM's interval is not validated, since trials failed."
    low, high = gum.gaps_to(trials.interval)
    finding = "is validated" if outcome.validated else "is not validated"
    gaps = f"Its ends are off by {low:.2g} and {high:.2g}; the tolerance is {trials.tolerance:g}."
    return f"The GUM's interval {finding}. {gaps}"


def _span(interval: Interval, u: float) -> str:
    return " to ".join(written_like(end, u) for end in interval)


def _freedom(degrees: float) -> str:
    return "infinite" if whole_degrees(degrees) == math.inf else f"{round(degrees, 1):.15g}"


class Plot(NamedTuple):
    """Every place is from 0 to 1: across from the left, and up from the axis."""

    bars: list[tuple[float, float, float]]
    """Left, right and height."""
    curve: list[tuple[float, float]]
    ticks: list[tuple[float, str]]
    ends: dict[str, list[float]]
    """Of each method's interval."""


def plot(histogram: Histogram, outcome: ResultUncertainty) -> Plot:
    from matplotlib.ticker import MaxNLocator  # slow to import

    gum, trials = outcome.gum, outcome.monte_carlo
    intervals = {"trials": trials.interval or (), "gum": gum.interval if gum else ()}
    shown = [*histogram.range, *intervals["gum"]]
    low, width = min(shown), max(shown) - min(shown)
    edges = (np.linspace(*histogram.range, len(histogram.counts) + 1) - low) / width
    heights = np.array(histogram.counts) / trials.trials / ((histogram.range[1] - histogram.range[0]) / width)
    heights *= len(histogram.counts)
    across, curve = np.linspace(0, 1, _CURVE_POINTS), np.empty(0)
    if gum and gum.u:
        freedom, spread = min(whole_degrees(gum.degrees_of_freedom), 1e6), gum.u / width
        peak = math.exp(math.lgamma((freedom + 1) / 2) - math.lgamma(freedom / 2)) / math.sqrt(freedom * math.pi)
        standard = np.clip((across - (gum.value - low) / width) / spread, -1e6, 1e6)
        curve = peak / spread * (1 + standard**2 / freedom) ** (-(freedom + 1) / 2)
    top = min(max(heights.max(), curve.max(initial=0)), 3 * heights.max())
    ticks = [float(tick) for tick in MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, low + width)]
    return Plot(
        list(zip(edges.tolist(), edges[1:].tolist(), (heights / top).tolist(), strict=False)),
        list(zip(across.tolist(), np.minimum(curve / top, 1).tolist(), strict=False)),
        [
            ((one - low) / width, written_like(one, 100 * (ticks[1] - ticks[0])))
            for one in ticks
            if 0 <= one - low <= width
        ],
        {method: [(end - low) / width for end in interval] for method, interval in intervals.items()},
    )
