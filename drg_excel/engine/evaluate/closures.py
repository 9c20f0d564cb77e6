"""A LAMBDA as a value: its compiled body, and the variables it took from where it was written."""

from collections.abc import Callable
from dataclasses import dataclass

from drg_excel.engine.evaluate import lanes
from drg_excel.engine.evaluate.lanes import Index, Value, Varying
from drg_excel.formula import tree
from drg_excel.functions.declaring.operands import Lambda

WORK_ON_LANES = 8
"""How much dearer a step is on a few lanes than on one number."""


def work_of(body: tree.Node) -> int:
    """What one call costs, apart from its functions and arrays."""
    return 150 + 25 * sum(1 for _ in tree.walk(body))


@dataclass(slots=True, eq=False)
class CompiledLambda:
    parameters: tuple[str, ...]
    required: int
    body: Callable[..., Value]
    work: int


class Closure(Lambda):
    __slots__ = ("captured", "definition")

    def __init__(self, definition: CompiledLambda, captured: dict[str, Value]) -> None:
        self.definition, self.captured = definition, captured


class LaneClosure(Closure, Varying):
    __slots__ = ()

    def take(self, index: Index) -> Closure:
        return LaneClosure(self.definition, {name: lanes.take(value, index) for name, value in self.captured.items()})

    def lane(self, lane: int) -> Closure:
        return Closure(self.definition, {name: lanes.lane_of(value, lane) for name, value in self.captured.items()})


class BuiltIn(Lambda):
    """A worksheet function passed as a value, as in BYROW(range, SUM)."""

    __slots__ = ("closure_for",)

    def __init__(self, closure_for: Callable[[int], Closure]) -> None:
        self.closure_for = closure_for
        """From a number of arguments, the LAMBDA that passes them on."""


def close(definition: CompiledLambda, captured: dict[str, Value]) -> Closure:
    return (LaneClosure if any(map(lanes.varies, captured.values())) else Closure)(definition, captured)
