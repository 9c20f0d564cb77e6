"""Read waivers, from a golden's line or from a TOML file."""

import math
from dataclasses import dataclass, field
from pathlib import Path

from drg_excel.errors import InputError
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.documents import read_document
from drg_excel.results.comparison import Waiver
from drg_excel.schemas import Schema

VERSION = 1


def waiver_of(*fields: object) -> Waiver:
    match fields:
        case (str(area), int(bound) | float(bound), str(reason)) if type(bound) is not bool:
            if reason.strip() and 0 < bound < math.inf:
                return Waiver(area, float(bound), reason)
    raise InputError("a waiver needs an area, a positive absolute bound and a reason.")


@dataclass
class _WaiverTable(Schema):
    area: object
    bound: object
    reason: object

    def __post_init__(self) -> None:
        self.waiver = waiver_of(self.area, self.bound, self.reason)


@dataclass
class _WaiverFile(Schema):
    waiver: list[_WaiverTable] = field(default_factory=list)


def read_waivers(path: Path) -> list[Waiver]:
    """Read a TOML file of [[waiver]] tables. Raises InputError."""
    return [table.waiver for table in read_document(_WaiverFile, TextFile(path), VERSION).waiver]
