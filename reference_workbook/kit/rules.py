"""What an input cell accepts: Excel's data validation, with its message."""

from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal

from openpyxl.worksheet.datavalidation import DataValidation

from reference_workbook.kit.spelling import LONGEST_TEXT, BuildError, quoted

_LONGEST_ERROR_MESSAGE = 225
LAST_DAY = 401768  # the end of 2999


@dataclass(frozen=True)
class Rule:
    """The functions below make these, and so does `Tab.choices`."""

    kind: Literal["decimal", "whole", "list", "textLength"]
    operator: Literal["between", "greaterThan", "greaterThanOrEqual", "lessThanOrEqual"] | None
    bounds: tuple[float | str, ...]
    message: str
    may_be_empty: bool = False
    is_advice: bool = False
    """Excel then warns, and lets the value in."""
    formats: tuple[tuple[object, str], ...] = ()
    """The number format in which the cell shows each choice."""

    def validation(self, cells: str, hint: str = "") -> DataValidation:
        """The hint, or else the message, shows when the cell is selected."""
        if len(self.message) > _LONGEST_ERROR_MESSAGE or len(hint) > LONGEST_TEXT:
            raise BuildError(f"{cells}: the message or note of this input is too long for Excel's data validation")
        first, second, *_ = (*map(str, self.bounds), None)
        return DataValidation(
            sqref=cells,
            type=self.kind,
            operator=self.operator,
            formula1=first,
            formula2=second,
            allow_blank=self.may_be_empty,
            showErrorMessage=True,
            errorStyle="warning" if self.is_advice else None,
            errorTitle="Check this value" if self.is_advice else "This value cannot be used",
            error=self.message,
            showInputMessage=True,
            prompt=hint or self.message,
        )


def any_number() -> Rule:
    return Rule("decimal", "between", ("-1E+300", "1E+300"), "Enter a number.")


def above(bound: float) -> Rule:
    return Rule("decimal", "greaterThan", (bound,), f"Enter a number above {bound:g}.")


def at_least(bound: float) -> Rule:
    return Rule("decimal", "greaterThanOrEqual", (bound,), f"Enter a number that is {bound:g} or more.")


def between(low: float, high: float) -> Rule:
    """Both ends are allowed."""
    return Rule("decimal", "between", (low, high), f"Enter a number from {low:.15g} to {high:.15g}.")


def percentage(low: float, high: float) -> Rule:
    """Between two fractions, for a cell that shows them as percentages."""
    ends = [f"{Decimal(f'{end:.15g}').scaleb(2):f}%" for end in (low, high)]
    return replace(between(low, high), message=f"Enter a percentage from {ends[0]} to {ends[1]}.")


def whole_number(low: int, high: int | None = None) -> Rule:
    if high is None:
        return Rule("whole", "greaterThanOrEqual", (low,), f"Enter a whole number that is {low} or more.")
    return Rule("whole", "between", (low, high), f"Enter a whole number from {low} to {high:,}.")


def a_date() -> Rule:
    return Rule("decimal", "between", (1, LAST_DAY), "Enter a date.")


def one_of(*choices: str) -> Rule:
    """A drop-down list."""
    if any("," in word for word in choices) or len(",".join(choices)) > LONGEST_TEXT:
        raise BuildError(f"a drop-down list holds at most {LONGEST_TEXT} characters, and no choice has a comma")
    return Rule("list", None, (quoted(",".join(choices)),), f"Choose one of: {', '.join(choices)}.")


def any_text(longest: int = 255) -> Rule:
    message = f"Enter text. More than {longest} characters may not fit where it is shown."
    return Rule("textLength", "lessThanOrEqual", (longest,), message, may_be_empty=True, is_advice=True)


def optional(rule: Rule) -> Rule:
    """The same rule for a cell that may be left empty. The inputs of a table always may."""
    return replace(rule, may_be_empty=True)
