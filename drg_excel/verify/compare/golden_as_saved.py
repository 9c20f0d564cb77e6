"""A golden as the earlier calculation, whose results may stand in for calls that cannot be repeated."""

from collections.abc import Collection, Mapping

from drg_excel.addresses import Cell
from drg_excel.cells import Column
from drg_excel.engine.grids import Places, by_sheet, marked, overlaid, saved_grid
from drg_excel.engine.model import Model
from drg_excel.engine.model.formula_info import FormulaInfo
from drg_excel.engine.run.saved_results import SavedResults
from drg_excel.formula import tree
from drg_excel.values import Scalar
from drg_excel.verify.compare.reference import ReferenceValues


def as_saved_results(
    golden: ReferenceValues, model: Model, inputs: Mapping[Cell, Scalar], changed: Collection[Cell]
) -> SavedResults:
    contents = model.contents
    count = len(contents.sheets)
    places = Places(marked(block.footprint for block in model.blocks))
    results = places.values(golden.aligned(golden.results, model))
    constants = {key: column for key, column in golden.aligned(golden.constants, model).items() if key[0] < count}
    grid = overlaid(overlaid(saved_grid(contents), constants), places.grid(results, results.filled))
    for key in {(cell.sheet, cell.column) for cell in inputs}:
        grid[key] = grid.get(key, Column()).copy()
    for cell, value in inputs.items():
        grid[cell.sheet, cell.column][cell.row] = value
    earlier = SavedResults(by_sheet(grid, count), golden.now, changed)
    # Where the golden does not hold all that a formula reads, the file's own saved result must bear it out.
    unconfirmed = {
        block
        for block in model.volatile_blocks
        if _reads_beyond(golden, block.formula.info)
        and not all(earlier.held(cell, contents.saved(cell)) for cell in block.footprint.cells())
    }
    return earlier._replace(unconfirmed=unconfirmed)


def _reads_beyond(golden: ReferenceValues, info: FormulaInfo) -> bool:
    """No golden holds linked values, hidden rows or the ranges of tables, and a CSV holds no constants."""
    if not info.volatile:
        return info.external
    has_table = any(isinstance(reference, tree.TableRange) for reference in info.references)
    has_constants = golden.fingerprint is not None or not info.references
    return info.external or has_table or not has_constants or bool(info.functions & {"SUBTOTAL", "AGGREGATE"})
