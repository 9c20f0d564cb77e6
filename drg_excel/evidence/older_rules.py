"""The rules by which packages of versions 1 and 2 came to their conclusions."""

from collections.abc import Iterable, Mapping

from drg_excel.results.status import Change, Status, Verdict

_KINDS = ("formula", "name", "constant")


def known_changes(changes: Iterable[Change]) -> list[Change]:
    """Return those of the kinds that were then looked for."""
    return [change for change in changes if change.kind in _KINDS]


def older_status(counts: Mapping[Verdict, int], changes: Iterable[Change], *, strict: bool) -> Status:
    """A changed constant and a value taken as saved counted only in a strict check."""
    if counts[Verdict.DIFFERS] or any(strict or change.kind != "constant" for change in known_changes(changes)):
        return Status.DIFFERENT
    compared = counts[Verdict.IDENTICAL] + counts[Verdict.WITHIN] + counts[Verdict.WAIVED]
    has_gaps = counts[Verdict.UNCHECKED] or (strict and counts[Verdict.TAKEN_AS_SAVED])
    return Status.PASSED if compared and not has_gaps else Status.INCOMPLETE
