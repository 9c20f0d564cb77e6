"""What a test case expects of a result, and whether a value meets it."""

import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from drg_excel.errors import InputError
from drg_excel.inputs.binding.targets import serial_number
from drg_excel.inputs.reading.typed import Moment, half_last_digit, read_digits
from drg_excel.values import ExcelError, Scalar
from drg_excel.verify.compare.agreement import values_agree
from drg_excel.wording import shown

TO_BE_GIVEN = "?"
"""What a draft has in place of each expected value."""
_FORMS = "a number, text in quotes, true, false, a date, { value = 2.1, within = 0.05 } or, for a range, a list"


class Near(NamedTuple):
    value: Decimal
    within: Decimal

    def holds(self, number: float) -> bool:
        """Tell whether the number is within the bound. One that lies on it in its first 15 digits is."""
        return abs(Decimal(f"{number:.15g}") - self.value) <= self.within or float(self.value) == number


class Expected(NamedTuple):
    given: float | str | bool | Moment
    near: Near | None = None
    """For a number in quotes, or one with its own bound."""

    @property
    def is_missing(self) -> bool:
        return self.given == TO_BE_GIVEN

    def is_met_by(self, value: Scalar, *, date1904: bool) -> bool:
        if self.near and isinstance(value, float):
            return self.near.holds(value)
        if isinstance(self.given, Moment):
            return values_agree(value, serial_number(self.given, date1904=date1904))
        if isinstance(self.given, str) and not isinstance(value, float | str):
            return self.given.upper() == ("" if value is None else str(value).upper())
        return not isinstance(value, ExcelError) and values_agree(value, self.given)

    def to_its_last_digit(self) -> "Expected":
        """Read a quoted "0" as release 0.1.0 did."""
        return self._replace(near=_to_its_digits(self.given)) if isinstance(self.given, str) else self

    def __str__(self) -> str:
        if self.near is None:
            return str(self.given) if isinstance(self.given, Moment) else shown(self.given)
        return self.given if isinstance(self.given, str) else f"{self.near.value:g} ± {self.near.within:g}"


def expected_values(given: Any) -> list[Expected]:
    """Read what is expected of a cell or, row by row, of a range. Raises InputError with the bare cause."""
    match given:
        case [_, *_]:
            return [one for member in given for one in expected_values(member)]
        case {"value": value, "within": within, **others} if not others and _is_number(value) and _is_number(within):
            if within < 0:
                raise InputError("within cannot be negative.")
            return [Expected(float(value), Near(Decimal(repr(value)), Decimal(repr(within))))]
        case str():
            near = _to_its_digits(given)
            if near and near.value == 0 and near.within >= Decimal("0.5"):  # "0" has no digit to be rounded to
                near = near._replace(within=Decimal(0))
            return [Expected(given, near)]
        case bool() | datetime.date() | datetime.time():
            return [Expected(given)]
        case _ if _is_number(given):
            return [Expected(float(given))]
    raise InputError(f"{given!r:.60} is no expected value. Give {_FORMS}.")


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e308


def _to_its_digits(text: str) -> Near | None:
    if (digits := read_digits(text)) is None:
        return None
    value = Decimal(digits)
    return Near(value, half_last_digit(value))
