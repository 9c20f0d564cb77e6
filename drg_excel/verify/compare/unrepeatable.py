"""The results that a second calculation would not give again."""

from drg_excel.addresses import Area
from drg_excel.engine.run.calculation import Calculation
from drg_excel.engine.run.saved_results import ClockSource


def unrepeatable_areas(calculation: Calculation) -> list[Area]:
    """Whatever may follow from a new random draw, or from the computer's clock."""
    model = calculation.model
    sources = {calculation.sheets.owner(cell)[0] for cell in calculation.drawn}
    if calculation.clock.source is ClockSource.COMPUTER:
        sources |= {block for block in model.clock_blocks if block.area.first not in calculation.taken_as_saved}
    return [
        area for block in calculation.sheets.affected_by((), sources) for area in calculation.sheets.filled_by(block)
    ]
