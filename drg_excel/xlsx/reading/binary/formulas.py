"""Turn a formula's tokens, which stand in reverse Polish order, into its text as an .xlsx file spells it."""

import struct
from typing import ClassVar, NamedTuple

from drg_excel import limits
from drg_excel.addresses import LAST_COLUMN, LAST_ROW, column_letters
from drg_excel.formula.printer import literal
from drg_excel.values import REF, Scalar
from drg_excel.xlsx.reading.binary.directory import Directory, Undecodable
from drg_excel.xlsx.reading.binary.function_numbers import BY_NAME, FUNCTIONS
from drg_excel.xlsx.reading.binary.records import COLUMNS, MALFORMED, ROWS, BiffRecord, error, finite

# How tightly each binds. Excel stores the parentheses that were typed, but other programs may leave them out.
_UNION, _PERCENT, _SIGN, _OPERAND = 1, 7, 8, 12
_OPERATORS = {
    0x03: ("+", 4),
    0x04: ("-", 4),
    0x05: ("*", 5),
    0x06: ("/", 5),
    0x07: ("^", 6),
    0x08: ("&", 3),
    **{token: (sign, 2) for token, sign in enumerate(("<", "<=", "=", ">=", ">", "<>"), 0x09)},
    0x0F: (" ", 10),
    0x10: (",", _UNION),
    0x11: (":", 11),
}
# By token: the bytes of a hint for Excel's own calculation.
_HINTS = {0x27: 6, 0x28: 6, 0x29: 2, 0x2E: 2, 0x2F: 2}
_CHOOSE_JUMPS, _SUM_OF_ONE = 0x04, 0x10
_RELATIVE_ROW, _RELATIVE_COLUMN = 0x8000, 0x4000


class Decoded(NamedTuple):
    text: str
    step: int = 0
    """What the tokens, read as one integer, gain when the formula is copied one row down."""
    rows: range = range(0)
    columns: range = range(0)
    """Where a copy can stand with no reference wrapping round the sheet, which has another size in .xlsx."""


class FormulaDecoder:
    """For one formula. Rows and columns count from 0; a defined name has no `cell`."""

    ROWS, COLUMNS, ROW_FIELD, RECORD = ROWS, COLUMNS, "H", BiffRecord
    DELETED: ClassVar = {0x2A: 4, 0x2B: 8, 0x3C: 6, 0x3D: 10}
    """By token, the bytes of a reference to deleted cells."""

    def __init__(self, directory: Directory, sheet: int | None, cell: tuple[int, int] | None, shared: bool) -> None:
        self._directory, self._sheet, self._cell, self._shared = directory, sheet, cell, shared
        self._stack: list[tuple[str, int]] = []
        self._row, self._column = cell or (0, 0)
        self._rows, self._columns, self._step = [self._row], [self._column], 0

    def decode(self, tokens: bytes, extra: bytes = b"") -> Decoded:
        """A formula that cannot be decoded gets a text that no parser accepts, so that it is unsupported."""
        self._tokens, self._extra = self.RECORD(0, tokens), self.RECORD(0, extra)
        try:
            while self._tokens.position < len(tokens):
                self._take_token()
            ((text, _),) = self._stack
        except Undecodable as reason:
            return Decoded(f"?{reason}")
        except MALFORMED:
            text = ""
        if not text:
            return Decoded("?malformed formula")
        rows = range(self._row - min(self._rows), self._row + self.ROWS - max(self._rows))
        columns = range(self._column - min(self._columns), self._column + self.COLUMNS - max(self._columns))
        return Decoded(text, self._step, rows, columns)

    def _take_token(self) -> None:
        tokens, push = self._tokens, self._stack.append
        token = tokens.data[tokens.position]
        tokens.position += 1
        if 0x40 <= token < 0x80:  # the same token, wanted as a value or as an array
            token = token & 0x1F | 0x20
        if token in _OPERATORS:
            sign, rank = _OPERATORS[token]
            right = self._pop(rank + 1)
            push((self._pop(rank) + sign + right, rank))
        elif token in (0x12, 0x13):
            push(("+-"[token - 0x12] + self._pop(_SIGN), _SIGN))
        elif token == 0x14:
            push((self._pop(_PERCENT) + "%", _PERCENT))
        elif token == 0x19:
            flags, count = tokens.fields("<BH")
            if flags & _CHOOSE_JUMPS:
                tokens.take(2 * count + 2)
            elif flags & _SUM_OF_ONE:
                push((f"SUM({self._pop(_UNION + 1)})", _OPERAND))
        elif token == 0x26:
            tokens.take(6)
            self._skip_areas()
        elif token in _HINTS:
            tokens.take(_HINTS[token])
        else:
            text = self._operand(token)
            if len(text) > limits.FORMULA_CHARACTERS:
                raise Undecodable("formula too long")
            push((text, _SIGN if text.startswith("-") else _OPERAND))

    def _pop(self, least_rank: int) -> str:
        text, rank = self._stack.pop()
        if len(text) > limits.FORMULA_CHARACTERS:
            raise Undecodable("formula too long")
        if not text and least_rank != _UNION + 1:
            raise ValueError("only an argument may be left out")
        return text if rank >= least_rank else f"({text})"

    def _operand(self, token: int) -> str:
        tokens = self._tokens
        match token:
            case 0x24 | 0x2C:
                return self._reference(token == 0x2C)
            case 0x25 | 0x2D:
                return self._range(token == 0x2D)
            case 0x15:
                return f"({self._pop(_UNION)})"
            case 0x1E:
                return str(tokens.integer())
            case 0x1F:
                return literal(finite(*tokens.fields("<d")))
            case 0x21:
                return self._call(None, tokens.integer())
            case 0x22:
                return self._call(tokens.integer(1), tokens.integer())
            case 0x3A | 0x3B:
                sheet = self._directory.sheet_prefix(tokens.integer())
                cells = self._reference(self._shared) if token == 0x3A else self._range(self._shared)
                return REF if sheet == REF else sheet + cells
            case 0x16:
                return ""
            case 0x17:
                return literal(tokens.text(1))
            case 0x1C:
                return error(tokens.integer(1)).code
            case 0x1D:
                return literal(bool(tokens.integer(1)))
            case 0x20:
                return self._array()
            case 0x23:
                return self._directory.name(self._name_number(), self._sheet)
            case 0x39:
                return self._directory.outside_name(tokens.integer(), self._name_number(), self._sheet)
        if token not in self.DELETED:
            raise Undecodable("label as reference" if token == 0x18 else f"unknown token {token}")
        tokens.take(self.DELETED[token])
        return REF

    def _call(self, count: int | None, number: int) -> str:
        name, usual_count = FUNCTIONS.get(number, ("", None))
        count = usual_count if count is None else count
        if count is None or not (name or number == BY_NAME):
            raise Undecodable(f"XLM function {number}")
        arguments = [self._pop(_UNION + 1) for _ in range(count)][::-1]
        return f"{name or arguments.pop(0)}({','.join(arguments)})"

    def _name_number(self) -> int:
        """It has four bytes, of which an .xls file uses two."""
        return self._tokens.integer(4) % self.ROWS

    def _skip_areas(self) -> None:
        self._extra.take(8 * self._extra.integer())

    def _array_rows(self) -> list[list[Scalar]]:
        self._tokens.take(7)
        last_column, last_row = self._extra.fields("<BH")
        return [[self._extra.value() for _ in range(last_column + 1)] for _ in range(last_row + 1)]

    def _array(self) -> str:
        rows = self._array_rows()
        if any(None in row for row in rows):
            raise Undecodable("array with a blank")
        return "{" + ";".join(",".join(map(literal, row)) for row in rows) + "}"

    def _reference(self, is_offset: bool) -> str:
        start = self._tokens.position
        row, column = self._tokens.fields(f"<{self.ROW_FIELD}H")
        return self._column_text(column, is_offset) + self._row_text(row, column, is_offset, start)

    def _range(self, is_offset: bool) -> str:
        """In an .xls file A:A becomes A$1:A$65536, so that ROWS and COUNTBLANK count what Excel counts there."""
        start = self._tokens.position
        second = start + struct.calcsize(f"<{self.ROW_FIELD}")
        top, bottom, left, right = self._tokens.fields(f"<2{self.ROW_FIELD}2H")
        if (top, bottom) == (0, self.ROWS - 1) and not (is_offset and (left | right) & _RELATIVE_ROW):
            if self.ROWS == LAST_ROW:
                return f"{self._column_text(left, is_offset)}:{self._column_text(right, is_offset)}"
            left, right = left & ~_RELATIVE_ROW, right & ~_RELATIVE_ROW
        if (left % self.COLUMNS, right % self.COLUMNS) == (0, self.COLUMNS - 1) and not (
            is_offset and (left | right) & _RELATIVE_COLUMN
        ):
            if self.COLUMNS == LAST_COLUMN:
                return (
                    f"{self._row_text(top, left, is_offset, start)}:{self._row_text(bottom, right, is_offset, second)}"
                )
            left, right = left & ~_RELATIVE_COLUMN, right & ~_RELATIVE_COLUMN
        first = self._column_text(left, is_offset) + self._row_text(top, left, is_offset, start)
        return f"{first}:{self._column_text(right, is_offset)}{self._row_text(bottom, right, is_offset, second)}"

    def _row_text(self, row: int, flags: int, is_offset: bool, position: int) -> str:
        if not flags & _RELATIVE_ROW:
            return f"${row + 1}"
        if self._cell is None:
            return str(_signed(row % self.ROWS, self.ROWS) % LAST_ROW + 1)
        if is_offset:
            row = (row + self._row) % self.ROWS
        else:
            self._step += 1 << 8 * position
        self._rows.append(row)
        return str(row + 1)

    def _column_text(self, field: int, is_offset: bool) -> str:
        column = field % self.COLUMNS
        if not field & _RELATIVE_COLUMN:
            return "$" + column_letters(column + 1)
        if self._cell is None:
            return column_letters(_signed(column, self.COLUMNS) % LAST_COLUMN + 1)
        if is_offset:
            column = (column + self._column) % self.COLUMNS
        self._columns.append(column)
        return column_letters(column + 1)


def _signed(offset: int, size: int) -> int:
    return offset - size if offset >= size // 2 else offset
