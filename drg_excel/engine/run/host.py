"""The workbook as a worksheet function sees it: `functions.declaring.parameters.Host`."""

import re

import numpy as np

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area, Cell, column_letters
from drg_excel.engine.evaluate.calls.lambdas import invoke
from drg_excel.engine.evaluate.closures import Closure
from drg_excel.engine.evaluate.compiler import CompileContext
from drg_excel.engine.evaluate.lanes import CannotVectorize, is_scalar, tightened
from drg_excel.engine.evaluate.names import is_external
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.engine.run.layout import FormulaLayout
from drg_excel.errors import Refusal, Unrepeatable, Unsupported
from drg_excel.formula import FormulaSyntaxError, parse, tree
from drg_excel.formula.showing import as_in_formula_bar
from drg_excel.functions.declaring.operands import Array, Data, Lambda, Operand, Reference
from drg_excel.functions.declaring.parameters import CellFormatting
from drg_excel.functions.rules.regions import region
from drg_excel.values import CALC, REF, ExcelError, Failure, Scalar
from drg_excel.xlsx.contents import FormulaKind
from drg_excel.xlsx.reading.styles import styles_of

# The operators @ and #, tables and links are stored in another form than they are shown in.
_SHOWN_OTHERWISE = re.compile(r"_xlfn\.(?:SINGLE|ANCHORARRAY|_TRO_)|\[")
_REFERENCES_KEPT = 100_000
_R1C1_NUMBER = r"(?:\[([-+]?\d{1,7})\]|0*([1-9]\d{0,6}))?"
_R1C1 = re.compile(rf"(?:(R){_R1C1_NUMBER})?(?:(C){_R1C1_NUMBER})?", re.IGNORECASE)


class Draw(Unrepeatable):
    def __init__(self) -> None:
        super().__init__("it draws a random number")


class PlaceHost:
    """On lanes, it raises CannotVectorize for whatever differs between them."""

    def __init__(self, sheets: FormulaLayout, place: EvalContext) -> None:
        self._sheets, self._model, self._place = sheets, sheets.model, place

    @property
    def cell(self) -> Cell:
        if type(self._place.row) is not int or type(self._place.column) is not int:
            raise CannotVectorize
        return Cell(self._place.sheet, self._place.row, self._place.column)

    def read(self, area: Area) -> Array:
        array = self._place.read_area(area)
        if not isinstance(array, Array):
            raise CannotVectorize
        return array

    def read_by_lane(self, area: Area, marks: Data) -> Data | None:
        values = self._place.read_area(area)
        if isinstance(values, Array):
            return None
        self._place.budget.spend(values.size)
        rows = values.reshape(area.size, -1)[marks]
        if rows.dtype == object:
            rows = rows[[not set(map(type, row)) <= {str, bool, type(None)} for row in rows.tolist()]]
        rows = tightened(rows) if len(rows) else np.zeros(rows.shape)
        return rows if rows.dtype == np.float64 else None

    def apply(self, function: Lambda, array: Array) -> Scalar:
        if self._place.count:
            raise CannotVectorize
        if isinstance(function, Closure) and len(function.definition.parameters) > 1:
            raise Unsupported("a LAMBDA that summarises a group is calculated only with one parameter")
        with np.errstate(all="raise"):
            result = self._place.read(invoke(self._place, function, [array]))
        value: Scalar = result.at(0, 0) if isinstance(result, Array) and result.size == 1 else result
        if not is_scalar(value):
            raise Failure(CALC, "an array cannot hold another array or a LAMBDA")
        return value

    def resolve(self, text: str, a1_style: bool) -> Operand:
        key, known = (text, self._place.sheet), self._model.spelt_references
        if a1_style and key in known:
            return known[key]
        sheet, row, column = self.cell
        invalid = ExcelError(REF, f"{text[:40]!r} is not a reference")
        try:
            node = parse(text if a1_style else _as_a1(text, row, column), row, column)
        except FormulaSyntaxError:
            return invalid
        if not self._is_plain_reference(node, sheet):
            return invalid
        code = self._model.compiler(self._place.surroundings.arithmetic).operand(
            node, CompileContext(sheet, arrays=True)
        )
        with np.errstate(all="raise"):
            reference = code(self._place, {})
        if self._place.count and not isinstance(reference, Reference | ExcelError):
            raise CannotVectorize
        found = reference if isinstance(reference, Reference) and len(reference.areas) == 1 else invalid
        if a1_style and _is_the_same_everywhere(node) and len(known) < _REFERENCES_KEPT:
            known[key] = found
        return found

    def _is_plain_reference(self, root: tree.Node, sheet: int | None) -> bool:
        """INDIRECT calculates nothing, not even a name that stands for OFFSET. Raises Unsupported."""
        waiting, seen = [(root, sheet)], set()
        while waiting:
            node, sheet = waiting.pop()
            if is_external(getattr(node, "sheet", None)):
                raise Unsupported("INDIRECT reads another workbook")
            match node:
                case tree.Name() if (defined := self._model.names.find(node, sheet)) and defined not in seen:
                    seen.add(defined)
                    if not isinstance(defined.node, FormulaSyntaxError):
                        waiting.append((defined.node, defined.stored.sheet))
                case tree.Binary(":") | tree.Unary("#"):
                    waiting += [(part, sheet) for part in tree.children(node)]
                case tree.Call(tree.Name(function="ANCHORARRAY"), (anchor,)):
                    waiting.append((anchor, sheet))
                case _ if not isinstance(node, tree.Range | tree.TableRange | tree.Name):
                    return False
        return True

    def extent(self, anchor: Cell) -> Area | None:
        self._place.read_cell(*anchor)  # raises if it is pending or unsupported
        return self._sheets.extent(anchor)

    def is_formula(self, cell: Cell) -> bool:
        return self._sheets.holds_formula(cell)

    def formula_text(self, cell: Cell) -> str | None:
        block = self._model.index.at(cell)
        if block is None or not self.is_formula(cell):
            return None
        anchor = block.anchor_of(cell)
        run = next(run for run in self._model.contents.sheets[cell.sheet].formulas if run.area.holds(anchor))
        if isinstance(block.formula.node, FormulaSyntaxError) or _SHOWN_OTHERWISE.search(run.text):
            raise Unsupported("FORMULATEXT cannot tell how Excel shows this formula")
        text = "=" + as_in_formula_bar(run.text, run.origin[1:], anchor[1:], region().decimal, region().list_separator)
        return f"{{{text}}}" if run.kind in (FormulaKind.FIXED_ARRAY, FormulaKind.DATA_TABLE) else text

    def formatting(self, cell: Cell) -> CellFormatting:
        if cell.sheet >= len(self._model.contents.sheets):
            raise Unsupported("CELL asks for the formatting of another workbook")
        try:
            styles = styles_of(self._model.contents)
            style, width = styles.of(cell), styles.sheet(cell.sheet).column_width(cell.column)
        except Refusal as refusal:
            raise Unsupported(f"CELL cannot read the formatting: {refusal}") from None
        return CellFormatting(style.number_format, style.is_regional_date, styles.alignment(cell), style.locked, *width)

    def sheet_names(self) -> list[str]:
        return [sheet.name for sheet in self._model.contents.sheets]

    def subtotal_cells(self, area: Area) -> list[Area]:
        blocks = dict.fromkeys(self._model.index.within(area))
        totals = (block for block in blocks if block.formula.shape.info.functions & {"SUBTOTAL", "AGGREGATE"})
        areas = [overlap for block in totals if (overlap := block.area.overlap(area))]
        if not any(map(self._sheets.inputs_in, areas)):
            return areas
        return [cell.area for part in areas for cell in part.cells() if cell not in self._sheets.inputs]

    def hidden_rows(self, sheet: int, *, by_filter_only: bool) -> set[int]:
        stored = self._model.contents.readable_sheets[sheet]
        return stored.filtered_rows if by_filter_only else stored.hidden_rows

    def random(self) -> "np.random.Generator":
        if self._place.count:
            raise CannotVectorize
        budget = self._place.budget
        if budget.draws is None:
            raise Draw
        budget.draws += 1
        return np.random.default_rng([*self.cell, budget.draws - 1])


def _is_the_same_everywhere(node: tree.Node) -> bool:
    if isinstance(node, tree.TableRange):
        return bool(node.table) and "#this row" not in node.parts
    return isinstance(node, tree.Range)


def _as_a1(text: str, row: int, column: int) -> str:
    """R1C1 notation as A1. Anything else may be a name, unless it is itself in A1 notation."""
    sheets, _, corners = zip(*(corner.rpartition("!") for corner in text.split(":")), strict=True)
    matches = [_R1C1.fullmatch(corner) for corner in corners]
    spelt = [
        (column_letters(_number(match[5], match[6], column, LAST_COLUMN)) if match[4] else "")
        + (str(_number(match[2], match[3], row, LAST_ROW)) if match[1] else "")
        for match in matches
        if match
    ]
    if len(spelt) < len(matches):
        return "" if isinstance(parse(text), tree.Range) else text
    if set(sheets[1:]) - {"", sheets[0]}:
        return ""
    return (f"{sheets[0]}!" if sheets[0] else "") + f"{spelt[0]}:{spelt[-1]}"


def _number(relative: str | None, absolute: str | None, origin: int, last: int) -> int:
    return int(absolute) if absolute else tree.Edge(int(relative or 0), False).at(origin, last)
