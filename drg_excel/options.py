"""The settings that hold for all that is done with a workbook."""

import datetime
import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, TypeAlias

from drg_excel.errors import InputError
from drg_excel.notices import Notice

AnyPath: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Given once, to `load`. Each is the command-line option of the same name. Raises InputError."""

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

    def __post_init__(self) -> None:
        if self.now is not None and not isinstance(self.now, datetime.date):
            raise InputError(f"now must be a date or a datetime, not {self.now!r:.60}.")
        if self.decimal not in (None, "point", "comma"):
            raise InputError(f'decimal must be "point" or "comma", not {self.decimal!r:.60}.')

    @property
    def moment(self) -> datetime.datetime | None:
        """`now`, with a date taken at midnight."""
        if self.now is None or isinstance(self.now, datetime.datetime):
            return self.now
        return datetime.datetime.combine(self.now, datetime.time())

    def refuse_stops(self, notices: Iterable[Notice]) -> None:
        """Raise InputError if no result may be given with these notices."""
        if self.strict and (refused := [one for one in notices if one.kind == "note"]):
            raise InputError("refused, since --strict allows no warning.", refused)
