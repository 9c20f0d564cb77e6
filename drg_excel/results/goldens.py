"""The goldens that were recorded."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from drg_excel.notices import Notice, distinct
from drg_excel.results.comparison import Origin, Waiver
from drg_excel.results.status import Outcome, Status


class RecordedGolden(NamedTuple):
    path: Path
    size: int
    """How many results it holds."""
    origin: Origin
    waivers: Sequence[Waiver]
    notices: Sequence[Notice]


@dataclass(frozen=True)
class Recording(Outcome):
    status: Status
    """Incomplete if some formula has no value to record."""
    goldens: Sequence[RecordedGolden]

    @property
    def notices(self) -> tuple[Notice, ...]:
        return distinct(notice for golden in self.goldens for notice in golden.notices)
