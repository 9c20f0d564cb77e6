"""A formula that stands in no cell, such as a chart's reference or a conditional format's test."""

from functools import cached_property

from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.compiler import CompileContext, unsupported
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.numbers import DOUBLES
from drg_excel.engine.evaluate.place import Code
from drg_excel.engine.model import Model
from drg_excel.engine.run.calculation import Calculation
from drg_excel.formula import FormulaSyntaxError, parse, tree
from drg_excel.functions.declaring.operands import Array
from drg_excel.limits import deep_recursion


class Expression:
    def __init__(self, model: Model, text: str, origin: Cell) -> None:
        """Its relative references are written for `origin`."""
        self._model, self._origin = model, origin
        self._node: tree.Node | FormulaSyntaxError
        try:
            self._node = parse(text.removeprefix("="), origin.row, origin.column)
        except FormulaSyntaxError as error:
            self._node = error
        self._survey = model.inspector.info(self._node, origin.sheet)

    def precedents(self, copies: Area | None = None) -> list[Area]:
        return self._model.inspector.areas(self._survey, copies or self._origin.area)

    def value(self, calculation: Calculation, cell: Cell) -> Value:
        """One value, as if it stood in the cell. Raises Unsupported."""
        value = calculation.evaluate(self._codes[0], cell)
        return value.at(0, 0) if isinstance(value, Array) else value

    def operand(self, calculation: Calculation) -> Value:
        """A reference stays one. Raises Unsupported."""
        return calculation.evaluate(self._codes[1], self._origin)

    @cached_property
    def _codes(self) -> tuple[Code, Code]:
        if isinstance(self._node, FormulaSyntaxError):
            refusal = unsupported(next(iter(self._survey.problems)))
            return refusal, refusal
        compiler, context = self._model.compiler(DOUBLES), CompileContext(self._origin.sheet, arrays=True)
        with deep_recursion():
            return compiler.value(self._node, context), compiler.operand(self._node, context)
