"""Draw a chart, as `ChartView` describes it, as an SVG picture that needs no script."""

import base64
import io
import threading
import warnings
from collections import defaultdict
from typing import Any, TypeAlias

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from drg_excel.render.appearance.layout import PIXELS_PER_INCH, PIXELS_PER_POINT
from drg_excel.render.display import formatted

Described: TypeAlias = dict[str, Any]

_POINTS_PER_PIXEL = 1 / PIXELS_PER_POINT
_MARKERS = {"none": "", "square": "s", "diamond": "D", "triangle": "^", "x": "x", "plus": "+", "star": "*"}
_DASHES = {"solid": "-", "dot": ":", "sysDot": ":", "dashDot": "-.", "sysDashDot": "-."}
_MOST_CATEGORIES, _PIXELS_PER_LETTER = 24, 6
# To set the backend would import pyplot, and look for a window system.
_DEFAULTS: dict[Any, Any] = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 10,
    "axes.titleweight": "bold",
    "axes.edgecolor": "#9aa3af",
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "grid.color": "#e6e9ee",
    "legend.frameon": False,
    "text.parse_math": False,  # a user's $ is no formula
    "svg.hashsalt": "drg-excel",  # the same chart gives the same bytes
}
_SETTINGS_IN_USE = threading.Lock()  # they are global


def picture(chart: Described, width: float, height: float) -> str:
    """As a data: address, of a size in pixels. Call while the calculation is `running`."""
    with _SETTINGS_IN_USE, matplotlib.rc_context(_DEFAULTS | _SETTINGS), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of a cramped layout, say
        figure = Figure((width / PIXELS_PER_INCH, height / PIXELS_PER_INCH), layout="constrained")
        _draw(figure, chart, width)
        canvas: Any = FigureCanvasSVG(figure)  # Figure.savefig would draw it twice
        canvas.print_svg(drawn := io.BytesIO(), metadata=dict.fromkeys(("Date", "Creator")))
    return f"data:image/svg+xml;base64,{base64.b64encode(drawn.getvalue()).decode()}"


def _draw(figure: Figure, chart: Described, width: float) -> None:
    axes, all_series = figure.add_subplot(title=chart["title"]), chart["series"]
    if pies := [series for series in all_series if series["kind"] == "pie"]:
        slices = [(label, size) for label, size in zip(pies[0]["x"], pies[0]["y"], strict=False) if (size or 0) > 0]
        if slices:
            labels, sizes = zip(*slices, strict=True)
            axes.pie(sizes, labels=labels, startangle=90, counterclock=False)
        return
    sideways = any(series["horizontal"] for series in all_series)
    plots = {"y": axes}
    if any(series["secondary"] for series in all_series):
        plots["y2"] = axes.twiny() if sideways else axes.twinx()
    handles = _plot_all(plots, chart)
    across, up = "yx" if sideways else "xy"
    for name, described in chart["axes"].items():
        if name == "x" or name in plots:
            _dress(plots.get(name, axes), across if name == "x" else up, described, name != "x" or _is_xy(chart))
    if not _is_xy(chart):
        _name_categories(axes, across, next(one["x"] for one in all_series if one["kind"] != "scatter"), width)
    listed = [
        (handle, series["name"]) for handle, series in zip(handles, all_series, strict=True) if series["in_legend"]
    ]
    if chart["legend"] and listed:
        shown, names = zip(*listed, strict=True)
        if chart["legend"] in ("t", "b"):
            columns = max(int(width / (45 + _PIXELS_PER_LETTER * max(map(len, names)))), 1)
            figure.legend(shown, names, loc="outside lower center", ncols=columns)
        else:
            figure.legend(shown, names, loc="outside right center")


def _is_xy(chart: Described) -> bool:
    return all(series["kind"] == "scatter" for series in chart["series"])


def _plot_all(plots: dict[str, Axes], chart: Described) -> list[Any]:
    """Gives what the legend shows for each series."""
    longest = max((len(series["y"]) for series in chart["series"]), default=0)
    piles: dict[object, Any] = defaultdict(lambda: np.zeros((2, longest)))
    bars = [series for series in chart["series"] if series["kind"] == "bar" and not _is_stacked(series)]
    handles = []
    for series in chart["series"]:
        y = np.array(series["y"], float)
        x = np.array(series["x"], float) if series["kind"] == "scatter" else np.arange(len(y), dtype=float)
        base, thickness = np.zeros(len(y)), 1 / (max(len(bars), 1) + chart["gap"])
        if _is_stacked(series):
            y = np.nan_to_num(y / _totals(chart, series, longest)[: len(y)])
            pile, place = piles[series["kind"], series["secondary"]], ((y < 0).astype(int), np.arange(len(y)))
            base = pile[place]
            pile[place] += y
        elif series["kind"] == "bar":
            x += thickness * ([id(one) for one in bars].index(id(series)) - (len(bars) - 1) / 2)
        handles.append(_plot(plots["y2" if series["secondary"] else "y"], series, x, base, y, thickness))
    return handles


def _is_stacked(series: Described) -> bool:
    return series["stacking"] in ("stacked", "percentStacked")


def _totals(chart: Described, series: Described, longest: int) -> Any:
    """What the values of a stack are divided by."""
    if series["stacking"] != "percentStacked":
        return np.ones(longest)
    alike = (one["y"] for one in chart["series"] if one["kind"] == series["kind"])
    return np.nansum(np.abs(np.array([y + [None] * (longest - len(y)) for y in alike], float)), axis=0)


def _plot(axes: Axes, series: Described, x: Any, base: Any, y: Any, thickness: float) -> Any:
    colour, ink = (str(series[key]).replace("transparent", "none") for key in ("colour", "marker_colour"))
    if bars := series["bars"]:
        lengths = [bars["minus"], bars["plus"]]
        axes.errorbar(x, base + y, lengths, fmt="none", ecolor=ink, elinewidth=0.75, capsize=1.5 * bars["capped"])
    if series["kind"] == "bar":
        return (axes.barh if series["horizontal"] else axes.bar)(x, np.nan_to_num(y), thickness, base, color=colour)
    if series["kind"] == "area":
        return axes.fill_between(x, base, base + np.nan_to_num(y), color=colour, linewidth=0)
    return axes.plot(
        x,
        base + y,
        color=colour,
        linewidth=series["line_width"] * _POINTS_PER_PIXEL,
        linestyle=_DASHES.get(series["dash"], "--") if series["line_width"] > 0 else "",
        marker=_MARKERS.get(series["marker"], "o"),
        markersize=series["marker_size"] * _POINTS_PER_PIXEL,
        markerfacecolor=ink,
        markeredgecolor=ink,
    )[0]


def _dress(axes: Axes, direction: str, described: Described, has_numbers: bool) -> None:
    axis = axes.xaxis if direction == "x" else axes.yaxis
    axis.set_label_text(described["title"])
    axis.grid(described["gridlines"])
    if has_numbers:
        low, high = described["minimum"], described["maximum"]
        if described["logarithmic"] and max(axis.get_data_interval()) > 0:
            axes.set(**{f"{direction}scale": "log"})
            axis.set_minor_formatter(NullFormatter())
        if (low, high) != (None, None):
            axes.set(**{f"{direction}lim": (low, high)})
        # Rounded, since a tick at 0.3 may be 0.30000000000000004, and one at 0 may be 1e-17.
        span = np.ptp(axis.get_view_interval()) if not described["logarithmic"] else 0
        digits = 9 - int(np.log10(span)) if span else 300
        axis.set_major_formatter(FuncFormatter(lambda at, _: formatted(round(float(at), digits), described["format"])))
        if described["labels"]:
            axis.set_ticks(*zip(*described["labels"], strict=True))
        elif direction == "x" and not described["logarithmic"]:
            axis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axis.set_inverted(described["reversed"])
    if not described["visible"]:
        axis.set_tick_params(length=0, label1On=False, label2On=False)


def _name_categories(axes: Axes, direction: str, labels: list[str], width: float) -> None:
    step = len(labels) // _MOST_CATEGORIES + 1
    is_cramped = direction == "x" and _PIXELS_PER_LETTER * len("  ".join(labels[::step])) > 0.85 * width
    slant = {"rotation": 45, "horizontalalignment": "right"} if is_cramped else {}
    axis = axes.xaxis if direction == "x" else axes.yaxis
    axis.set_ticks(range(0, len(labels), step), labels[::step], minor=False, **slant)
