"""Where a data table (What-If Analysis) finds its formulas and its values. Excel shows one as TABLE(row, column)."""

from typing import NamedTuple

from drg_excel.addresses import Area, Cell
from drg_excel.formula import FormulaSyntaxError, tree

BROKEN_TABLE = "the data table has lost an input cell, or the cells that hold its values"


class DataTable(NamedTuple):
    area: Area
    """Its results."""
    row_input: Cell | None
    """The cell that takes each value of the row above the results."""
    column_input: Cell | None
    """Likewise for the column on their left."""

    @property
    def axes(self) -> list[Area]:
        """The values that are put into the input cells."""
        return [axis for axis, cell in ((self._above, self.row_input), (self._beside, self.column_input)) if cell]

    @property
    def formulas(self) -> Area:
        if self.row_input and self.column_input:
            return Cell(self.area.sheet, self.area.top - 1, self.area.left - 1).area
        return self._beside if self.row_input else self._above

    @property
    def references(self) -> list[tree.Range]:
        inputs = [cell.area for cell in (self.row_input, self.column_input) if cell]
        return [_fixed(area) for area in (*inputs, *self.axes, self.formulas)]

    def cases(self) -> list[dict[Cell, Cell]]:
        """Row by row. Each gives, for an input cell, the cell that holds its value."""
        down = [{self.column_input: cell} for cell in self._beside.cells()] if self.column_input else [{}]
        across = [{self.row_input: cell} for cell in self._above.cells()] if self.row_input else [{}]
        return [first | second for first in down for second in across]

    @property
    def _above(self) -> Area:
        return self.area._replace(top=self.area.top - 1, bottom=self.area.top - 1)

    @property
    def _beside(self) -> Area:
        return self.area._replace(left=self.area.left - 1, right=self.area.left - 1)


def data_table(node: tree.Node | FormulaSyntaxError, area: Area) -> DataTable | None:
    """None if an input cell has been deleted, or the table has no room for its formulas and values."""
    if not isinstance(node, tree.Call) or len(node.arguments) != 2 or 1 in (area.top, area.left):
        return None
    inputs: list[Cell | None] = []
    for argument in node.arguments:
        if isinstance(argument, tree.Range) and argument.is_cell and argument.sheet is None:
            inputs.append(argument.at(*area.first).first)
        elif isinstance(argument, tree.Empty):
            inputs.append(None)
        else:
            return None
    return DataTable(area, *inputs) if inputs[0] != inputs[1] else None


def _fixed(area: Area) -> tree.Range:
    rows, columns = (tuple(tree.Edge(edge, True) for edge in area[start::2]) for start in (1, 2))
    return tree.Range(rows, columns)
