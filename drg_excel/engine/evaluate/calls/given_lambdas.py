"""Call a worksheet function whose arguments include LAMBDAs, or arrays of them."""

from collections.abc import Callable, Sequence

from drg_excel.engine.evaluate.calls.arguments import RAW, first_element
from drg_excel.engine.evaluate.closures import BuiltIn, Closure, LaneClosure
from drg_excel.engine.evaluate.lambda_arrays import LambdaArray, array_of, keeping_lambdas, without_lambdas
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import Function, Parameter
from drg_excel.functions.declaring.operands import Lambda
from drg_excel.functions.declaring.parameters import Each, Whole
from drg_excel.functions.rules import coercion
from drg_excel.values import ExcelError

KINDS = frozenset({Closure, LaneClosure, BuiltIn, LambdaArray})
ASK_FOR_THE_KIND = frozenset(
    {
        "TYPE",
        "ERROR.TYPE",
        "ISREF",
        "ISBLANK",
        "ISERR",
        "ISERROR",
        "ISNA",
        "ISLOGICAL",
        "ISNUMBER",
        "ISTEXT",
        "ISNONTEXT",
    }
)
"""These get the LAMBDAs themselves, and need nothing from here."""
# Besides those that are declared to rearrange.
_MOVE_OR_COUNT = frozenset(
    {"TOCOL", "TOROW", "FILTER", "SORTBY", "TRIMRANGE", "LOOKUP", "HLOOKUP", "VLOOKUP", "XLOOKUP", "COUNT", "COUNTA"}
)
_WORK_OF_A_MASK = 200


def positions(parameters: Sequence[Parameter], arguments: list[Value]) -> list[int]:
    """Where they are, but for a single LAMBDA that the function takes raw, as GROUPBY does."""
    return [
        position
        for position, argument in enumerate(arguments)
        if type(argument) is LambdaArray or (isinstance(argument, Lambda) and parameters[position].takes != RAW)
    ]


def call(
    place: EvalContext,
    function: Function,
    parameters: Sequence[Parameter],
    arguments: list[Value],
    call_plainly: Callable[[EvalContext, list[Value]], Value],
) -> Value:
    """Raises Unsupported where the function would answer for a LAMBDA as if it were an error value."""
    if place.count:
        raise CannotVectorize
    moves = function.rearranges or function.name in _MOVE_OR_COUNT
    operands, must_fail = arguments.copy(), True
    for position in positions(parameters, arguments):
        takes, operand = parameters[position].takes, arguments[position]
        must_fail &= isinstance(takes, Each) and takes.coerce is not coercion.unchanged
        if isinstance(operand, Lambda) and isinstance(takes, Whole):
            operand = array_of([operand], (1, 1))
        operands[position] = operand if moves else without_lambdas(operand)
    if moves:
        result = keeping_lambdas(lambda values: call_plainly(place, values), operands)
        if type(result) is not LambdaArray:
            return result
        place.budget.spend(_WORK_OF_A_MASK * result.size)
        # The LAMBDA that XLOOKUP is given for no match must not have become an array.
        return first_element(result) if function.name == "XLOOKUP" and result.size == 1 else result
    result = call_plainly(place, operands)
    if not must_fail and not isinstance(result, ExcelError):
        raise Unsupported(f"{function.name} of a LAMBDA is not supported")
    return result
