"""The values that a workbook is compared with, and where they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from drg_excel.engine.grids import Grid, Places, marked, saved_grid
from drg_excel.engine.model import Model
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.notices import Notice, notice
from drg_excel.results.comparison import Origin, ReferenceSource, Waiver
from drg_excel.verify.compare.fingerprint import Fingerprint
from drg_excel.verify.compare.relocation import Relocation


@dataclass(frozen=True)
class ReferenceValues:
    origin: Origin
    sheets: Sequence[str]
    """The names behind the sheet numbers of its grids."""
    results: Grid
    inputs: dict[str, object] = field(default_factory=dict)
    """What to enter in the workbook to get the results."""
    waivers: Sequence[Waiver] = ()
    fingerprint: Fingerprint | None = None
    constants: Grid = field(default_factory=dict)
    """Those that the formulas read. They are never entered; they explain a difference."""
    spellings: Grid = field(default_factory=dict)
    """The fields of a CSV, in which 5 or TRUE may stand for text."""
    now: float | None = None
    """The serial number that NOW() gave, if that is on record."""
    define: DefinitionFile | None = None
    """The functions that were supplied."""
    locale: str | None = None
    files: Sequence[Path] = ()
    """The golden and its base, if it has one. Empty for the workbook's own saved results."""
    relocation: Relocation = field(default_factory=Relocation)
    """How its cells were brought to where the workbook now has them."""

    def relocated(self, relocation: Relocation) -> "ReferenceValues":
        """Follow inserted, deleted and moved rows and columns. An input or a waiver for deleted cells is dropped."""
        only = self.sheets[0] if len(self.sheets) == 1 else ""
        return replace(
            self,
            results=relocation.grid(self.results, self.sheets),
            constants=relocation.grid(self.constants, self.sheets),
            fingerprint=self.fingerprint and relocation.fingerprint(self.fingerprint),
            inputs={new: value for name, value in self.inputs.items() if (new := relocation.address(name, only))},
            waivers=[one._replace(area=new) for one in self.waivers if (new := relocation.address(one.area, only))],
            relocation=relocation,
        )

    def with_inputs(self, given: Mapping[str, object]) -> "ReferenceValues":
        """They override its own of the same names."""
        overruled = {name.upper() for name in given}
        kept = {name: value for name, value in self.inputs.items() if name.upper() not in overruled}
        return replace(self, inputs={**kept, **given})

    def sheet_numbers(self, model: Model) -> dict[str, int]:
        """The workbook's sheets, then any that only the reference has. Case does not count."""
        names = {sheet.name.upper(): sheet.name for sheet in model.contents.sheets}
        for name in self.sheets:
            names.setdefault(name.upper(), name)
        return {name: number for number, name in enumerate(names.values())}

    def aligned(self, grid: Grid, model: Model) -> Grid:
        """One of its grids, with the sheets numbered as in `sheet_numbers`."""
        numbers = {name.upper(): number for name, number in self.sheet_numbers(model).items()}
        return {(numbers[self.sheets[sheet].upper()], index): column for (sheet, index), column in grid.items()}


def unfinished_calculation(model: Model) -> list[Notice]:
    if not model.contents.settings.is_unfinished:
        return []
    message = "Excel had not finished calculating when it saved the file. Press Ctrl+Alt+F9 there, wait, and save."
    return [notice("unfinished-calculation", message)]


def saved_reference(model: Model) -> ReferenceValues:
    """The results that the workbook's file holds."""
    contents = model.contents
    places = Places(marked(block.footprint for block in model.blocks))
    saved = places.values(saved_grid(contents))
    origin = Origin(
        ReferenceSource.SAVED,
        contents.provenance.application,
        contents.path.name,
        objection=contents.provenance.objection,
    )
    return ReferenceValues(origin, [sheet.name for sheet in contents.sheets], places.grid(saved, saved.filled))
