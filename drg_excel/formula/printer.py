"""Write a syntax tree as formula text."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from typing import Any

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, column_letters, quote_sheet
from drg_excel.formula import tree
from drg_excel.limits import deep_recursion
from drg_excel.values import Scalar

_PREFIXES = re.compile(r"^(?:_xl(?:fn|ws|pm|op|eta)\.)+", re.IGNORECASE)


def unparse(node: tree.Node, row: int = 1, column: int = 1, *, as_shown: bool = False) -> str:
    """The formula (without its "=") as the given cell stores it or, `as_shown`, without the file's prefixes."""
    return next(Template(node, as_shown=as_shown).down([row], column))


def literal(value: Scalar) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return repr(value).removesuffix(".0").upper() if isinstance(value, float) else str(value)


class Template:
    """A formula's text, with a gap for each row and column that differs between its copies."""

    __slots__ = ("_as_shown", "_gaps", "_pattern", "_slots")

    def __init__(self, node: tree.Node, slots: Mapping[int, Any] | None = None, *, as_shown: bool) -> None:
        """`slots` gives, by the identity of a node, another value for a constant or other numbers for a reference."""
        self._as_shown, self._slots = as_shown, slots or {}
        self._gaps: dict[tuple[int, bool], int] = {}
        """The number of each gap, by its distance from the formula and whether it is a row."""
        with deep_recursion():
            self._pattern = self._text(node)

    def down(self, rows: Sequence[int], column: int) -> Iterator[str]:
        """The text in each of these rows. As in Excel, a relative edge wraps round the sheet."""
        edges = [
            [str((row + away - 1) % LAST_ROW + 1) for row in rows]
            if is_row
            else [column_letters((column + away - 1) % LAST_COLUMN + 1)] * len(rows)
            for away, is_row in self._gaps
        ]
        return map(self._pattern.format, *edges) if edges else repeat(self._pattern.format(), len(rows))

    def _text(self, node: tree.Node) -> str:
        match node:
            case tree.Binary(operator, left, right):
                return self._binary(self._text(left), operator, self._text(right))
            case tree.Range():
                return _escaped(_sheet_prefix(node.sheet)) + self._range(node)
            case tree.Constant(value):
                return _escaped(literal(self._slots.get(id(node), value)))
            case tree.ArrayConstant(rows):
                return _escaped("{" + ";".join(",".join(map(literal, row)) for row in rows) + "}")
            case tree.Empty():
                return ""
            case tree.TableRange():
                return _escaped(_sheet_prefix(node.sheet) + _table_range(node))
            case tree.Name():
                return _escaped(_sheet_prefix(node.sheet) + self._name(node.spelling))
            case tree.Call(tree.Name(function=name), (tree.Range() as cells,)) if (
                self._as_shown and name in tree.TRIMMING
            ):
                return _escaped(_sheet_prefix(cells.sheet)) + self._range(cells).replace(":", tree.TRIMMING[name])
            case tree.Call(callee, arguments):
                return f"{self._text(callee)}({','.join([self._text(argument) for argument in arguments])})"
            case tree.Unary(operator, operand):
                return self._text(operand) + operator if operator in "%#" else operator + self._text(operand)
            case tree.Parenthesised(inner):
                return f"({self._text(inner)})"

    @staticmethod
    def _binary(left: str, operator: str, right: str) -> str:
        # Written close up, "A1 : B2" would read as one range, and "Jan : Mar!A1" as a span of sheets.
        merges = operator == ":" and not left.endswith(")") and not re.match(r"(?:[\w.]|\{\d+\})*\(", right)
        return f"{left} : {right}" if merges else left + operator + right

    def _name(self, spelling: str) -> str:
        if not self._as_shown:
            return spelling
        bare = _PREFIXES.sub("", spelling)
        return f"[{bare}]" if spelling.lower().startswith("_xlop.") else bare

    def _range(self, node: tree.Range) -> str:
        if id(node) in self._slots:
            node = node.with_numbers(self._slots[id(node)])
        rows = [f"${number}" if fixed else self._gap(number, True) for number, fixed in node.rows]
        columns = [
            f"${column_letters(number)}" if fixed else self._gap(number, False) for number, fixed in node.columns
        ]
        return ":".join(map(str.__add__, columns, rows) if rows and columns else rows or columns)

    def _gap(self, distance: int, is_row: bool) -> str:
        return f"{{{self._gaps.setdefault((distance, is_row), len(self._gaps))}}}"


def _escaped(text: str) -> str:
    return text.replace("{", "{{").replace("}", "}}")


def _sheet_prefix(sheet: str | None) -> str:
    if sheet is None:
        return ""
    return f"{sheet}!" if re.fullmatch(r"(\[\d+\])?", sheet) else f"{quote_sheet(sheet)}!"


def _table_range(node: tree.TableRange) -> str:
    columns = ":".join("[" + re.sub(r"([\[\]#'@])", r"'\1", column) + "]" for column in node.columns)
    items = [f"[{part.title()}]" for part in node.parts] + ([columns] if columns else [])
    if len(node.parts) + len(node.columns) == 1 and not items[0].startswith("[ "):
        return node.table + items[0]
    return f"{node.table}[{','.join(items)}]"
