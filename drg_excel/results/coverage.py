"""Which of a workbook's branches its cases reach."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from drg_excel.notices import Notice


class Unreached(NamedTuple):
    cell: str
    """The formula's first cell, or the defined name."""
    function: str
    condition: str
    outcome: str
    evaluated: bool
    """False if no case gets as far as the condition."""


class Coverage(NamedTuple):
    book: str
    cases: int
    branches: int
    reached_by_cases: int
    reached: int
    """With the scenarios that were found too."""
    unreached: Sequence[Unreached]
    folder: Path | None
    """Where the search wrote its scenarios, if there was one."""
    written: Sequence[Path]
    limits_missed: Sequence[str]
    """The comparisons for which it found no pair of scenarios on either side."""
    notices: Sequence[Notice]
