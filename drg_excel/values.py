"""The values that a cell can hold."""

from dataclasses import dataclass, field
from typing import TypeAlias

NULL, DIV0, VALUE, REF, NAME, NUM, NA = "#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A"
SPILL, CALC = "#SPILL!", "#CALC!"

# In the order of ERROR.TYPE, from 1.
ERROR_CODES = (
    *(NULL, DIV0, VALUE, REF, NAME, NUM, NA),
    *("#GETTING_DATA", SPILL, "#CONNECT!", "#BLOCKED!", "#UNKNOWN!", "#FIELD!", CALC),
)


@dataclass(frozen=True, slots=True)
class ExcelError:
    """An error value such as #DIV/0!. Two are equal when their codes are, whatever caused them."""

    code: str
    cause: str = field(default="", compare=False)
    origin: str = field(default="", compare=False)
    """The cell in which it arose, where that is known."""
    unsupported: bool = field(default=False, compare=False)
    """True if it stands for a result that this program cannot calculate, and not for an error of Excel's."""

    def __str__(self) -> str:
        return self.code


# None is an empty cell. Under the oracle a number is an mpmath.mpf, which the annotations also call float.
Scalar: TypeAlias = float | str | bool | ExcelError | None


class Failure(Exception):
    """Makes an error value the result of a function: `raise Failure(NUM, "the base is negative")`."""

    def __init__(self, error: ExcelError | str, cause: str = "") -> None:
        self.error = ExcelError(error, cause) if isinstance(error, str) else error


def is_number(value: object) -> bool:
    """True of a double and of the oracle's numbers, but not of a truth value."""
    return type(value) is float or hasattr(value, "_mpf_")
