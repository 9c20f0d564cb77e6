"""Read what a user states of the inputs: a TOML file, the same as a dict, or a table with a row for each."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from drg_excel.errors import InputError
from drg_excel.inputs.files.worksheet_files import read_table
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.documents import checked_document, read_document
from drg_excel.inputs.reading.headings import is_total, places_of
from drg_excel.inputs.reading.layout import first_header
from drg_excel.inputs.reading.tables import Dialect, Row, Table
from drg_excel.notices import Notice, notice
from drg_excel.schemas import Schema

VERSION = 1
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
_Parameter: TypeAlias = Literal[
    "distribution", "value", "u", "U", "k", "half_width", "inexactness", "degrees_of_freedom", "readings"
]
_RELATIVE_UNIT = r"(?i)[(\[]\s*(%|ppm|ppb|rel)"


@dataclass
class _ModelFile(Schema):
    """Any figure may be a cell's name, so figures are checked later, against the workbook."""

    coverage_probability: object = 0.95
    results: object = ()
    inputs: dict[Any, dict[_Parameter, object]] = field(default_factory=dict)
    correlation: list[dict[Literal["inputs", "r"], object]] = field(default_factory=list)


class Section(NamedTuple):
    """What a model states of one input, of one correlation, or of the whole."""

    where: str
    entries: Mapping[Any, object]

    def mistake(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")


class UncertaintyModel(NamedTuple):
    """A model as it is stated. No name in it has been looked up yet."""

    whole: Section
    inputs: list[tuple[str, Section]]
    correlations: list[Section]
    notices: list[Notice]


def read_model(source: Path | Mapping[str, Any], dialect: Dialect) -> UncertaintyModel:
    """Raises InputError."""
    if isinstance(source, Mapping):
        where, file = "the model", checked_document(_ModelFile, dict(source), "the model", VERSION)
    elif source.suffix.lower() == ".toml":
        where, file = str(source), read_document(_ModelFile, TextFile(source, "", dialect.encoding), VERSION)
    else:
        return _of_table(read_table(source, dialect, date1904=False))
    inputs = [(name, Section(f"{where}, {name!s:.60}", entries)) for name, entries in file.inputs.items()]
    correlations = [Section(f"{where}, correlation {number}", one) for number, one in enumerate(file.correlation, 1)]
    return UncertaintyModel(Section(where, vars(file)), inputs, correlations, [])


def _keys_in(row: Row) -> dict[int, str]:
    """Find what each of a row's headings gives, by its position."""
    keys = list(_HEADINGS)
    return {at: keys[place] for at, place in places_of(row.filled, list(_HEADINGS.values())).items()}


def _of_table(table: Table) -> UncertaintyModel:
    layout = first_header(table, lambda row: "input" in (keys := _keys_in(row).values()) and len(keys) > 1)
    if layout is None:
        raise InputError(
            f"{table.name}: no row has headings such as Input, Distribution and u. If it is TOML, name it .toml."
        )
    header, places = layout.header, _keys_in(layout.header)
    if twice := [key for key in _HEADINGS if list(places.values()).count(key) > 1]:
        raise InputError(f"{layout.where}: two columns give {twice[0]}. Keep one of them.")
    for at, key in places.items():
        if key in ("u", "U", "half_width") and re.search(_RELATIVE_UNIT, heading := header.filled[at]):
            raise InputError(
                f"{layout.where}: {heading!r:.60} may be meant as relative."
                " Give the figures in each cell's own unit, and remove the brackets."
            )
    inputs = []
    for row in layout.rows():
        where, fields = table.where(row), table.typed(row)
        if len(fields) > len(header.filled):
            raise InputError(f"{where}: it has more fields than there are headings.")
        entries = {places[at]: text for at, text in enumerate(fields) if at in places and text not in ("", "-", "–")}
        if not is_total(name := entries.pop("input", "")):
            inputs.append((name, Section(where, entries)))
    others = ", ".join(f"{heading!r:.40}" for at, heading in enumerate(header.filled) if at not in places and heading)
    notices = [notice("column-ignored", f"{table.name}: these columns are not used: {others}.")] if others else []
    return UncertaintyModel(Section(table.name, vars(_ModelFile())), inputs, [], table.notices + notices)
