import pytest
from workbooks import evaluate, load_cells

from drg_excel.values import ExcelError

CELLS = {"B2": 2.5, "B3": '=""', "Other!B2": "text"}


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('CELL({"Address","row","col","contents","type"},B2:D9)', [["$B$2", 2, 2, 2.5, "v"]]),
        ('CELL("type",B3)&CELL("type",B4)', "lb"),
        ('CELL("contents",Other!B2)', "text"),
        ('CELL("address",INDEX(B:B,MATCH(2.5,B:B,0)))', "$B$2"),
        ('CELL("row",AZ1)', 1),
        ('CELL("size",B2)', ExcelError("#VALUE!")),
    ],
)
def test_facts(formula, expected):
    assert evaluate("=" + formula, CELLS) == expected


@pytest.mark.parametrize("arguments", ['"row"', '"filename",A1', '"address",Other!B2'])
def test_what_the_cells_do_not_tell_is_unsupported(arguments):
    assert evaluate(f"=IFERROR(CELL({arguments}),0)", CELLS).unsupported


def test_copies_and_inputs_get_their_own_answers():
    book = load_cells({f"C{row}": f'=CELL("address",B{row})&CELL("contents",B{row})' for row in range(1, 5)})
    assert book.calculate({"Sheet1!B3": 7})["Sheet1!C1:C4"] == [["$B$1"], ["$B$2"], ["$B$37"], ["$B$4"]]
