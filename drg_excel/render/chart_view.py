"""Fill a chart with the calculated values of the cells that it refers to."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import Array, Reference
from drg_excel.render.appearance.charts import Axis, Chart, Series, SeriesSource
from drg_excel.render.display import formatted
from drg_excel.render.expressions import Expression
from drg_excel.render.looks import SheetAppearance
from drg_excel.values import NA, ExcelError, Scalar
from drg_excel.xlsx.reading.styles import is_moment

_DATE_TICKS = 5


class _Values(NamedTuple):
    values: list[Scalar]
    format: str = "General"
    """That of the first cell."""

    @property
    def texts(self) -> list[str]:
        return [formatted(value, self.format) for value in self.values]

    @property
    def numbers(self) -> list[float | None]:
        return [value if isinstance(value, float) else None for value in self.values]


def chart_precedents(looks: SheetAppearance, sheet: int, chart: Chart) -> Iterator[Area]:
    sources = [chart.title, *(axis.title for axis in chart.axes.values())]
    sources += [source for series in chart.series if series.bars for source in (series.bars.plus, series.bars.minus)]
    for source in sources + [source for series in chart.series for source in (series.name, series.x, series.y)]:
        if source.formula:
            yield from _expression(looks, sheet, source).precedents()


def _expression(looks: SheetAppearance, sheet: int, source: SeriesSource) -> Expression:
    """A chart writes [0]! before a name of its own workbook."""
    return looks.expression(source.formula.removeprefix("[0]!"), Cell(sheet, 1, 1))


class ChartView:
    def __init__(self, looks: SheetAppearance, calculation: Calculation, sheet: int, chart: Chart) -> None:
        self._looks, self._calculation, self._sheet, self._chart = looks, calculation, sheet, chart
        self._left_out = dict.fromkeys(chart.left_out)
        self._plotted: dict[str, list[_Values]] = {"x": [], "y": [], "y2": []}

    def describe(self) -> dict[str, Any]:
        chart = self._chart
        return {
            "title": self._text(chart.title),
            "series": [self._series(series, number) for number, series in enumerate(chart.series, 1)],
            "axes": {name: self._axis(axis, self._plotted[name]) for name, axis in chart.axes.items()},
            "legend": chart.legend,
            "gap": chart.gap,
            "left_out": list(self._left_out),
        }

    def _series(self, series: Series, number: int) -> dict[str, Any]:
        x, y = self._read(series.x), self._read(series.y)
        is_scatter = series.look["kind"] == "scatter"
        if not x.values or (is_scatter and any(isinstance(value, str) for value in x.values)):
            x = _Values([position + 1.0 for position in range(len(y.values))])  # as Excel does
        kept = list(range(len(y.values)))
        if is_scatter:
            # A line runs on past #N/A, and stops at an empty cell.
            kept = [at for at, point in enumerate(zip(x.values, y.values, strict=False)) if ExcelError(NA) not in point]
            x, y = (one._replace(values=[one.values[at] for at in kept]) for one in (x, y))
            self._plotted["x"].append(x)
        self._plotted["y2" if series.look["secondary"] else "y"].append(y)
        name = self._text(series.name) or f"Series{number}"
        bars = series.bars and {
            "plus": self._lengths(series.bars.plus, kept),
            "minus": self._lengths(series.bars.minus, kept),
            "capped": series.bars.capped,
        }
        return {"name": name, "x": x.numbers if is_scatter else x.texts, "y": y.numbers, "bars": bars, **series.look}

    def _lengths(self, source: SeriesSource, points: list[int]) -> list[float]:
        """A single length serves every point."""
        numbers = self._read(source).numbers
        by_point = dict(enumerate(numbers))
        return [abs(by_point.get(at if len(numbers) > 1 else 0) or 0.0) for at in points]

    def _axis(self, axis: Axis, plotted: list[_Values]) -> dict[str, Any]:
        code = axis.format or (plotted[0].format if plotted else "General")
        numbers = [number for values in plotted for number in values.numbers if number is not None]
        ticks = np.linspace(min(numbers), max(numbers), _DATE_TICKS).tolist() if numbers and is_moment(code) else []
        labels = [(tick, formatted(tick, code)) for tick in ticks]
        return {"title": self._text(axis.title), "format": code, "labels": labels or None, **axis.scale}

    def _text(self, source: SeriesSource) -> str:
        return " ".join(self._read(source).texts)

    def _read(self, source: SeriesSource) -> _Values:
        if not source.formula:
            return _Values(list(source.values))
        try:
            found = _expression(self._looks, self._sheet, source).operand(self._calculation)
        except Unsupported as refusal:
            found = ExcelError(NA, str(refusal))
        if isinstance(found, Reference):
            read = self._of_cells(found.areas)
        else:
            read = _Values(found.flat() if isinstance(found, Array) else [found])
        if isinstance(found, ExcelError) or any(getattr(value, "unsupported", False) for value in read.values):
            self._left_out[f"values of {source.formula} that cannot be calculated"] = None
        return read

    def _of_cells(self, areas: tuple[Area, ...]) -> _Values:
        appearance, store = self._looks.appearance, self._calculation.store
        self._calculation.settle(areas)
        values = []
        for area in areas:
            self._calculation.need(area)
            layout = appearance.layout(area.sheet)
            last_used = max((column.last_row for _, column in store.columns_in(area)), default=0)
            for cell in area._replace(bottom=min(area.bottom, max(last_used, layout.last_row))).cells():
                if (layout.rows[cell.row] and layout.columns[cell.column]) or not self._chart.skips_hidden_cells:
                    values.append(store.peek(cell))
        return _Values(values, appearance.style_of(areas[0].first).format)
