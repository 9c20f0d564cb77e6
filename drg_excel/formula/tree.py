"""The syntax tree. Relative references are held as offsets, so every copy of a formula has the same tree."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, Area
from drg_excel.values import Scalar

_FILE_PREFIXES = re.compile(r"^(?:_XL(?:FN|WS|ETA|UDF|L)\.)+")


class Edge(NamedTuple):
    """A row or column of a reference: its number if it has a $, else its distance from the formula's own."""

    number: int
    fixed: bool

    def at(self, origin: int, last: int) -> int:
        """As in Excel, a relative edge wraps round the sheet."""
        return self.number if self.fixed else (origin + self.number - 1) % last + 1


@dataclass(slots=True)
class Constant:
    value: Scalar


@dataclass(slots=True)
class ArrayConstant:
    rows: tuple[tuple[Scalar, ...], ...]


@dataclass(slots=True)
class Empty:
    """The missing argument of f(1,,3)."""


@dataclass(frozen=True, slots=True)
class Range:
    """A1, A1:B2, A:B (no rows) or 1:2 (no columns), with one edge or two each way."""

    rows: tuple[Edge, ...]
    columns: tuple[Edge, ...]
    sheet: str | None = None
    """Without quotes. It may be a span, "Jan:Mar", or lie in another file, "[1]Data". A name's !A1 has ""."""

    @property
    def is_cell(self) -> bool:
        return len(self.rows) == len(self.columns) == 1

    @property
    def is_fixed(self) -> bool:
        return all(edge.fixed for edge in self.rows + self.columns)

    @property
    def numbers(self) -> tuple[int, ...]:
        """Those of its edges, the rows first."""
        return tuple([edge.number for edge in self.rows + self.columns])

    def with_numbers(self, numbers: tuple[int, ...]) -> "Range":
        edges = [Edge(number, edge.fixed) for number, edge in zip(numbers, self.rows + self.columns, strict=True)]
        return Range(tuple(edges[: len(self.rows)]), tuple(edges[len(self.rows) :]), self.sheet)

    def at(self, sheet: int, row: int, column: int) -> Area:
        """The cells it means in the formula at that row and column."""
        rows = [edge.at(row, LAST_ROW) for edge in self.rows] or (1, LAST_ROW)
        columns = [edge.at(column, LAST_COLUMN) for edge in self.columns] or (1, LAST_COLUMN)
        return Area(sheet, min(rows), min(columns), max(rows), max(columns))


@dataclass(frozen=True, slots=True)
class TableRange:
    """A structured reference: Table[[#Headers],[First]:[Last]]."""

    table: str
    parts: tuple[str, ...]
    """Of "#all", "#data", "#headers", "#totals" and "#this row"."""
    columns: tuple[str, ...]
    sheet: str | None = None


@dataclass(frozen=True, slots=True)
class Name:
    """A defined name, a function, or a variable of LET or LAMBDA, spelt as in the file."""

    spelling: str
    sheet: str | None = None

    @property
    def key(self) -> str:
        """An optional parameter is declared as _xlop.x, but used as _xlpm.x."""
        return self.spelling.upper().replace("_XLOP.", "_XLPM.")

    @property
    def function(self) -> str:
        """As a function's name, without the prefixes of the file."""
        return _FILE_PREFIXES.sub("", self.spelling.upper())


TRIMMING = {"_TRO_LEADING": ".:", "_TRO_TRAILING": ":.", "_TRO_ALL": ".:."}
"""The functions that a file stores in place of these operators."""


@dataclass(slots=True)
class Call:
    callee: "Node"
    arguments: tuple["Node", ...]


@dataclass(slots=True)
class Unary:
    operator: str  # + - @ before the operand; % # after it
    operand: "Node"


@dataclass(slots=True)
class Binary:
    operator: str  # including the reference operators: colon, space and comma
    left: "Node"
    right: "Node"


@dataclass(slots=True)
class Parenthesised:
    """Kept, because =(a-b) does not snap to zero and =a-b does."""

    inner: "Node"


Node: TypeAlias = Constant | ArrayConstant | Empty | Range | TableRange | Name | Call | Unary | Binary | Parenthesised


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Binary():
            return node.left, node.right
        case Call():
            return node.callee, *node.arguments
        case Unary():
            return (node.operand,)
        case Parenthesised():
            return (node.inner,)
    return ()


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in the order of the text."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting.extend(reversed(children(node)))
