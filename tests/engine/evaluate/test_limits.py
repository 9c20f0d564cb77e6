"""Large workbooks calculate, and absurd ones are refused."""

import sys

import pytest
from workbooks import dynamic, evaluate, load_cells

from drg_excel import ExcelError, InputError, limits
from drg_excel.engine.evaluate.store import Store
from drg_excel.functions.declaring.operands import Array


@pytest.mark.parametrize("step", [-1, 1], ids=["downwards", "upwards"])
def test_a_chain_of_a_hundred_thousand_cells(step):
    start, end = (1, 100_001)[::-step]
    cells = {f"A{row}": f"=A{row + step}+1" for row in range(1, 100_002) if row != start}
    assert load_cells(cells | {f"A{start}": 0}).calculate()[f"A{end}"] == 100_000


@pytest.mark.parametrize(
    ("formula", "deepest"),
    [("=PLAIN({})", 5460), ("=TAIL({},0)", 5460), ("=LET(f,LAMBDA(f,n,IF(n=0,0,1+f(f,n-1))),f(f,{}))", 4094)],
)
def test_recursion_goes_as_deep_as_in_excel(formula, deepest):
    """As DnaCalc measured it."""
    names = {"PLAIN": "LAMBDA(n,IF(n=0,0,1+PLAIN(n-1)))", "TAIL": "LAMBDA(n,sum,IF(n=0,sum,TAIL(n-1,sum+1)))"}
    limit = sys.getrecursionlimit()
    assert evaluate(formula.format(deepest), names=names) == deepest
    assert evaluate(formula.format(deepest + 1), names=names) == ExcelError("#NUM!")
    assert sys.getrecursionlimit() == limit


@pytest.mark.parametrize(
    ("formula", "deepest"),
    [
        ("=TAIL(A{0})", 5460),
        ("=PASS(A{0},LAMBDA(x,x))", 4094),
        ("=PASS(A{0},IF(ROW()=2,LAMBDA(x,x),LAMBDA(x,-x)))", 4094),
    ],
)
def test_recursion_goes_no_deeper_on_lanes(formula, deepest):
    names = {"TAIL": "LAMBDA(n,IF(n=0,7,TAIL(n-1)))", "PASS": "LAMBDA(n,f,IF(n=0,7,PASS(n-1,f)))"}
    cells = {"A1": deepest, "A2": deepest + 1, "A3": deepest + 1} | {
        f"B{row}": formula.format(row) for row in (1, 2, 3)
    }
    assert load_cells(cells, names).calculate()["B1:B3"] == [[7], [ExcelError("#NUM!")], [ExcelError("#NUM!")]]


def test_iferror_does_not_make_a_number_of_too_deep_a_recursion():
    """Nobody has measured what Excel does."""
    names = {"DEEP": "LAMBDA(n,IF(n=0,0,1+IFERROR(DEEP(n-1),0)))"}
    assert evaluate("=IFERROR(DEEP(5460),-1)", names=names) == 5460
    assert evaluate("=IFERROR(DEEP(5461),-1)", names=names) == ExcelError("#NUM!")


def test_recursion_through_map_leaves_the_stack_alone():
    names = {"DEEP": "LAMBDA(n,IF(n=0,0,SUM(MAP({1},LAMBDA(k,k+DEEP(n-1)))))/1)"}
    assert evaluate("=DEEP(2700)", names=names) == 2700


def test_a_reduce_over_a_million_values():
    assert evaluate("=REDUCE(0,SEQUENCE(1000000),LAMBDA(sum,k,sum+k))") == 500_000_500_000


def test_a_formula_as_long_as_excel_allows():
    assert evaluate("=" + "+".join("1" * 4096)) == 4096


@pytest.mark.parametrize("names", [{"LOOP": "LAMBDA(n,LOOP(n)+LOOP(n))"}, {"LOOP": "Again", "Again": "LOOP"}])
def test_endless_recursion_is_excels_error(names):
    assert evaluate("=LOOP(1)", names=names) == ExcelError("#NUM!")


def test_endless_work_is_refused_once_for_all_copies(monkeypatch):
    monkeypatch.setattr(limits, "FORMULA_WORK", 10_000_000)
    cells = {f"A{row}": "=TWICE(60+ROW())" for row in range(1, 1001)}
    result = load_cells(cells, {"TWICE": "LAMBDA(n,IF(n=0,1,TWICE(n-1)+TWICE(n-1)))"}).calculate()
    assert all(value.unsupported and "limit of work" in value.cause for (value,) in result["A1:A1000"])


@pytest.mark.parametrize(
    "formula", ["=SUM(SEQUENCE(100000)*SEQUENCE(1,10000))", "=SUM(MAKEARRAY(100000,10000,LAMBDA(i,j,1)))", "=B:XFD"]
)
def test_an_array_over_the_limit_is_refused(formula):
    assert "over the limit" in load_cells({"A1": dynamic(formula)}).calculate()["A1"].cause


@pytest.mark.parametrize(
    ("limit", "formula"),
    [
        ("ARRAY_BYTES", '=ROWS(REPT("x",100)&SEQUENCE(2000))'),
        ("RECURSION_ELEMENTS", "=LET(f,LAMBDA(f,n,SEQUENCE(2000,1,n)+f(f,n+1)),f(f,1))"),
        ("SPILLED_CELLS", "=SEQUENCE(100001)"),
    ],
)
def test_memory_is_bounded(monkeypatch, limit, formula):
    monkeypatch.setattr(limits, limit, 100_000)
    assert "over the limit of 100,000" in evaluate(formula).cause


def test_too_many_different_formulas_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "DISTINCT_FORMULAS", 3)
    assert load_cells({f"B{row}": f"=A{row}+1" for row in range(1, 9)}).calculate()["B8"] == 1
    with pytest.raises(InputError, match="Sheet1!B4: the workbook has more than the limit of 3 different"):
        load_cells({f"B{row}": f"=A{row}+{row}" for row in range(1, 9)})


def test_text_cannot_outgrow_a_cell():
    assert evaluate('=REDUCE("ab",SEQUENCE(100),LAMBDA(text,k,text&text))') == ExcelError("#VALUE!")


def test_a_reference_to_a_whole_sheet_costs_what_its_cells_cost():
    cells = {"Data!A1": "k", "Data!B1": 4, "Data!C9": 5}
    assert evaluate('=SUM(Data!1:1048576)+VLOOKUP("k",Data!A:XFD,2,FALSE)', cells) == 13


def test_whole_columns_cost_what_their_cells_cost_on_lanes_too(monkeypatch):
    monkeypatch.setattr(Array, "unclipped", lambda array: array if array.size < 100 else pytest.fail("written out"))
    monkeypatch.setattr(Store, "read_lanes", lambda *call: pytest.fail("a whole column is read for each lane"))
    cells = {"Data!A1": 1, "Data!B1": 2, "Data!C1": 3}
    cells |= {f"{column}1": f"=SUM(Data!{column}:{column})" for column in "ABC"}
    cells |= {f"E{row}": dynamic("=SUM((Data!$C:$C>ROW())*1)") for row in (1, 2, 3)}
    result = load_cells(cells).calculate()
    assert [result["Sheet1!A1:C1"], result["Sheet1!E1:E3"]] == [[[1, 2, 3]], [[1], [1], [0]]]


def test_a_recursion_that_an_array_sends_down_both_branches_makes_each_call_once():
    """Of its 10^12 calls, fewer than a thousand differ."""
    names = {
        "PAIRS": "LAMBDA(p,t,n,IF(LEN(t)<2,n,IF(LEFT(t,2)=p,PAIRS(p,MID(t,3,99),n+1),PAIRS(p,MID(t,2,99),n))))",
        "TALLY": "LAMBDA(p,t,IF(LEN(t)<2,0,IF(LEFT(t,2)=p,1+TALLY(p,MID(t,3,99)),TALLY(p,MID(t,2,99)))))",
    }
    text, pairs = "aaab" * 15, '{"aa","ab","bb"}'
    cells = {"A1": text, "A2": dynamic(f"=PAIRS({pairs},A1,0)"), "A3": dynamic(f"=TALLY({pairs},A1)")}
    assert load_cells(cells, names).calculate()["A2:C3"] == [[text.count(pair) for pair in ("aa", "ab", "bb")]] * 2


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_calls_that_draw_random_numbers_are_all_made():
    names = {"DRAW": "LAMBDA(x,RAND()+x)", "BOTH": "LAMBDA(p,IF(p,DRAW(0),DRAW(0)))"}
    [[first, second]] = load_cells({"A1": dynamic("=BOTH({TRUE,FALSE})")}, names).calculate()["A1:B1"]
    assert 0 <= first != second < 1
