"""Take reference values from a workbook's saved results, or from the oracle."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from drg_excel import cells
from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.grids import Places
from drg_excel.engine.model import Model
from drg_excel.engine.model.locator import locate
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError
from drg_excel.formula.printer import literal
from drg_excel.functions.rules.arithmetic import compare_numbers
from drg_excel.inputs.overview import find_inputs
from drg_excel.notices import Notice, notice
from drg_excel.results.comparison import Origin, ReferenceSource, Waiver
from drg_excel.values import Scalar
from drg_excel.verify.compare.cell_verdicts import result_cells
from drg_excel.verify.compare.reference import ReferenceValues, saved_reference, unfinished_calculation
from drg_excel.verify.compare.verifier import Verifier
from drg_excel.version import __version__
from drg_excel.xlsx.reading.packages import open_package
from drg_excel.xlsx.reading.provenance import OUR_NAME, was_written_by_us


class RecordedValues(NamedTuple):
    reference: ReferenceValues
    size: int
    """How many results it holds."""
    gaps: dict[Cell, str]
    """The formulas that have no result in it, with the reason."""
    notices: list[Notice]


def record_oracle(
    verifier: Verifier, inputs: Mapping[str, object], digits: int, waivers: Sequence[Waiver] = ()
) -> RecordedValues:
    model = verifier.model
    binding = verifier.binder.bind_recorded(inputs)
    calculation = verifier.calculate(binding.cells, Arithmetic(digits))
    places = Places(result_cells(calculation))
    values = places.calculated(calculation)
    missing = values.kinds == cells.UNSUPPORTED
    gaps = {places.cell(position): values.objects[position].cause for position in places.in_reading_order(missing)}
    origin = Origin(ReferenceSource.ORACLE, f"{OUR_NAME} {__version__}", model.contents.path.name, digits)
    reference = ReferenceValues(origin, [sheet.name for sheet in model.contents.sheets], places.grid(values, ~missing))
    return completed(
        verifier, replace(reference, waivers=waivers, now=calculation.clock.settled), inputs, gaps, binding.notices
    )


def record_saved(verifier: Verifier, inputs: Mapping[str, object], waivers: Sequence[Waiver] = ()) -> RecordedValues:
    """`inputs` says which scenario the file was saved with; it must hold those values."""
    model, contents = verifier.model, verifier.model.contents
    if objection := contents.provenance.objection:
        raise InputError(
            f"{contents.path}: its saved results are no independent reference, since {objection}."
            " Open and save it in Excel first, or use --source oracle."
        )
    notices = []
    if inputs:
        _check_saved_with(model, verifier.binder.bind_recorded(inputs).cells)
    elif was_written_by_us(open_package(contents.package)) and (inputs := _named_inputs(model)):
        notices.append(
            notice(
                "scenario-from-file",
                "`calc --out` wrote this file, so the values of its named inputs are the scenario.",
            )
        )
    if contents.settings.manual_calculation:
        notices.append(
            notice("manual-calculation", "calculation is set to manual, so the saved results may be out of date.")
        )
    notices += unfinished_calculation(model)
    formulas = (cell for block in model.blocks for cell in block.area.cells())
    gaps = {cell: "the file holds no result for it" for cell in formulas if contents.saved(cell) is None}
    now = Calculation(model).clock.settled
    return completed(verifier, replace(saved_reference(model), waivers=waivers, now=now), inputs, gaps, notices)


def completed(
    verifier: Verifier,
    reference: ReferenceValues,
    inputs: Mapping[str, object],
    gaps: dict[Cell, str],
    notices: list[Notice],
) -> RecordedValues:
    """Add to the values what a golden holds of the workbook itself. Raises InputError if there are none."""
    path, count = verifier.model.contents.path, len(Places(reference.results))
    if not count:
        cause = next(iter(gaps.values()), "it has no formulas")
        raise InputError(f"{path}: there is no result to record ({cause}).")
    for waiver in reference.waivers:
        if locate(verifier.model, waiver.area) is None:
            raise InputError(f"{path}: the waiver for {waiver.area} names no fixed cells.")
    reference = replace(
        reference,
        inputs=verifier.binder.plain(inputs),
        fingerprint=verifier.fingerprint,
        constants=verifier.constants,
        define=verifier.model.define,
        locale=verifier.model.locale,
    )
    return RecordedValues(reference, count, gaps, notices)


def _check_saved_with(model: Model, inputs: Mapping[Cell, Scalar]) -> None:
    for cell, value in inputs.items():
        saved = model.contents.saved(cell)
        if isinstance(saved, float) and isinstance(value, float) and compare_numbers(saved, value) == 0:
            continue
        if (type(saved), saved) != (type(value), value):
            found, wanted = ("nothing" if side is None else literal(side) for side in (saved, value))
            raise InputError(
                f"{model.contents.path}: {model.contents.address(cell)} holds {found}, not {wanted}, so these are"
                " another scenario's results. Write the scenario with `calc --out`, then open and save that in Excel."
            )


def _named_inputs(model: Model) -> dict[str, object]:
    named = {found.name: _saved_rows(model, found.area) for found in find_inputs(model) if found.name}
    return {name: rows[0][0] if len(rows) == len(rows[0]) == 1 else rows for name, rows in named.items()}


def _saved_rows(model: Model, area: Area) -> list[list[Scalar]]:
    return [[model.contents.saved(Cell(area.sheet, row, column)) for column in area.columns] for row in area.rows]
