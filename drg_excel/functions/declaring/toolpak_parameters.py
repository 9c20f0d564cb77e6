"""More annotations for the functions of the old Analysis ToolPak, which refuse truth values and several cells.

They check each argument as they come to it, so a number out of range wins over an error value further on.
"""

from collections.abc import Callable
from typing import Annotated

from drg_excel.functions.declaring.parameters import Each
from drg_excel.functions.rules.coercion import to_strict_number, to_text
from drg_excel.values import NUM, VALUE, Failure, Scalar


def number_that(holds: Callable[[float], bool], cause: str, *, cut: bool = False) -> Each:
    """A number that passes the test, or else #NUM!. With `cut`, the function gets its whole part as an int."""

    def coerce(value: Scalar) -> float:
        number = to_strict_number(value)
        if not holds(number):
            raise Failure(NUM, cause)
        return int(number) if cut else number

    return Each(coerce, ranges=False)


def to_strict_text(value: Scalar) -> str:
    if isinstance(value, bool):
        raise Failure(VALUE, "a truth value stands where a text is needed")
    return to_text(value)


StrictText = Annotated[str, Each(to_strict_text, ranges=False)]
Positive = Annotated[float, number_that(lambda number: number > 0, "an argument that must be positive is not")]
NotNegative = Annotated[float, number_that(lambda number: number >= 0, "an argument is negative")]
