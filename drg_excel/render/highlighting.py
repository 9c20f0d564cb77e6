"""Conditional formats. Each rule becomes formulas, which the engine evaluates."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from drg_excel.addresses import Area, Cell, quote_sheet
from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError, Unsupported
from drg_excel.notices import Notice, notice
from drg_excel.render.appearance import Appearance
from drg_excel.render.appearance.colours import blend
from drg_excel.render.appearance.styles import Css, Highlight
from drg_excel.render.expressions import Expression
from drg_excel.xlsx.container.markup import Element

# The bounds come in either order, and may be text, which MIN and MAX do not take.
_BETWEEN = "OR(AND({cell}>=({0}),{cell}<=({1})),AND({cell}>=({1}),{cell}<=({0})))"
_COMPARISONS = {
    "between": _BETWEEN,
    "notBetween": f"NOT({_BETWEEN})",
    "equal": "{cell}=({0})",
    "lessThan": "{cell}<({0})",
    "lessThanOrEqual": "{cell}<=({0})",
    "notEqual": "{cell}<>({0})",
    "greaterThan": "{cell}>({0})",
    "greaterThanOrEqual": "{cell}>=({0})",
}
_STOPS = {
    **dict.fromkeys(("min", "autoMin"), "MIN({all})"),
    **dict.fromkeys(("max", "autoMax"), "MAX({all})"),
    "percent": "MIN({all})+(MAX({all})-MIN({all}))*({value})/100",
    "percentile": "PERCENTILE({all},({value})/100)",
}


class HighlightRule(NamedTuple):
    kind: str
    areas: list[Area]
    formulas: list[Expression]
    """A test; or for a colour scale or a data bar, the values at its stops. Empty for a kind that is not shown."""
    colours: list[str]
    highlight: Highlight
    stops_others: bool

    def precedents(self, view: Area) -> Iterator[Area]:
        for shown in filter(None, map(view.overlap, self.areas)):
            for formula in self.formulas:
                yield from formula.precedents(shown)


def read_rules(model: Model, appearance: Appearance, sheet: int) -> list[HighlightRule]:
    """The first has the highest priority."""
    ranked = []
    for group in appearance.layout(sheet).conditional_formats:
        areas = list(_areas(model, sheet, group.get("sqref") or group.first("sqref").text))
        for rule in group.all("cfRule") if areas else ():
            formulas = [Expression(model, text, areas[0].first) for text in _formulas(rule, areas)]
            colours = [appearance.palette.of_cell(colour) or "#ffffff" for colour in _scale(rule).all("color")]
            highlight, stops = appearance.styles.highlight_of(rule), rule.flag("stopIfTrue")
            if rule.get("type") != "dataBar" or colours:  # Excel repeats each bar in an extension, without its colour
                ranked.append(
                    (
                        rule.integer("priority", 0),
                        HighlightRule(rule.get("type"), areas, formulas, colours, highlight, stops),
                    )
                )
    return [rule for _, rule in sorted(ranked, key=lambda entry: entry[0])]


def _areas(model: Model, sheet: int, places: str) -> Iterator[Area]:
    for place in places.split():
        with suppress(InputError):
            if area := locate(model, f"{quote_sheet(model.contents.sheets[sheet].name)}!{place}"):
                yield area


def _scale(rule: Element) -> Element:
    return rule.first(rule.get("type")) if rule.get("type") in ("colorScale", "dataBar") else Element()


def _formulas(rule: Element, areas: list[Area]) -> list[str]:
    kind, cell = rule.get("type"), areas[0].first.a1
    own = [formula.text for formula in rule.all("formula") + rule.all("f")]
    fixed = [re.sub(r"([A-Z]+)(\d+)", r"$\1$\2", area.a1) for area in areas]
    everything = f"({','.join(fixed)})"
    if stops := _scale(rule).all("cfvo"):
        values = [(stop.get("type"), stop.get("val") or stop.first("f").text) for stop in stops]
        return [_STOPS.get(measure, "{value}").format(all=everything, value=value) for measure, value in values]
    if kind == "cellIs":
        return [_COMPARISONS.get(rule.get("operator"), "FALSE").format(*own, "", "", cell=cell)]
    if kind in ("duplicateValues", "uniqueValues"):
        count = "+".join(f"COUNTIF({area},{cell})" for area in fixed)
        test = ">1" if kind == "duplicateValues" else "=1"
        return [f"AND(NOT(ISBLANK({cell})),{count}{test})"]  # COUNTIF would take an empty cell for 0
    if kind in ("top10", "aboveAverage"):
        return [f"AND(ISNUMBER({cell}),{cell}{_threshold(rule, everything)})"]
    return own[:1]  # the rules about text, blanks, errors and dates carry their own test


def _threshold(rule: Element, everything: str) -> str:
    if rule.get("type") == "top10":
        rank, count = rule.integer("rank", 10), f"COUNT({everything})"
        place = f"MAX(INT({count}*{rank}/100),1)" if rule.flag("percent") else f"MIN({rank},{count})"
        return f"{'<=SMALL' if rule.flag('bottom') else '>=LARGE'}({everything},{place})"
    side, sign = "<-" if rule.get("aboveAverage") in ("0", "false") else ">+"
    spread = f"{sign}{rule.integer('stdDev', 0)}*STDEVP({everything})"
    return f"{side}{'=' * rule.flag('equalAverage')}AVERAGE({everything}){spread}"


class Highlighter:
    """Applies a sheet's rules under one calculation."""

    def __init__(self, rules: list[HighlightRule], calculation: Calculation) -> None:
        self._rules, self._calculation = rules, calculation
        self.areas = {area for rule in rules for area in rule.areas}
        self._stops: dict[Expression, object] = {}
        self.left_out: dict[str, Area] = {}
        """Why some rules were not applied, each with the cells of the first such rule."""

    @property
    def notices(self) -> list[Notice]:
        return [
            notice("format-not-shown", f"Some conditional formats, such as that of {area.a1}, are not shown: {reason}.")
            for reason, area in self.left_out.items()
        ]

    def at(self, cell: Cell) -> Highlight:
        css: Css = {}
        code = ""
        for rule in self._rules:
            if any(area.holds(cell) for area in rule.areas) and (found := self._apply(rule, cell)):
                css, code = found.css | css, code or found.format
                if rule.stops_others:
                    break
        return Highlight(css, code)

    def _apply(self, rule: HighlightRule, cell: Cell) -> Highlight | None:
        try:
            if not rule.formulas:
                raise Unsupported(f"the page cannot draw its kind ({rule.kind})")
            if rule.colours:
                return self._graded(rule, cell)
            outcome = rule.formulas[0].value(self._calculation, cell)
            return rule.highlight if isinstance(outcome, bool | float) and outcome else None
        except Unsupported as refusal:
            self.left_out.setdefault(str(refusal), rule.areas[0])
            return None

    def _graded(self, rule: HighlightRule, cell: Cell) -> Highlight | None:
        for formula in rule.formulas:
            if formula not in self._stops:
                self._stops[formula] = formula.value(self._calculation, cell)
        stops = [stop for formula in rule.formulas if isinstance(stop := self._stops[formula], float)]
        value = self._calculation.store.peek(cell)
        if not isinstance(value, float) or len(stops) < max(len(rule.colours), 2):
            return None
        if rule.kind == "dataBar":
            ink, end = rule.colours[0], _share(value, stops[0], stops[-1])
            return Highlight({"background-image": f"linear-gradient(to right, {ink}b0 {end:.1%}, #0000 0)"})
        colour = rule.colours[0]
        for (low, high), (start, end_colour) in zip(pairwise(stops), pairwise(rule.colours), strict=False):
            colour = blend(start, end_colour, _share(value, low, high)) if value >= low else colour
        return Highlight({"background-color": colour})


def _share(value: float, low: float, high: float) -> float:
    return min(max((value / 2 - low / 2) / (high / 2 - low / 2), 0), 1) if high > low else 1.0
