"""Parse VBA's expressions into nested Python functions of a `Frame`."""

import inspect
import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, Protocol

from drg_excel.errors import Unsupported
from drg_excel.functions.rules.arithmetic import LARGEST
from drg_excel.vba import cells, library, operators
from drg_excel.vba import variants as types
from drg_excel.vba.machine import ElementBox, Evaluate, Frame, MacroParameter, Procedure, VariableBox
from drg_excel.vba.source import Member, ModuleOutline, SourceToken, Tokens
from drg_excel.vba.variants import CALL, RANGE, VARIANT, CellRange, DataType, Long, RunTimeError, Variant, VbaArray

_LEVELS = ("imp", "eqv", "xor", "or", "and", "not", "= <> < > <= >=", "&", "+ -", "mod", "\\", "* /", "negation", "^")
_PRECEDENCE = {symbol: level for level, symbols in enumerate(_LEVELS) for symbol in symbols.split()}
_PREFIXES = {"not": "not", "-": "negation", "+": "negation"}
_SUFFIXES = {"%": types.INTEGER, "&": types.LONG, "!": types.SINGLE, "#": types.DOUBLE, "$": types.STRING}
_SHORT_NAMES = {
    "var": VARIANT,
    "byte": types.BYTE,
    "int": types.INTEGER,
    "lng": types.LONG,
    "sng": types.SINGLE,
    "dbl": types.DOUBLE,
    "bool": types.BOOLEAN,
    "str": types.STRING,
}
_TYPES = {kind.name.lower(): kind for kind in (*_SHORT_NAMES.values(), RANGE)}
_RESERVED = """
    addressof and as byref byval call case close const dim do each else elseif end eqv erase exit for function get
    gosub goto if imp in input is let like lock loop lset mod next not on open option or print put raiseevent
    randomize redim reset resume return rset seek select set static stop sub then to typeof unlock until wend while
    with write xor
"""
_KEYWORDS = frozenset(_RESERVED.split())
_DEEPEST = 100
_WORK_OF_A_TERM, _WORK_OF_A_FUNCTION = 25, 150


class Term(NamedTuple):
    """A compiled expression."""

    value: Evaluate
    is_variant: bool
    is_constant: bool = False
    box: Callable[[Frame], VariableBox] | None = None
    """Finds the variable or the element, if it is one."""
    type: DataType = VARIANT
    """As which that is declared."""


class Linker(Protocol):
    """What a parser may ask of the rest of the project."""

    has_other_libraries: bool

    def is_module(self, word: str) -> bool: ...

    def find(self, word: str, seen_from: ModuleOutline, inside: str = "") -> Member | None: ...

    def constant(self, member: Member) -> Term: ...

    def procedure(self, member: Member) -> Procedure: ...


def constant(value: Variant, *, is_variant: bool = False) -> Term:
    return Term(lambda frame: value, is_variant, is_constant=True)


class ExpressionParser:
    """Compiles the expressions of one member. Raises Unsupported, whose line is then that of `tokens`."""

    def __init__(self, linker: Linker, member: Member) -> None:
        self.linker, self.module = linker, member.module
        self.tokens = Tokens(member.tokens, member.tokens[0].line)
        self.procedure = Procedure(member)
        self.names: dict[str, Term] = {}
        self.undeclared: dict[str, SourceToken] = {}
        """The undeclared variables to which nothing has been assigned."""
        self.slots, self.work, self._depth = 1, 0, 0
        self.with_objects: list[bool] = []
        """For each open With, whether it is WorksheetFunction's, and not Application's."""

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > _DEEPEST:
            raise Unsupported("the code is nested too deeply")
        yield
        self._depth -= 1

    def expression(self, level: int = 0) -> Term:
        with self.nested():
            term = self._prefixed() if self.tokens.peek() in _PREFIXES else self.operand()
            while (symbol := self.tokens.peek()) not in ("not", "negation") and _PRECEDENCE.get(symbol, -1) >= level:
                self.tokens.take()
                term = self.binary(symbol, term, self.expression(_PRECEDENCE[symbol] + 1))
        return term

    def constant_expression(self, kind: DataType = VARIANT) -> Variant:
        term = self.expression()
        if not term.is_constant:
            raise Unsupported("a constant cannot be worked out")
        return kind.convert(term.value([]))

    def constant_value(self, name: SourceToken) -> Term:
        """Parse what follows the name in a Const statement. Without a type, it has that of its value."""
        kind = self.declared_type(name) if self.tokens.peek() == "as" else _SUFFIXES.get(name.word[-1])
        if kind is None and self.implied_type(name) is not VARIANT:
            raise Unsupported(f"it is not known whether the module's Def statement gives {name.spelling} its type")
        self.tokens.expect("=")
        return constant(self.constant_expression(kind or VARIANT), is_variant=kind is VARIANT)

    def binary(self, symbol: str, left: Term, right: Term) -> Term:
        ignores_case = "compare text" in self.module.options
        general = operators.operation(symbol, left.is_variant, right.is_variant, ignores_case=ignores_case)
        self.work += _WORK_OF_A_TERM if symbol in operators.ARITHMETIC else 3 * _WORK_OF_A_TERM
        term = Term(_binary(symbol, left.value, right.value, general), left.is_variant or right.is_variant)
        return _folded(term) if left.is_constant and right.is_constant else term

    def _prefixed(self) -> Term:
        symbol = self.tokens.take().word
        operand, is_variant, is_constant, _, _ = inner = self.expression(_PRECEDENCE[_PREFIXES[symbol]] + 1)
        self.work += 2 * _WORK_OF_A_TERM
        if symbol == "+":
            return inner._replace(box=None)
        if symbol == "not":
            term = Term(lambda frame: operators.invert(operand(frame)), is_variant)
        else:
            term = Term(lambda frame: operators.negate(operand(frame), is_variant), is_variant)
        return _folded(term) if is_constant else term

    def operand(self) -> Term:
        term = self._primary()
        while self.tokens.peek() in ("(", "."):
            self.work += _WORK_OF_A_FUNCTION
            term = self._range_member(term) if self.tokens.accept(".") else _indexed(term, self._values())
        return term

    def _primary(self) -> Term:
        word = self.tokens.peek()
        self.work += _WORK_OF_A_TERM
        if self.tokens.accept("("):
            inner = self.expression()
            self.tokens.expect(")")
            return inner if inner.box is None else Term(lambda frame: types.plain(inner.value(frame)), inner.is_variant)
        if len(word) > 1 and word[0] == '"':
            return constant(self.tokens.take().spelling[1:-1].replace('""', '"'))
        if word.startswith("&h") or word.lstrip(".")[:1] in tuple("0123456789"):
            return constant(_number(self.tokens.take().word))
        if self.with_objects and self.tokens.accept("."):
            return self._worksheet_function(self.with_objects[-1] or self.tokens.accept("worksheetfunction", "."))
        if word in _KEYWORDS:
            raise self.tokens.unexpected()
        return self._named(self.tokens.name())

    def _named(self, token: SourceToken) -> Term:
        word = token.word.rstrip("%&!#$")
        is_own_call = word == self.procedure.member.name.lower() and self.tokens.peek() == "(" and self.is_result(word)
        if word in self.names and not is_own_call:
            return self.names[word]
        if member := self.member(token):
            return self.linker.constant(member) if member.kind == "const" else self.call(member, self.arguments())
        if word in ("application", "worksheetfunction") and self.tokens.accept("."):
            return self._worksheet_function(word != "application" or self.tokens.accept("worksheetfunction", "."))
        if word == "err":
            return self._error_property()
        if word in ("vba", "math", "strings") and self.tokens.accept("."):
            if word == "vba":
                self.tokens.accept("math", ".")
            token, base = self.tokens.name(), 0
        else:
            base = self.base
        if token.word == "array":
            return _array(self._values(), base)
        if token.word in library.FUNCTIONS:
            return self.library_call(token, self.arguments())
        if token.word in library.CONSTANTS:
            return constant(library.CONSTANTS[token.word], is_variant=token.word == "empty")
        is_known = word in library.OTHER_NAMES or self.linker.is_module(word)
        if (
            is_known
            or self.tokens.peek() in ("(", ".")
            or "explicit" in self.module.options
            or not self.procedure.steps
        ):
            raise Unsupported(f"{token.spelling} is not supported")
        self.undeclared[word] = token
        return self.declare(token, self.implied_type(token))

    def is_result(self, word: str) -> bool:
        return self.procedure.member.kind == "function" and word == self.procedure.member.name.lower()

    def member(self, token: SourceToken) -> Member | None:
        """The constant or procedure that the name means, with its Enum or module if that comes first."""
        word = token.word.rstrip("%&!#$")
        member = self.linker.find(word, self.module)
        is_owner = member.kind == "enum" if member else self.linker.is_module(word)
        if is_owner and self.tokens.accept("."):
            name = self.tokens.name()
            member = self.linker.find(name.word, self.module, inside=word)
            if member is None:
                raise Unsupported(f"{token.spelling}.{name.spelling} is not supported")
        if member and (member.problem or member.kind == "enum"):
            raise Unsupported(f"{member.name} {member.problem or 'is an Enum, and not a value'}")
        return member

    @property
    def base(self) -> int:
        return int("base 1" in self.module.options)

    def implied_type(self, name: SourceToken) -> DataType:
        """Return the type of a name that is declared without As."""
        statement = self.module.letter_types.get(name.word[0], "defvar")
        kind = _SUFFIXES.get(name.word[-1]) or _SHORT_NAMES.get(statement.removeprefix("def"))
        if kind is None or name.word[-1] == "@":
            raise Unsupported(f"the type of {name.spelling} is not supported")
        return kind

    def declared_type(self, name: SourceToken) -> DataType:
        if not self.tokens.accept("as"):
            return self.implied_type(name)
        self.tokens.accept("excel", ".")
        token = self.tokens.name()
        member = self.linker.find(token.word, self.module)
        if member and member.kind == "enum":
            return types.LONG
        if token.word not in _TYPES or (token.word == "range" and member):
            raise Unsupported(f"the type {token.spelling} is not supported")
        return _TYPES[token.word]

    def declare(self, name: SourceToken, kind: DataType, first: Variant = None, *, is_parameter: bool = False) -> Term:
        slot = self.new_slot() if is_parameter else self.new_variable(kind, first)
        is_variant = kind in (VARIANT, RANGE)
        value = _range_in(slot) if kind is RANGE else lambda frame: frame[slot][0]
        return self.bind(name, Term(value, is_variant, box=lambda frame: frame[slot], type=kind))

    def bind(self, name: SourceToken, term: Term) -> Term:
        if self.names.setdefault(name.word.rstrip("%&!#$"), term) is not term:
            raise Unsupported(f"{name.spelling} is declared twice")
        return term

    def new_slot(self) -> int:
        self.slots += 1
        return self.slots - 1

    def new_variable(self, kind: DataType = VARIANT, first: Variant = None) -> int:
        if kind.element:
            self.procedure.arrays.append(len(self.procedure.variables))
            first = first or VbaArray([], kind.element)
        self.procedure.variables.append([first or kind.convert(None), kind.convert])
        return self.new_slot()

    def arguments(self) -> list[Term | None]:
        """Parse the arguments in brackets, if there are any. None is one that is left out."""
        if not self.tokens.accept("(") or self.tokens.accept(")"):
            return []
        terms = self.bare_arguments()
        self.tokens.expect(")")
        return terms

    def bare_arguments(self) -> list[Term | None]:
        terms: list[Term | None] = []
        while not self.tokens.at_end_of_statement and (not terms or self.tokens.accept(",")):
            terms.append(None if self.tokens.peek() == "," else self.expression())
        return terms

    def _values(self) -> list[Evaluate]:
        return [term.value for term in _all_given(self.arguments())]

    def call(self, member: Member, terms: list[Term | None]) -> Term:
        callee = self.linker.procedure(member)
        self.procedure.callees[callee] = None
        count = len(callee.parameters)
        if not callee.accepts([term is not None for term in terms]):
            raise Unsupported(f"{member.name} does not take these arguments")
        padded = terms + [None] * count
        boxes = [_passing(parameter, term) for parameter, term in zip(callee.parameters, padded, strict=False)]
        if callee.takes_more:
            more = _all_given(terms[count:])
            boxes.append(lambda frame: callee.param_array([term.value(frame) for term in more]))
        self.work += _WORK_OF_A_TERM * len(boxes)
        return Term(lambda frame: callee.run([box(frame) for box in boxes]), callee.result_type is VARIANT)

    def library_call(self, name: SourceToken, arguments: list[Term | None]) -> Term:
        run, is_variant = library.FUNCTIONS[name.word]
        terms = _all_given([term or constant(0) for term in arguments] if name.word == "msgbox" else arguments)
        try:
            inspect.signature(run).bind(*terms)
        except TypeError:
            raise Unsupported(f"{name.spelling} is not supported with {len(terms)} arguments") from None
        if name.word in library.COMPARE_TEXTS and "compare text" in self.module.options:
            raise Unsupported(f"{name.spelling} is not supported under Option Compare Text")
        if name.word == "len" and terms[0].type not in (VARIANT, RANGE, types.STRING):
            raise Unsupported("Len of a typed variable is its size in memory")
        self.work += _WORK_OF_A_FUNCTION * (5 if name.word == "round" else 1)
        values = [term.value for term in terms]
        first, is_variant = values[0], terms[0].is_variant if is_variant is None else is_variant
        if len(values) == 1:
            return Term(lambda frame: run(first(frame)), is_variant)
        return Term(lambda frame: run(*[value(frame) for value in values]), is_variant)

    def _worksheet_function(self, raises: bool) -> Term:
        token = self.tokens.name()
        name = token.word.upper().replace("_", ".")
        if name not in cells.WORKSHEET_FUNCTIONS:
            raise Unsupported(f"{'WorksheetFunction' if raises else 'Application'}.{token.spelling} is not supported")
        values = self._values()
        self.work += 4 * _WORK_OF_A_FUNCTION
        return Term(lambda frame: cells.worksheet_function(name, [one(frame) for one in values], raises=raises), True)

    def _error_property(self) -> Term:
        word = self.tokens.name().word if self.tokens.accept(".") else "number"

        def read(frame: Frame) -> Long:
            number = CALL.get().error_number
            if word != "number" or number is None:
                raise Unsupported(f"Err.{word.title()} is not known here")
            return Long(number)

        return Term(read, False)

    def _range_member(self, owner: Term) -> Term:
        token = self.tokens.name()
        word = token.word
        if word in ("rows", "columns"):
            self.tokens.expect(".", "count")
        elif word not in _RANGE_MEMBERS or (word.startswith("value") and self.tokens.peek() == "("):
            raise Unsupported(f"the member {token.spelling} is not supported")
        read = _RANGE_MEMBERS[word]
        return Term(lambda frame: read(as_range(owner.value(frame))), word not in ("rows", "columns", "count"))


_RANGE_MEMBERS: dict[str, Callable[[CellRange], Variant]] = {
    "value": CellRange.value,
    "value2": CellRange.value2,
    "count": lambda given: types.to_long(given.area.size),
    "rows": lambda given: Long(given.area.height),
    "columns": lambda given: Long(given.area.width),
    **dict.fromkeys(("cells", "item"), lambda given: given),
}


def as_range(value: Variant) -> CellRange:
    if type(value) is not CellRange:
        raise Unsupported("it uses something other than a range as an object")
    return value


def _range_in(slot: int) -> Evaluate:
    return lambda frame: as_range(frame[slot][0])


def _all_given(terms: list[Term | None]) -> list[Term]:
    if None in terms:
        raise Unsupported("an argument is left out")
    return [term for term in terms if term]


def _number(word: str) -> Variant:
    if word.startswith("&h"):
        number = int(word[2:].rstrip("&"), 16)
        kind, size = (int, 2**16) if number < 2**16 and word[-1] != "&" else (Long, 2**32)
        if number < size:
            return kind(number - size if 2 * number >= size else number)
    elif word[-1] != "@" and math.isfinite(value := float(word.rstrip("%&!#").replace("d", "e"))):
        if word[-1] in _SUFFIXES:
            return _SUFFIXES[word[-1]].convert(value)
        if word.isdigit() and value < 2**31:
            return int(value) if value < 2**15 else Long(value)
        return types.to_double(value)
    raise Unsupported(f"the number {word[:40]} is not supported")


def _folded(term: Term) -> Term:
    with suppress(RunTimeError, Unsupported):  # it may never be reached
        return constant(term.value([]), is_variant=term.is_variant)
    return term


def _binary(symbol: str, left: Evaluate, right: Evaluate, general: operators.Operation) -> Evaluate:
    """Compile an operator. Doubles and Integers are most of the work, and take a short way."""
    apply: Any = operators.ARITHMETIC.get(symbol) or operators.COMPARISONS.get(symbol)
    apply, stays_whole = math.pow if symbol == "^" else apply, symbol not in ("^", "/")
    if apply is None or CALL.get().host.number is not float:
        return lambda frame: general(left(frame), right(frame))

    def calculate(frame: Frame) -> Variant:
        first, second = left(frame), right(frame)
        kind, other = type(first), type(second)
        if (other is float or other is int or other is Long) if kind is float else (other is float and kind is int):
            try:
                result = apply(first, second)
            except (ArithmeticError, ValueError):
                return general(first, second)
            if -LARGEST <= result <= LARGEST:
                return result
        elif kind is int and other is int and stays_whole and -32768 <= (result := apply(first, second)) <= 32767:
            return result
        return general(first, second)

    return calculate


def _array(values: list[Evaluate], base: int) -> Term:
    bounds = [range(base, base + len(values))]

    def build(frame: Frame) -> VbaArray:
        items = [value(frame) for value in values]
        return VbaArray(bounds, VARIANT, [item.copy() if type(item) is VbaArray else item for item in items])

    return Term(build, True)


def _indexed(owner: Term, indexes: list[Evaluate]) -> Term:
    if not indexes and owner.type.element:
        return owner
    whole = owner.value

    def read(frame: Frame) -> Variant:
        array, positions = whole(frame), [index(frame) for index in indexes]
        if type(array) is VbaArray:
            return array.items[array.position(positions)]
        if type(array) is CellRange:
            return array.cell(positions)
        raise RunTimeError(types.TYPE_MISMATCH)

    def box(frame: Frame) -> VariableBox:
        array = whole(frame)
        if type(array) is VbaArray:
            return ElementBox(array, array.position([index(frame) for index in indexes]))
        return [read(frame), RANGE.convert]

    if not indexes:
        raise Unsupported("empty brackets follow something that is no array")
    element = owner.type.element or VARIANT
    return Term(read, element is VARIANT, box=box if owner.box and owner.type is not RANGE else None, type=element)


def _passing(parameter: MacroParameter, term: Term | None) -> Callable[[Frame], VariableBox]:
    if term is None:
        return lambda frame: parameter.omitted()
    if term.box is None or parameter.by_value:
        return lambda frame: parameter.box(term.value(frame))
    if parameter.type is not VARIANT and parameter.type.name != term.type.name:
        raise Unsupported(f"a {term.type.name} is passed ByRef as a {parameter.type.name}")
    return term.box
