"""Take the references, numbers and texts out of a formula, far more quickly than it can be parsed.

What is left is its skeleton, which =A1*2.5 and =C7*40 share. What is taken out fills its slots.
"""

import re
from collections.abc import Hashable, Iterator
from typing import Any, NamedTuple, TypeAlias

from drg_excel.addresses import parse_cell
from drg_excel.formula import tokens, tree

Slots: TypeAlias = tuple[Any, ...]
"""Each is a number, a text, or for a reference its `Range.numbers`."""

_PIECE = re.compile(
    rf"""( "(?:[^"]|"")*+" | '(?:[^']|'')*+' | \[[^\]]*+\] | \{{[^}}]*+\}}
         | (?<![\w.$\\?]) (?: {tokens.RANGE}(?![\w.(!\[\\?]) | {tokens.NUMBER} ) )""",
    re.VERBOSE,
)
# These stay in the skeleton, so that x^2 and 2*PI() are still seen for what they are.
_DIGITS = frozenset(map(float, range(10)))


class _Piece(NamedTuple):
    mark: Hashable
    """What stands for it in the skeleton."""
    value: Any = None
    """For a reference, as in the cell before A1. None if it fills no slot."""
    moves: tuple[int, ...] = ()
    """For each edge of a reference: 0 if it is fixed, 1 if it moves with the row, 2 with the column."""


class Splitter(dict[str, _Piece]):
    """Remembers each piece that it has met."""

    def split(self, text: str, row: int, column: int) -> tuple[Hashable, Slots]:
        """The skeleton and slots of the formula in that cell. Both are equal for all its copies.

        It does not know the whole grammar, so ask `slot_nodes` once for each skeleton. Raises FormulaSyntaxError.
        """
        parts: list[Any] = _PIECE.split(text)
        origin, slots = (0, row, column), []
        for position in range(1, len(parts), 2):
            parts[position], value, moves = self[parts[position]]
            if len(moves) == 2:
                slots.append((value[0] - origin[moves[0]], value[1] - origin[moves[1]]))
            elif moves:
                slots.append(tuple([number - origin[move] for number, move in zip(value, moves, strict=True)]))
            elif value is not None:
                slots.append(value)
        return tuple(parts), tuple(slots)

    def __missing__(self, text: str) -> _Piece:
        piece = self[text] = _piece(text)
        return piece


def slot_nodes(root: tree.Node, slots: Slots) -> list[tree.Node] | None:
    """The node of the formula's tree behind each of its slots. None if the parser reads it otherwise."""
    found = list(_leaves(root))
    return [node for node, _ in found] if tuple(value for _, value in found) == slots else None


def _leaves(root: tree.Node) -> Iterator[tuple[tree.Node, Any]]:
    for node in tree.walk(root):
        if type(node) is tree.Range:
            yield node, node.numbers
        elif type(node) is tree.Constant and type(node.value) in (float, str) and node.value not in _DIGITS:
            yield node, node.value


def _piece(text: str) -> _Piece:
    if text[0] in "'[{":
        return _Piece(text)
    if text[0] == '"':
        return _Piece(str, text[1:-1].replace('""', '"'))
    if text[0] in ".0123456789" and ":" not in text:
        number = tokens.read_number(text)
        return _Piece(number) if number in _DIGITS else _Piece(float, number)
    if cell := parse_cell(text):  # as below, and far sooner
        moves: tuple[int, ...] = (0 if "$" in text[1:] else 1, 0 if text[0] == "$" else 2)
        return _Piece((1, moves), cell, moves)
    node = tokens.read_range(text, None, 0, 0)
    if isinstance(node, tree.Name):
        return _Piece(text)
    moves = tuple([0 if edge.fixed else 1 for edge in node.rows] + [0 if edge.fixed else 2 for edge in node.columns])
    return _Piece((len(node.rows), moves), node.numbers, moves)
