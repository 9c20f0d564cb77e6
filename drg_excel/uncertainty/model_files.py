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
from drg_excel.inputs.reading.headings import bare, is_remarks, places_of
from drg_excel.inputs.reading.layout import first_header
from drg_excel.inputs.reading.tables import Dialect, Row, Table
from drg_excel.inputs.reading.typed import NO_VALUE, Notation, read_number
from drg_excel.inputs.reading.units import unit_in, with_unit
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
    "beta": ("beta", "β"),
    "count": ("count",),
    "degrees_of_freedom": ("degrees of freedom", "dof", "df", "ν"),
    "readings": ("readings",),
}
_Parameter: TypeAlias = Literal[
    "distribution",
    "value",
    "u",
    "U",
    "k",
    "half_width",
    "inexactness",
    "beta",
    "count",
    "degrees_of_freedom",
    "readings",
]
# Columns of a budget that describe an input, or follow from the others.
_DESCRIPTIVE = (
    r"description|source.*|symbol|type|reference|no\.?|#|sensitivity.*|ci?|(?:uncertainty)?contribution|index"
)
_SIZES = ("value", "u", "U", "half_width", "inexactness")


@dataclass
class _ModelFile(Schema):
    """The schema of a model. Any figure may be a cell's name, so figures are checked later."""

    coverage_probability: object = 0.95
    results: object = ()
    inputs: dict[Any, dict[_Parameter, object]] = field(default_factory=dict)
    correlation: list[dict[Literal["inputs", "r"], object]] = field(default_factory=list)


class Section(NamedTuple):
    """What a model states of one input, of one correlation, or of the whole."""

    where: str
    entries: Mapping[Any, object]
    headings: tuple[str, ...] = ()
    """In a table, those of the row's figures, each with its unit."""

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")


class UncertaintyModel(NamedTuple):
    """A model as it is stated. No name in it has been looked up yet."""

    whole: Section
    inputs: list[tuple[str, Section]]
    correlations: list[Section]
    notices: list[Notice]


def read_model(source: Path | Mapping[str, Any], dialect: Dialect) -> UncertaintyModel:
    """Read a model from a dict, a TOML file or a table. Raises InputError."""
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
    layout, stated = layout.with_units(header.filled)
    others = {at: text for at, text in enumerate(header.filled) if at not in places and text and not is_remarks(text)}
    units = [at for at, heading in others.items() if bare(heading) in ("unit", "units")]
    inputs, unknown = [], dict[str, None]()
    for row in layout.rows():
        where, fields = table.where(row), table.typed(row)
        if len(fields) > len(header.filled):
            raise InputError(f"{where}: it has more fields than there are headings.")
        filled = {at: text for at, text in enumerate(fields) if text not in NO_VALUE}
        entries: dict[str, object] = {places[at]: text for at, text in filled.items() if at in places}
        headings = []
        for at in (at for at in filled if places.get(at) in _SIZES):
            _take_coverage_factor(where, entries, places[at], stated[at])
            heading = with_unit(places[at], unit_in(stated[at]).symbol)
            headings.append(with_unit(heading, "".join(filled.get(unit, "") for unit in units)))
        unknown |= {others[at]: None for at in filled if at in others and at not in units}
        inputs.append((str(entries.pop("input", "")), Section(where, entries, tuple(headings))))
    notices = list(table.notices)
    if names := ", ".join(f"{text!r:.40}" for text in unknown if not re.fullmatch(_DESCRIPTIVE, bare(text))):
        advice = f"Head a column {', '.join(_HEADINGS)} or Notes."
        notices.append(notice("unknown-column", f"{layout.where}: {names} would not be used. {advice}"))
    return UncertaintyModel(Section(table.name, vars(_ModelFile())), inputs, [], notices)


def _take_coverage_factor(where: str, entries: dict[str, object], key: str, heading: str) -> None:
    """Take k from a heading such as U (k=2). Raises InputError for one that contradicts its column."""
    factor = unit_in(heading).coverage_factor
    if factor is None or (key, factor) == ("u", 1) or (key == "U" and "k" in entries and "=" not in heading):
        return
    stated = entries.setdefault("k", factor) if key == "U" and "=" in heading else None
    if stated is None or (stated is not factor and read_number(str(stated), Notation.POINT) != factor):
        raise InputError(f"{where}: {heading!r:.60} leaves k in doubt. Give u alone, or U and one k.")
