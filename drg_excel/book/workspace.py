"""An open workbook, with all that the calls on it share."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from drg_excel import shipped
from drg_excel.addresses import Area, Cell
from drg_excel.batch.calculator import Calculator
from drg_excel.errors import InputError
from drg_excel.inputs.binding.input_cells import is_free_of_formulas
from drg_excel.inputs.binding.kept import holds_a_sample_job, kept_inputs
from drg_excel.inputs.files.assignments import GivenInputs, TableFile, given_inputs, open_tables
from drg_excel.inputs.given import AnyInputs, as_inputs
from drg_excel.inputs.reading.tables import dialect_of
from drg_excel.notices import Notice, notice
from drg_excel.options import Options, as_paths
from drg_excel.progress import ProgressDisplay
from drg_excel.values import Scalar

if TYPE_CHECKING:
    from drg_excel.render.looks import SheetAppearance
    from drg_excel.verify.compare.verifier import Verifier


class BoundInputs(NamedTuple):
    """One scenario's inputs, read and held to the workbook's rules."""

    given: GivenInputs
    cells: dict[Cell, Scalar]
    notices: list[Notice]


class Workspace:
    def __init__(self, name: str, calculator: Calculator, options: Options, progress: ProgressDisplay) -> None:
        """`name` is the workbook as the user named it."""
        self.name, self.shipped_name = name, shipped.name_of(name)
        self.as_saved, self.calculator = calculator, Calculator(calculator.model, live=True)
        """The one for checks, and the one for scenarios."""
        self.model, self.binder, self.outputs = self.calculator.model, self.calculator.binder, self.calculator.outputs
        self.options, self.progress = options, progress
        self.contents, self.dialect = calculator.model.contents, dialect_of(options)
        self.sources = [self.contents.path, *as_paths(options.define)]
        """The files that it was read from, which nothing may overwrite."""
        self._kept = lru_cache(maxsize=64)(self._find_kept)
        self.results_among = lru_cache(maxsize=64)(self._find_results)

    @cached_property
    def verifier(self) -> "Verifier":
        from drg_excel.verify.compare.verifier import Verifier

        return Verifier(self.as_saved, self.options, self.progress)

    @cached_property
    def appearance(self) -> "SheetAppearance":
        from drg_excel.render.looks import SheetAppearance

        return SheetAppearance(self.model)

    @cached_property
    def holds_a_sample_job(self) -> bool:
        return holds_a_sample_job(self.binder)

    def read(self, inputs: AnyInputs) -> GivenInputs:
        """Read inputs that are entered later, and refuse now what would stop them. Raises InputError."""
        bound = self.bind(inputs, validate=False)
        self.options.refuse_stops([one for one in bound.notices if one.kind == "stop"])
        allowed = [one for one in bound.notices if one.kind == "stop" and one not in bound.given.notices]
        return bound.given._replace(notices=[*bound.given.notices, *allowed])

    def bind(self, inputs: AnyInputs, *, validate: bool = True, tables: Sequence[TableFile] = ()) -> BoundInputs:
        """Read any files, lay all the inputs over one another, and put them in their cells. Raises InputError.

        `tables` stand in for those that the inputs name.
        """
        self.calculator.read_clock()
        sources = as_inputs(inputs)
        if sources.example is not None:
            example = shipped.example(self.shipped_name, sources.example)
            sources = replace(sources, files=[example, *as_paths(sources.files)])
        if sources.files or sources.tables or sources.assignments or sources.columns:
            given = given_inputs(
                self.binder, sources, self.dialect, tables or open_tables(self.binder, sources, self.dialect)
            )
        else:
            given = GivenInputs(dict(sources.values.items()), [], [], [])
        cells, notices = self.binder.bind(given.inputs, validate=validate)
        if given.tables and not self.holds_a_sample_job:
            *others, last = given.tables
            kept = self.kept(given.inputs, self.outputs.named or None, [table.header for table in given.tables])
            given = given._replace(tables=[*others, last.with_kept_inputs(kept)])
        return BoundInputs(given, cells, [*given.notices, *notices])

    def kept_inputs(self, given: GivenInputs, results: Sequence[str] | None) -> list[Notice]:
        """Name the inputs that were not given, where the workbook's own are those of a sample job."""
        if given.inputs and self.holds_a_sample_job:
            return self.kept(given.inputs, results, [table.header for table in given.tables])
        return []

    def _find_results(self, names: tuple[str, ...], results: tuple[str, ...]) -> list[Notice]:
        """Stop at the inputs of a batch that would replace the formula of one of these results, or of a named one."""
        areas = list(filter(None, map(self.outputs.area_of, {*results, *self.outputs.named})))
        return [
            notice(
                "result-column",
                f"{name} is a result, and its given values would replace the formula. Check them with verify --cases,"
                f' or pass them on with --carry "{name}".',
                self.contents.address(area),
            )
            for name in names
            for area in [self.binder.field(name).area]
            if any(not is_free_of_formulas(self.model, part) for part in map(area.overlap, areas) if part)
        ]

    def kept(self, names: Iterable[str], results: Sequence[str] | None, headings: Iterable[Area] = ()) -> list[Notice]:
        """Name the inputs of these results, or of all, that are not among the names."""
        return self._kept(tuple(names), None if results is None else tuple(results), tuple(headings))

    def _find_kept(
        self, names: tuple[str, ...], results: tuple[str, ...] | None, headings: tuple[Area, ...]
    ) -> list[Notice]:
        areas = [block.area for block in self.model.blocks] if results is None else self.outputs.areas_for(results)
        return kept_inputs(self.binder, areas, names, headings)

    def output_names(self, outputs: Iterable[str] | None) -> tuple[str, ...] | None:
        """Return the names of the results that are asked for, once they are known to exist. Raises InputError."""
        if outputs is None:
            return None
        names = tuple(outputs) if isinstance(outputs, Iterable) and not isinstance(outputs, str) else (outputs,)
        if strays := [name for name in names if not isinstance(name, str)]:
            raise InputError(f"an output is named by text, not by {strays[0]!r:.60}.")
        self.outputs.areas_for(names)
        return names

    def own_protocol(self, protocol: Path | None, other_files: Sequence[Path]) -> Path | None:
        """Return the protocol; or a shipped workbook's own, if the user names no files to check it with."""
        if self.shipped_name and not protocol and not other_files:
            return shipped.protocol(self.shipped_name)
        return protocol
