"""A workbook's data-validation rules: what each asks of a cell, and whether a value meets it."""

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.compiler import CompileContext
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.engine.evaluate.place import Code, EvalContext
from drg_excel.engine.evaluate.work_budget import TooDeep
from drg_excel.engine.model import Model
from drg_excel.engine.model.formula_info import FormulaInfo
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError, Unsupported
from drg_excel.formula import FormulaSyntaxError, parse, tree
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.rules import calendar
from drg_excel.functions.rules.arithmetic import compare_numbers
from drg_excel.functions.rules.number_text import number_to_text
from drg_excel.inputs.binding.sheet_headings import format_of
from drg_excel.inputs.reading.typed import read_value
from drg_excel.values import ExcelError, Scalar
from drg_excel.wording import as_text, shortened
from drg_excel.xlsx.contents import Validation
from drg_excel.xlsx.reading.styles import is_percentage

Terms: TypeAlias = Sequence[Any]
"""What a rule's formulas give: its limits, its choices, or a custom rule's verdict."""

# Each test takes -1, 0 or 1 for how the value compares with each limit.
_OPERATORS: dict[str, tuple[str, Callable[..., bool]]] = {
    "between": ("from {} to {}", lambda low, high: low >= 0 >= high),
    "notBetween": ("outside {} to {}", lambda low, high: low < 0 or high > 0),
    "equal": ("equal to {}", operator.not_),
    "notEqual": ("other than {}", bool),
    "lessThan": ("below {}", lambda order: order < 0),
    "lessThanOrEqual": ("of at most {}", lambda order: order <= 0),
    "greaterThan": ("above {}", lambda order: order > 0),
    "greaterThanOrEqual": ("of at least {}", lambda order: order >= 0),
}
_NOUNS = {
    "decimal": "a number",
    "whole": "a whole number",
    "date": "a date",
    "time": "a time (as a fraction of a day)",
    "textLength": "text with a length",
}
_CHOICES_SHOWN, _LARGEST_SHARE = 12, 1e6
_DATES = range(61, 2_957_004)  # from March 1900, after the leap day that only Excel has
_MARGIN = 1e-13  # Excel compares 15 digits


class ValidationRule:
    """One data-validation rule, compiled when it is first needed."""

    def __init__(self, model: Model, validation: Validation) -> None:
        self._model, self.validation, self.kind = model, validation, validation.kind
        self._origin = validation.areas[0].first
        self._phrase, self._test = _OPERATORS.get(validation.operator, _OPERATORS["between"])
        self._term_count = self._phrase.count("{}") if self.kind in _NOUNS else 1

    @staticmethod
    def restricts(validation: Validation) -> bool:
        return bool(validation.formulas or validation.choices) and validation.kind in (*_NOUNS, "list", "custom")

    @cached_property
    def _nodes(self) -> list[tree.Node | FormulaSyntaxError]:
        nodes: list[tree.Node | FormulaSyntaxError] = []
        for formula in self.validation.formulas[: self._term_count]:
            try:
                nodes.append(parse(formula.removeprefix("="), self._origin.row, self._origin.column))
            except FormulaSyntaxError as error:
                nodes.append(error)
        return nodes

    @cached_property
    def info(self) -> FormulaInfo:
        info = FormulaInfo()
        for node in self._nodes:
            info.include(self._model.inspector.info(node, self._origin.sheet))
        return info

    def precedents(self, cell: Cell) -> list[Area]:
        return self._model.inspector.areas(self.info, cell.area)

    @cached_property
    def _codes(self) -> list[Code]:
        compiler, context = self._model.compiler(DOUBLES), CompileContext(self._origin.sheet, arrays=True)
        nodes = [node for node in self._nodes if not isinstance(node, FormulaSyntaxError)]
        if len(nodes) < self._term_count:
            raise Unsupported(next(iter(self.info.problems), "a limit is missing"))
        codes = [compiler.value(node, context) for node in nodes]
        # An input is entered today, however old the workbook's own results are.
        return codes if self._model.now else [calendar.at(None)(code) for code in codes]

    @cached_property
    def constant_terms(self) -> Terms | None:
        """The rule's terms if, as for most rules, they need no calculation."""
        if self.kind == "list" and self.validation.choices:
            return self._listed(self.validation.choices)
        match self._nodes:
            case [tree.Constant(str() as choices)] if self.kind == "list":
                return self._listed(choices.split(","))
        with suppress(ValueError):
            numbers = [float(formula) for formula in self.validation.formulas[: self._term_count]]
            if len(numbers) == self._term_count and np.isfinite(numbers).all():
                return numbers
        return None

    @cached_property
    def bounds(self) -> tuple[float, float]:
        """The least and greatest number allowed. Infinite where the rule sets no constant limit."""
        name, limits = self.validation.operator, self.constant_terms
        if self.kind not in _NOUNS or limits is None or name in ("notBetween", "equal", "notEqual"):
            return -math.inf, math.inf
        return -math.inf if name.startswith("less") else limits[0], math.inf if name.startswith("great") else limits[-1]

    @cached_property
    def well_within(self) -> tuple[float, float]:
        """Two numbers between which any is accepted, which spares most values the whole test."""
        low, high = self.bounds
        if self.kind != "decimal" or (low, high) == (-math.inf, math.inf):
            return 0.0, 0.0
        return low * (1 + math.copysign(_MARGIN, low)), high * (1 - math.copysign(_MARGIN, high))

    def terms(self, calculation: Calculation, cell: Cell) -> Terms:
        """Calculate the rule's terms for one of its cells. Raises Unsupported."""
        with calculation.running():
            codes = self._codes
        return self._as_terms([calculation.evaluate(code, cell) for code in codes])

    def terms_by_scenario(self, calculation: Calculation, cell: Cell) -> list[Terms]:
        """Calculate the terms in each lane of a calculation of many scenarios. Raises CannotVectorize."""
        count = calculation.scenarios

        def on_lanes(code: Code) -> Code:
            return lambda place, variables: code(
                EvalContext(calculation, place.budget, *cell, (), count, np.arange(count)), variables
            )

        try:
            with calculation.running():
                codes = self._codes
            values = [calculation.evaluate(on_lanes(code), cell) for code in codes]
        except (Unsupported, TooDeep):
            raise CannotVectorize from None
        if not any(map(lanes.varies, values)):
            return [self._as_terms(values)] * count
        return [self._as_terms([lanes.lane_of(value, lane) for value in values]) for lane in range(count)]

    def _as_terms(self, values: list[Value]) -> Terms:
        if self.kind == "list":
            return values[0].flat() if isinstance(values[0], Array) else values
        return [value.at(0, 0) if isinstance(value, Array) else value for value in values]

    def _listed(self, choices: Sequence[str]) -> list[Scalar]:
        """Read a list's choices as if they were typed, except that a cell of text keeps 007 as it is."""
        words = [word.strip() for word in choices]
        if isinstance(self._model.contents.saved(self._origin), str) and not any(map(str.isalpha, "".join(words))):
            return [*words]
        return [_chosen(word) for word in words]

    def accepts(self, value: Scalar, terms: Terms) -> bool:
        """Tell whether a value, which is not empty, meets the rule."""
        if self.kind == "list":
            return choice_for(value, terms) is not None
        if self.validation.allow_blank and None in terms:  # Excel then lets anything in
            return True
        if self.kind == "custom":
            return isinstance(terms[0], bool | float) and bool(terms[0])
        if self.kind == "textLength" and not isinstance(value, ExcelError):
            value = float(_length(value))
        if type(value) is not float or (self.kind == "whole" and not value.is_integer()):
            return False
        try:
            return self._test(*[compare_numbers(value, 0.0 if limit is None else limit) for limit in terms])
        except TypeError:  # a limit is text or an error
            return False

    def requirement(self, terms: Terms) -> str:
        """The workbook's own message, or else the rule in words."""
        if self.validation.message.strip():
            return " ".join(self.validation.message.split())
        if self.kind == "custom":
            return f"It must meet the rule ={self.validation.formulas[0].removeprefix('=')}."
        if self.kind == "list":
            choices = [described(choice) for choice in terms if choice is not None]
            more = ", ..." if len(choices) > _CHOICES_SHOWN else "."
            return f"Choose one of: {', '.join(choices[:_CHOICES_SHOWN])}{more}"
        limits = [self.as_shown(0.0 if limit is None else limit) for limit in terms]
        return f"Enter {_NOUNS[self.kind]} {self._phrase.format(*limits, '?', '?')}."

    def as_shown(self, value: Scalar) -> str:
        """A percentage or a date as the rule's cells take it, with every digit: a rounded limit would mislead."""
        if isinstance(value, float) and self.kind == "date" and value.is_integer() and int(value) in _DATES:
            start = date(1904, 1, 1) if self._model.contents.settings.date1904 else date(1899, 12, 30)
            return str(start + timedelta(value))
        if isinstance(value, float) and self.kind == "decimal" and is_percentage(format_of(self._model, self._origin)):
            return (
                f"{Decimal(repr(value)).scaleb(2).normalize():f}%" if abs(value) < _LARGEST_SHARE else described(value)
            )
        return described(value)


def choice_for(value: Scalar, choices: Terms) -> Scalar:
    """The choice that the value stands for, whatever its case; None if there is none."""
    if isinstance(value, str):
        if value in choices:
            return value
        folded = value.strip().casefold()
        return next((text for text in choices if isinstance(text, str) and text.strip().casefold() == folded), None)
    alike: Terms = [choice for choice in choices if type(choice) is type(value)]
    if value in alike or (type(value) is float and any(not compare_numbers(value, choice) for choice in alike)):
        return value
    return None


def described(value: Scalar) -> str:
    """Write an input's value for a message about it."""
    if isinstance(value, str):
        return repr(shortened(value, 60))
    return "an empty value" if value is None else as_text(value)


def _chosen(word: str) -> Scalar:
    with suppress(InputError):
        if isinstance(value := read_value(word), float | bool):
            return value
    return word


def _length(value: Scalar) -> int:
    text = number_to_text(value) if isinstance(value, float) else str(value)
    return len(text.encode("utf-16-le", "surrogatepass")) // 2
