"""Call a function of the workbook's VBA project. This is the engine's side of the door to `drg_excel.vba`."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from drg_excel.engine.evaluate.calls.lambdas import invoke
from drg_excel.engine.evaluate.closures import Closure
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.functions.declaring.operands import Operand

if TYPE_CHECKING:
    from drg_excel.vba.project import Project


class _Host:
    """The `MacroHost` of one call."""

    def __init__(self, place: EvalContext, built_in: Callable[[str, int], Closure]) -> None:
        self._place, self._built_in = place, built_in
        self.number = place.surroundings.arithmetic.number
        self.spend, self.read_cell = place.budget.spend, place.read_cell

    def worksheet_function(self, name: str, arguments: list[Operand]) -> Operand:
        result: Operand = invoke(self._place, self._built_in(name, len(arguments)), arguments)
        return result


def macro_call(project: "Project", name: str, codes: list[Code], built_in: Callable[[str, int], Closure]) -> Code:
    """`built_in` gives a worksheet function for so many arguments."""

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        if place.count:
            raise CannotVectorize
        arguments, arithmetic = [code(place, variables) for code in codes], place.surroundings.arithmetic
        return arithmetic.adopt(project.call(name, arguments, _Host(place, built_in), arithmetic.digits))

    return evaluate
