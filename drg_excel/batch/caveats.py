"""What results rest on besides the workbook's cells and the inputs: saved values, the clock, random numbers, links."""

from collections.abc import Collection, Iterable, Iterator

from drg_excel.addresses import Cell
from drg_excel.engine.model.blocks import Block
from drg_excel.engine.run.calculation import Calculation
from drg_excel.engine.run.saved_results import ClockSource
from drg_excel.functions.rules.formats import format_value
from drg_excel.notices import NoteCode, Notice, notice
from drg_excel.wording import named_few, with_option

_CELLS_NAMED = 3


def caveats(calculation: Calculation, blocks: Collection[Block]) -> Iterator[Notice]:
    """One notice of each kind, for these volatile or linked formulas."""
    model, clock = calculation.model, calculation.clock
    saved = [cell for cell in calculation.taken_as_saved if model.index.at(cell) in blocks]
    drawn = [cell for cell in calculation.drawn if model.index.at(cell) in blocks]
    calculated = {cell: block.formula.info for block in blocks if (cell := _first_calculated(calculation, block))}

    def resting_on(code: NoteCode, basis: str, cells: Iterable[Cell], advice: str = "") -> Iterator[Notice]:
        if ordered := sorted(cells):
            places = [model.contents.address(cell) for cell in ordered[:_CELLS_NAMED]]
            listed = named_few(places, _CELLS_NAMED, len(ordered))
            yield notice(code, with_option(f"results rest on {basis}: {listed}.", advice), places[0])

    yield from resting_on("taken-as-saved", "values taken as saved (volatile, or linked to another file)", saved)
    yield from resting_on("random-numbers", "random numbers that were drawn anew", drawn)
    linked = (cell for cell, info in calculated.items() if info.external)
    yield from resting_on("linked-values", "the values that the file keeps of a linked workbook", linked)
    if texts := ", ".join(f"{text!r:.40}" for text in calculation.conventions.ambiguous):
        yield notice(
            "region",
            with_option(
                f"formulas read {texts}, which regional settings read in different ways, and the saved results do not"
                " show which hold.",
                " Name them with --locale, as in --locale de-DE.",
                " Choose the region under Check.",
            ),
        )
    if clock.now is not None and clock.source is not ClockSource.GIVEN:
        whose = "the clock as it was saved" if clock.source is ClockSource.SAVED else "this computer's clock"
        with calculation.running():
            moment = format_value(clock.now, "yyyy-mm-dd hh:mm")
        timed = (cell for cell, info in calculated.items() if info.reads_clock)
        yield from resting_on("clock", f"{whose}, {moment}", timed, " Set it with --now.")


def _first_calculated(calculation: Calculation, block: Block) -> Cell | None:
    left_out = (calculation.sheets.inputs, calculation.unsupported, calculation.taken_as_saved)
    return next((cell for cell in block.area.cells() if not any(cell in cells for cells in left_out)), None)
