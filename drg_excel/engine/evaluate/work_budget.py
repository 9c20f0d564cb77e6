"""What one evaluation of a formula has used up, and the limits on it.

Work is counted, never timed, so that a verdict does not depend on the machine. A unit is about what NumPy spends on one
element of an array: 10 ns where the weights were measured.
"""

from typing import Any

from drg_excel import limits
from drg_excel.errors import Unsupported


class TooMuchWork(Unsupported):
    pass


class TooDeep(Exception):
    """Recursion has passed the limit. The formula's result is #NUM!, as in Excel."""


class WorkBudget:
    __slots__ = ("calls", "depth", "draws", "latest", "left")

    def __init__(self, allowance: float) -> None:
        self.left, self.depth = allowance, 0
        self.draws: int | None = None
        """How many random draws have been made; None while none is allowed."""
        self.latest: dict[object, tuple[list[Any], Any]] = {}
        """See `reuse.unless_repeated`."""
        self.calls: dict[object, tuple[object, Any, bool]] | None = None
        """See `lambdas.invoke_once`."""

    def descend(self, levels: int, work: float) -> None:
        """Enter a LAMBDA or a defined name. The caller restores `depth`."""
        self.depth += levels
        self.left -= work
        if self.depth > limits.RECURSION_BUDGET:
            raise TooDeep
        if self.left < 0:
            self.spend(0)

    def spend(self, work: float) -> None:
        self.left -= work
        if self.left < 0:
            raise TooMuchWork("it is over the limit of work for one formula")

    def count(self, elements: int) -> None:
        """An array has been made. Each level of a recursion may be holding one like it."""
        if elements * self.depth > limits.RECURSION_ELEMENTS * limits.LEVELS_OF_A_CALL:
            raise TooMuchWork(f"its recursion is over the limit of {limits.RECURSION_ELEMENTS:,} values in arrays")
        self.left -= elements
        if self.left < 0:
            self.spend(0)
