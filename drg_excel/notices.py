"""The only kind of warning. Programs go by a notice's code, never by its message. See docs/reference/notices.md."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias, get_args

StopCode: TypeAlias = Literal[
    "above-header",
    "column-emptied",
    "constants-changed",
    "empty-field",
    "empty-row",
    "file-skipped",
    "footer",
    "hidden-rows",
    "input-cut-off",
    "inputs-kept",
    "merged-number",
    "no-value",
    "not-repeatable",
    "outdated-parameter",
    "percent-sign",
    "region",
    "result-column",
    "safeguards-changed",
    "safeguards-unread",
    "saved-results-differ",
    "sheet-assumed",
    "stale-link",
    "stale-table",
    "text-for-number",
    "trials-incomplete",
    "unit",
    "unknown-column",
    "unread-address",
    "unsupported",
    "unsupported-in-file",
    "value-replaced",
]
NoteCode: TypeAlias = Literal[
    "clock",
    "column-ignored",
    "correlation",
    "csv-encoding",
    "encoding-assumed",
    "few-readings",
    "file-ignored",
    "format-not-shown",
    "formula-overwritten",
    "input-check",
    "iterated",
    "link-unread",
    "linked-values",
    "manual-calculation",
    "no-second-opinion",
    "older-rules",
    "other-region",
    "program-errors",
    "random-numbers",
    "scenario-from-file",
    "shipped-name",
    "taken-as-saved",
    "unfinished-calculation",
    "unused-waiver",
    "validation-advice",
    "validation-refused",
    "validation-unchecked",
    "waivers-lost",
    "worker-failed",
]
STOP_CODES: tuple[StopCode, ...] = get_args(StopCode)
NOTE_CODES: tuple[NoteCode, ...] = get_args(NoteCode)
GAP_CODES = frozenset({"no-value", "trials-incomplete", "unsupported"})
"""The stops that tell of missing results. The rest is still given, with exit code 3, and nothing can allow them."""


class Notice(NamedTuple):
    """Something that the user should know about a result."""

    code: str
    """Stays the same in every release."""
    kind: Literal["stop", "note"]
    """A stop could make the answer wrong. A note cannot change a verdict."""
    message: str
    cell: str | None = None
    """The address of the cell that it is about, such as "Sheet1!B4"."""

    def __str__(self) -> str:
        return f"{self.message} [{self.code}]"


class NoticeWarning(UserWarning):
    """How a notice about inputs reaches a Python program that does not look for it."""


def notice(code: StopCode | NoteCode, message: str, cell: str | None = None) -> Notice:
    return Notice(code, "stop" if code in STOP_CODES else "note", message, cell)


def distinct(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    return tuple(dict.fromkeys(notices))


def allowed_line(allowed: Iterable[Notice]) -> str:
    """Say which stops were overruled, to stand beside a verdict. Empty if none was."""
    codes = ", ".join(dict.fromkeys(one.code for one in allowed))
    return codes and f"Allowed by the user: {codes}."
