"""The inputs of a scenario as a user gives them: by name, in files, or as assignments."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from drg_excel.errors import InputError
from drg_excel.options import AnyPath, Paths


@dataclass(frozen=True)
class Inputs:
    """Inputs from several sources. Files come first, then tables, assignments and values, each overriding the last.

    `Inputs({"Customer": "Acme"}, tables="points.csv")`
    """

    values: Mapping[str, object] = field(default_factory=dict)
    """By name or address."""
    files: Paths = None
    """Scenarios in JSON, TOML or CSV, as `--inputs` takes them."""
    tables: Paths = None
    """CSV or .xlsx files that each fill the table with their headings, as `--table` takes them."""
    assignments: Sequence[str] = ()
    """Such as "Nominal=10,5", read as `--set` reads them."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """For a heading of the `tables`, the sheet's heading or name, as `--column` takes them. "" leaves a column out."""
    example: str | None = None
    """One of a shipped workbook's examples, to enter beneath all the others."""

    def __post_init__(self) -> None:
        if not hasattr(self.values, "items"):
            raise InputError(f'inputs are given by name, as in {{"Nominal": 10}}, not as {self.values!r:.60}.')


@dataclass(frozen=True)
class Cases:
    """A case on each row. A column that names an input is entered, and one that names a result is expected."""

    table: Any
    """The path of a CSV, .xlsx or JSON Lines file, or a DataFrame."""
    tolerance: float | str | Sequence[float | str] = ()
    """As `--tolerance` takes them: 1e-9, "abs:0.001", "Risk=1e-6"."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """The workbook's name for a heading."""
    carry: Sequence[str] = ()
    """The headings of columns that are neither entered nor compared."""

    @property
    def tolerance_texts(self) -> list[str]:
        listed = [self.tolerance] if isinstance(self.tolerance, str | float | int) else self.tolerance
        return [str(one) for one in listed]


def as_cases(given: Any) -> Cases | None:
    return given if given is None or isinstance(given, Cases) else Cases(given)


AnyInputs: TypeAlias = Inputs | Mapping[str, object] | AnyPath | None
"""A path is that of a scenario file."""


def as_inputs(given: AnyInputs) -> Inputs:
    if isinstance(given, Inputs):
        return given
    return Inputs(files=given) if isinstance(given, str | os.PathLike) else Inputs({} if given is None else given)
