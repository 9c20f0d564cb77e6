import pytest
import xlsxwriter
from internals import calculator_of
from workbooks import write_workbook

from drg_excel.inputs.binding.kept import kept_inputs


def kept(path, *given, result="Z1"):
    calculator = calculator_of(str(path))
    notices = kept_inputs(calculator.binder, calculator.outputs.areas_for((result,)), given)
    return "".join(one.message for one in notices).partition("values: ")[2].replace("Sheet1!", "")


@pytest.mark.parametrize(
    ("formula", "given", "expected"),
    [
        ("=Y1", [], "A2 (1)."),
        ("=SUM(A2:B3)", [], "A2:B3."),
        ("=SUM(A2:B3)", ["B2:B3", "A2"], "A3 (2)."),
        ("=SUM(A:A)", ["A2:A3"], ""),
        ('=COUNTIF(C1:C2,"x")', [], "C2 ('mm')."),
        ("=Limit+SUM(Pair)", [], "Limit (empty), Pair."),
        ("=SUM(Pair)", ["D2"], "D3 (6)."),
        ('=INDIRECT("D"&A3)', ["A1:C3"], "Limit (empty), Pair."),
    ],
)
def test_only_what_the_result_may_read_and_is_not_given_is_named(tmp_path, formula, given, expected):
    cells = {"A1": "Load", "A2": 1, "A3": 2, "B2": 3, "B3": 4, "C2": "mm", "D2": 5, "D3": 6, "Y1": "=A2", "Z1": formula}
    names = {"Limit": "Sheet1!$E$1", "Pair": "Sheet1!$D$2:$D$3"}
    assert kept(write_workbook(tmp_path / "book.xlsx", cells, names), *given) == expected


def test_thousands_of_inputs_take_a_line_or_two(tmp_path):
    cells = {f"A{row}": row for row in range(1, 6000, 2)} | {"Z1": "=SUM(A:A)"}
    text = kept(write_workbook(tmp_path / "book.xlsx", cells))
    assert (text.startswith("A1, A3, "), text.endswith(" and 2,988 more."), len(text) < 100) == (True, True, True)


@pytest.mark.parametrize(("locked", "expected"), [(False, "A1 (1), A3 (3)."), (True, "A1:A3.")])
def test_where_the_author_has_unlocked_the_inputs_no_other_constant_is_one(tmp_path, locked, expected):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for row, is_locked in enumerate([locked, True, False]):
            sheet.write(row, 0, row + 1, book.add_format({"locked": is_locked}))
        sheet.data_validation("A1", {"validate": "decimal", "criteria": ">", "value": 0})
        sheet.write("Z1", "=SUM(A1:A3)")
    assert kept(tmp_path / "book.xlsx") == expected
