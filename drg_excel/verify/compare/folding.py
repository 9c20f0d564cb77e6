"""Fold the copies of one formula into one cause, and find the causes whose saved results look stale."""

import math
from collections import defaultdict

from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.results.cells import Cause, CellRecord, Off
from drg_excel.verify.compare.comparison import Comparison
from drg_excel.verify.compare.oracle import is_beyond_rounding
from drg_excel.verify.compare.steps import steps_from

# A difference in these more likely comes from the regional settings of the computer that saved it.
_REGIONAL = {"VALUE", "NUMBERVALUE", "DATEVALUE", "TIMEVALUE", "TEXT", "DOLLAR", "FIXED", "CHAR", "CODE"}


def folded_causes(comparison: Comparison) -> list[Cause]:
    """In reading order."""
    judged = comparison.judged
    copies: dict[object, list[Cell]] = defaultdict(list)
    for cell, position in comparison.arising.items():
        block = comparison.model.index.at(judged.anchor(cell))
        copies[cell.sheet, block and block.formula, judged.reasons[position]].append(cell)

    def gravity(cell: Cell) -> float:
        error = judged.agreement.relative_errors.item(comparison.arising[cell])
        return math.inf if math.isnan(error) else error

    worst = [record for members in copies.values() if (record := comparison.record(max(members, key=gravity)))]
    stale = _looking_stale(comparison, worst)
    return [
        Cause(record, len(members), _span(members), record.cell in stale)
        for record, members in zip(worst, copies.values(), strict=True)
    ]


def _span(members: list[Cell]) -> Area:
    sheets, rows, columns = zip(*members, strict=True)
    return Area(sheets[0], min(rows), min(columns), max(rows), max(columns))


def _looking_stale(comparison: Comparison, records: list[CellRecord]) -> set[Cell]:
    """Precedents that agree may still differ in their last bits, so each formula is tried on the saved ones."""
    calculation, judged = comparison.calculation, comparison.judged
    unexplained = {record.cell: record.reference for record in records if _is_unexplained(comparison, record)}
    if comparison.reference.files or comparison.locale_helps or not unexplained:
        return set()
    saved = judged.places.grid(judged.theirs, judged.theirs.filled)
    return {
        cell
        for cell, step in steps_from(saved, unexplained, calculation, DOUBLES).items()
        if isinstance(step, float | str | bool) and is_beyond_rounding(unexplained[cell], step, step, calculation, cell)
    }


def _is_unexplained(comparison: Comparison, record: CellRecord) -> bool:
    block = comparison.model.index.at(record.cell)
    info = block and block.formula.info
    if not info or info.volatile or info.external or info.functions & _REGIONAL:
        return False
    return not record.reason and record.off in (None, Off.NOT_ROUNDING)
