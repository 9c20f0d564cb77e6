"""The address of a cell, as text."""

from drg_excel.addresses import LAST_COLUMN, LAST_ROW, column_letters, quote_sheet
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Integer, Logical, NearInteger, Text
from drg_excel.values import VALUE, Failure


@function("ADDRESS", empty_is_default=True)
def address(
    row: NearInteger, column: NearInteger, anchoring: Integer = 1, a1_style: Logical = True, sheet: Text | None = None
) -> str:
    """A cell's address as text, with both parts absolute (1), the row (2), the column (3) or neither (4)."""
    if not 1 <= anchoring <= 4:
        raise Failure(VALUE, "the kind of reference is not from 1 to 4")
    fixed_row, fixed_column = anchoring in (1, 2), anchoring in (1, 3)
    _check(row, LAST_ROW, is_offset=not (a1_style or fixed_row))
    _check(column, LAST_COLUMN, is_offset=not (a1_style or fixed_column))
    if a1_style:
        cell = f"{'$' if fixed_column else ''}{column_letters(column)}{'$' if fixed_row else ''}{row}"
    else:
        cell = f"R{_r1c1_part(row, fixed_row)}C{_r1c1_part(column, fixed_column)}"
    return cell if sheet is None else f"{_quoted(sheet)}!{cell}"


def _check(number: int, last: int, *, is_offset: bool) -> None:
    if not (abs(number) < last if is_offset else 1 <= number <= last):
        raise Failure(VALUE, "the row or column is outside the sheet")


def _r1c1_part(number: int, fixed: bool) -> str:
    return str(number) if fixed else f"[{number}]" if number else ""


def _quoted(sheet: str) -> str:
    """Quote a sheet's name if it needs that. The brackets in [Book1]Sheet1 do not."""
    bare = sheet[1:].replace("]", "", 1) if sheet.startswith("[") else sheet
    return sheet if not sheet or quote_sheet(bare) == bare else quote_sheet(sheet)
