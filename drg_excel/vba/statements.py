"""Parse a procedure into the steps that `machine` runs. A branch or a loop becomes jumps, as GoTo needs."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import OMITTED
from drg_excel.vba import library, operators
from drg_excel.vba import variants as types
from drg_excel.vba.expressions import ExpressionParser, Linker, Term, as_range, constant
from drg_excel.vba.machine import RESUME_NEXT, Evaluate, Frame, MacroParameter, MacroStep, VariableBox
from drg_excel.vba.source import END_OF_LINE, Member
from drg_excel.vba.variants import CALL, RANGE, VARIANT, CellRange, RunTimeError, Variant, VbaArray, to_boolean

_ENDS_A_BLOCK = ("end", "else", "elseif", "case", "next", "loop", "wend", "")
_WORK_OF_A_STEP = 40


@dataclass
class _Label:
    step: int = 0


class ProcedureParser(ExpressionParser):
    """Compiles one procedure: first its `heading`, which its callers need, and later its `body`."""

    def __init__(self, linker: Linker, member: Member) -> None:
        super().__init__(linker, member)
        self._labels: dict[str, _Label] = {}
        self._exits: dict[str, list[_Label]] = {member.kind: [_Label()], "for": [], "do": []}
        self._next_is_shared = False
        """True after the comma of `Next j, i`."""
        self._statements: dict[str, Callable[[], None]] = {
            "if": self._if,
            "select": self._select,
            "for": self._for,
            "do": self._do,
            "while": self._while,
            "dim": self._dim,
            "const": self._const,
            "redim": self._redim,
            "set": self._set,
            "let": self._assign,
            "exit": self._exit,
            "goto": self._goto,
            "on": self._on_error,
            "resume": self._resume,
            "call": self._call,
            "with": self._with,
            "static": self._static,
        }

    def heading(self) -> None:
        tokens, procedure = self.tokens, self.procedure
        name = tokens.name()
        tokens.expect("(")
        while not tokens.accept(")"):
            if self.names:
                tokens.expect(",")
            self._parameter()
        procedure.result_type = self.declared_type(name)
        if procedure.result_type is RANGE:
            raise Unsupported("it gives a Range")
        if tokens.accept("(", ")"):
            procedure.result_type = types.array_of(procedure.result_type)
        if procedure.member.kind == "function":
            self.declare(name, procedure.result_type)
        else:
            self.new_variable()

    def _parameter(self) -> None:
        tokens = self.tokens
        is_optional, by_value = tokens.accept("optional"), tokens.accept("byval")
        tokens.accept("byref")
        if self.procedure.takes_more:
            raise tokens.unexpected()
        self.procedure.takes_more = tokens.accept("paramarray")
        name, is_array = tokens.name(), tokens.accept("(", ")")
        kind = self.declared_type(name)
        default = OMITTED if kind is VARIANT else kind.convert(None)
        if is_optional and tokens.accept("="):
            default = self.constant_expression(kind)
        if not self.procedure.takes_more:
            kind = types.array_of(kind) if is_array else kind
            self.procedure.parameters.append(MacroParameter(kind, by_value, is_optional, default))
        self.declare(name, kind, is_parameter=True)

    def body(self) -> None:
        kind = self.procedure.member.kind
        self._emit(lambda frame: None)
        self._block()
        self.tokens.expect("end", kind)
        self._mark(self._exits[kind][0])
        for word, label in self._labels.items():
            if not label.step:
                raise Unsupported(f"the label {word} is missing")
        for word, token in self.undeclared.items():
            if self.linker.has_other_libraries or library.OTHER_CONSTANTS.fullmatch(word):
                self.tokens.line = token.line
                raise Unsupported(f"{token.spelling} may be a constant of a library, and is not supported")

    def _emit(self, run: Callable[[Frame], int | None], *, is_statement: bool = False) -> None:
        self.procedure.steps.append(MacroStep(run, self.work + _WORK_OF_A_STEP, self.tokens.line, is_statement))
        self.work = 0

    def _perform(self, action: Evaluate) -> None:
        def run(frame: Frame) -> None:
            action(frame)

        self._emit(run, is_statement=True)

    def _mark(self, label: _Label) -> _Label:
        label.step = len(self.procedure.steps)
        return label

    def _jump(self, label: _Label) -> None:
        self._emit(lambda frame: label.step)

    def _jump_if(self, condition: Term, label: _Label, *, truth: bool) -> None:
        test = condition.value
        self._emit(lambda frame: label.step if to_boolean(test(frame)) is truth else None)

    def _block(self, *, in_one_line: bool = False) -> None:
        tokens = self.tokens
        with self.nested():
            while not self._next_is_shared and tokens.peek() not in _ENDS_A_BLOCK:
                if in_one_line and tokens.peek() == END_OF_LINE:
                    return
                if tokens.accept(END_OF_LINE):
                    self._line_label()
                elif not tokens.accept(":"):
                    self._statement()
                    if not tokens.at_end_of_statement and not self._next_is_shared:
                        raise tokens.unexpected()

    def _line_label(self) -> None:
        word = self.tokens.peek()
        is_keyword = word in _ENDS_A_BLOCK or word in self._statements
        if word.isdigit() or (word[:1].isalpha() and self.tokens.peek(1) == ":" and not is_keyword):
            label = self._label()
            if label.step:
                raise Unsupported(f"the label {word} is there twice")
            self._mark(label)

    def _label(self) -> _Label:
        token = self.tokens.take() if self.tokens.peek().isdigit() else self.tokens.name()
        return self._labels.setdefault(token.word, _Label())

    def _statement(self) -> None:
        tokens, word = self.tokens, self.tokens.peek()
        if word in self._statements:
            tokens.take()
            self._statements[word]()
        elif word.rstrip("%&!#$") in self.names:
            self._assign()
        elif tokens.accept("application", ".", "volatile") or tokens.accept("debug", ".", "print"):
            while not tokens.at_end_of_statement:
                if not tokens.accept(";") and not tokens.accept(","):
                    self._perform(self.expression().value)
        elif tokens.accept("err", ".", "clear"):
            self._perform(_clear_error)
        elif tokens.accept("err", ".", "raise"):
            number, *others = [term.value for term in self.bare_arguments() if term] or [constant(0).value]
            self._perform(lambda frame: _raise(number(frame), [other(frame) for other in others]))
        elif tokens.peek(1) == "=" or not word[:1].isalpha():
            self._assign()
        else:
            self._call(in_brackets=False)

    def _call(self, *, in_brackets: bool = True) -> None:
        name = self.tokens.name()
        member = self.member(name)
        if (member.kind == "const") if member else name.word != "msgbox":
            raise Unsupported(f"{name.spelling} is not supported")
        arguments = self.arguments() if in_brackets else self.bare_arguments()
        self._perform((self.call(member, arguments) if member else self.library_call(name, arguments)).value)

    def _target(self) -> tuple[Term, Callable[[Frame], VariableBox]]:
        word = self.tokens.peek().rstrip("%&!#$")
        target = self.operand()
        if target.box is None:
            raise Unsupported("it assigns to a cell, or to something else that is no variable")
        self.undeclared.pop(word, None)
        return target, target.box

    def _assign(self) -> None:
        target, find = self._target()
        self.tokens.expect("=")
        if target.type is RANGE:
            raise Unsupported("it writes to a cell")
        self._store(find, self.expression().value, is_statement=True)

    def _store(self, find: Callable[[Frame], VariableBox], value: Evaluate, *, is_statement: bool = False) -> None:
        def run(frame: Frame) -> None:
            result, box = value(frame), find(frame)
            box[0] = box[1](result)

        self._emit(run, is_statement=is_statement)

    def _set(self) -> None:
        _, find = self._target()
        self.tokens.expect("=")
        value = self.expression().value
        self._perform(lambda frame: _set_range(find(frame), as_range(value(frame))))

    def _stored(self, term: Term, convert: Callable[[Variant], Variant] = types.to_variant) -> Term:
        """Evaluate the term now, for later steps to read."""
        slot = self.new_variable()
        self._store(lambda frame: frame[slot], lambda frame: convert(term.value(frame)))
        return Term(lambda frame: frame[slot][0], term.is_variant)

    def _static(self) -> None:
        raise Unsupported("a Static variable outlives a call")

    def _const(self) -> None:
        while True:
            name = self.tokens.name()
            self.bind(name, self.constant_value(name))
            if not self.tokens.accept(","):
                return

    def _dim(self) -> None:
        while True:
            name = self.tokens.name()
            is_dynamic = self.tokens.accept("(", ")")
            limits = self._bounds() if not is_dynamic and self.tokens.peek() == "(" else []
            kind = self.declared_type(name)
            if not all(term.is_constant for pair in limits for term in pair) or (
                kind is RANGE and (limits or is_dynamic)
            ):
                raise Unsupported("an array has bounds that are not constant, or holds ranges")
            first = VbaArray(_ranges(limits, []), kind) if limits else None
            self.declare(name, types.array_of(kind, fixed=bool(limits)) if limits or is_dynamic else kind, first)
            if not self.tokens.accept(","):
                return

    def _bounds(self) -> list[tuple[Term, Term]]:
        limits: list[tuple[Term, Term]] = []
        while self.tokens.accept("," if limits else "("):
            first = self.expression()
            limits.append((first, self.expression()) if self.tokens.accept("to") else (constant(self.base), first))
        self.tokens.expect(")")
        return limits

    def _redim(self) -> None:
        preserves = self.tokens.accept("preserve")
        self._resize(preserves)
        while self.tokens.accept(","):
            self._resize(preserves)

    def _resize(self, preserves: bool) -> None:
        name, limits = self.tokens.name(), self._bounds()
        is_typed, kind = self.tokens.peek() == "as", self.declared_type(name)
        target = self.names.get(name.word.rstrip("%&!#$"))
        if target is None and self.member(name) is None:
            target = self.declare(name, types.array_of(kind))
        if target is None or target.box is None or not limits or kind is RANGE:
            raise Unsupported(f"{name.spelling} cannot be given a size")
        find, element = target.box, target.type.element or (kind if is_typed else None)

        def resize(frame: Frame) -> None:
            box, bounds = find(frame), _ranges(limits, frame)
            old = box[0] if type(box[0]) is VbaArray else None
            # The variable is asked whether it takes such an array, with an empty one, which costs no copying.
            array = box[1](VbaArray([], element or (old.element if old and preserves else VARIANT)))
            if preserves and old is None:
                raise Unsupported("ReDim Preserve is given something that is no array")
            box[0] = _resized(old, bounds) if old and old.bounds and preserves else VbaArray(bounds, array.element)

        self._perform(resize)

    def _if(self) -> None:
        tokens, end = self.tokens, _Label()
        in_one_line = None
        while in_one_line is None or (not in_one_line and tokens.accept("elseif")):
            otherwise = _Label()
            self._jump_if(self.expression(), otherwise, truth=False)
            tokens.expect("then")
            if in_one_line is None:
                in_one_line = tokens.peek() != END_OF_LINE
            self._block(in_one_line=in_one_line)
            if tokens.peek() in ("else", "elseif"):
                self._jump(end)
            self._mark(otherwise)
        if tokens.accept("else"):
            self._block(in_one_line=in_one_line)
        if not in_one_line:
            tokens.expect("end", "if")
        self._mark(end)

    def _select(self) -> None:
        tokens, end = self.tokens, _Label()
        tokens.expect("case")
        subject = self._stored(self.expression())
        while tokens.accept(END_OF_LINE) or tokens.accept(":"):
            continue
        while tokens.accept("case"):
            chosen, otherwise = _Label(), _Label()
            if not tokens.accept("else"):
                self._jump_if(self._case(subject), chosen, truth=True)
                while tokens.accept(","):
                    self._jump_if(self._case(subject), chosen, truth=True)
                self._jump(otherwise)
            self._mark(chosen)
            self._block()
            self._jump(end)
            self._mark(otherwise)
        tokens.expect("end", "select")
        self._mark(end)

    def _case(self, subject: Term) -> Term:
        self.tokens.accept("is")
        if self.tokens.peek() in operators.COMPARISONS:
            return self.binary(self.tokens.take().word, subject, self.expression())
        first = self.expression()
        if not self.tokens.accept("to"):
            return self.binary("=", subject, first)
        return self.binary("and", self.binary(">=", subject, first), self.binary("<=", subject, self.expression()))

    def _loop_body(self, kind: str, end: _Label) -> None:
        self._exits[kind].append(end)
        self._block()
        self._exits[kind].pop()

    def _for(self) -> None:
        tokens, end = self.tokens, _Label()
        is_each, name = tokens.accept("each"), tokens.peek()
        counter, find = self._target()
        if is_each:
            start = self._each(find, end)
            self._loop_body("for", end)
        else:
            start, step = self._count(counter, find, end)
            self._loop_body("for", end)
            self._store(find, self.binary("+", counter, step).value)
        self._jump(start)
        self._mark(end)
        if not self._next_is_shared:
            tokens.expect("next")
        if tokens.peek().rstrip("%&!#$") == name.rstrip("%&!#$"):
            tokens.take()
        self._next_is_shared = bool(self._exits["for"]) and tokens.accept(",")

    def _count(self, counter: Term, find: Callable[[Frame], VariableBox], end: _Label) -> tuple[_Label, Term]:
        convert = types.numeric if counter.is_variant else counter.type.convert
        self.tokens.expect("=")
        first = self._stored(self.expression(), convert)
        self.tokens.expect("to")
        last = self._stored(self.expression(), convert)
        step = self._stored(self.expression() if self.tokens.accept("step") else constant(1), convert)
        self._store(find, first.value)
        start = self._mark(_Label())
        above, below = (self.binary(symbol, counter, last).value for symbol in "><")
        by, now, limit = step.value, counter.value, last.value

        def test(frame: Frame) -> int | None:
            if by(frame) is None:
                raise Unsupported("it jumps into a For loop")
            if type(value := now(frame)) in types.WHOLE_RANGES and type(final := limit(frame)) in types.WHOLE_RANGES:
                return end.step if (value > final if by(frame) >= 0 else value < final) else None
            return end.step if (above if by(frame) >= 0 else below)(frame) else None

        self._emit(test)
        return start, step._replace(is_variant=False)

    def _each(self, find: Callable[[Frame], VariableBox], end: _Label) -> _Label:
        self.tokens.expect("in")
        remaining = self._stored(self.expression(), _elements).value
        start = self._mark(_Label())

        def advance(frame: Frame) -> int | None:
            if remaining(frame) is None:
                raise Unsupported("it jumps into a For loop")
            box = find(frame)
            for element in remaining(frame):
                if type(element) is CellRange:
                    _set_range(box, element)
                else:
                    box[0] = box[1](element)
                return None
            box[0] = types.AFTER_FOR_EACH
            return end.step

        self.work += 5 * _WORK_OF_A_STEP
        self._emit(advance)
        return start

    def _do(self) -> None:
        start, end = self._mark(_Label()), _Label()
        self._leave_on_condition(end)
        self._loop_body("do", end)
        self.tokens.expect("loop")
        self._leave_on_condition(end)
        self._jump(start)
        self._mark(end)

    def _leave_on_condition(self, end: _Label) -> None:
        if self.tokens.peek() in ("while", "until"):
            truth = self.tokens.take().word == "until"
            self._jump_if(self.expression(), end, truth=truth)

    def _while(self) -> None:
        start, end = self._mark(_Label()), _Label()
        self._jump_if(self.expression(), end, truth=False)
        self._block()
        self.tokens.expect("wend")
        self._jump(start)
        self._mark(end)

    def _with(self) -> None:
        tokens = self.tokens
        if tokens.accept("application", ".", "worksheetfunction") or tokens.accept("worksheetfunction"):
            self.with_objects.append(True)
        else:
            tokens.expect("application")
            self.with_objects.append(False)
        if not tokens.at_end_of_statement:
            raise tokens.unexpected()
        self._block()
        tokens.expect("end", "with")
        self.with_objects.pop()

    def _exit(self) -> None:
        if not self._exits.get(self.tokens.peek()):
            raise self.tokens.unexpected()
        self._jump(self._exits[self.tokens.take().word][-1])

    def _goto(self) -> None:
        self._jump(self._label())

    def _on_error(self) -> None:
        self.tokens.expect("error")
        if self.tokens.accept("resume", "next"):
            handler = _Label(RESUME_NEXT)
        else:
            self.tokens.expect("goto")
            handler = _Label() if self.tokens.accept("0") else self._label()

        def run(frame: Frame) -> None:
            frame[0].handler = handler.step
            _clear_error(frame)

        self._emit(run)

    def _resume(self) -> None:
        goes_on, procedure = self.tokens.accept("next"), self.procedure
        label = None if goes_on or self.tokens.at_end_of_statement or self.tokens.accept("0") else self._label()

        def run(frame: Frame) -> int:
            failed: int = frame[0].failed
            if not failed:
                raise Unsupported("Resume is reached without an error")
            frame[0].failed = 0
            _clear_error(frame)
            return label.step if label else procedure.after(failed) if goes_on else failed

        self._emit(run)


def _clear_error(frame: Frame) -> None:
    CALL.get().error_number = 0


def _raise(number: Variant, descriptions: list[Variant]) -> None:
    raise RunTimeError(types.to_long(number) or types.INVALID_ARGUMENT)


def _set_range(box: VariableBox, cells: CellRange) -> None:
    if box[1] not in (VARIANT.convert, RANGE.convert):
        raise Unsupported("a range is put in a variable that cannot hold one")
    box[0] = cells


def _elements(collection: Variant) -> Variant:
    if type(collection) is VbaArray and collection.bounds:
        return iter(collection.items)
    return as_range(collection).cells()


def _ranges(limits: list[tuple[Term, Term]], frame: Frame) -> list[range]:
    bounds = [range(types.to_long(low.value(frame)), types.to_long(high.value(frame)) + 1) for low, high in limits]
    if not all(bounds):
        raise RunTimeError(types.OUT_OF_RANGE)
    return bounds


def _resized(old: VbaArray, bounds: list[range]) -> VbaArray:
    """Do ReDim Preserve, in which only the upper bound of the last dimension may change."""
    if old.bounds[:-1] != bounds[:-1]:
        raise RunTimeError(types.OUT_OF_RANGE)
    if old.bounds[-1].start != bounds[-1].start:
        raise Unsupported("ReDim Preserve changes a lower bound")
    size = math.prod(map(len, bounds))
    added = VbaArray([range(max(size - len(old.items), 0))], old.element)
    return VbaArray(bounds, old.element, old.items[:size] + added.items)
