"""LET and LAMBDA: the forms that name values."""

from drg_excel.engine.evaluate import reuse
from drg_excel.engine.evaluate.closures import Closure, CompiledLambda, close, work_of
from drg_excel.engine.evaluate.compiler import CompileContext, Compiler, Wanted, constant, form, unsupported
from drg_excel.engine.evaluate.lanes import Assorted, Value
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.formula import tree
from drg_excel.functions.declaring.declare import FUNCTIONS
from drg_excel.functions.declaring.operands import OMITTED


def variables_in(node: tree.Node, context: CompileContext) -> list[str]:
    """Those of the context's variables that the expression may use."""
    if not context.variables:
        return []
    return sorted(context.variables & {part.key for part in tree.walk(node) if isinstance(part, tree.Name)})


def _is_worth_reusing(compiler: Compiler, expression: tree.Node, context: CompileContext) -> bool:
    """True of an expression that calls a numeric function, and depends on nothing but variables."""
    calls = False
    for node in tree.walk(expression):
        if isinstance(node, tree.Range | tree.TableRange):
            return False
        if isinstance(node, tree.Name) and (node.sheet is not None or node.key not in context.variables):
            callee = FUNCTIONS.get(node.function)
            if not callee or not callee.is_elementwise or compiler.names.find(node, context.sheet):
                return False
            calls = True
    return calls and bool(context.variables)


@form("LET")
def let(compiler: Compiler, context: CompileContext, name: tree.Node, value: tree.Node, *more: tree.Node) -> Code:
    """Gives names to values, then calculates its last argument with them."""
    nodes = [name, value, *more]
    pairs, calculation = nodes[:-1], nodes[-1]
    if len(pairs) % 2:
        return unsupported("LET lacks its last argument, the calculation")
    bindings = []
    for variable, expression in zip(pairs[::2], pairs[1::2], strict=True):
        if not isinstance(variable, tree.Name):
            return unsupported("LET is given something other than a name to define")
        code = compiler.operand(expression, context)
        if _is_worth_reusing(compiler, expression, context):
            code = reuse.unless_repeated(code, variables_in(expression, context))
        bindings.append((variable.key, compiler.watched(variable.spelling, code)))
        context = context._replace(variables=context.variables | {variable.key})
    body = compiler.compile(calculation, context)

    def evaluate(place: EvalContext, outer: Variables) -> Value:
        variables = outer.copy()
        for key, code in bindings:
            variables[key] = code(place, variables)
        return body(place, variables)

    return evaluate


@form("LAMBDA")
def lambda_(compiler: Compiler, context: CompileContext, parameter_or_calculation: tree.Node, *more: tree.Node) -> Code:
    """A function of the named parameters, whose result is the last argument."""
    *declared, calculation = parameter_or_calculation, *more
    parameters, required = [], 0
    for parameter in declared:
        match parameter:
            case tree.TableRange("", (), (bracketed,)):
                parameters.append(tree.Name(bracketed).key)
            case tree.Name(spelling):
                parameters.append(parameter.key)
                required = required if spelling.upper().startswith("_XLOP.") else len(parameters)
            case _:
                return unsupported("a parameter of LAMBDA is not a name")
    captured = [name for name in variables_in(calculation, context) if name not in parameters]
    body = compiler.compile(
        calculation, CompileContext(context.sheet, True, frozenset(captured + parameters), Wanted.TAIL)
    )
    definition = CompiledLambda(tuple(parameters), required, body, work_of(calculation))
    if not captured:
        return constant(Closure(definition, {}))
    return lambda place, variables: close(definition, {name: variables[name] for name in captured})


@form("ISOMITTED")
def is_omitted(compiler: Compiler, context: CompileContext, parameter: tree.Node) -> Code:
    """TRUE if the LAMBDA was called without this argument."""
    code = compiler.operand(parameter, context)

    def test(place: EvalContext, operands: list[Value]) -> Value:
        return place.lane_by_lane(test, operands) if type(operands[0]) is Assorted else operands[0] is OMITTED

    return lambda place, variables: test(place, [code(place, variables)])
