"""The bounds that keep a damaged or hostile workbook from exhausting the machine. See docs/reference/limits.md."""

import gc
import sys
import threading
from contextlib import ContextDecorator

UNPACKED_BYTES = 1_000_000_000
CELLS = 10_000_000
# Each used column is stored from row 1 to its last used cell; this bounds the sum of those heights.
COLUMN_SPAN = 60_000_000
# Copies of a formula count as one.
DISTINCT_FORMULAS = 250_000
FORMULA_CHARACTERS = 32_768
FORMULA_NESTING = 200
ARRAY_ELEMENTS = 10_000_000
ORACLE_ARRAY_ELEMENTS = 1_200_000
ARRAY_BYTES = 300_000_000
SPILLED_CELLS = 20_000_000
TEXT_CHARACTERS = 32_767
# As in Excel, a call takes three levels, and each LAMBDA that it is passed one more.
RECURSION_BUDGET, LEVELS_OF_A_CALL = 16_383, 3
# An array's size times the depth of the LAMBDA call that makes it.
RECURSION_ELEMENTS = 100_000_000
# In the units of `engine.evaluate.work_budget`. A formula that overruns leaves later ones an eighth, down to the least.
FORMULA_WORK, ORACLE_FORMULA_WORK, LEAST_FORMULA_WORK = 2_500_000_000, 250_000_000, 2_000_000

_PYTHON_FRAMES = 600_000
_lock = threading.Lock()
_earlier_recursion_limits: list[int] = []
_collector_was_on: list[bool] = []


class deep_recursion:
    """Lift Python's recursion limit until the last thread that needs it is done.

    Code that recurses under it must call Python from Python (no `map`, `f(*arguments)` or generator in between), since
    only those calls leave the C stack alone.
    """

    def __enter__(self) -> None:
        with _lock:
            _earlier_recursion_limits.append(sys.getrecursionlimit())
            sys.setrecursionlimit(max(_earlier_recursion_limits[-1], _PYTHON_FRAMES))

    def __exit__(self, *failure: object) -> None:
        with _lock:
            sys.setrecursionlimit(_earlier_recursion_limits.pop())


class paused_collector(ContextDecorator):
    """Stop Python's search for cycles until the last thread that asks for that is done.

    A workbook is many small objects that all stay alive, so the search finds nothing and costs a third of the time.
    """

    def __enter__(self) -> None:
        with _lock:
            _collector_was_on.append(gc.isenabled())
            gc.disable()

    def __exit__(self, *failure: object) -> None:
        with _lock:
            if _collector_was_on.pop():
                gc.enable()
