"""Calculate a workbook for a reference's scenario, and compare the two."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import AbstractContextManager
from functools import cache, cached_property

from drg_excel.addresses import Cell
from drg_excel.batch.calculator import Calculator
from drg_excel.batch.regions import calculations_by_region
from drg_excel.engine.evaluate.numbers import DOUBLES, Arithmetic
from drg_excel.engine.grids import Grid, Places, saved_grid
from drg_excel.engine.model import Model
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.baseline import Baseline
from drg_excel.engine.run.calculation import Calculation
from drg_excel.engine.run.saved_results import SavedResults
from drg_excel.errors import InputError
from drg_excel.formula.definitions import DefinitionFile
from drg_excel.formula.printer import literal
from drg_excel.inputs.binding.binder import Binding
from drg_excel.inputs.reading.tables import dialect_of
from drg_excel.notices import Notice
from drg_excel.options import Options
from drg_excel.progress import Advance, ProgressDisplay, no_progress
from drg_excel.results.comparison import ReferenceSource
from drg_excel.results.status import Change, Verdict
from drg_excel.values import Scalar
from drg_excel.verify.compare.agreement import agreement, values_agree
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.facts import changed_facts, changed_order, macro_results, module_facts
from drg_excel.verify.compare.fingerprint import (
    FIRST_RELEASES_TABLE,
    Fingerprint,
    changed_formulas,
    changed_names,
    fingerprint,
    has_changed,
)
from drg_excel.verify.compare.golden_as_saved import as_saved_results
from drg_excel.verify.compare.links import link_notices
from drg_excel.verify.compare.locales import better_locale
from drg_excel.verify.compare.reference import ReferenceValues, saved_reference
from drg_excel.verify.compare.relocation import Layout, Relocation
from drg_excel.xlsx.contents import FormulaKind


class Verifier:
    """Compares one workbook with any number of references. What no input affects is calculated only once."""

    def __init__(self, calculator: Calculator, options: Options, progress: ProgressDisplay = no_progress) -> None:
        self.calculator, self.model, self.options, self.progress = calculator, calculator.model, options, progress
        self.binder, self.dialect = calculator.binder, dialect_of(options)
        self._recorded = cache(self._under)

    def as_recorded(self, reference: ReferenceValues) -> "Verifier":
        """With the supplied functions and the locale that a golden carries, unless the user has given others."""
        given = self.model.define, self.model.locale
        wanted = given[0] or reference.define, given[1] or reference.locale
        return self if wanted == given else self._recorded(*wanted)

    def advice_on_locale(self, comparison: Comparison) -> Notice | None:
        model, reference = comparison.calculation.model, comparison.reference
        if model.locale or reference.origin.source is ReferenceSource.ORACLE or not comparison.counts[Verdict.DIFFERS]:
            return None
        if reference.files:
            return better_locale(comparison, lambda locale: self._under(model.define, locale).compare(reference))
        with self.progress("Trying other regional settings", None):
            trials = dict(calculations_by_region(model))
        return better_locale(comparison, lambda locale: Comparison(trials[locale], reference, [], [], self.options))

    def _under(self, define: DefinitionFile | None, locale: str | None) -> "Verifier":
        model = Model(self.model.contents, self.model.now, define, locale, self.model.opened_at)
        return Verifier(Calculator(model), self.options, self.progress)

    @cached_property
    def fingerprint(self) -> Fingerprint:
        return fingerprint(self.model)

    @cached_property
    def constants(self) -> Grid:
        """Those that some formula may read."""
        return self._read_by(self.model.blocks)

    def _read_by(self, blocks: Collection[Block]) -> Grid:
        saved = saved_grid(self.model.contents)
        places = Places(saved)
        read = places.inside({area for block in blocks for area in block.precedents}) | any(
            block.formula.shape.info.has_dynamic_references for block in blocks
        )
        return places.grid(places.values(saved), read & ~places.inside(block.footprint for block in self.model.blocks))

    def lined_up(self, reference: ReferenceValues) -> ReferenceValues:
        """Bring a golden's cells to their new places. While no formula or name differs, none has moved."""
        if (old := reference.fingerprint) is None or reference.relocation.changes:
            return reference
        new = self.fingerprint.without_kinds() if old.facts is None else self.fingerprint
        if not has_changed(old, new):
            return reference
        sheets = [sheet.name for sheet in self.model.contents.sheets]
        found = Relocation.between(
            Layout(old, reference.constants, reference.sheets, has_labels=False),
            Layout(new, self.constants, sheets, has_labels=False),
        )
        return reference.relocated(found) if found.changes else reference

    def compare(
        self, reference: ReferenceValues | None = None, *, digits: int | None = None, older_rules: bool = False
    ) -> Comparison:
        """By default with the workbook's saved results. With `digits`, the oracle rules on every cell as well.

        `older_rules` gives cells their verdicts as release 0.1.0 did, to confirm its evidence.
        """
        reference = reference or saved_reference(self.model)
        if (recorded := self.as_recorded(reference)) is not self:
            return recorded.compare(reference, digits=digits, older_rules=older_rules)
        if not older_rules:
            reference = self.lined_up(reference)
        binding = self._bind(reference)
        constants = dict(self._changed_constants(reference, binding.cells, older_rules))
        calculation = self._calculate_for(reference, binding.cells, constants, DOUBLES)
        # The reference values were calculated from these very inputs, so no doubt about their meaning is left.
        notices = [one for one in binding.notices if one.kind == "note"]
        notices += link_notices(self.model, self.model.volatile_blocks)
        changes = [
            *reference.relocation.changes,
            *self._changed_formulas(reference, binding.cells, older_rules),
            *self._changed_macros(reference),
            *constants.values(),
        ]
        comparison = Comparison(calculation, reference, changes, notices, self.options, older_rules=older_rules)
        if digits is not None:
            exact = self._calculate_for(reference, binding.cells, constants, Arithmetic(digits))
            with self.progress("Comparing with the exact values", None):
                comparison.add_exact(exact)
        return comparison

    def calculate(
        self, inputs: Mapping[Cell, Scalar], arithmetic: Arithmetic = DOUBLES, *, checking: bool = False
    ) -> Calculation:
        with self._watching(arithmetic) as progress:
            return self.calculator.baseline(arithmetic.digits, checking=checking).calculate(inputs, progress=progress)

    def calculate_at(self, now: float) -> Calculation:
        """As if the workbook had been saved at that moment."""
        earlier = SavedResults([sheet.columns for sheet in self.model.contents.sheets], now)
        with self._watching(DOUBLES) as progress:
            return Baseline(self.model, DOUBLES, earlier).calculate({}, progress=progress)

    def _watching(self, arithmetic: Arithmetic) -> AbstractContextManager[Advance]:
        label = f"Calculating {self.model.contents.path.name}"
        if arithmetic.exact:
            label += f" to {arithmetic.digits} digits"
        return self.progress(label, sum(block.area.size for block in self.model.blocks))

    def _bind(self, reference: ReferenceValues) -> Binding:
        try:
            return self.binder.bind_recorded(reference.inputs)
        except InputError as problem:
            raise InputError(f"the inputs for {reference.files[0]} do not fit the workbook. {problem}") from None

    def _calculate_for(
        self,
        reference: ReferenceValues,
        inputs: Mapping[Cell, Scalar],
        changed: Collection[Cell],
        arithmetic: Arithmetic,
    ) -> Calculation:
        """The reference is the earlier calculation. A workbook that needs none shares its work between goldens."""
        if not reference.files:
            return self.calculate(inputs, arithmetic, checking=not reference.origin.objection)
        if not self.model.volatile_blocks:
            calculation = self.calculate(inputs, arithmetic)
            if not calculation.unsupported:
                return calculation
        baseline = Baseline(
            self.model,
            arithmetic,
            as_saved_results(reference, self.model, inputs, {*changed} - {*inputs}),
            checking=True,
        )
        with self._watching(arithmetic) as progress:
            return baseline.calculate(inputs, progress=progress)

    def _changed_formulas(
        self, reference: ReferenceValues, inputs: Mapping[Cell, Scalar], older_rules: bool
    ) -> Iterator[Change]:
        if (old := reference.fingerprint) is None:
            return
        contents, new = self.model.contents, self.fingerprint
        if old.facts is None:
            # Such a golden does not say which source it stood for, so it cannot vouch for code that is calculated.
            new = new.without_kinds()._replace(facts=module_facts(self.model) if self.model.macros else None)
        entered = {(contents.sheets[cell.sheet].name, cell._replace(sheet=0)) for cell in inputs}
        for sheet, members, change in changed_formulas(
            old, new, entered if older_rules else reference.relocation.inserted_cells
        ):
            # A copy that was saved with the scenario has lost the formulas that its inputs replace.
            if change.old or any((sheet, cell) not in entered for cell in members):
                yield change
        yield from changed_names(old, new)
        yield from changed_order(reference.sheets, [sheet.name for sheet in contents.sheets])
        yield from changed_facts(old.facts or {}, new.facts or {})

    def _changed_macros(self, reference: ReferenceValues) -> Iterator[Change]:
        """Supplied functions stand for the macros only while they give what the macros last gave."""
        define, contents = self.model.define, self.model.contents
        if not define or not reference.files:
            return
        if reference.define:
            yield from changed_facts(_definitions(reference.define), _definitions(define))
        if not (saved := macro_results(self.model)) or contents.provenance.objection:
            return
        ours, results = self.calculate({}, checking=True).store, reference.aligned(reference.results, self.model)
        for cell, value in saved.items():
            recorded = results[cell.sheet, cell.column][cell.row] if (cell.sheet, cell.column) in results else None
            if not values_agree(ours.peek(cell), value) and not values_agree(recorded, value):
                was = None if recorded is None else literal(recorded)
                yield Change("macro result", contents.address(cell), was, literal(value))

    def _changed_constants(
        self, reference: ReferenceValues, inputs: Mapping[Cell, Scalar], older_rules: bool
    ) -> Iterator[tuple[Cell, Change]]:
        if reference.fingerprint is None:
            return
        contents = self.model.contents
        old_grid, new_grid = reference.aligned(reference.constants, self.model), self.constants
        if any(one.text == FIRST_RELEASES_TABLE for one in reference.fingerprint.formulas.values()):
            new_grid = self._read_by(
                [one for one in self.model.blocks if one.formula.kind is not FormulaKind.DATA_TABLE]
            )
        places, inserted = Places(old_grid, new_grid), reference.relocation.inserted_cells
        old, new = places.values(old_grid), places.values(saved_grid(contents))
        for position in places.in_reading_order(~agreement(new, old).identical):
            cell = places.cell(position)
            # Where the golden is of a copy that was saved with the scenario, the workbook's own value is not known.
            is_copy = reference.origin.source is ReferenceSource.SAVED
            if cell in inputs and (older_rules or (is_copy and values_agree(old.at(position), inputs[cell]))):
                continue
            is_there = cell.sheet < len(contents.sheets) and not self.model.index.at(cell)
            if is_there and (contents.sheets[cell.sheet].name, cell._replace(sheet=0)) not in inserted:
                was, now = (None if value is None else literal(value) for value in (old.at(position), new.at(position)))
                yield cell, Change("constant", contents.address(cell), was, now)


def _definitions(file: DefinitionFile) -> dict[tuple[str, str], str]:
    return {("supplied function", one.name.upper()): one.stored for one in file.definitions()}
