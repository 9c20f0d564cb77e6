"""Which of a workbook's branches its cases reach, and the inputs that reach more."""

from collections.abc import Mapping, Sequence
from enum import Enum
from pathlib import Path
from typing import NamedTuple

from drg_excel.notices import Notice
from drg_excel.values import Scalar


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


class RowPurpose(Enum):
    LIMIT = "about the limits"
    BRANCH = "for other branches"
    END = "at the ends of the ranges"
    SAMPLE = "spread over the ranges"


class CaseRows(NamedTuple):
    """Inputs that are worth trying on a port."""

    names: Sequence[str]
    rows: Sequence[tuple[Scalar, ...]]
    counts: Mapping[RowPurpose, int]
    ranges: Sequence[str]
    """In words, for each input."""
    unreached: Sequence[Unreached]
    """The branches that the results and the varied inputs have to do with, and that no row takes."""
    notices: Sequence[Notice] = ()
