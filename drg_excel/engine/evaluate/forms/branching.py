"""IF and its kin. Only the branch that is taken is evaluated and, on lanes, only on the lanes that take it."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from drg_excel.engine.evaluate import lanes, operators
from drg_excel.engine.evaluate.broadcasting import ElementRule, lift
from drg_excel.engine.evaluate.calls.lambdas import Split, TailCall, finish, invoke_once
from drg_excel.engine.evaluate.compiler import CompileContext, Compiler, Wanted, form, unsupported
from drg_excel.engine.evaluate.forms.binding import variables_in
from drg_excel.engine.evaluate.lambda_arrays import (
    NOT_A_VALUE,
    LambdaArray,
    keeping_lambdas,
    with_lambdas,
    without_lambdas,
)
from drg_excel.engine.evaluate.lanes import CannotVectorize, Value
from drg_excel.engine.evaluate.place import Code, EvalContext, Variables
from drg_excel.formula import tree
from drg_excel.functions.declaring.operands import Array, Data, Lambda, packed
from drg_excel.functions.rules.coercion import to_logical, to_number
from drg_excel.values import NA, VALUE, ExcelError, Failure, Scalar

_NOTHING = tree.Constant(None)
_NO_MATCH = tree.Constant(ExcelError(NA, "none of the conditions is met"))
# A name that no formula can spell.
_SUBJECT_KEY = "#SUBJECT"
_SUBJECT = tree.Name(_SUBJECT_KEY)


class Choice:
    """Evaluates the branch that a selector's value picks."""

    def __init__(
        self,
        compiler: Compiler,
        context: CompileContext,
        branches: Sequence[tree.Node],
        pick: Callable[[Scalar], int],
        pick_many: Callable[[Data], Data | None],
        *,
        spreads_text: bool = False,
    ) -> None:
        """`pick` gives a branch's index, or raises Failure. `pick_many` is its short cut for doubles and logicals.

        With `spreads_text`, the error for text that picks nothing takes the shape of the branches.
        """
        branches = [_NOTHING if isinstance(branch, tree.Empty) else branch for branch in branches]
        self.codes = [compiler.compile(branch, context) for branch in branches]
        self._branches, self._context = branches, context
        self._constants = all(isinstance(branch, tree.Constant) for branch in branches)
        self.pick, self._pick_many, self._in_tail = pick, pick_many, context.wanted is Wanted.TAIL
        self._spreads_text = spreads_text

    @cached_property
    def _uses(self) -> list[list[str]]:
        """The variables of each branch, which matter only once lanes part."""
        return [variables_in(branch, self._context) for branch in self._branches]

    def choose(self, place: EvalContext, variables: Variables, selector: Value) -> Value:
        if type(selector) is np.ndarray:
            if selector.ndim == 1:
                return self._on_lanes(place, variables, selector)
            if selector.shape[:2] == (1, 1):
                if selector.dtype == object and ExcelError in map(type, selector[0, 0]):
                    raise CannotVectorize
                return self._on_lanes(place, variables, selector[0, 0])
            return self._by_element(place, variables, selector)
        if isinstance(selector, Array):
            if selector.size > 1 or (not selector.from_cells and without_lambdas(selector).first_error()):
                return self._by_element(place, variables, selector)
            selector = without_lambdas(selector).at(0, 0)
        picked = self._picked(selector)
        if not isinstance(picked, ExcelError):
            return self.codes[picked](place, variables)
        if self._spreads_text and type(selector) is str:
            return self._by_element(place, variables, Array.single(selector))
        return picked

    def _picked(self, selector: Scalar) -> int | ExcelError:
        if isinstance(selector, Lambda):
            return NOT_A_VALUE
        try:
            return self.pick(selector)
        except Failure as failure:
            return failure.error

    def _on_lanes(self, place: EvalContext, variables: Variables, selectors: Data) -> Value:
        picks, parts = self._pick_many(selectors) if selectors.dtype != object else None, []
        if picks is None:
            outcomes = list(map(self._picked, selectors.tolist()))
            picks = np.array([outcome if type(outcome) is int else -1 for outcome in outcomes])
            if (failed := np.flatnonzero(picks < 0)).size:
                if self._spreads_text and str in map(type, selectors[failed]):
                    raise CannotVectorize
                parts.append((failed, packed([outcomes[lane] for lane in failed.tolist()])))
        if self._constants and not parts and picks.min() != picks.max():
            return packed([code(place, variables) for code in self.codes]).take(picks)
        for pick, code in enumerate(self.codes):
            (index,) = (picks == pick).nonzero()
            if len(index) == place.count:
                return code(place, variables)
            if len(index):
                narrowed = {name: lanes.take(variables[name], index) for name in self._uses[pick]}
                parts.append((index, code(place.take(index), narrowed)))
        return Split(parts) if self._in_tail else place.merge(parts)

    def _by_element(self, place: EvalContext, variables: Variables, selectors: Value) -> Value:
        """An array selects element by element, from all the branches. An empty cell that it selects is 0."""
        if place.budget.depth and place.budget.calls is None:
            place.budget.calls = {}
        branches = [place.read(_finished(place, code(place, variables))) for code in self.codes]
        zero = place.surroundings.arithmetic.number(0)

        def one(selector: Scalar, *values: Scalar) -> Scalar:
            picked = self._picked(selector)
            value = picked if isinstance(picked, ExcelError) else values[picked]
            return zero if value is None else value

        # The short cut would turn a branch's truth values into numbers.
        quick = self._pick_many is _pick_by_truth and not any(map(_holds_logicals, branches))
        rule = ElementRule(one, _select_doubles if quick else None)
        if LambdaArray not in map(type, branches):
            return lift(place, rule, [selectors, *branches])
        if place.count:
            raise CannotVectorize
        return keeping_lambdas(lambda values: lift(place, rule, [selectors, *values]), branches)


def _finished(place: EvalContext, branch: Value) -> Value:
    return invoke_once(place, branch.function, branch.arguments) if type(branch) is TailCall else finish(place, branch)


def _select_doubles(conditions: Data, if_true: Data, if_false: Data) -> tuple[Data, None]:
    return np.where(conditions, if_true, if_false), None


def _holds_logicals(value: Value) -> bool:
    data = value.data if isinstance(value, Array) else value
    return type(data) is bool or (type(data) is np.ndarray and data.dtype == np.bool_)


def _pick_by_truth(selectors: Data) -> Data:
    picks: Data = (selectors == 0).view(np.uint8)
    return picks


def _pick_if_true(selector: Scalar) -> int:
    return int(not to_logical(selector))


def _either(compiler: Compiler, tested: tree.Node, condition: Code, choice: Choice) -> Code:
    condition = compiler.selector(tested, condition, choice.pick)
    first, second = choice.codes

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        selector = condition(place, variables)
        if selector is True:
            return first(place, variables)
        return second(place, variables) if selector is False else choice.choose(place, variables, selector)

    return evaluate


def _tested(compiler: Compiler, context: CompileContext, node: tree.Node) -> Code:
    """What IF and IFERROR test is intersected even inside SUMPRODUCT, unless the formula is an array formula."""
    return compiler.value(node, context._replace(arrays=False, lent_arrays=False) if context.lent_arrays else context)


def _with_subject(context: CompileContext, value: Code, build: Callable[[CompileContext], Code]) -> Code:
    """Evaluate the value once, for code that mentions it as _SUBJECT."""
    body = build(context._replace(variables=context.variables | {_SUBJECT_KEY}))
    return lambda place, variables: body(place, {**variables, _SUBJECT_KEY: value(place, variables)})


@form("IF")
def if_(
    compiler: Compiler,
    context: CompileContext,
    condition: tree.Node,
    if_true: tree.Node,
    if_false: tree.Node | None = None,
) -> Code:
    """One value if the condition holds, and another if it does not."""
    choice = Choice(compiler, context, (if_true, if_false or tree.Constant(False)), _pick_if_true, _pick_by_truth)
    return _either(compiler, condition, _tested(compiler, context, condition), choice)


@form("IFS")
def ifs(compiler: Compiler, context: CompileContext, condition: tree.Node, value: tree.Node, *more: tree.Node) -> Code:
    """The value that follows the first condition that holds."""
    if len(more) % 2:
        return unsupported("IFS has a condition without a value")
    context = context._replace(lent_arrays=False)
    otherwise = tree.Call(tree.Name("_xlfn.IFS"), more) if more else _NO_MATCH
    choice = Choice(compiler, context, (value, otherwise), _pick_if_true, _pick_by_truth, spreads_text=True)
    return _either(compiler, condition, compiler.value(condition, context), choice)


@form("SWITCH")
def switch(
    compiler: Compiler, context: CompileContext, subject: tree.Node, case: tree.Node, value: tree.Node, *more: tree.Node
) -> Code:
    """The value that follows the first case equal to the subject, or else the last argument."""
    otherwise = tree.Call(tree.Name("_xlfn.SWITCH"), (_SUBJECT, *more)) if len(more) > 1 else (*more, _NO_MATCH)[0]

    def build(inner: CompileContext) -> Code:
        inner = inner._replace(lent_arrays=False)
        wanted = compiler.value(case, inner)
        matches = operators.binary(
            "=",
            lambda place, variables: variables[_SUBJECT_KEY],
            wanted if isinstance(case, tree.Constant) else _blanks_as_zero(compiler, wanted),
            compiler.arithmetic,
        )
        choice = Choice(compiler, inner, (value, otherwise), _pick_if_true, _pick_by_truth)
        return _either(compiler, case, matches, choice)

    if subject is _SUBJECT:
        return build(context)
    return _with_subject(context, _blanks_as_zero(compiler, compiler.value(subject, context)), build)


def _blanks_as_zero(compiler: Compiler, code: Code) -> Code:
    """Unlike the = operator, SWITCH matches an empty cell with neither FALSE nor empty text."""
    zero = compiler.arithmetic.number(0)
    rule = ElementRule(
        lambda value: zero if value is None else value, lambda doubles: (doubles, None), logicals_count=False
    )

    def evaluate(place: EvalContext, variables: Variables) -> Value:
        value = code(place, variables)
        return value if type(value) is float or type(value) is str else lift(place, rule, [value])

    return evaluate


@form("CHOOSE")
def choose(compiler: Compiler, context: CompileContext, index: tree.Node, value: tree.Node, *more: tree.Node) -> Code:
    """The value at the given position among the rest of the arguments."""
    count = 1 + len(more)

    def pick(selector: Scalar) -> int:
        position = to_number(selector)
        if not 1 <= position < count + 1:
            raise Failure(VALUE, f"CHOOSE has no value number {float(position):g}")
        return int(position) - 1

    def pick_many(selectors: Data) -> Data | None:
        return selectors.astype(np.intp) - 1 if selectors.min() >= 1 and selectors.max() < count + 1 else None

    selector = compiler.selector(index, compiler.value(index, context), pick)
    choice = Choice(compiler, context, (value, *more), pick, pick_many)
    return lambda place, variables: choice.choose(place, variables, selector(place, variables))


@form("IFERROR")
def if_error(compiler: Compiler, context: CompileContext, value: tree.Node, if_error: tree.Node) -> Code:
    """The value or, if that is an error, the second argument."""
    return _replacing(compiler, context, value, if_error, lambda subject: isinstance(subject, ExcelError))


@form("IFNA")
def if_not_available(compiler: Compiler, context: CompileContext, value: tree.Node, if_na: tree.Node) -> Code:
    """The value or, if that is #N/A, the second argument."""
    return _replacing(compiler, context, value, if_na, lambda subject: subject == ExcelError(NA))


def _replacing(
    compiler: Compiler, context: CompileContext, value: tree.Node, substitute: tree.Node, is_bad: Callable[[Any], bool]
) -> Code:
    rule = ElementRule(is_bad, lambda doubles: (np.zeros(doubles.shape, np.bool_), None))

    def test(place: EvalContext, variables: Variables) -> Value:
        subject = variables[_SUBJECT_KEY]
        if type(subject) is float or type(subject) is str or type(subject) is ExcelError:
            return is_bad(subject)
        return not isinstance(subject, Lambda) and lift(place, rule, [with_lambdas(subject)])

    def build(inner: CompileContext) -> Code:
        # Where the substitute is the larger array, the test is padded with #N/A, which is replaced too.
        choice = Choice(compiler, inner, (substitute, _SUBJECT), lambda bad: int(bad is False), _pick_by_truth)
        return _either(compiler, value, test, choice)

    return _with_subject(context, _tested(compiler, context, value), build)
