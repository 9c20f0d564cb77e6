"""An input cell, and how a Python value or typed text becomes what it holds."""

import datetime
import numbers
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from drg_excel import limits
from drg_excel.addresses import Cell
from drg_excel.errors import InputError
from drg_excel.functions.rules.arithmetic import LARGEST, SMALLEST
from drg_excel.functions.rules.calendar import DATE1904, SECONDS_A_DAY, serial_of
from drg_excel.inputs.binding.rules import Terms, ValidationRule, choice_for
from drg_excel.inputs.reading.typed import NO_VALUE, Moment, Notation, Quoted, Typed, read_value, trimmed
from drg_excel.values import ERROR_CODES, ExcelError, Scalar
from drg_excel.xlsx.contents import Contents

_TRUTHS = {
    **dict.fromkeys(["true", "yes", "y", "1", "wahr", "vrai", "verdadero", "vero", "waar"], True),
    **dict.fromkeys(["false", "no", "n", "0", "falsch", "faux", "falso", "onwaar"], False),
}


@dataclass(slots=True)
class Target:
    """One input cell, with what is known of the values that it takes."""

    cell: Cell
    name: str
    """As the user wrote it."""
    in_range: bool
    expects: type | None
    """float, bool or str, from the cell's validation or else from what it holds; None if neither tells."""
    rule: ValidationRule | None
    choices: Terms
    date1904: bool
    may_be_a_share: bool = False
    """True if it holds a number of at most 1, and no rule guards it."""

    def label(self, contents: Contents, where: str) -> str:
        """How a message about the cell begins. `where` is the value's place in a file, if it has one."""
        address = contents.address(self.cell)
        is_address = self.name.rpartition("!")[2].replace("$", "").upper() == self.cell.a1
        cell = address if is_address else f"{self.name} ({address})"
        return f"{where}: {cell}" if where else cell

    def value_of(self, given: object, notation: Notation | None = None) -> Scalar:
        """Return what the cell will hold. With a notation, any str counts as typed. Raises InputError."""
        if type(given) is float:
            return given if SMALLEST <= abs(given) <= LARGEST else _number(given)
        if type(given) is int:
            return _number(given)
        if not isinstance(given, str):
            return self._of_python(given)
        if isinstance(given, Quoted) and self.expects not in (float, bool):
            return _text(given)
        if isinstance(given, Typed):
            notation = given.notation
        return _text(given) if notation is None else self._of_typed(given, notation)

    def _of_typed(self, text: str, notation: Notation) -> Scalar:
        takes_any_number = self.expects is float or (self.expects is None and not self.choices)
        if takes_any_number and notation.is_plain_number(text):  # most are, and need no more thought
            return _number(float(text.replace(",", ".")))
        text = trimmed(text)
        if not text:
            return None
        if self.choices and (choice := choice_for(text, self.choices)) is not None:
            return choice
        if text.startswith("'") and _needs_apostrophe(text[1:]):
            return _text(text[1:])
        if self.expects is str:
            return _text(text)
        if text in NO_VALUE:
            return None
        if self.expects is bool and text.lower() in _TRUTHS:
            return _TRUTHS[text.lower()]
        if self.expects is float and text.lower().lstrip("+-") in ("nan", "inf", "infinity"):
            return _number(float(text.lstrip("+-")))
        return self.value_of(read_value(text, notation))

    def _of_python(self, given: object) -> Scalar:
        if given is None or isinstance(given, bool):
            return given
        if isinstance(given, np.datetime64 | np.timedelta64):
            if np.isnat(given):
                raise InputError("NaT is no date or time. Use None for an empty cell.")
            return self.value_of(given.astype(f"{given.dtype.kind}8[us]").item())
        if isinstance(given, numbers.Real | Decimal):
            return _number(given)
        if isinstance(given, np.generic) or (isinstance(given, np.ndarray) and not given.ndim):
            return None if given is np.ma.masked else self.value_of(given.item())
        if isinstance(given, Moment):
            return serial_number(given, date1904=self.date1904)
        if isinstance(given, ExcelError) and given.code in ERROR_CODES and not given.unsupported:
            return given
        raise InputError(f"a cell cannot hold {given!r:.60}. Give a number, text, a truth value, a date or None.")


def serial_number(moment: Moment, *, date1904: bool) -> float:
    """Return Excel's number for a date or time, without any time zone. Raises InputError with the bare cause."""
    if isinstance(moment, datetime.timedelta):
        return moment / datetime.timedelta(days=1)
    if isinstance(moment, datetime.time):
        return (moment.hour * 3600 + moment.minute * 60 + moment.second + moment.microsecond / 1e6) / SECONDS_A_DAY
    first_year = 1904 if date1904 else 1900
    if not moment.year >= first_year:  # the year of pandas' NaT is NaN
        raise InputError(f"{moment} is not in the workbook's calendar, which starts in {first_year}.")
    token = DATE1904.set(date1904)
    day = float(serial_of(moment.year, moment.month, moment.day))
    DATE1904.reset(token)
    return day + serial_number(moment.time(), date1904=date1904) if isinstance(moment, datetime.datetime) else day


def _number(given: float | numbers.Real | Decimal) -> float:
    try:
        number = float(given)
    except (OverflowError, ValueError):
        number = float("inf")
    if number != number:
        raise InputError("NaN is not a number that a cell can hold. To empty it, give no value.")
    if abs(number) > LARGEST:
        raise InputError("the number is infinite, or too large for a cell.")
    return number if abs(number) >= SMALLEST else 0.0  # Excel has no negative zero and no denormal number


def _text(text: str) -> str:
    if len(text) > limits.TEXT_CHARACTERS:
        raise InputError(f"the text has {len(text):,} characters, and a cell holds {limits.TEXT_CHARACTERS:,}.")
    return str.__str__(text)


def _needs_apostrophe(text: str) -> bool:
    """True if a spreadsheet's user would type one before this text, to keep it text."""
    try:
        return text.startswith(("=", "+", "-", "@", "'")) or not isinstance(read_value(text), str)
    except InputError:
        return True
