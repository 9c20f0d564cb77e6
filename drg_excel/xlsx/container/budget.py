"""Count what a file makes us read and keep, and refuse it once that passes a limit."""

from collections.abc import Iterator
from contextlib import contextmanager

from drg_excel import limits
from drg_excel.errors import Refusal

# Beside those of `limits`: what costs time or memory without being a value.
STORED_CELLS = 20_000_000  # on one sheet, the empty but formatted ones included
TAGS = 80_000_000
OTHER_ELEMENTS = 2_000_000
DISTINCT_FORMULAS = 2_000_000
XML_DEPTH = 100
TOKEN_BYTES = 16_000_000


class Damage(Refusal):
    """A part of the file that breaks the format."""

    def __init__(self, cause: str) -> None:
        super().__init__(f"the workbook is damaged ({cause}). Get a fresh copy, or let Excel repair it and save it.")


class TooLarge(Refusal):
    def __init__(self, limit: int, things: str) -> None:
        super().__init__(f"the workbook passes the limit of {limit:,} {things}. Remove what is unused, or split it.")


class Allowance:
    """How many more of one thing a workbook may hold."""

    def __init__(self, limit: int, things: str) -> None:
        self.limit, self.left, self.things = limit, limit, things

    def spend(self, amount: int) -> None:
        self.left -= amount
        if self.left < 0:
            raise TooLarge(self.limit, self.things)

    def foresee(self, amount: int) -> None:
        if amount > self.left:
            raise TooLarge(self.limit, self.things)


class Budget:
    """The allowances of one workbook, which all its parts share."""

    def __init__(self) -> None:
        self.unpacked_bytes = Allowance(limits.UNPACKED_BYTES, "bytes when unpacked")
        self.cells = Allowance(limits.CELLS, "cells")
        self.stored_cells = Allowance(STORED_CELLS, "cells on a sheet, counting those that are only formatted")
        self.array_cells = Allowance(limits.ARRAY_ELEMENTS, "cells filled by array formulas")
        self.column_span = Allowance(limits.COLUMN_SPAN, "rows, summed over its columns down to each one's last cell")
        self.formulas = Allowance(DISTINCT_FORMULAS, "formulas that are not copies of the one above")
        self.tags = Allowance(TAGS, "XML tags")
        self.other_elements = Allowance(OTHER_ELEMENTS, "XML elements besides its cells")

    @contextmanager
    def refunded_on_failure(self) -> Iterator[None]:
        """So that a part can be read a second time, in another way."""
        before = [(allowance, allowance.left) for allowance in vars(self).values()]
        try:
            yield
        except Exception:
            for allowance, left in before:
                allowance.left = left
            raise
