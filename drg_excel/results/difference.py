"""What changed between two revisions of a workbook, and which results moved."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from drg_excel.notices import Notice
from drg_excel.results.status import LINE_KINDS, Change, Conclusion, Outcome, Status, Stops
from drg_excel.values import Scalar
from drg_excel.wording import counted, named_few

NOUNS = {
    "rows": "row range",
    "validation": "validation rule",
    "protection": "protection setting",
    "format": "number format",
    "macro": "macro project",
    "VBA source": "VBA passage",
}
"""For the kinds of change that are not nouns themselves."""
_PLACES_NAMED = 3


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
    """The comparison of two revisions. It has `passed`, true if nothing differs, `exit_code` and `notices`."""

    status: Status
    old: str
    new: str
    changes: Sequence[Change]
    """Of the kinds sheet, insertion, deletion, move, setting, table, rows, link, input, formula, name, range, label
    and macro result."""
    safeguards: Sequence[Change]
    """Of the kinds validation, protection, format and macro."""
    moves: Sequence[Move] = ()
    """The largest first, and no more than were asked for."""
    named_moves: Sequence[Move] = ()
    """Those of single named results, followed by their names wherever their cells have gone."""
    move_count: int = 0
    uncalculated: int = 0
    """How many results one revision or both could not calculate, or draws anew each time."""
    gaps: Sequence[Gap] = ()
    """Those whose saved values differ first, and no more than were asked for."""
    addresses: Sequence[Change] = ()
    """Those of a protocol whose cells have moved, with the new address or, if they were deleted, None."""
    is_template: bool = False
    """True if the old revision is a template. Its inputs are then left out, and no result is compared."""
    notes: Sequence[str]
    """On how to read the addresses, and on what counts as an input."""
    notices: Sequence[Notice]
    stops: Stops

    @property
    def conclusion(self) -> Conclusion:
        """The outcome in brief, for a line among those of other workbooks."""
        if self.status is not Status.DIFFERENT:
            sameness = "only inputs differ from" if self.is_template else "no difference from"
            return Conclusion(
                self.status, f"{sameness if self.passed else 'not all could be compared with'} {self.old}."
            )
        changes = [*self.changes, *self.safeguards]
        places = named_few(list(dict.fromkeys(change.place for change in changes)), _PLACES_NAMED)
        return Conclusion(self.status, f"differs from {self.old}: {changes_in_brief(changes)} ({places}).")


def changes_in_brief(changes: Sequence[Change]) -> str:
    lines = counts_by_kind([change for change in changes if change.kind in LINE_KINDS])
    others = counts_by_kind([change for change in changes if change.kind not in LINE_KINDS])
    return "; ".join(filter(None, [lines, others and f"{others} changed"])) or "nothing typed changed"


def counts_by_kind(changes: Sequence[Change]) -> str:
    return ", ".join(counted(len(group), NOUNS.get(kind, kind)) for kind, group in by_kind(changes).items())


def by_kind(changes: Sequence[Change]) -> dict[str, list[Change]]:
    groups: dict[str, list[Change]] = {}
    for change in changes:
        groups.setdefault(change.kind, []).append(change)
    return groups
