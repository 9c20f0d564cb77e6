"""The oracle is slow, so here it calculates only the cells that are asked for and what they read, not whole blocks."""

from drg_excel import cells
from drg_excel.addresses import Cell
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.run.calculation import Calculation
from drg_excel.values import ExcelError, Scalar, is_number


def exact_twin(doubles: Calculation, digits: int) -> Calculation:
    """An exact calculation with the same inputs, to be read with `value_in`."""
    exact = Calculation(doubles.model, Arithmetic(digits), doubles.saved)
    exact = exact.with_inputs(doubles.sheets.inputs, doubles.affected)
    for anchor, _ in doubles.sheets.spills.items() - exact.sheets.spills.items():
        value_in(exact, anchor)  # it fills cells that are not marked as waiting for it
    return exact


def value_in(calculation: Calculation, cell: Cell) -> Scalar:
    while calculation.store.kind(cell) == cells.PENDING:
        calculation.settle_cell(calculation.sheets.owner(cell)[1])
    value: Scalar = calculation.store.peek(cell)
    return value


def rounded(value: Scalar) -> Scalar:
    """One of the oracle's values as a cell could hold it."""
    if isinstance(value, ExcelError):
        return None if value.unsupported else value
    return float(value) if value is not None and is_number(value) else value
