"""Formulas that find the inputs which still hold the values that the workbook ships with.

They serve a calculator that opens on an example. A workbook with a page to sign ships empty: see `Tab.example_switch`.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from reference_workbook.kit.spelling import quoted
from reference_workbook.kit.tables import Value

Watched: TypeAlias = str | tuple[str, str]
"""The name of an input; or names, separated by spaces, and the condition under which a result rests on them."""

_MATCHES_NOTHING = '"#"'  # an array constant has no empty element
STILL_EXAMPLE = """LAMBDA(name, cells, example, size, IFERROR(LET(
    same, SUMPRODUCT(1 * (cells = example)),
    IF(same, ", " & name & IF(size > 1, " (" & same & " of " & size & ")", ""), "")), ""))"""


class Example(NamedTuple):
    """The cells of one input that hold the example, and their values, row by row."""

    cells: str
    rows: Sequence[Sequence[Value]]

    @property
    def size(self) -> int:
        return sum(value is not None for row in self.rows for value in row)

    @property
    def constant(self) -> str:
        values = "; ".join(", ".join(map(_constant, row)) for row in self.rows)
        return values if len(self.rows) == len(self.rows[0]) == 1 else f"{{{values}}}"


class Examples(dict[str, Example]):
    """By the name of the input."""

    is_used = False

    def sentence(self, watched: Iterable[Watched]) -> str:
        """A formula that names those which are unchanged, or gives "". It works whatever else is wrong."""
        self.is_used = True
        entries = " & ".join(map(self._entries, watched))
        return f"""=LET(listed, {entries},
            IF(listed = "", "", "Still as in the example: " & MID(listed, 3, LEN(listed)) & "."))"""

    def _entries(self, watched: Watched) -> str:
        if isinstance(watched, str):
            return self._entry(watched)
        names, applies = watched
        return f'IF(IFERROR({applies}, FALSE), {" & ".join(map(self._entry, names.split()))}, "")'

    def _entry(self, name: str) -> str:
        example = self[name]
        return f'STILL_EXAMPLE("{name}", {example.cells}, {example.constant}, {example.size})'


def _constant(value: Value) -> str:
    if value is None:
        return _MATCHES_NOTHING
    return quoted(value) if isinstance(value, str) else repr(value).upper()
