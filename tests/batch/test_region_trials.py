"""Trials of regions share what no region can move, and give what a whole calculation in each region gives."""

from collections import Counter

import pytest
from workbooks import Formula, dynamic, write_workbook

from drg_excel.addresses import Area
from drg_excel.batch.calculator import open_calculator
from drg_excel.batch.regions import calculations_by_region
from drg_excel.engine.run.evaluator import Evaluator
from drg_excel.options import Options

NAMES = {"IsAmerican": 'LAMBDA(ISNUMBER(DATEVALUE("12/31/2000")))', "Half": '"0,5"+0'}
# In D4, Second gets a reading that was made earlier in the same evaluation.
NAMES |= {"Read": "LAMBDA(x,x+0)", "Second": "LAMBDA(x,Read(x)+2)"}
CELLS = {
    "A1": "1,5",
    "A2": 1.5,
    "A3": "2/3/2023",
    "A4": True,
    "A5": 1.0,
    # Each second formula finds what the first has left in a cache.
    "B1": "=COUNTIF(A1:A3,1.5)",
    "B2": "=1*COUNTIF(A1:A3,1.5)",
    "B3": '=COUNTIF(A2:A2,"<1,6")',
    "B4": '=1*COUNTIF(A2:A2,"<1,6")',
    "B5": "=IsAmerican()",
    "B6": "=1*IsAmerican()",
    "B7": "=Half",
    "B8": "=2*Half",
    "C1": '=A2&""',
    "C2": "=LEN(C1)+B6",
    "C3": '=TEXT(A3+0,"mmmm")',
    "C4": "=FIXED(A2*1000)",
    "C5": '=IF(B5,0,TEXT(A2,"0.00"))',
    "C6": '=INDIRECT("B"&6)',
    "C7": "=SUM(E1:E9)",
    "C8": "=A5+41",
    "D1": dynamic('=TEXT(A4:A5,"0.0")'),
    "D4": dynamic('=LAMBDA(x,SUM(IF({1,0},1,2))+LAMBDA(y,Read(y)+1)(x)+Second(x))("2/3/2023")'),
    "D6": '=LAMBDA(x,Second(x)+0)("2/3/2023")',
    "E1": dynamic("=SEQUENCE(MONTH(A3))"),
}


@pytest.mark.parametrize("more", [{}, {"C9": Formula('=TEXT(TODAY(),"mmmm")', "März")}], ids=["no clock", "clock"])
def test_each_trial_gives_the_results_of_a_whole_calculation(tmp_path, more):
    path = write_workbook(tmp_path / "b.xlsx", CELLS | more, NAMES, saved_at="2023-03-15T12:00:00Z")
    cells, outcomes = list(Area(0, 1, 1, 9, 5).cells()), set()
    for locale, trial in calculations_by_region(open_calculator(path, Options()).model):
        whole = open_calculator(path, Options(locale=locale)).baseline(checking=True).calculate({})
        expected = tuple(map(whole.store.peek, cells))
        assert tuple(map(trial.store.peek, cells)) == expected, locale
        outcomes.add(expected)
    assert len(outcomes) > 5


def test_a_formula_is_calculated_once_for_each_way_of_reading_its_text(tmp_path, monkeypatch):
    path = write_workbook(tmp_path / "b.xlsx", {"A1": "2/3/2023", "A2": "=A1+0", "A3": "=A2*2", "A4": "=LEN(A1)"})
    rows, calculate_cell = Counter(), Evaluator.calculate_cell

    def counted(evaluator, block, sheet, row, column):
        calculate_cell(evaluator, block, sheet, row, column)
        rows[row] += 1

    monkeypatch.setattr(Evaluator, "calculate_cell", counted)
    list(calculations_by_region(open_calculator(path, Options()).model))
    assert rows == {2: 3, 3: 3, 4: 1}  # month first, day first and year first
