"""A chart as its file describes it: series, axes and titles, with the references that supply their values."""

from collections.abc import Iterator
from typing import NamedTuple, TypedDict

from drg_excel.addresses import LAST_ROW
from drg_excel.render.appearance.attributes import UNITS_PER_PIXEL, as_number, is_on, number
from drg_excel.render.appearance.colours import Palette
from drg_excel.values import Scalar
from drg_excel.xlsx.container.markup import Element

_KINDS = {
    **dict.fromkeys(("scatterChart", "bubbleChart"), "scatter"),
    **dict.fromkeys(("lineChart", "line3DChart"), "line"),
    **dict.fromkeys(("barChart", "bar3DChart"), "bar"),
    **dict.fromkeys(("areaChart", "area3DChart"), "area"),
    **dict.fromkeys(("pieChart", "pie3DChart", "doughnutChart"), "pie"),
}
_LEFT_OUT = {"trendline": "trend lines", "bubbleSize": "bubble sizes"}
_USUAL_LINE_WIDTH = 22_000  # in English Metric Units


class SeriesSource(NamedTuple):
    """A reference to cells or, without one, values written in the chart."""

    formula: str = ""
    values: tuple[Scalar, ...] = ()


class Look(TypedDict):
    kind: str  # scatter, line, bar, area or pie
    stacking: str  # stacked, percentStacked, or anything else for none
    horizontal: bool
    secondary: bool
    colour: str | None
    line_width: float
    dash: str
    smooth: bool
    marker: str
    marker_colour: str | None
    marker_size: int
    in_legend: bool


class ErrorBars(NamedTuple):
    """How far they reach up and down from each point."""

    plus: SeriesSource
    minus: SeriesSource
    capped: bool


class Series(NamedTuple):
    name: SeriesSource
    x: SeriesSource
    y: SeriesSource
    look: Look
    bars: ErrorBars | None


class Scale(TypedDict):
    minimum: float | None
    maximum: float | None
    logarithmic: bool
    reversed: bool
    gridlines: bool
    visible: bool


class Axis(NamedTuple):
    title: SeriesSource
    format: str
    """Empty if it follows the cells'."""
    scale: Scale


class Chart(NamedTuple):
    title: SeriesSource
    series: list[Series]
    axes: dict[str, Axis]
    """x holds the categories, even where bars lie on their side; y the values; y2 those of a secondary axis."""
    legend: str
    """l, r, t, b or tr; empty for none."""
    gap: float
    """Between groups of bars, in widths of a bar."""
    skips_hidden_cells: bool
    left_out: list[str]


class ChartReader(NamedTuple):
    palette: Palette

    def chart(self, root: Element) -> Chart:
        chart = root.first("chart")
        area = chart.first("plotArea")
        plots = [plot for plot in area.children if plot.name.endswith("Chart")]
        left_out = [f"{plot.name.removesuffix('Chart')} plots" for plot in plots if plot.name not in _KINDS]
        left_out += [words for name, words in _LEFT_OUT.items() if any(area.descendants(name))]
        if not all(map(_error_bars, area.descendants("errBars"))):
            left_out.append("error bars")
        left_out += [] if plots else ["this kind of chart"]
        plots = [plot for plot in plots if plot.name in _KINDS]
        series = [one for plot in plots for one in self._series(plot, _axis_ids(plot) != _axis_ids(plots[0]))]
        for entry in chart.all("legend", "legendEntry"):
            if is_on(entry.first("delete")) and (position := entry.first("idx").integer("val", 0)) < len(series):
                series[position].look["in_legend"] = False
        title = _source(chart.first("title", "tx"))
        if title == SeriesSource() and chart.all("title") and len(series) == 1:
            title = series[0].name
        legend = chart.first("legend", "legendPos").get("val", "r") if chart.all("legend") else ""
        gap = next(area.descendants("gapWidth"), Element()).integer("val", 150) / 100
        return Chart(title, series, _axes(area, plots), legend, gap, is_on(chart.first("plotVisOnly")), left_out)

    def _series(self, plot: Element, secondary: bool) -> Iterator[Series]:
        for series in plot.all("ser"):
            names = ("tx", "xVal", "yVal") if _KINDS[plot.name] == "scatter" else ("tx", "cat", "val")
            name, x, y = (_source(series.first(part)) for part in names)
            bars = next(filter(None, map(_error_bars, series.all("errBars"))), None)
            yield Series(name, x, y, self._look(plot, series, secondary), bars)

    def _look(self, plot: Element, series: Element, secondary: bool) -> Look:
        kind, shape, marker = _KINDS[plot.name], series.first("spPr"), series.first("marker")
        line = shape.first("ln")
        automatic = self.palette.accent(series.first("idx").integer("val", 0))
        colour = self.palette.of_shape(line if kind in ("scatter", "line") else shape) or automatic
        has_line = colour != "transparent" and plot.name != "bubbleChart"
        inks = [self.palette.of_shape(marker.first(*path)) for path in (["spPr"], ["spPr", "ln"])]
        return Look(
            kind=kind,
            stacking=plot.first("grouping").get("val"),
            horizontal=plot.first("barDir").get("val") == "bar",
            secondary=secondary,
            colour=colour,
            line_width=line.integer("w", _USUAL_LINE_WIDTH) / UNITS_PER_PIXEL if has_line else 0,
            dash=line.first("prstDash").get("val", "solid"),
            smooth=is_on(series.first("smooth")),
            marker=marker.first("symbol").get("val", "circle"),
            marker_colour=next((ink for ink in (*inks, colour) if ink and ink != "transparent"), automatic),
            marker_size=marker.first("size").integer("val", 5),
            in_legend=True,
        )


def text_of(body: Element) -> str:
    """The paragraphs of a title or a text box."""
    return "\n".join("".join(text.text for text in line.descendants("t")) for line in body.all("p"))


def _source(owner: Element) -> SeriesSource:
    if formula := next(owner.descendants("f"), Element()).text:
        return SeriesSource(formula)
    if owner.all("rich") or owner.all("v"):
        return SeriesSource(values=(text_of(owner.first("rich")) or owner.first("v").text,))
    texts = {point.integer("idx", 0): point.first("v").text for point in owner.descendants("pt")}
    values = [texts.get(position, "") for position in range(min(max(texts, default=-1) + 1, LAST_ROW))]
    return SeriesSource(values=tuple(map(as_number, values) if owner.all("numLit") else values))


def _error_bars(bars: Element) -> ErrorBars | None:
    """Only upright ones whose lengths are given one by one."""
    if bars.first("errDir").get("val") != "y" or bars.first("errValType").get("val") != "cust":
        return None
    sides = bars.first("errBarType").get("val", "both")
    plus, minus = (
        _source(bars.first(side)) if sides in (side, "both") else SeriesSource() for side in ("plus", "minus")
    )
    return ErrorBars(plus, minus, not is_on(bars.first("noEndCap")))


def _axis_ids(plot: Element) -> list[str]:
    return [axis.get("val") for axis in plot.all("axId")[:2]]


def _axes(area: Element, plots: list[Element]) -> dict[str, Axis]:
    by_id = {axis.first("axId").get("val"): axis for axis in area.children if axis.name.endswith("Ax")}
    primary = _axis_ids(plots[0]) if plots else []
    secondary = next((_axis_ids(plot)[1:] for plot in plots if _axis_ids(plot) != primary), [])
    named = zip(("x", "y", "y2"), primary + secondary, strict=False)
    return {name: _axis(by_id.get(identifier, Element())) for name, identifier in named}


def _axis(axis: Element) -> Axis:
    scaling, number_format = axis.first("scaling"), axis.first("numFmt")
    scale = Scale(
        minimum=number(scaling.first("min")),
        maximum=number(scaling.first("max")),
        logarithmic=bool(scaling.all("logBase")),
        reversed=scaling.first("orientation").get("val") == "maxMin",
        gridlines=bool(axis.all("majorGridlines")),
        visible=not is_on(axis.first("delete")),
    )
    code = "" if number_format.flag("sourceLinked") else number_format.get("formatCode")
    return Axis(_source(axis.first("title", "tx")), code, scale)
