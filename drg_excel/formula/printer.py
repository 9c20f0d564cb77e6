"""Write a syntax tree as formula text."""

import re

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, column_letters, quote_sheet
from drg_excel.formula import tree
from drg_excel.limits import deep_recursion
from drg_excel.values import Scalar

_PREFIXES = re.compile(r"^(?:_xl(?:fn|ws|pm|op|eta)\.)+", re.IGNORECASE)


def unparse(node: tree.Node, row: int = 1, column: int = 1, *, as_shown: bool = False) -> str:
    """The formula (without its "=") as the given cell stores it or, `as_shown`, without the file's prefixes."""
    with deep_recursion():
        return _Printer(row, column, as_shown).text(node)


def literal(value: Scalar) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return repr(value).removesuffix(".0").upper() if isinstance(value, float) else str(value)


class _Printer:
    def __init__(self, row: int, column: int, as_shown: bool) -> None:
        self._row, self._column, self._as_shown = row, column, as_shown

    def text(self, node: tree.Node) -> str:
        match node:
            case tree.Constant(value):
                return literal(value)
            case tree.ArrayConstant(rows):
                return "{" + ";".join(",".join(map(literal, row)) for row in rows) + "}"
            case tree.Empty():
                return ""
            case tree.Range():
                return _sheet_prefix(node.sheet) + self._range(node)
            case tree.TableRange():
                return _sheet_prefix(node.sheet) + _table_range(node)
            case tree.Name():
                return _sheet_prefix(node.sheet) + self._name(node.spelling)
            case tree.Call(tree.Name(function=name), (tree.Range() as cells,)) if (
                self._as_shown and name in tree.TRIMMING
            ):
                return _sheet_prefix(cells.sheet) + self._range(cells).replace(":", tree.TRIMMING[name])
            case tree.Call(callee, arguments):
                return f"{self.text(callee)}({','.join([self.text(argument) for argument in arguments])})"
            case tree.Unary(operator, operand):
                return self.text(operand) + operator if operator in "%#" else operator + self.text(operand)
            case tree.Binary(operator, left, right):
                return self._binary(self.text(left), operator, self.text(right))
            case tree.Parenthesised(inner):
                return f"({self.text(inner)})"

    @staticmethod
    def _binary(left: str, operator: str, right: str) -> str:
        # Written close up, "A1 : B2" would read as one range, and "Jan : Mar!A1" as a span of sheets.
        merges = operator == ":" and not left.endswith(")") and not re.match(r"[\w.]*\(", right)
        return f"{left} : {right}" if merges else left + operator + right

    def _name(self, spelling: str) -> str:
        if not self._as_shown:
            return spelling
        bare = _PREFIXES.sub("", spelling)
        return f"[{bare}]" if spelling.lower().startswith("_xlop.") else bare

    def _range(self, node: tree.Range) -> str:
        rows = ["$" * edge.fixed + str(edge.at(self._row, LAST_ROW)) for edge in node.rows]
        columns = ["$" * edge.fixed + column_letters(edge.at(self._column, LAST_COLUMN)) for edge in node.columns]
        return ":".join(map(str.__add__, columns, rows) if rows and columns else rows or columns)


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
