"""A workbook's VBA project: which functions it has, whether each can be calculated, and calling one."""

import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

from drg_excel import limits
from drg_excel.addresses import Cell
from drg_excel.errors import Refusal, Unsupported
from drg_excel.functions.declaring.operands import OMITTED, Array, Operand
from drg_excel.values import VALUE, ExcelError, Scalar
from drg_excel.vba import cells
from drg_excel.vba import variants as types
from drg_excel.vba.expressions import ExpressionParser, Term, constant
from drg_excel.vba.machine import MacroParameter, Procedure, UnsupportedAtLine, VariableBox
from drg_excel.vba.source import Member, ModuleOutline, outline
from drg_excel.vba.statements import ProcedureParser
from drg_excel.vba.variants import CALL, CellRange, MacroCall, MacroHost, RunTimeError, Variant, VbaArray
from drg_excel.wording import DEFINE_REMEDY
from drg_excel.xlsx.contents import Contents
from drg_excel.xlsx.reading.macros import MacroSource, read_macros
from drg_excel.xlsx.reading.styles import CellStyle, styles_of

_USUAL_LIBRARIES = {"stdole", "office", "msforms"}
_NOT_SHOWN = re.compile(r"\[(?!\$[^-]|[hms]+\])[^\]]*\]|[_*].|general", re.IGNORECASE)
_LITERALS = re.compile(r'"[^"]*"|\\.|\[\$[^\]]*\]')
_CURRENCY = re.compile(r"[$£¥€₹₩₽]")
# Built-in formats of dates and money whose codes depend on Excel's language.
_LOCAL_MONEY, _LOCAL_DATES = {*range(5, 9), 42, 44}, {*range(27, 37), *range(50, 59), *range(71, 82)}
_DEEPEST_CONSTANT, _COMPILING_WORK = 300, 500_000_000


class Project:
    """The functions of a workbook's VBA modules, each compiled when it is first called."""

    def __init__(self, contents: Contents) -> None:
        self._contents, self.damage = contents, ""
        """Why the source cannot be read, if it cannot."""
        try:
            self.source = read_macros(contents)
        except Refusal as refusal:
            self.source, self.damage = MacroSource([], []), str(refusal)
        self._modules = {one.name.lower(): outline(one) for one in self.source.modules}
        self._functions: dict[str, list[Member]] = {}
        for name, module in self._modules.items():
            for key, members in module.members.items():
                for spelling in (key, f"{name}.{key}"):
                    self._functions.setdefault(spelling, []).extend(m for m in members if m.kind == "function")
        self._programs: dict[int | None, _Program] = {}

    def function(self, name: str) -> str | None:
        """The spelling of the function that a formula calls by this name, with its module; None if there is none."""
        found = self._functions.get(name.lower())
        return f"{found[0].module.name}.{found[0].name}" if found else None

    def problem(self, name: str) -> str | None:
        """Why the function, or something that it calls, is not supported."""
        try:
            self._compiled(name, None, float)
        except Unsupported as refusal:
            return str(refusal)
        return None

    def call(self, name: str, arguments: list[Operand], host: MacroHost, digits: int | None) -> Operand:
        """Run a function. `digits` is the oracle's precision. Raises Unsupported, and whatever the host raises."""
        procedure = self._compiled(name, digits, host.number)
        if not procedure.accepts([True] * len(arguments)):
            return ExcelError(VALUE, f"{procedure.member.name} does not take {len(arguments)} arguments")
        token = CALL.set(MacroCall(host, self._type_by_format))
        try:
            return _result(procedure.run(_boxes(procedure, arguments)))
        except RunTimeError as error:
            place = error.place or f"the arguments of {procedure.member.name}"
            return ExcelError(VALUE, f"VBA's run-time error {error.number} in {place}")
        except Unsupported as refusal:
            if type(refusal) not in (Unsupported, UnsupportedAtLine):  # the engine's own
                raise
            raise _refused(procedure.member, refusal) from None
        finally:
            CALL.reset(token)

    def _compiled(self, name: str, digits: int | None, number: Callable[[Any], Any]) -> Procedure:
        found = self._functions[name.lower()]
        found = [member for member in found if member.is_public] or found
        if found[0].problem:
            raise _refused(
                found[0], f"module {found[0].module.name}, line {found[0].tokens[0].line}: it {found[0].problem}"
            )
        if len(found) > 1 or name.lower() in self._modules:
            raise _refused(found[0], "another function, or a module, has the same name")
        if digits not in self._programs:
            self._programs[digits] = _Program(self.source, self._modules, number)
        return self._programs[digits].function(found[0])

    def _type_by_format(self, sheet: int, row: int, column: int) -> str:
        try:
            return _type_shown_by(styles_of(self._contents).of(Cell(sheet, row, column)))
        except Refusal as damage:
            raise Unsupported(f"a cell's format cannot be read: {damage}") from None


@lru_cache(maxsize=1024)
def _type_shown_by(style: CellStyle) -> str:
    code = _NOT_SHOWN.sub("", style.format_code)
    if style.format_id in _LOCAL_MONEY or _CURRENCY.search(code):
        return "Currency"
    return "Date" if style.format_id in _LOCAL_DATES or re.search("(?i)[dmyhs]", _LITERALS.sub("", code)) else ""


def _refused(member: Member, reason: object) -> Unsupported:
    return Unsupported(f"the VBA function {member.name} is not supported: {reason}{DEFINE_REMEDY}")


def _boxes(procedure: Procedure, arguments: list[Operand]) -> list[VariableBox]:
    values, count = [cells.from_formula(argument) for argument in arguments], len(procedure.parameters)
    padded = values + [OMITTED] * count
    boxes = [_box(parameter, value) for parameter, value in zip(procedure.parameters, padded, strict=False)]
    return [*boxes, procedure.param_array(values[count:])] if procedure.takes_more else boxes


def _box(parameter: MacroParameter, value: Variant) -> VariableBox:
    """Pass a formula's argument. Excel, and not VBA, converts it for a typed parameter."""
    if value is OMITTED:
        if not parameter.is_optional:
            raise Unsupported("an argument that is not Optional is left out")
        return parameter.omitted()
    if parameter.type is types.RANGE and type(value) is not CellRange:
        raise RunTimeError(types.TYPE_MISMATCH)
    if parameter.type not in (types.VARIANT, types.RANGE):
        if type(value) is CellRange and value.area.size == 1:
            value = value.value(plain_types=() if parameter.type is types.STRING else ("Date",))
        if type(value) in (CellRange, VbaArray) or (type(value) is bool and parameter.type is not types.BOOLEAN):
            raise Unsupported(
                f"it is not known how Excel makes a {parameter.type.name} of several values, or of TRUE or FALSE"
            )
    return parameter.box(value)


def _result(value: Variant) -> Operand:
    result, zero = cells.to_formula(value), types.to_double(0)
    if isinstance(result, Array):
        return Array.filled([zero if one is None else one for one in result.flat()], result.shape)
    return zero if result is None else result


class _CompilingHost:
    """The host while constants are worked out. It reads no cell."""

    def __init__(self, number: Callable[[Any], Any]) -> None:
        self.number, self._left = number, float(_COMPILING_WORK)

    def spend(self, work: float) -> None:
        self._left -= work
        if self._left < 0:
            raise Unsupported("the project's constants and arrays are over the limit of work")

    def read_cell(self, sheet: int, row: int, column: int) -> Scalar:
        raise Unsupported("a constant reads a cell")

    def worksheet_function(self, name: str, arguments: list[Operand]) -> Operand:
        raise Unsupported("a constant calls a worksheet function")


class _Program:
    """The procedures and constants that have been compiled for one kind of number. It is their `Linker`."""

    def __init__(self, source: MacroSource, modules: dict[str, ModuleOutline], number: Callable[[Any], Any]) -> None:
        self.has_other_libraries = not _USUAL_LIBRARIES.issuperset(name.lower() for name in source.libraries)
        self._modules = modules
        self._call = MacroCall(_CompilingHost(number), lambda sheet, row, column: "")
        self._parsers: dict[Member, ProcedureParser] = {}
        self._problems: dict[Procedure, str | None] = {}
        """For each whose body has been parsed."""
        self._constants: dict[Member, Term] = {}
        self._open: list[Member] = []
        self._lock = threading.Lock()  # the page's threads share a model
        self._functions: dict[Member, Procedure | str] = {}

    def function(self, member: Member) -> Procedure:
        """Compile a function, with everything that it may call. Raises Unsupported."""
        if member not in self._functions:
            with self._lock:
                token = CALL.set(self._call)
                try:
                    with limits.deep_recursion():
                        self._functions[member] = self._linked(member)
                except Unsupported as refusal:
                    self._functions[member] = str(refusal)
                finally:
                    CALL.reset(token)
        found = self._functions[member]
        if isinstance(found, str):
            raise _refused(member, found)
        return found

    def _linked(self, member: Member) -> Procedure:
        reached = [self.procedure(member)]
        seen = set(reached)
        for procedure in reached:  # the list grows as it is read
            if procedure not in self._problems:
                parser = self._parsers[procedure.member]
                try:
                    with self._locating(parser):
                        parser.body()
                    self._problems[procedure] = None
                except UnsupportedAtLine as refusal:
                    self._problems[procedure] = str(refusal)
            if problem := self._problems[procedure]:
                raise UnsupportedAtLine(problem)
            reached += [callee for callee in procedure.callees if callee not in seen]
            seen.update(procedure.callees)
        return reached[0]

    @contextmanager
    def _locating(self, parser: ExpressionParser) -> Iterator[None]:
        member = parser.procedure.member
        if member in self._open or len(self._open) > _DEEPEST_CONSTANT:
            raise Unsupported(f"{member.name} is defined by itself, or by too long a chain of others")
        self._open.append(member)
        try:
            if member.module.problem:
                parser.tokens.line, reason = member.module.problem
                raise Unsupported(reason)
            yield
        except UnsupportedAtLine:
            raise
        except (Unsupported, RunTimeError) as refusal:
            reason = str(refusal) if isinstance(refusal, Unsupported) else "a constant does not fit its type"
            raise UnsupportedAtLine(f"{parser.procedure.place(parser.tokens.line)}: {reason}") from None
        finally:
            self._open.pop()

    def is_module(self, word: str) -> bool:
        return word in self._modules

    def find(self, word: str, seen_from: ModuleOutline, inside: str = "") -> Member | None:
        """Look a name up, perhaps `inside` a module or an Enum. A module's own members hide those of others."""
        found = [
            member
            for name, module in self._modules.items()
            for member in module.members.get(word, ())
            if (member.is_public or module is seen_from)
            and inside in ("", name, member.enum and member.enum.name.lower())
        ]
        found = [member for member in found if member.module is seen_from] or found
        if len(found) > 1 and not found[0].problem:
            raise Unsupported(f"{found[0].name} is declared more than once")
        return found[0] if found else None

    def procedure(self, member: Member) -> Procedure:
        if member not in self._parsers:
            parser = ProcedureParser(self, member)
            with self._locating(parser):
                parser.heading()
            self._parsers[member] = parser
        return self._parsers[member].procedure

    def constant(self, member: Member) -> Term:
        if member not in self._constants:
            parser = ExpressionParser(self, member)
            with self._locating(parser):
                name = parser.tokens.name()
                if member.problem:
                    raise Unsupported(f"{member.name} {member.problem}")
                if not member.enum:
                    term = parser.constant_value(name)
                elif parser.tokens.accept("="):
                    term = constant(parser.constant_expression(types.LONG))
                else:
                    term = constant(
                        types.to_long(self.constant(member.previous).value([]) + 1 if member.previous else 0)
                    )
                if parser.tokens.peek():
                    raise parser.tokens.unexpected()
            self._constants[member] = term
        return self._constants[member]
