"""Inputs from the command line: NAME=VALUE, NAME=@FILE and NAME=START:STOP:COUNT."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType
from typing import NamedTuple

from drg_excel.addresses import Area
from drg_excel.errors import InputError
from drg_excel.inputs.binding.binder import Binder
from drg_excel.inputs.binding.fields import Field
from drg_excel.inputs.files import table_files
from drg_excel.inputs.files.range_files import read_range
from drg_excel.inputs.files.scenario_files import read_scenario
from drg_excel.inputs.files.table_files import FilledTable, TableMatch
from drg_excel.inputs.files.worksheet_files import file_and_sheet, read_table
from drg_excel.inputs.given import Inputs
from drg_excel.inputs.reading.decoding import TextFile
from drg_excel.inputs.reading.headings import folded
from drg_excel.inputs.reading.tables import Dialect, Table
from drg_excel.inputs.reading.typed import Notation, Typed, read_number, split_values
from drg_excel.notices import Notice, notice
from drg_excel.options import as_paths, from_terminal, split_assignment


class GivenInputs(NamedTuple):
    inputs: dict[str, object]
    files: list[Path]
    notices: list[Notice]
    tables: list[FilledTable]


class TableFile(NamedTuple):
    path: Path
    table: Table
    place: Area | None
    """A cell or a range of the sheet's table that it is for."""
    singles: Mapping[str, Typed] = MappingProxyType({})
    """Inputs of one cell that come with it."""


def open_tables(binder: Binder, inputs: Inputs, dialect: Dialect) -> Iterator[TableFile]:
    """Read each FILE, or PLACE=FILE for the table that has that cell or range."""
    for option in map(str, as_paths(inputs.tables)):
        is_placed = "=" in option and not Path(option).exists()
        place, name = split_assignment(option, "--table", "FILE or PLACE=FILE") if is_placed else ("", option)
        path = Path(name.removeprefix("@") if place else name)
        table = read_table(path, dialect, date1904=binder.model.contents.settings.date1904)
        yield TableFile(file_and_sheet(path)[0], table, binder.field(place).area if place else None)


def match_of(binder: Binder, file: TableFile, renamed: Mapping[str, str]) -> TableMatch:
    found = table_files.matches(binder, file.table, file.place, renamed)
    return table_files.chosen(binder.model, file.table, found, "Name a cell of one, as in --table Sheet1!B4=FILE.")


def given_inputs(binder: Binder, inputs: Inputs, dialect: Dialect, tables: Iterable[TableFile]) -> GivenInputs:
    """Read the scenario files, the tables, the assignments and the values, each overriding those before it."""
    files = as_paths(inputs.files)
    texts = [TextFile(file, encoding=dialect.encoding) for file in files]
    layers = [read_scenario(file, model=binder.model, dialect=dialect).inputs for file in texts]
    given = GivenInputs({}, list(files), [one for file in texts for one in file.notices], [])
    for assignment in [inputs.assignments] if isinstance(inputs.assignments, str) else inputs.assignments:
        name, text = split_assignment(assignment, "--set", "NAME=VALUE")
        field = binder.field(name)
        value: object
        if _names_a_file(text, field):
            path = Path(text.removeprefix("@"))
            given.files.append(path.expanduser() if path.parts[:1] == ("~",) else path)  # no shell expands ~ after =@
            value, notices = read_range(given.files[-1], binder, field, dialect=dialect)
            given.notices.extend(notices)
        else:
            value = _typed(field, from_terminal(text), dialect.notation or Notation.USUAL)
        layers.append({name: value})
    layers.append(dict(inputs.values))
    spared = [binder.field(name).area for layer in layers for name in layer]
    headings, from_tables = list[str](), list[dict[str, object]]()
    for file in tables:
        match = match_of(binder, file, inputs.columns)
        if any(match.table.header.overlap(other.header) for other in given.tables):
            cause = "another --table fills the same table. Put all its columns in one file."
            raise InputError(f"{file.table.name}: {cause}")
        given.files.append(file.path)
        given.tables.append(filling := table_files.fill(binder, file.table, match, spared))
        given.notices.extend(filling.notices)
        headings += map(folded, match.header.filled)
        # A group's empty field takes nothing away from what is given for all groups.
        singles = {name: one for name, one in file.singles.items() if one or binder.field(name).area not in spared}
        for name, text in singles.items():
            if not text and type(binder.model.contents.saved(binder.field(name).area.first)) is float:
                cause = f"{name} is empty, which formulas may take as 0. Fill it in, or write - for no value."
                given.notices.append(notice("empty-field", f"{text.where}: {cause}"))
        from_tables.append({**filling.inputs, **singles})
    if strays := [heading for heading in inputs.columns if folded(heading) not in headings]:
        raise InputError(f"--column: no --table has a column {strays[0]!r}.")
    layers[len(files) : len(files)] = from_tables
    return given._replace(inputs=binder.merged(*layers))


def _names_a_file(text: str, field: Field) -> bool:
    """Tell @FILE from a value. For a range, the @ may be left off a name that ends as a table's does."""
    if field.is_cell:
        return text.startswith("@") and not field.holds_text
    return text.startswith("@") or text.lower().endswith((".csv", ".tsv"))


def _typed(field: Field, text: str, notation: Notation) -> object:
    """Read the text of --set as one value, or as rows of them. Semicolons separate the rows of a grid."""
    if field.is_cell:
        return Typed(text, "--set", notation)
    lines = text.split(";") if field.is_grid else [text]
    try:
        rows = [split_values(line, notation, is_text=field.holds_text) for line in lines]
    except InputError as cause:
        raise InputError(f"--set: {field.name}: {cause}") from None
    return [[Typed(value, "--set", notation) for value in row] for row in rows]


class Sweep(NamedTuple):
    name: str
    start: Fraction
    stop: Fraction
    points: int

    def values(self) -> Iterator[float]:
        """Yield the doubles nearest to the decimals that one would type: 0.3, not 0.30000000000000004."""
        step = (self.stop - self.start) / max(self.points - 1, 1)
        scale = math.lcm(self.start.denominator, step.denominator)
        first, stride = int(self.start * scale), int(step * scale)
        return ((first + stride * point) / scale for point in range(self.points))


def read_sweep(binder: Binder, assignment: str, notation: Notation | None) -> Sweep:
    name, text = split_assignment(assignment, "--sweep", "NAME=START:STOP:COUNT")
    if not binder.field(name).is_cell:
        raise InputError(f"--sweep {assignment}: {name} is a range, and only one cell can be swept.")
    try:
        numbers = [read_number(part, notation or Notation.USUAL) for part in text.split(":")]
    except InputError as cause:
        raise InputError(f"--sweep {assignment}: {cause}") from None
    match numbers:
        case [float(start), float(stop), float(count)] if math.isfinite(start + stop) and count.is_integer():
            if count >= 1:
                return Sweep(name, Fraction(repr(start)), Fraction(repr(stop)), int(count))
    raise InputError(
        f"--sweep {assignment}: give START:STOP:COUNT, two numbers and a count of 1 or more, as in 0:1:11."
    )


def grid(sweeps: Sequence[Sweep]) -> Iterator[dict[str, float]]:
    """Every combination, with the last sweep changing fastest."""
    if not sweeps:
        yield {}
        return
    for others in grid(sweeps[:-1]):
        for value in sweeps[-1].values():
            yield {**others, sweeps[-1].name: value}
