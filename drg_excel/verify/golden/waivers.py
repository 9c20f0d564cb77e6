"""Read waivers, from a golden's line or from a TOML file."""

import math
from pathlib import Path

from drg_excel.errors import InputError
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.documents import read_document
from drg_excel.verify.compare.reference import Waiver

VERSION = 1


def waiver_of(*fields: object) -> Waiver:
    match fields:
        case (str(area), int(bound) | float(bound), str(reason)) if type(bound) is not bool:
            if reason.strip() and 0 < bound < math.inf:
                return Waiver(area, float(bound), reason)
    raise InputError("a waiver needs an area, a positive absolute bound and a reason.")


def read_waivers(path: Path) -> list[Waiver]:
    """A TOML file of [[waiver]] tables, each with `area`, `bound` and `reason`."""
    waivers = []
    for section in read_document(TextFile(path), VERSION, ["waiver"]).sections("waiver", Waiver._fields):
        try:
            waivers.append(waiver_of(*map(section.entries.get, Waiver._fields)))
        except InputError as problem:
            raise section.mistake(problem) from None
    return waivers
