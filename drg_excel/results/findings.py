"""What a finding is."""

from enum import StrEnum
from typing import NamedTuple


class FindingKind(StrEnum):
    """The kinds of finding, the gravest first."""

    SHORT_RANGE = "range that stops short"
    CONSTANT = "constant in a run of formulas"
    ODD_FORMULA = "odd formula in a run of copies"
    TEXT_NUMBER = "number stored as text"
    TIE = "comparison that rounding decides"
    LOST_DIGITS = "formula that loses digits"
    UNSORTED = "approximate lookup in unsorted data"
    UNREAD_INPUT = "input that nothing reads"
    ERROR_VALUE = "error value"
    BROKEN_NAME = "broken name"
    MANUAL = "manual calculation"
    LINK = "link to another file"
    ADD_IN = "add-in or macro function"
    MACROS = "macros"
    UNLOCKED = "unlocked formula"
    UNPROTECTED = "unprotected sheet"
    HIDDEN_SHEET = "hidden sheet"


class Finding(NamedTuple):
    kind: FindingKind
    place: str
    """A cell or range, or else a sheet, a name or the file."""
    detail: str
