"""Write reference values as a golden's text."""

import gzip
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from drg_excel.engine.grids import Grid, Places
from drg_excel.errors import InputError
from drg_excel.verify.compare.agreement import agreement
from drg_excel.verify.compare.reference import ReferenceValues
from drg_excel.verify.golden.format import SIGNATURE, VERSIONS, digest_of, quoted, spelt
from drg_excel.verify.golden.reading import golden_text, read_golden

# Bytes 4 to 9 of a gzip header: no time, no hint of the level, no operating system.
_NEUTRAL_HEADER = b"\0\0\0\0\0\xff"


def golden_bytes(reference: ReferenceValues, *, base: Path | None = None) -> bytes:
    """The same reference always gives the same bytes. With a `base` golden, only what differs from that is written."""
    below = None if base is None else read_golden(base)
    is_older = reference.fingerprint is not None and reference.fingerprint.facts is None  # as read from an old golden
    lines = [f"{SIGNATURE} {VERSIONS[1 if is_older else -1]}", *_heading(reference)]
    if base and below:
        if below.fingerprint != reference.fingerprint or len(below.files) > 1:
            raise InputError(f"{base}: a base must be a whole golden of the same formulas.")
        lines.append(f"base {quoted(base.name)} {quoted(digest_of(golden_text(base)))}")
        lines += _cells("results", reference, reference.results, below.results)
    else:
        lines += [*_formulas(reference), *_cells("constants", reference, reference.constants, {})]
        lines += _cells("results", reference, reference.results, {})
    return "\n".join([*lines, "", "end", ""]).encode()


def compressed(data: bytes) -> bytes:
    packed = gzip.compress(data)
    return packed[:4] + _NEUTRAL_HEADER + packed[10:]


def _heading(reference: ReferenceValues) -> Iterator[str]:
    origin = reference.origin
    yield f"workbook {quoted(origin.workbook)}"
    yield f"origin {quoted(origin.source)} {quoted(origin.producer)}" + (f" {origin.digits}" if origin.digits else "")
    if reference.now is not None:
        yield f"now {spelt(reference.now)}"
    if reference.locale:
        yield f"locale {quoted(reference.locale)}"
    if define := reference.define:
        yield from (f"define {quoted(define.name)} {quoted(line)}" for line in define.text.split("\n"))
    yield from (f"sheet {quoted(name)}" for name in reference.sheets)
    yield from (f"input {quoted(name)} {quoted(value)}" for name, value in reference.inputs.items())
    yield from (f"waiver {' '.join(map(quoted, waiver))}" for waiver in reference.waivers)


def _formulas(reference: ReferenceValues) -> Iterator[str]:
    formulas, names, facts = reference.fingerprint or ({}, {}, None)
    if names or facts:
        yield ""
    for (kind, place), text in (facts or {}).items():
        yield f"fact {quoted(kind)} {quoted(place)} {quoted(text)}"
    for name, found in names.items():
        yield f"name {quoted(name)} {quoted(found.digest)} {quoted(found.text)}"
    current = None
    for (sheet, area), found in formulas.items():
        if sheet != current:
            yield from ("", f"formulas {quoted(current := sheet)}")
        yield f"{area.a1} {found.digest} {quoted(found.text)}" + (f" {quoted(found.kind)}" if found.kind else "")


def _cells(section: str, reference: ReferenceValues, grid: Grid, below: Grid) -> Iterator[str]:
    places = Places(grid, below)
    values = places.values(grid)
    listed = np.flatnonzero(~agreement(values, places.values(below)).identical)
    for part in np.split(listed, np.flatnonzero(np.diff(places.sheets[listed])) + 1) if len(listed) else ():
        yield from ("", f"{section} {quoted(reference.sheets[places.sheets.item(part[0])])}")
        yield from map("{} {}".format, places.names(part), map(spelt, values.take(part).tolist()))
