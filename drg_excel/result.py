"""The values of a calculated workbook, by name or address."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

from drg_excel.batch.outputs import Outputs
from drg_excel.engine.run.calculation import Calculation
from drg_excel.errors import InputError


class _Source(Protocol):
    """One scenario, calculated alone or among many."""

    @property
    def names(self) -> Sequence[str]: ...

    @property
    def problem(self) -> str | None: ...

    @property
    def notices(self) -> Sequence[str]: ...

    def value(self, name: str) -> Any: ...


class Result(Mapping[str, Any]):
    """`result["Global_PFA"]`, `result["'Cost Model'!B4"]`. A range, or a spill such as `Sheet1!A1#`, is a list of rows.

    A value is a float, str or bool, None for an empty cell, or an ExcelError. What cannot be calculated is an
    ExcelError whose `unsupported` is true and whose `cause` says why.

    Its keys are the outputs that were asked for, or else the workbook's named results. Any other cell can be looked
    up too, and a name that the workbook lacks raises InputError.
    """

    __slots__ = ("_source",)

    def __init__(self, source: _Source) -> None:
        self._source = source

    def __getitem__(self, name: str) -> Any:
        if not isinstance(name, str):
            raise InputError(f"a result is named by text, not by {name!r:.60}.")
        return self._source.value(name)

    def __len__(self) -> int:
        return len(self._source.names)

    def __iter__(self) -> Iterator[str]:
        return iter(self._source.names)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and name.upper() in map(str.upper, self._source.names)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the caller should know, such as that an input replaced a formula."""
        return tuple(one.message for one in self._source.notices)

    @property
    def problem(self) -> str | None:
        """Why `calculate_many` refused this scenario's inputs, if it did. Every lookup then raises InputError."""
        return self._source.problem

    def __repr__(self) -> str:
        return f"<Result refused: {self.problem}>" if self.problem else f"<Result of {', '.join(self) or 'every cell'}>"


class Alone:
    """A scenario that has a calculation to itself."""

    problem = None

    def __init__(
        self, calculation: Calculation, outputs: Outputs, asked: tuple[str, ...] | None, warnings: list[str]
    ) -> None:
        self._calculation, self._outputs, self._asked, self._warnings = calculation, outputs, asked, warnings

    @property
    def names(self) -> Sequence[str]:
        return self._outputs.named if self._asked is None else self._asked

    @property
    def notices(self) -> list[str]:
        return self._warnings + self._outputs.caveats(self._calculation, self._asked)

    def value(self, name: str) -> Any:
        return self._outputs.read(self._calculation, name)
