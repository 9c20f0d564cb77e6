"""Run a compiled procedure: a list of steps, each of which may name the next."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from drg_excel.errors import Unsupported
from drg_excel.vba.source import Member
from drg_excel.vba.variants import (
    CALL,
    RANGE,
    VARIANT,
    CellRange,
    DataType,
    RunTimeError,
    Variant,
    VbaArray,
    to_variant,
)

VariableBox: TypeAlias = Any
"""A variable: [its value, the conversion of what is assigned to it]. ByRef passes the box itself."""
Frame: TypeAlias = list[VariableBox]
"""That of one call of a procedure: its `ErrorHandling`, its parameters, its result, and its other variables."""
Evaluate: TypeAlias = Callable[[Frame], Variant]

RESUME_NEXT = -1
_DEEPEST = 1000
_WORK_OF_A_CALL, _WORK_OF_A_VARIABLE, _UNCOUNTED_WORK = 200, 10, 5000


class UnsupportedAtLine(Unsupported):
    """An Unsupported whose reason already names the module and the line."""


class ErrorHandling:
    __slots__ = ("failed", "handler")

    def __init__(self) -> None:
        self.handler = self.failed = 0
        """The step that On Error names, and the one whose error is being handled. 0 is none."""


@dataclass(slots=True)
class ElementBox:
    """An element of an array, where a `VariableBox` is needed."""

    array: VbaArray
    position: int

    def __getitem__(self, index: int) -> Any:
        return self.array.element.convert if index else self.array.items[self.position]

    def __setitem__(self, index: int, value: Variant) -> None:
        self.array.items[self.position] = value


class MacroStep(NamedTuple):
    run: Callable[[Frame], int | None]
    work: int
    line: int
    is_statement: bool
    """False of a part of If, For or the like, after which it is not certain where Resume Next goes on."""


class MacroParameter(NamedTuple):
    type: DataType
    by_value: bool
    is_optional: bool
    default: Variant

    def box(self, value: Variant) -> VariableBox:
        """A variable of its own for the argument. A Variant keeps a Range as it is."""
        if type(value) is CellRange and self.type in (VARIANT, RANGE):
            return [value, self.type.convert]
        if self.type is RANGE:
            raise Unsupported("a value is given in place of a Range")
        return [self.type.convert(value), self.type.convert]

    def omitted(self) -> VariableBox:
        return [self.default, self.type.convert]


@dataclass(eq=False)
class Procedure:
    """A compiled Function or Sub."""

    member: Member
    parameters: list[MacroParameter] = field(default_factory=list)
    takes_more: bool = False
    """True if it ends in a ParamArray, which is not among the `parameters`."""
    result_type: DataType = VARIANT
    variables: list[VariableBox] = field(default_factory=list)
    """How those after the parameters begin. The first is the result."""
    arrays: list[int] = field(default_factory=list)
    """Which of them are arrays, and so must be copied for each call."""
    steps: list[MacroStep] = field(default_factory=list)
    """The first is never run, so that 0 can stand for no step."""
    callees: dict["Procedure", None] = field(default_factory=dict)

    def accepts(self, given: list[bool]) -> bool:
        """Tell whether it takes these arguments. `given` says of each whether it is there or left out."""
        padded = given + [False] * len(self.parameters)
        has_required = all(there or one.is_optional for one, there in zip(self.parameters, padded, strict=False))
        return has_required and (self.takes_more or len(given) <= len(self.parameters))

    def param_array(self, values: list[Variant]) -> VariableBox:
        """Put the further arguments into the ParamArray."""
        items = [value.copy() if type(value) is VbaArray else value for value in values]
        return [VbaArray([range(len(items))], _READ_ONLY, items), to_variant]

    def run(self, arguments: list[VariableBox]) -> Variant:
        call, handling, steps = CALL.get(), ErrorHandling(), self.steps
        variables = [box.copy() for box in self.variables]
        for index in self.arrays:
            variables[index][0] = variables[index][0].copy()
        frame = [handling, *arguments, *variables]
        call.error_number = None if call.error_number else call.error_number
        call.depth += 1
        position, end, work = 1, len(steps), _WORK_OF_A_CALL + _WORK_OF_A_VARIABLE * len(frame)
        try:
            if call.depth > _DEEPEST:
                raise Unsupported(f"its calls are nested over the limit of {_DEEPEST:,}")
            while position < end:
                step = steps[position]
                work += step[1]
                if work > _UNCOUNTED_WORK:
                    call.host.spend(work)
                    work = 0
                try:
                    position = step[0](frame) or position + 1
                except RunTimeError as error:
                    error.place = error.place or self.place(step.line)
                    if not handling.handler or handling.failed:
                        raise
                    call.error_number, work = error.number, work + _WORK_OF_A_CALL
                    if handling.handler == RESUME_NEXT:
                        position = self.after(position)
                    else:
                        handling.failed, position = position, handling.handler
        except Unsupported as refusal:
            if type(refusal) is not Unsupported:  # it has its place, or it is the engine's
                raise
            raise UnsupportedAtLine(f"{self.place(steps[min(position, end - 1)].line)}: {refusal}") from None
        finally:
            call.depth -= 1
            call.host.spend(work)
        call.error_number = None if call.error_number else call.error_number
        return variables[0][0]

    def after(self, failed: int) -> int:
        """Return the step at which Resume Next goes on."""
        if not self.steps[failed].is_statement:
            raise Unsupported("Resume Next follows an error in the condition of a branch or a loop")
        return failed + 1

    def place(self, line: int) -> str:
        return f"module {self.member.module.name}, line {line}"


def _no_assignment(value: Variant) -> None:
    raise Unsupported("it assigns to an element of a ParamArray")


_READ_ONLY = DataType("Variant", _no_assignment)
