"""The settings that hold for all that is done with a workbook."""

import datetime
import difflib
import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, TypeAlias

from drg_excel.errors import InputError
from drg_excel.notices import GAP_CODES, NOTE_CODES, STOP_CODES, Notice
from drg_excel.wording import first_lines

AnyPath: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = AnyPath | Iterable[AnyPath] | None
"""One file or folder, or several."""

DEFAULT_DIGITS, FEWEST_DIGITS, MOST_DIGITS = 50, 20, 1000
"""Of the oracle."""
DEFAULT_SEED = 17025
DEFAULT_ROWS, MOST_ROWS = 500, 1_000_000
"""Of the inputs that `cases` chooses."""
DEFAULT_SECONDS, PROGRAM_SECONDS = 60.0, 300.0
"""How long to wait for the second opinion, and for a spreadsheet program."""
DEFAULT_DEPTH, DEEPEST = 3, 100
"""Of an explanation."""
LISTED = 1000
"""The entries in each list of a result, unless another number is asked for."""
_STOPS_NAMED = 3


@dataclass(frozen=True, kw_only=True)
class Options:
    """The settings that are given to `load`. Each is the command-line option of the same name. Raises InputError."""

    now: datetime.date | None = None
    """What NOW and TODAY give: a date or a datetime."""
    define: AnyPath | None = None
    """A file of LAMBDAs that stand in for macro and add-in functions."""
    locale: str | None = None
    """How formulas read and write numbers and dates as text, such as "de-DE"."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark of the files that give inputs, where 1,500 could mean two things."""
    encoding: str | None = None
    """The code page of those files, such as "cp1250"."""
    strict: bool = False
    """If true, notes count as stops."""
    allow: Collection[str] = ()
    """The codes of the stops that are overruled."""

    def __post_init__(self) -> None:
        if self.now is not None and not isinstance(self.now, datetime.date):
            raise InputError(f"now must be a date or a datetime, not {self.now!r:.60}.")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f'decimal must be "point" or "comma", not {self.decimal!r:.60}.')
        object.__setattr__(self, "allow", _known_codes(self.allow))

    @property
    def moment(self) -> datetime.datetime | None:
        """`now`, with a date taken at midnight."""
        if self.now is None or isinstance(self.now, datetime.datetime):
            return self.now
        return datetime.datetime.combine(self.now, datetime.time())

    def stops_among(self, notices: Iterable[Notice]) -> list[Notice]:
        """Return the notices with which no result may be given, and no check may pass."""
        return [one for one in notices if self._stops(one) and one.code not in self.allow]

    def allowed_among(self, notices: Iterable[Notice]) -> list[Notice]:
        """Return the notices that would have been stops, had the user not allowed them."""
        return [one for one in notices if self._stops(one) and one.code in self.allow]

    def refusal(self, notices: Sequence[Notice]) -> str | None:
        """Return the problem of one row among many, if these notices stop it."""
        stops = notices and self.stops_among(notices)
        return refusal_for(stops) if stops else None

    def refuse_stops(self, notices: Iterable[Notice]) -> None:
        """Raise InputError if no result may be given with these notices."""
        if stops := self.stops_among(notices):
            raise InputError(refusal_for(stops), stops)

    def _stops(self, notice: Notice) -> bool:
        return (self.strict or notice.kind == "stop") and notice.code not in GAP_CODES


def refusal_for(stops: Sequence[Notice]) -> str:
    """Give the first causes, and the way to overrule them."""
    causes = " ".join(first_lines([one.message for one in stops], _STOPS_NAMED))
    options = " ".join(f"--allow {code}" for code in dict.fromkeys(one.code for one in stops))
    return f"{causes} If this is meant, give {options}."


def _known_codes(given: object) -> frozenset[str]:
    """Read the codes to allow, which commas may separate too. Raises InputError for an unknown one."""
    listed = given if isinstance(given, Iterable) and not isinstance(given, str) else [given or ""]
    codes = frozenset(code for one in listed for code in str(one).lower().replace(",", " ").split())
    known = sorted({*STOP_CODES, *NOTE_CODES} - GAP_CODES)
    for code in sorted(codes.difference(known)):
        nearest = difflib.get_close_matches(code, known, 1)
        advice = f"Is it {nearest[0]}?" if nearest else "A refusal names the code that overrules it."
        raise InputError(f"{code!r:.40} is no notice that can be allowed. {advice}")
    return codes


def as_path(given: object) -> Path:
    if not isinstance(given, str | os.PathLike):
        raise InputError(f"a file is named by its path, not by {given!r:.60}.")
    return Path(given)


def as_paths(given: Paths) -> list[Path]:
    if given is None:
        return []
    if isinstance(given, Iterable) and not isinstance(given, str | Mapping):
        return [as_path(one) for one in given]
    return [as_path(given)]


def check_whole(name: str, number: object, lowest: int, highest: int | None = None) -> None:
    """Raise InputError unless the argument is a whole number within these bounds."""
    if type(number) is not int or number < lowest or (highest is not None and number > highest):
        bounds = f"above {lowest - 1}" if highest is None else f"from {lowest:,} to {highest:,}"
        raise InputError(f"{name} must be a whole number {bounds}, not {number!r:.40}.")


def from_terminal(text: str) -> str:
    """Decode an argument as UTF-8. Where the locale is plain ASCII, Python leaves other letters as bytes."""
    try:
        return text.encode(errors="surrogateescape").decode()
    except UnicodeError:
        raise InputError(f"{text!a} is not in the terminal's encoding. Put it in a file, for --inputs.") from None


def split_assignment(assignment: str, option: str, form: str) -> tuple[str, str]:
    """Split NAME=VALUE at the first = outside a sheet's quoted name. Raises InputError."""
    found = re.fullmatch(r"(?s)(\s*(?:'[^']*')*[^=]+)=(.*)", assignment)
    if not found:
        raise InputError(f"{option} takes {form}, not {assignment!r}.")
    return from_terminal(found[1].strip()), found[2]
