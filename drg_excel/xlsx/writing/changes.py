"""Decide which cells of a sheet a calculation changes, and to what."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from drg_excel.addresses import Area, Cell
from drg_excel.errors import InputError
from drg_excel.limits import TEXT_CHARACTERS
from drg_excel.values import Scalar
from drg_excel.xlsx.contents import Contents, FormulaKind, FormulaRun


@dataclass
class Changes:
    values: dict[Cell, Scalar] = field(default_factory=dict)
    """Every cell to be written; None empties it."""
    constants: set[Cell] = field(default_factory=set)
    """Those among them that are no result of a formula, and lose any that they had."""
    spills: dict[Cell, Area] = field(default_factory=dict)
    """The new extent of each spill that has grown or shrunk."""


def plan_changes(
    contents: Contents,
    sheet: int,
    inputs: Mapping[Cell, Scalar],
    value_at: Callable[[Cell], Scalar],
    extents: Mapping[Cell, Area],
) -> Changes:
    runs = contents.sheets[sheet].formulas
    typed = {cell: value for cell, value in inputs.items() if cell.sheet == sheet}
    _check_table_headers(contents, sheet, typed)
    _check_lengths(contents, typed)
    # What the arrays filled before is emptied, unless something fills it again.
    constants = dict.fromkeys(cell for run in runs if run.extent for cell in run.extent.cells()) | typed
    changes = Changes()
    for run in runs:
        for anchor in run.area.cells():
            if anchor in typed:
                continue
            changes.values[anchor] = value_at(anchor)
            if run.kind is not FormulaKind.PLAIN:
                extent = _new_extent(contents, run, anchor, typed, extents)
                changes.values.update((cell, value_at(cell)) for cell in extent.cells() if cell != anchor)
                if extent != (run.extent or anchor.area):
                    changes.spills[anchor] = extent
    changes.constants = {cell for cell in constants if cell not in changes.values}
    changes.values.update((cell, constants[cell]) for cell in changes.constants)
    return changes


def _new_extent(
    contents: Contents, run: FormulaRun, anchor: Cell, typed: Mapping[Cell, Scalar], extents: Mapping[Cell, Area]
) -> Area:
    spills = run.kind is FormulaKind.DYNAMIC
    extent = extents.get(anchor, anchor.area) if spills else run.extent or anchor.area
    for cell in extent.cells():
        if cell in typed and not (spills and typed[cell] is None):
            raise InputError(
                f"{contents.path}: {contents.address(cell)} is part of the array {extent.a1}, "
                "and Excel cannot store a value in one. Set the cells that the array is calculated from."
            )
    return extent


def _check_table_headers(contents: Contents, sheet: int, typed: Mapping[Cell, Scalar]) -> None:
    """Refuse a changed header: Excel calls a file damaged if it differs from the table's name for the column."""
    for table in contents.sheets[sheet].tables:
        for cell in table.area._replace(bottom=table.area.top).cells():
            if table.header_rows and cell in typed and typed[cell] != contents.saved(cell):
                raise InputError(
                    f"{contents.path}: {contents.address(cell)} is a header of the table {table.name}, "
                    "and cannot be saved with another value. Rename the column in Excel."
                )


def _check_lengths(contents: Contents, typed: Mapping[Cell, Scalar]) -> None:
    for cell, value in typed.items():
        if isinstance(value, str) and len(value) > TEXT_CHARACTERS:
            place = f"{contents.path}: {contents.address(cell)}"
            raise InputError(f"{place}: a cell holds at most {TEXT_CHARACTERS:,} characters. Shorten this text.")
