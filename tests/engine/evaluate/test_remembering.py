"""A repeated call of a named LAMBDA is calculated once, unless anything but its arguments could change the result."""

import pytest
from workbooks import dynamic, evaluate, load_cells

from drg_excel.engine.evaluate.calls import remembering


def test_a_repeated_call_is_calculated_once(monkeypatch):
    calls, invoke = [], remembering.invoke_once
    monkeypatch.setattr(remembering, "invoke_once", lambda *given: calls.append(given[2]) or invoke(*given))
    result = load_cells({"A1": "=Twice(3)+Twice(4)", "C1": "=Twice(3)*5"}, {"Twice": "LAMBDA(x,2*x)"}).calculate()
    assert (result["A1"], result["C1"], sorted(calls)) == (14, 30, [[3], [4]])


def test_arguments_that_python_takes_for_equal_are_told_apart():
    names = {"Kind": 'LAMBDA([x],IF(ISOMITTED(x),"-",ROWS(x)&TYPE(x)&TYPE(INDEX(x,1,1))))'}
    calls = "Kind(1),Kind(TRUE),Kind(),Kind({1,1}),Kind({1;1}),Kind({TRUE;TRUE})"
    assert evaluate(f"=HSTACK({calls})", names=names) == [["111", "144", "-", "1641", "2641", "2644"]]


@pytest.mark.parametrize("row", ["ROW()", "Sheet1!$A$1:$A$2", 'INDIRECT("RC1",FALSE)'])
def test_a_call_that_reads_its_place_is_calculated_in_each(row):
    names = {"Here": row, "Scaled": "LAMBDA(x,x*@Here)"}
    result = load_cells({"A1": 1.0, "A2": 2.0, "B1": "=Scaled(10)", "C2": "=Scaled(10)+0"}, names).calculate()
    assert (result["B1"], result["C2"]) == (10, 20)


@pytest.mark.parametrize(("body", "argument"), [("x*Sheet1!$A$1", "10"), ("10*x", "A1")])
def test_a_call_follows_the_cell_that_it_reads(body, argument):
    book = load_cells({"A1": 1.0, "B1": dynamic(f"=Scaled({argument})")}, {"Scaled": f"LAMBDA(x,{body})"})
    assert [book.calculate({"A1": value})["B1"] for value in (2, 3, 4, 5)] == [20, 30, 40, 50]


def test_random_numbers_are_drawn_at_each_call():
    assert evaluate("=Draw(1)=Draw(1)", names={"Draw": "LAMBDA(x,x*RAND())"}) is False
