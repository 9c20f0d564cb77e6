"""What may be said of a cell and of a whole check."""

from collections.abc import Iterable, Sequence
from enum import IntEnum, StrEnum
from typing import NamedTuple

from drg_excel.notices import Notice, allowed_line, distinct
from drg_excel.options import Options
from drg_excel.wording import capitalised, sentences

TOLERANCE = 1e-12
LINE_KINDS = ("insertion", "deletion", "move")
"""The kinds of `Change` that are of whole rows or columns."""
_FAILING_STOPS = ("constants-changed", "safeguards-changed", "stale-link")


class Verdict(StrEnum):
    IDENTICAL = "identical"
    WITHIN = "within"
    DIFFERS = "differs"
    TAKEN_AS_SAVED = "taken as saved"
    UNCHECKED = "unchecked"
    WAIVED = "waived"


class Status(IntEnum):
    """The outcome of a check. Its value is the exit code."""

    PASSED = 0
    DIFFERENT = 1
    UNREADABLE = 2
    INCOMPLETE = 3

    @property
    def word(self) -> str:
        return "failed" if self is Status.DIFFERENT else self.name.lower()

    @property
    def gravity(self) -> int:
        return (Status.PASSED, Status.INCOMPLETE, Status.DIFFERENT, Status.UNREADABLE).index(self)

    @classmethod
    def worst(cls, statuses: Iterable["Status"]) -> "Status":
        """Return the gravest. Where there is none, nothing was checked, which is incomplete."""
        return max(statuses, key=lambda status: status.gravity, default=cls.INCOMPLETE)


class Stops(NamedTuple):
    """The notices that keep a check from passing, and those that would have, had the user not allowed them."""

    standing: tuple[Notice, ...] = ()
    allowed: tuple[Notice, ...] = ()

    @classmethod
    def among(cls, notices: Sequence[Notice], options: Options) -> "Stops":
        return cls(distinct(options.stops_among(notices)), distinct(options.allowed_among(notices)))

    @classmethod
    def total(cls, parts: Sequence["Stops"]) -> "Stops":
        standing = distinct(one for part in parts for one in part.standing)
        return cls(standing, distinct(one for part in parts for one in part.allowed))

    @property
    def status(self) -> Status:
        """The status that they give: a stop that tells of a difference fails, and any other is incomplete."""
        if any(one.code in _FAILING_STOPS for one in self.standing):
            return Status.DIFFERENT
        return Status.INCOMPLETE if self.standing else Status.PASSED

    def __str__(self) -> str:
        codes = ", ".join(dict.fromkeys(one.code for one in self.standing))
        return sentences([codes and f"Stopped by: {codes}.", allowed_line(self.allowed)])


class Outcome:
    """The base of every result that has a status."""

    status: Status

    @property
    def passed(self) -> bool:
        return self.status is Status.PASSED

    @property
    def exit_code(self) -> int:
        return self.status.value

    def __bool__(self) -> bool:
        """True only of a pass, so that `assert book.verify()` can fail."""
        return self.passed


class Conclusion(NamedTuple):
    """The last line of a report."""

    status: Status
    text: str

    @classmethod
    def joint(cls, parts: Iterable["Conclusion"]) -> "Conclusion":
        """Join those of several checks, the gravest first."""
        first, *others = sorted(parts, key=lambda part: -part.status.gravity)
        return cls(first.status, sentences([first.text, *(capitalised(part.text) for part in others)]))

    def beside(self, stops: Stops) -> "Conclusion":
        """Add what stopped the check, and what the user allowed."""
        return Conclusion(Status.worst([self.status, stops.status]), sentences([self.text, str(stops)]))

    def __str__(self) -> str:
        return f"{'ERROR' if self.status is Status.UNREADABLE else self.status.word.upper()}: {self.text}"


class Change(NamedTuple):
    """Something that a workbook holds otherwise than a golden or an earlier revision."""

    kind: str
    place: str
    old: str | None
    new: str | None
