"""Read what a user states of the inputs: a TOML file, the same as a dict, or a table with a row for each."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from drg_excel.errors import InputError
from drg_excel.inputs.files.worksheet_files import read_table
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.documents import Section, checked_document, read_document
from drg_excel.inputs.reading.headings import is_total, places_of
from drg_excel.inputs.reading.tables import Dialect, Table
from drg_excel.notices import Notice, notice

VERSION = 1
_PARTS = ("coverage_probability", "results", "inputs", "correlation")
_HEADINGS = {
    "input": ("input", "name", "quantity", "input quantity", "cell"),
    "distribution": ("distribution", "probability distribution"),
    "value": ("value", "estimate"),
    "u": ("u", "standard uncertainty"),
    "U": ("U", "expanded uncertainty"),
    "k": ("k", "coverage factor"),
    "half_width": ("half width", "half-width", "semi-range"),
    "inexactness": ("inexactness",),
    "degrees_of_freedom": ("degrees of freedom", "dof", "df", "ν"),
    "readings": ("readings",),
}
_PARAMETERS = tuple(_HEADINGS)[1:]
_RELATIVE_UNIT = r"(?i)[(\[]\s*(%|ppm|ppb|rel)"


class UncertaintyModel(NamedTuple):
    """No name in it has been looked up yet."""

    whole: Section
    inputs: list[tuple[str, Section]]
    correlations: list[Section]
    notices: list[Notice]


def read_model(source: Path | Mapping[str, Any], dialect: Dialect) -> UncertaintyModel:
    """Raises InputError."""
    if isinstance(source, Mapping):
        whole = checked_document("the model", dict(source), VERSION, _PARTS)
    elif source.suffix.lower() == ".toml":
        whole = read_document(TextFile(source, "", dialect.encoding), VERSION, _PARTS)
    else:
        return _of_table(read_table(source, dialect, date1904=False))
    listed = whole.table("inputs").items()
    inputs = [(name, Section(f"{whole.where}, {name!s:.60}", entries, _PARAMETERS)) for name, entries in listed]
    return UncertaintyModel(whole, inputs, list(whole.sections("correlation", ("inputs", "r"))), [])


def _of_table(table: Table) -> UncertaintyModel:
    keys, rows = list(_HEADINGS), iter(table)
    for header in rows:
        places = {at: keys[place] for at, place in places_of(header.filled, list(_HEADINGS.values())).items()}
        if "input" in places.values() and len(places) > 1:
            break
    else:
        raise InputError(
            f"{table.name}: no row has headings such as Input, Distribution and u. If it is TOML, name it .toml."
        )
    if twice := [key for key in keys if list(places.values()).count(key) > 1]:
        raise InputError(f"{table.name}, line {header.line}: two columns give {twice[0]}. Keep one of them.")
    for at, key in places.items():
        if key in ("u", "U", "half_width") and re.search(_RELATIVE_UNIT, heading := header.filled[at]):
            raise InputError(
                f"{table.name}, line {header.line}: {heading!r:.60} may be meant as relative."
                " Give the figures in each cell's own unit, and remove the brackets."
            )
    inputs = []
    for row in rows:
        where, fields = f"{table.name}, line {row.line}", table.typed(row)
        if len(fields) > len(header.filled):
            raise InputError(f"{where}: it has more fields than there are headings.")
        entries = {places[at]: field for at, field in enumerate(fields) if at in places and field not in ("", "-", "–")}
        if not is_total(name := entries.pop("input", "")):
            inputs.append((name, Section(where, entries, _PARAMETERS)))
    others = ", ".join(f"{heading!r:.40}" for at, heading in enumerate(header.filled) if at not in places and heading)
    notices = [notice("column-ignored", f"{table.name}: these columns are not used: {others}.")] if others else []
    return UncertaintyModel(Section(table.name, {}, ()), inputs, [], table.notices + notices)
