"""Turn a syntax tree into nested Python functions that evaluate it."""

import inspect
import re
from collections.abc import Callable, Mapping
from enum import Enum, auto
from functools import cache, lru_cache
from types import MappingProxyType
from typing import NamedTuple, NoReturn, TypeAlias, TypeVar

import numpy as np

from drg_excel.addresses import Area, parse_cell
from drg_excel.engine.evaluate import lotus, operators, references, reuse
from drg_excel.engine.evaluate.calls.arguments import single_positions
from drg_excel.engine.evaluate.calls.functions import Caller
from drg_excel.engine.evaluate.calls.kernels import ElementwiseCaller
from drg_excel.engine.evaluate.calls.lambdas import TailCall, invoke, invoke_once
from drg_excel.engine.evaluate.calls.macros import macro_call
from drg_excel.engine.evaluate.calls.remembering import RememberedCalls
from drg_excel.engine.evaluate.closures import WORK_ON_LANES, BuiltIn, Closure, CompiledLambda, work_of
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.names import NamedFormula, Names
from drg_excel.engine.evaluate.numbers import Arithmetic
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.errors import Unrepeatable, Unsupported
from drg_excel.formula import FormulaSyntaxError, tree
from drg_excel.functions.declaring.declare import FUNCTIONS, Function
from drg_excel.functions.declaring.operands import OMITTED, Array
from drg_excel.functions.declaring.parameters import Each
from drg_excel.values import NAME, REF, ExcelError, Failure, Scalar
from drg_excel.wording import DEFINE_REMEDY

StepWatcher: TypeAlias = Callable[[EvalContext, str, Value], None]
Form = TypeVar("Form", bound=Callable[..., Code])

FORMS: dict[str, Callable[..., Code]] = {}
"""The functions that decide for themselves which arguments are evaluated, and when. See `forms/`."""


def form(*names: str) -> Callable[[Form], Form]:
    """Declare a form: it takes the compiler, the context and the arguments' trees, and returns their Code."""

    def register(build: Form) -> Form:
        FORMS.update(dict.fromkeys(names, build))
        return build

    return register


def _reads_its_place(function: str) -> bool:
    return function in FORMS and FORMS[function].__module__.endswith(".placing")


class Wanted(Enum):
    VALUE = auto()  # references are read
    OPERAND = auto()  # references stay references
    TAIL = auto()  # the same, as the result of a LAMBDA: a call may be left to `invoke`


class CompileContext(NamedTuple):
    sheet: int | None
    """Whose local names are visible."""
    arrays: bool
    """False in a plain formula, where a range that stands for one value is intersected."""
    variables: frozenset[str] = frozenset()
    wanted: Wanted = Wanted.OPERAND
    own_extent: Area | None = None
    """The cells of the Ctrl+Shift+Enter formula, which ROW() and COLUMN() number."""
    lent_arrays: bool = False
    """True if `arrays` holds only because an older function, such as SUMPRODUCT, takes an array here."""
    slots: Mapping[int, int] = MappingProxyType({})
    """By the identity of a node, where in `EvalContext.slots` its value or its edges are."""
    lotus: bool = False
    """True in a formula of a sheet with transition formula evaluation."""


def constant(value: Value) -> Code:
    return lambda place, variables: value


_adopted = lru_cache(maxsize=65_536)(Arithmetic.adopt)


def _in_slot(slot: int, arithmetic: Arithmetic) -> Code:
    if arithmetic.exact:
        return lambda place, variables: _adopted(arithmetic, place.slots[slot])
    return lambda place, variables: place.slots[slot]


# Those of Excel's functions that are not built, and that a file stores with no prefix.
_EXCELS_OTHERS = re.compile(r"(CUBE|GET\.).+|GETPIVOTDATA|ASC|DBCS|JIS|PHONETIC|INFO|CALL|REGISTER\.ID|RTD|EVALUATE")
_CELL_CALLED = tree.Constant(ExcelError(REF, "a cell is called as if it were a function"))
_SUMMARY_POSITION = {"GROUPBY": 2, "PIVOTBY": 3}
_SUMMARIES = frozenset({"SUM", "AVERAGE", "MEDIAN", "COUNT", "COUNTA", "MAX", "MIN", "PRODUCT"})


def _variable_value(key: str) -> Code:
    def read(place: EvalContext, variables: Variables) -> Value:
        value = variables[key]
        return value if type(value) is float or type(value) is np.ndarray else place.read(value)

    return read


def _is_literal(node: tree.Node) -> bool:
    kinds = tree.Constant | tree.ArrayConstant | tree.Unary | tree.Parenthesised
    return all(isinstance(part, kinds) for part in tree.walk(node))


def unsupported(reason: str, kind: type[Unsupported] = Unsupported) -> Code:
    def refuse(place: EvalContext, variables: Variables) -> NoReturn:
        raise kind(reason)

    return refuse


def callee_of(name: tree.Name, names: Names, sheet: int | None) -> Function | NamedFormula | Callable[..., Code] | None:
    """What a name means when it is called, unless it is a variable."""
    defined = names.find(name, sheet)
    if parse_cell(name.spelling) and not (defined or names.has_macros or name.function in FUNCTIONS):
        return lambda compiler, context, *_: compiler.value(_CELL_CALLED, context)
    is_prefixed = name.key.startswith("_XLFN.")  # and so Excel's own, whatever stands in for a macro of that name
    if name.sheet is not None or (defined and defined.is_lambda and not is_prefixed):
        return defined
    built_in = FORMS.get(name.function) or FUNCTIONS.get(name.function)
    if built_in and names.macro(name) and not _is_stored_bare(name):
        return defined
    return built_in or defined


def _is_stored_bare(name: tree.Name) -> bool:
    """True of a function of Excel 2007. A later one has a prefix in the file, and without it is a macro's name."""
    from openpyxl.utils.formulas import FORMULAE  # slow to import

    return name.key in FORMULAE


def is_definable(name: tree.Name, names: Names) -> bool:
    """True if an unknown function is a macro's or an add-in's, which the user may restate, and not Excel's own."""
    is_excels = name.key.startswith("_XLFN.") or _EXCELS_OTHERS.fullmatch(name.function)
    return not is_excels or bool(name.sheet and names.lies_in_another_file(name))


def unknown_function(name: tree.Name, names: Names) -> str:
    if name.sheet and names.lies_in_another_file(name):
        return (
            f"the add-in function {name.spelling}, of {names.other_file(name.sheet)}, is not supported{DEFINE_REMEDY}"
        )
    missing = f"the function {name.function} is not supported"
    if not is_definable(name, names):
        return missing
    if names.has_macros and names.project.damage and not name.key.startswith("_XLL."):
        return f"{missing}: it seems to be the workbook's own macro, but {names.project.damage}{DEFINE_REMEDY}"
    return f"{missing}: it seems to be an add-in's, or a macro that is not in this file{DEFINE_REMEDY}"


def accepts(callee: Function | Callable[..., Code], count: int) -> bool:
    """True if the function or form takes so many arguments."""
    return callee.parameters_for(count) is not None if isinstance(callee, Function) else _form_accepts(callee, count)


@cache
def _form_accepts(build: Callable[..., Code], count: int) -> bool:
    try:
        inspect.signature(build).bind(*range(count + 2))
    except TypeError:
        return False
    return True


class Compiler:
    def __init__(self, names: Names, arithmetic: Arithmetic, watcher: StepWatcher | None = None) -> None:
        """The watcher is told of every LET binding and every result of a named LAMBDA."""
        self.names, self.arithmetic, self.watcher = names, arithmetic, watcher
        self._named: dict[NamedFormula, Code] = {}
        self._callers: dict[tuple[Function, int, tuple[int, ...]], Caller] = {}
        self._built_in = cache(lambda name, count: self._passing_on(tree.Name(name), count))
        self._fixed: set[Code] = set()
        """The code that gives the same value wherever it runs."""
        # A watcher or a subclass wants to see each step.
        is_unwatched = watcher is None and type(self) is Compiler
        self._remembered = RememberedCalls(names, _reads_its_place) if is_unwatched else None

    def formula(self, node: tree.Node, context: CompileContext) -> Code:
        """A whole formula, whose last addition snaps to zero."""
        if isinstance(node, tree.Binary) and node.operator in ("+", "-"):
            left, right = self._number(node.left, context), self._number(node.right, context)
            return operators.binary(node.operator, left, right, self.arithmetic, last=True)
        return self.compile(node, context)

    def value(self, node: tree.Node, context: CompileContext) -> Code:
        return self.compile(node, context if context.wanted is Wanted.VALUE else context._replace(wanted=Wanted.VALUE))

    def operand(self, node: tree.Node, context: CompileContext) -> Code:
        return self.compile(node, context._replace(wanted=Wanted.OPERAND))

    def compile(self, node: tree.Node, context: CompileContext) -> Code:
        try:
            code, gives_value = self._compile(node, context)
        except Failure as failure:
            return constant(failure.error)
        if gives_value or context.wanted is not Wanted.VALUE:
            return code
        if context.arrays:
            return lambda place, variables: place.read(code(place, variables))

        def read(place: EvalContext, variables: Variables) -> Value:
            result = code(place, variables)
            return result if type(result) is float else place.read(place.intersect(result))

        return read

    def watched(self, label: str, code: Code) -> Code:
        watcher = self.watcher
        if watcher is None:
            return code

        def report(place: EvalContext, variables: Variables) -> Value:
            result = code(place, variables)
            watcher(place, label, result)
            return result

        return report

    def selector(self, node: tree.Node, code: Code, pick: Callable[[Scalar], int]) -> Code:
        """Code whose value picks a branch; `node` is the argument that it tests. A subclass may note the picks."""
        return code

    def _compile(self, node: tree.Node, context: CompileContext) -> tuple[Code, bool]:
        """The code, and whether what it gives is sure to need no reading."""
        slot = context.slots.get(id(node))
        match node:
            case tree.Constant() if slot is not None:
                return _in_slot(slot, self.arithmetic), True
            case tree.Range() | tree.TableRange() | tree.Name() if node.sheet and self.names.lies_in_another_file(node):
                if kept := self.names.kept_range(node):
                    return references.cell_range(kept, self.names, slot), False
                file = self.names.other_file(node.sheet)
                return unsupported(f"it is linked to {file}, whose values the file does not keep", Unrepeatable), True
            case tree.Constant(value):
                return self._fix(constant(self.arithmetic.adopt(value))), True
            case tree.ArrayConstant(rows):
                return self._fix(constant(self.arithmetic.adopt(Array.of(rows)))), True
            case tree.Empty():
                return constant(OMITTED), False
            case tree.Parenthesised(inner):
                return self.compile(inner, context), True
            case tree.Range():
                if node.is_cell and context.wanted is Wanted.VALUE and ":" not in (node.sheet or ""):
                    return references.cell_value(node, self.names, slot), True
                return references.cell_range(node, self.names, slot), False
            case tree.TableRange():
                return references.table_range(node, self.names), False
            case tree.Name():
                return self._name(node, context)
            case tree.Call():
                return self._call(node, context)
            case tree.Binary(":" | " " | "," as symbol, left, right):
                return references.combine(symbol, self.operand(left, context), self.operand(right, context)), False
            case tree.Binary("^", base, tree.Constant(2.0)):
                code = self._number(base, context)
                return self._folded(operators.square(code, self.arithmetic), [code]), True
            case tree.Binary(symbol, left, right):
                return self._binary(symbol, left, right, context), True
            case tree.Unary("@" | "#" as symbol, operand):
                return FORMS["SINGLE" if symbol == "@" else "ANCHORARRAY"](self, context, operand), False
            case tree.Unary("-", operand):
                code = self._number(operand, context)
                return self._folded(operators.negation(code, self.arithmetic), [code]), True
            case tree.Unary("%", operand) if self.arithmetic.exact and _is_literal(operand):
                code = self.value(operand, context)
                return self._folded(operators.typed_percentage(code, self.arithmetic), [code]), True
            case tree.Unary("%", operand):
                return self._binary("/", operand, tree.Constant(100.0), context), True
            case tree.Unary(_, operand):
                code = self.value(operand, context)
                return self._folded(operators.plus(code), [code]), True

    def _binary(self, symbol: str, left: tree.Node, right: tree.Node, context: CompileContext) -> Code:
        if context.lotus and symbol in operators.COMPARISONS:
            return lotus.comparison(symbol, self.value(left, context), self.value(right, context), self.arithmetic)
        side = self.value if symbol == "&" else self._number
        first, second = side(left, context), side(right, context)
        return self._folded(operators.binary(symbol, first, second, self.arithmetic), [first, second])

    def _number(self, node: tree.Node, context: CompileContext) -> Code:
        """An operand of arithmetic."""
        code = self.value(node, context)
        return lotus.operand(code, self.arithmetic) if context.lotus else code

    def _fix(self, code: Code) -> Code:
        self._fixed.add(code)
        return code

    def _folded(self, code: Code, operands: list[Code]) -> Code:
        return self._fix(reuse.once(code)) if self._fixed.issuperset(operands) else code

    def _name(self, name: tree.Name, context: CompileContext) -> tuple[Code, bool]:
        key = name.key
        if name.sheet is None and key in context.variables:
            if context.wanted is Wanted.VALUE and context.arrays:
                return _variable_value(key), True
            return lambda place, variables: variables[key], False
        if "_XLETA." in key:
            return constant(BuiltIn(cache(lambda count: self._passing_on(name, count)))), True
        if defined := self.names.find(name, context.sheet):
            return self._defined(defined), False
        if self.names.has_table(key):
            return references.table_range(tree.TableRange(key, (), ()), self.names), False
        return constant(ExcelError(NAME, f"the name {name.spelling} is not defined")), True

    def _defined(self, defined: NamedFormula) -> Code:
        """Compiled when first evaluated, since a name may mention itself."""
        compiled = self._named

        def evaluate(place: EvalContext, variables: Variables) -> Value:
            if defined not in compiled:
                compiled[defined] = self._definition(defined)
            return compiled[defined](place, {})

        return evaluate

    def _definition(self, defined: NamedFormula) -> Code:
        if isinstance(defined.node, FormulaSyntaxError):
            return unsupported(f"the name {defined.stored.name} cannot be read: {defined.node}")
        code = self.formula(defined.node, CompileContext(defined.stored.sheet, arrays=True))
        if defined.is_lambda or isinstance(defined.node, tree.Range):
            return code
        work = work_of(defined.node)

        def counted(place: EvalContext, variables: Variables) -> Value:
            place.budget.descend(1, work * WORK_ON_LANES if place.count else work)
            result = code(place, variables)
            place.budget.depth -= 1
            return result

        return counted

    def _passing_on(self, name: tree.Name, count: int) -> Closure:
        parameters = tuple(f"#{position}" for position in range(count))
        prefix = "_xlfn." if name.function in FUNCTIONS else ""  # so that no macro of that name is meant
        call = tree.Call(tree.Name(prefix + name.function), tuple(map(tree.Name, parameters)))
        body = self.operand(call, CompileContext(None, True, frozenset(parameters)))
        return Closure(CompiledLambda(parameters, count, body, work_of(call)), {})

    def _call(self, call: tree.Call, context: CompileContext) -> tuple[Code, bool]:
        name = call.callee
        if not isinstance(name, tree.Name) or (name.sheet is None and name.key in context.variables):
            return self._lambda_call(call, context), False
        callee = callee_of(name, self.names, context.sheet)
        if callee is None:
            if name.key.startswith("_XLPM."):
                return self._name(name, context)
            if macro := self.names.macro(name):
                codes = [self.operand(argument, context) for argument in call.arguments]
                code = macro_call(self.names.project, name.function, codes, self._built_in)
                return self.watched(f"{macro}() in VBA", code), False
            return unsupported(unknown_function(name, self.names)), True
        if isinstance(callee, NamedFormula):
            return self.watched(f"{callee.stored.name}()", self._lambda_call(call, context, callee)), False
        if not accepts(callee, len(call.arguments)):
            return unsupported(f"{name.function} does not take {len(call.arguments)} arguments"), True
        if isinstance(callee, Function):
            arguments = list(call.arguments)
            if at := _SUMMARY_POSITION.get(callee.name):
                arguments[at] = self._as_stored(arguments[at], context)
            code = self._function_call(callee, name, tuple(arguments), context)
            return code, callee.is_elementwise or code in self._fixed
        return callee(self, context, *call.arguments), False

    def _as_stored(self, node: tree.Node, context: CompileContext) -> tree.Node:
        """A summary that was written as it is typed, SUM, and not as Excel stores it."""
        if not isinstance(node, tree.Name) or node.key not in _SUMMARIES or node.key in context.variables:
            return node
        return node if self.names.find(node, context.sheet) else tree.Name(f"_xleta.{node.key}")

    def _lambda_call(self, call: tree.Call, context: CompileContext, named: NamedFormula | None = None) -> Code:
        function = self.operand(call.callee, context)
        codes = [self.operand(argument, context) for argument in call.arguments]
        if context.wanted is Wanted.TAIL and self.watcher is None:
            return lambda place, names: TailCall(function(place, names), [code(place, names) for code in codes])
        if named and self._remembered:
            return self._remembered.call(named, function, codes)
        make = invoke_once if self.watcher is None else invoke
        return lambda place, names: make(place, function(place, names), [code(place, names) for code in codes])

    def _function_call(
        self, function: Function, name: tree.Name, arguments: tuple[tree.Node, ...], context: CompileContext
    ) -> Code:
        arguments = lotus.completed(function, arguments) if context.lotus else arguments
        is_plain = context.lent_arrays or not context.arrays
        singles = single_positions(function, arguments, lent_arrays=context.lent_arrays) if is_plain else ()
        key = function, len(arguments), singles
        if key not in self._callers:
            kind = ElementwiseCaller if function.is_elementwise else Caller
            self._callers[key] = kind(function, function.parameters_for(len(arguments)) or [], self.arithmetic, singles)
        caller = self._callers[key]
        is_older = name.key == name.function  # the file marks newer functions with a prefix
        for_array = context._replace(arrays=True, lent_arrays=is_older and is_plain)
        for_single = context._replace(arrays=False, lent_arrays=False) if singles else context
        codes = [
            self._single_argument(argument, takes, for_single if position in singles else context)
            if isinstance(takes := parameter.takes, Each)
            else self.operand(argument, for_array if takes.as_array else context)
            for position, (parameter, argument) in enumerate(zip(caller.parameters, arguments, strict=True))
        ]
        call = lotus.call(function, caller.call) if context.lotus else caller.call

        def evaluate(place: EvalContext, variables: Variables) -> Value:
            values = []
            for code in codes:
                values.append(code(place, variables))
            return call(place, values)

        return evaluate if function.needs_host or function.volatile else self._folded(evaluate, codes)

    def _single_argument(self, node: tree.Node, takes: Each, context: CompileContext) -> Code:
        """The caller must see an omitted argument, and a range where it takes none, as they are."""
        if context.lotus and lotus.takes_a_number(takes) and not isinstance(node, tree.Empty):
            return lotus.argument(self.value(node, context), self.arithmetic)
        if not takes.ranges:
            return self.operand(node, context)
        if not isinstance(node, tree.Empty | tree.Name):
            return self.value(node, context)
        code = self.operand(node, context)
        return code if context.arrays else lambda place, variables: place.intersect(code(place, variables))
