"""What changed between two revisions of a workbook, and which results moved."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from drg_excel.notices import Notice
from drg_excel.results.status import Change, Outcome, Status, Stops
from drg_excel.values import Scalar


class Move(NamedTuple):
    place: str
    name: str
    old: Scalar
    new: Scalar
    relative_change: float | None
    """None unless both are numbers and the old one is not zero."""


class Gap(NamedTuple):
    """A result that could not be compared, with what each file holds for it."""

    place: str
    reason: str
    old_saved: Scalar
    new_saved: Scalar


@dataclass(frozen=True, kw_only=True)
class Difference(Outcome):
    """Has `passed`, which is true if nothing differs, `exit_code` and `notices`."""

    status: Status
    old: str
    new: str
    changes: Sequence[Change]
    """Of the kinds sheet, setting, table, rows, link, input, formula, name, macro result and label."""
    safeguards: Sequence[Change]
    """Of the kinds validation, protection, format and macro."""
    moves: Sequence[Move]
    """The largest first, and no more than were asked for."""
    named_moves: Sequence[Move]
    """Those of single named results, followed by their names wherever their cells have gone."""
    move_count: int
    uncalculated: int
    """How many results one revision or both could not calculate, or draws anew each time."""
    gaps: Sequence[Gap]
    """Those whose saved values differ first, and no more than were asked for."""
    notes: Sequence[str]
    """On rows or columns that seem to have been inserted or deleted."""
    notices: Sequence[Notice]
    stops: Stops


def by_kind(changes: Sequence[Change]) -> dict[str, list[Change]]:
    return {kind: list(group) for kind, group in groupby(changes, key=lambda change: change.kind)}
