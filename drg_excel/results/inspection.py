"""What a workbook is made of, and what looks wrong in it."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from drg_excel.results.findings import Finding
from drg_excel.values import Scalar


class SheetFacts(NamedTuple):
    name: str
    state: str
    formulas: int
    constants: int


class InspectedCells(NamedTuple):
    """An input or an output."""

    name: str | None
    cells: str
    size: int
    label: str
    value: Scalar
    """None for a range."""


class NamedLambda(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    formula: str
    comment: str


class UnsupportedFormulas(NamedTuple):
    reason: str
    formulas: int
    """How many it may touch."""
    first: str


class Inspection(NamedTuple):
    book: str
    saved_by: str
    doubt: str
    """Why the saved results are no independent reference, if they are not."""
    notes: Sequence[str]
    sheets: Sequence[SheetFacts]
    inputs: Sequence[InspectedCells]
    outputs: Sequence[InspectedCells]
    lambdas: Sequence[NamedLambda]
    functions: Mapping[str, int]
    """How many formulas call each."""
    findings: Sequence[Finding]
    unsupported: Sequence[UnsupportedFormulas]


class Inventory(NamedTuple):
    """The spreadsheets below a folder."""

    books: Mapping[str, Inspection | str]
    """By path: what each is made of, or why it could not be read."""
    register: Path | None
    """The draft, if one was written."""
