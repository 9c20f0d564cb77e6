"""Remember the results of named LAMBDAs that depend on their arguments alone. Libraries repeat such calls often."""

from collections.abc import Callable, Hashable

from drg_excel.engine.evaluate.calls.lambdas import invoke_once
from drg_excel.engine.evaluate.lanes import Value
from drg_excel.engine.evaluate.names import NamedFormula, Names
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.engine.evaluate.work_budget import WorkBudget
from drg_excel.formula import FormulaSyntaxError, tree
from drg_excel.functions.declaring.declare import FUNCTIONS
from drg_excel.functions.declaring.operands import OMITTED, Array
from drg_excel.functions.rules.regions import CONVENTIONS
from drg_excel.values import ExcelError

# No error is among them, since errors that compare equal may have different causes.
_PLAIN = frozenset({float, str, bool, type(None), type(OMITTED)})
_LARGEST_ARGUMENT, _LONGEST_TEXT = 32, 255
_VALUES_KEPT, _SIZE_OF_A_CALL = 1_000_000, 50
# A LAMBDA whose calls seldom repeat, as in a solver, runs out of credit and is no longer looked up.
_FIRST_CREDIT, _CREDIT_OF_A_HIT = 300, 20


class RememberedCalls:
    def __init__(self, names: Names, reads_its_place: Callable[[str], bool]) -> None:
        """`reads_its_place` tells the forms, such as ROW, whose results depend on where they stand."""
        self._names, self._reads_its_place = names, reads_its_place
        self._mentions: dict[NamedFormula, set[NamedFormula] | None] = {}
        self._credit: dict[NamedFormula, int] = {}
        self._results: dict[Hashable, tuple[Value, float]] = {}
        self._size = 0

    def call(self, callee: NamedFormula, function: Code, codes: list[Code]) -> Code:
        """A remembered call counts its work again, and only at its own depth, so that it meets the same limits."""
        credit = self._credit
        if callee not in credit:
            credit[callee] = _FIRST_CREDIT if self._is_pure(callee) else 0

        def evaluate(place: EvalContext, variables: Variables) -> Value:
            closure, arguments = function(place, variables), [code(place, variables) for code in codes]
            if credit[callee] <= 0 or (values := _by_value(arguments)) is None:
                return invoke_once(place, closure, arguments)
            budget, conventions = place.budget, CONVENTIONS.get()
            key = callee, budget.depth, values
            if known := self._results.get(key):
                credit[callee] += _CREDIT_OF_A_HIT
                _count_again(budget, key, known[1])
                return known[0]
            credit[callee] -= 1
            left, asked = budget.left, conventions.times_asked
            result = invoke_once(place.lane(0) if place.count else place, closure, arguments)
            if conventions.times_asked == asked:
                self._keep(key, result, left - budget.left)
                _count_again(budget, key, 0)
            return result

        return evaluate

    def _keep(self, key: Hashable, result: Value, work: float) -> None:
        if type(result) is Array:
            result = Array(result.data.copy(), result.shape, from_cells=result.from_cells)  # it may be a view of cells
        elif type(result) not in _PLAIN and type(result) is not ExcelError:
            return
        elements = result.flat() if type(result) is Array else [result]
        self._size += _SIZE_OF_A_CALL + sum(1 + len(one) // 8 if type(one) is str else 1 for one in elements)
        self._results[key] = result, work
        if self._size > _VALUES_KEPT:
            self._results, self._size = {}, 0

    def _is_pure(self, callee: NamedFormula) -> bool:
        found, waiting = {callee}, [callee]
        while waiting:
            defined = waiting.pop()
            if defined not in self._mentions:
                self._mentions[defined] = self._names_in(defined)
            if (mentioned := self._mentions[defined]) is None:
                return False
            waiting += mentioned - found
            found |= mentioned
        return True

    def _names_in(self, defined: NamedFormula) -> set[NamedFormula] | None:
        """The defined names that it mentions. None if it may itself read a cell, its place, the clock or a macro."""
        if isinstance(defined.node, FormulaSyntaxError):
            return None
        names, mentioned = self._names, set()
        for node in tree.walk(defined.node):
            if isinstance(node, tree.Range | tree.TableRange):
                return None
            if isinstance(node, tree.Name):
                function = FUNCTIONS.get(node.function)
                if self._reads_its_place(node.function) or (function and (function.needs_host or function.volatile)):
                    return None
                if node.sheet is not None or names.has_table(node.key) or names.macro(node):
                    return None
                if other := names.find(node, defined.stored.sheet):
                    mentioned.add(other)
        return mentioned


def _count_again(budget: WorkBudget, key: Hashable, work: float) -> None:
    """An evaluation that keeps its calls pays for each only once. See `invoke_once`."""
    if budget.calls is None or key not in budget.calls:
        budget.spend(work)
    if budget.calls is not None:
        budget.calls[key] = None, None, False


def _by_value(arguments: list[Value]) -> Hashable | None:
    """Return what is equal only for arguments that no formula can tell apart. None unless all are small and plain."""
    values: list[Hashable] = []
    for argument in arguments:
        if type(argument) in _PLAIN:
            values.append(argument)
        elif type(argument) is Array and argument.size <= _LARGEST_ARGUMENT:
            elements = argument.flat()
            if not _PLAIN.issuperset(map(type, elements)):
                return None
            values += (argument.shape, argument.stored_shape, argument.from_cells), *elements
        else:
            return None
    if any(type(value) is str and len(value) > _LONGEST_TEXT for value in values):
        return None
    return (*values, *map(type, values))
