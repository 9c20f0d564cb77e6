"""Native Excel charts whose series refer to cells."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias

from openpyxl.chart import BarChart, ScatterChart
from openpyxl.chart.axis import ChartLines, _BaseAxis
from openpyxl.chart.data_source import AxDataSource, NumDataSource, NumFmt, NumRef, StrRef
from openpyxl.chart.error_bar import ErrorBars
from openpyxl.chart.legend import Legend
from openpyxl.chart.marker import Marker
from openpyxl.chart.series import Series as StoredSeries
from openpyxl.chart.series import SeriesLabel, XYSeries
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties, Paragraph, ParagraphProperties, RegularTextRun

Look: TypeAlias = Literal["line", "dashed", "points", "line and points", "shaded"]

# Told apart with any kind of colour blindness (Okabe and Ito).
_PALETTE = ("0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "000000", "7F7F7F")
_LINE_WIDTH = 22_000  # 12,700 to the point


@dataclass(frozen=True)
class Series:
    """`x` and `y` are ranges with their sheet, as `Table` and `Tab.reference` give them. See also `Table.series`."""

    label: str
    x: str
    y: str
    look: Look = "line"
    colour: str | None = None
    """As RRGGBB; by default the next of the palette."""
    bars: str | None = None
    """A range with the length of each point's error bar. Under a "shaded" line they reach down to the axis."""


@dataclass(frozen=True)
class Chart:
    """A scatter chart has numbers along x; a bar chart has categories. Excel leaves out points at #N/A."""

    title: str
    x_title: str
    y_title: str
    series: Sequence[Series]
    _: KW_ONLY
    kind: Literal["scatter", "bar"] = "scatter"
    x_format: str = "General"
    y_format: str = "General"
    x_range: tuple[float | None, float | None] = (None, None)
    y_range: tuple[float | None, float | None] = (None, None)

    def drawing(self) -> ScatterChart | BarChart:
        chart = ScatterChart("lineMarker") if self.kind == "scatter" else BarChart(gapWidth=60)
        chart.title = _title(self.title, points=12)
        chart.varyColors = False
        chart.visible_cells_only = False
        chart.roundedCorners = False
        chart.legend = Legend(legendPos="b", overlay=False) if len(self.series) > 1 else None
        chart.series = [self._stored(series, index) for index, series in enumerate(self.series)]
        _dress_axis(chart.x_axis, self.x_title, self.x_format, self.x_range)
        _dress_axis(chart.y_axis, self.y_title, self.y_format, self.y_range)
        chart.x_axis.axPos = "b"
        chart.y_axis.crossBetween = "midCat" if self.kind == "scatter" else "between"  # or the end bars are halved
        chart.x_axis.majorGridlines = None
        return chart

    def _stored(self, series: Series, index: int) -> StoredSeries:
        colour = series.colour or _PALETTE[index % len(_PALETTE)]
        series_type = XYSeries if self.kind == "scatter" else StoredSeries
        stored = series_type(idx=index, order=index, tx=SeriesLabel(v=series.label))
        if self.kind == "scatter":
            stored.xVal, stored.yVal = AxDataSource(NumRef(series.x)), NumDataSource(NumRef(series.y))
            stored.spPr = GraphicalProperties(ln=_line(series.look, colour))
            stored.marker, stored.smooth = _marker(series.look, colour), False
        else:
            stored.cat, stored.val = AxDataSource(strRef=StrRef(series.x)), NumDataSource(NumRef(series.y))
            stored.spPr, stored.invertIfNegative = GraphicalProperties(solidFill=colour), False
        if series.bars or series.look == "shaded":
            stored.errBars = _error_bars(series.bars or series.y, colour, is_shading=series.look == "shaded")
        return stored


def _error_bars(lengths: str, colour: str, *, is_shading: bool) -> ErrorBars:
    source, line = NumDataSource(NumRef(lengths)), GraphicalProperties(ln=LineProperties(solidFill=colour))
    bars = ErrorBars("y", "minus" if is_shading else "both", "cust", is_shading, source, source, spPr=line)
    # openpyxl writes minus before plus, against the schema.
    vars(bars)["__elements__"] = ("errDir", "errBarType", "errValType", "noEndCap", "plus", "minus", "val", "spPr")
    return bars


def _line(look: Look, colour: str) -> LineProperties:
    if look == "points":
        return LineProperties(noFill=True)
    return LineProperties(solidFill=colour, w=_LINE_WIDTH, prstDash="dash" if look == "dashed" else "solid")


def _marker(look: Look, colour: str) -> Marker:
    if "points" not in look:
        return Marker("none")
    return Marker("circle", size=6, spPr=GraphicalProperties(solidFill=colour, ln=LineProperties(solidFill=colour)))


def _title(text: str, points: int) -> Title:
    font = CharacterProperties(sz=100 * points, b=True)
    paragraph = Paragraph(pPr=ParagraphProperties(defRPr=font), r=[RegularTextRun(rPr=font, t=text)])
    return Title(tx=Text(rich=RichText(p=[paragraph])), overlay=False)


def _dress_axis(axis: _BaseAxis, title: str, number_format: str, ends: tuple[float | None, float | None]) -> None:
    axis.title = _title(title, points=10)
    axis.delete = False
    axis.crosses = "autoZero"
    axis.numFmt = NumFmt(number_format, sourceLinked=False)
    axis.scaling.min, axis.scaling.max = ends
    axis.majorTickMark = "out"
    axis.tickLblPos = "low"  # at the edge, even where the axes cross in the middle
    axis.majorGridlines = ChartLines(GraphicalProperties(ln=LineProperties(solidFill="E3E3E3")))
