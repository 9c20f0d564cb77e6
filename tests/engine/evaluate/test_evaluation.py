"""What formulas mean. Expected values follow from Excel's documented and measured rules."""

import math

import pytest
from internals import book_for
from workbooks import Formula, dynamic, evaluate, load_cells, write_workbook

from drg_excel import ExcelError
from drg_excel.addresses import Area
from drg_excel.engine.model import Model
from drg_excel.xlsx import read_workbook
from drg_excel.xlsx.contents import ExcelTable

DIV0, NA, NAME, NUM, REF, VALUE = map(ExcelError, ("#DIV/0!", "#N/A", "#NAME?", "#NUM!", "#REF!", "#VALUE!"))
GRID = {"A1": 1, "A2": 2, "A3": 3, "B1": 10, "B2": 20, "B3": 30, "C1": "5", "C2": True}


def same(found, expected):
    """To Python, FALSE equals 0."""
    if type(found) is type(expected) is list:
        return len(found) == len(expected) and all(map(same, found, expected))
    return type(found) is type(expected) and found == expected


@pytest.mark.parametrize("digits", [None, 50])
@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=-2^2", 4.0),
        ("=C1+C2+D9", 6.0),
        ('="a"+1', VALUE),
        ("=1/D9", DIV0),
        ("=NA()+1/0", NA),
        ("=0^0", NUM),
        ("=(-8)^0.5", NUM),
        ("=1E308*10", NUM),
        ("=1E-308/1E10", 0.0),
        ("=3E-308-2.5E-308", 0.0),
        ("=0.1+0.2=0.3", True),
        ("=1+1E-14=1", False),
        ("=0.5-0.4-0.1", 0.0),
        ("=(0.5-0.4-0.1)", 0.5 - 0.4 - 0.1),
        ('="a"="A"', True),
        ('=9<"1"', True),
        ('="z"<FALSE', True),
        ('=AND(D9=0,D9="",D9=FALSE)', True),
        ("=1/3&TRUE&D9", "0.333333333333333TRUE"),
        ("=A1:A2*{1,10}", [[1.0, 10.0], [2.0, 20.0]]),
        ("=A1:A3+B1:B2", [[11.0], [22.0], [NA]]),
        ("=SUM(A1:INDEX(B1:B3,2))", 33.0),
        ("=SUM(A1:B2 B2:B3)", 20.0),
        ("=A1 B2", ExcelError("#NULL!")),
        ("=SUM((A1,B2:B3))", 51.0),
        ("=SUM(A:A)+ROWS(A:A)", 1048582.0),
        ("=SUM(1:1 A:C)", 11.0),
        ("=SUM(IF(TRUE,A1:A2,B1):B2)", 33.0),
        ("=IF(A1:A3>1,B1:B3)", [[False], [20.0], [30.0]]),
        ("=IF(FALSE,1,)", 0.0),
        ('=IF(FALSE,1,)&CHOOSE(2,1,)&"x"', "x"),
        ("=AVERAGE(IF({1;1;0;1},B1:B4))", 10.0),
        ("=COUNT(IFERROR(B1:B4,0))", 4.0),
        ("=N(+A1:A2)", [[1.0], [2.0]]),
        ("=REDUCE(1,{5,7},LAMBDA(a,b,IF(b=5,LAMBDA([c],c)(),a+1)))", 1.0),
        ("=IFERROR(1/{1,0},7)", [[1.0, 7.0]]),
        ("=IFERROR({1,#REF!},{5,6,7})", [[1.0, 6.0, 7.0]]),
        ("=IFNA({#N/A,#REF!},{5,6,7})", [[5.0, REF, 7.0]]),
        ("=IFNA(1/0,7)", DIV0),
        ('=IFS("x",{1,2})', [[VALUE, VALUE]]),
        ("=IFS(1/0,{1,2})", DIV0),
        ("=IFS({1,0,1},{1,2},TRUE,0)", [[1.0, 0.0, NA]]),
        ('=SWITCH(D9,FALSE,1,"",2,0,3)', 3.0),
        ('=SWITCH(FALSE,D9,1,SWITCH("",D9,2,SWITCH(D8,D9,3)))', 3.0),
        ("=SWITCH(C2:C3,FALSE,1,TRUE,2,0,3)", [[2.0], [3.0]]),
        ("=SWITCH({0,FALSE},D8:D9,1)", [[1.0, NA], [1.0, NA]]),
        ("=MAP(A1:B1,{10;20},LAMBDA(a,b,IFNA(a+b,0)))", [[11.0, NA], [NA, NA]]),
        ("=MAP(A1:A3,B1:B2,LAMBDA(a,b,a+ROW(b)))", [[2.0], [4.0], [NA]]),
        ("=IFS(FALSE,1)", NA),
        ('=SWITCH("b","A",1,"B",2,3)', 2.0),
        ("=CHOOSE({2,1},A1,B1)", [[10.0, 1.0]]),
        ("=CHOOSE(3,1,2)", VALUE),
        ("=LET(x,2,x,x+1,x*x)", 9.0),
        ("=LET(k,2,f,LAMBDA(x,x*k),LET(k,5,f(k)))", 10.0),
        ("=LAMBDA(x,LAMBDA(y,x-y))(5)(3)", 2.0),
        ("=LAMBDA(x,[y],IF(ISOMITTED(y),x,y))(4)", 4.0),
        ("=LAMBDA(x,y,x)(4)", VALUE),
        ("=LAMBDA(x,x)", ExcelError("#CALC!")),
        ("=_xlfn.LET(_xlpm.x,1,x)", NAME),
        ("=BYROW(A1:B2,_xleta.SUM)", [[11.0], [22.0]]),
        ("=MAP(A1:B3,LAMBDA(cell,ROW(cell)*cell))", [[1.0, 10.0], [4.0, 40.0], [9.0, 90.0]]),
        ("=REDUCE(,A1:A3,LAMBDA(a,b,a*10+b))", 123.0),
        ("=MAKEARRAY(2,3,LAMBDA(i,j,i*10+j))", [[11.0, 12.0, 13.0], [21.0, 22.0, 23.0]]),
        ("=MAKEARRAY(2.5,1,LAMBDA(i,j,i))", VALUE),
        ("=LET(x,{1,#REF!},COUNTIF(x,1))", [[VALUE, REF]]),
        ("=SUM(OFFSET(A1,1,1,2))", 50.0),
        ("=OFFSET(A1,-1,0)", REF),
        ('=INDIRECT("B"&2)+INDIRECT("R3C1",FALSE)', 23.0),
        ('=INDIRECT("1+1")', REF),
        ('=INDIRECT("R2C0",FALSE)', REF),
        ('=SUM(INDIRECT("Sheet1!A1:Sheet1!A2"),INDIRECT("Sheet1!R1C2:Sheet1!R2C2",FALSE))', 33.0),
        ("=SUMPRODUCT(SUBTOTAL(9,OFFSET(A1,{0;1},0,2)))", 8.0),
        ('=SUMIF(INDIRECT({"A1:A2","A2:A3"}),">"&{0,2})', [[3.0, 3.0]]),
        ('=COUNTIF(OFFSET(A1,0,0,{1;3}),">0")', [[1.0], [3.0]]),
        ("=N(OFFSET(A1,{2,0},0))", [[3.0, 1.0]]),
        ("=INDEX(A1:B3,{3,1},2)", [[30.0, 10.0]]),
        ("=Nowhere!A1", REF),
        ("=#REF!Rate+SUM(#REF![Mass])", REF),
    ],
)
def test_formula(formula, expected, digits):
    assert same(evaluate(formula, GRID, digits=digits), expected)


def test_the_oracle_keeps_the_digits_that_doubles_lose():
    formula, cells = "=(EXP(A1)-1)/A1", {"A1": 1e-10}
    assert evaluate(formula, cells) == (math.exp(1e-10) - 1) / 1e-10
    assert evaluate(formula, cells, digits=50) == pytest.approx(1 + 5e-11, rel=1e-15, abs=0)


def test_the_oracle_does_not_offer_its_own_rounding_as_an_exact_value():
    assert evaluate("=(SQRT(A1)*SQRT(A1)-A1)*1E60", {"A1": 7}, digits=50) == 0
    assert evaluate("=((1+A1)-1)/A1", {"A1": 1e-30}, digits=50) == 1


def test_formulatext_shows_each_copy_as_it_was_typed():
    cells = {f"B{row}": f"=_xlfn.NORM.S.INV( A{row} )*0.00001+Other!$A$1" for row in (1, 2)} | {"Other!A1": 1}
    assert evaluate("=FORMULATEXT(A2:B2)", cells) == [[NA, "=NORM.S.INV( A2 )*0.00001+Other!$A$1"]]
    assert evaluate('=HSTACK(SHEET(),SHEET("other"),SHEET(Other!A1),SHEETS())', cells) == [[1, 2, 2, 2]]


def test_no_result_is_a_negative_zero():
    assert math.copysign(1, evaluate("=0*-1")) == math.copysign(1, evaluate("=-{0,0}")[0][0]) == 1


def test_a_plain_formula_intersects_ranges_with_its_own_row():
    formulas = {
        "E2": "=A1:A3*10",
        "E5": "=A1:A3",
        "F2": "=SUM(A1:A3*2)",
        "G2": "=SUMPRODUCT(A1:A3*2)",
        "H3": "=Doubled",
    }
    result = load_cells(GRID | formulas, {"Doubled": "SUM(Sheet1!$A$1:$A$3*2)"}).calculate()
    assert [result[address] for address in formulas] == [20, VALUE, 4, 12, 12]


@pytest.mark.parametrize(
    ("formula", "plain", "as_array"),
    [
        ("=SUMPRODUCT(IF(A1:A3>1,B1:B3,0))", 60, 50),
        ("=SUMPRODUCT(IFERROR(6/A1:A3,0))", 3, 11),
        ("=SUMPRODUCT(IF(TRUE,A1:A3*2))", 12, 12),
        ("=VLOOKUP(30,IF({1,0},B1:B3,A1:A3),2,FALSE)", 3, 3),
        ("=SUM(_xlfn.TAKE(IF(A1:A3>1,B1:B3,0),3))", 50, 50),
    ],
)
def test_what_if_tests_is_intersected_even_where_an_older_function_takes_an_array(formula, plain, as_array):
    result = load_cells(GRID | {"E2": formula, "F2": Formula(formula, kind="fixed")}).calculate()
    assert result["E2:F2"] == [[plain, as_array]]


@pytest.mark.parametrize(
    ("formula", "plain", "as_array"),
    [
        ("=SUM(INDEX(B1:B3,{2;3}))", 20, 50),
        ("=SUMPRODUCT(INDEX(A1:B3,{1;3}+0,{2,1}))", 10, 44),
        ("=SUMPRODUCT(INDEX(B1:B3,A1:A3))", 20, 60),
        ("=SUMPRODUCT(INDEX(B1:B3,ROW(A1:A2)))", 10, 30),
        ("=SUM(INDEX(B1:B3,N(IF(1,{2;3}))))", 50, 50),
        ("=SUMPRODUCT(VLOOKUP({3,1},A1:B3,2,0))", 30, 40),
        ("=SUM(VLOOKUP(3,A1:B3,{1,2},0))", 3, 33),
        ("=SUMPRODUCT(VLOOKUP(3,A1:B3,{1,2},0))", 33, 33),
    ],
)
def test_a_lookup_takes_one_position_unless_the_formula_is_an_array_formula(formula, plain, as_array):
    """As rustsheet and xlcalc measured it."""
    result = load_cells(GRID | {"E2": formula, "F2": Formula(formula, kind="fixed")}).calculate()
    assert result["E2:F2"] == [[plain, as_array]]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("=INDEX(#REF!,NA())", REF),
        ("=INDEX(E1:E2,NA())", NA),
        ("=VLOOKUP(NA(),#REF!,1/0)", NA),
        ('=VLOOKUP(2,#REF!,"a",NA())', REF),
        ("=LARGE(#REF!,NA())", REF),
        ("=LARGE(E1:E2,NA())", NA),
        ("=TAKE(#REF!,NA())", REF),
        ("=XLOOKUP(1,A1:A3,B1:B3,#REF!,1/0)", DIV0),
        ("=SUM(E1,{1,#NUM!},#REF!,NA())", REF),
        ("=SUM({1,#NUM!},E1)", NUM),
        ('=MID("abc","x",NA())', VALUE),
        ("=VSTACK(A1:B1,#REF!,NA())", REF),
        ("=HSTACK(A1,E1,{#N/A})", [[1, DIV0, NA]]),
    ],
)
def test_the_first_error_that_is_given_directly_comes_before_those_in_ranges(formula, expected):
    assert evaluate(formula, GRID | {"E1": DIV0}) == expected


@pytest.mark.parametrize("digits", [None, 50])
def test_a_defined_names_own_last_addition_snaps(digits):
    names = {"Rest": "0.5-0.4-0.1", "Kept": "(0.5-0.4-0.1)", "Called": "LAMBDA(0.5-0.4-0.1)"}
    residue = 0.5 - 0.4 - 0.1
    assert evaluate("=HSTACK(Rest,Kept,Called())*1", names=names, digits=digits) == [[0, residue, residue]]


@pytest.mark.parametrize(("literal", "double"), [("30%", 0.3), ("-1.1%", -1.1 / 100), ("SUM({7}%)", 0.07)])
def test_a_percentage_is_the_same_constant_under_the_oracle(literal, double):
    formula = f"=HSTACK((A1-{literal}),MATCH(A1,HSTACK({literal}),0),A1<={literal})"
    assert evaluate(formula, {"A1": double}, digits=50) == evaluate(formula, {"A1": double}) == [[0, 1, True]]


def test_indirect_follows_a_name_only_to_plain_cells():
    names = {"Fixed": "Sheet1!$B$2", "Alias": "Fixed", "Moved": "OFFSET(Fixed,1,0)", "Own": 'INDIRECT("Own")'}
    assert evaluate('=INDIRECT({"Alias","Moved","Own"})', GRID, names) == [[20, REF, REF]]


@pytest.mark.parametrize(
    ("reference", "total"),
    [
        ("Runs[mass]", 9),
        ("Runs", 99),
        ("Runs[ Mass ]", 9),
        ("Runs[U '[g'], k=2]", 90),
        ("Runs[[#This Row],[U '[g'], k=2]]", 30),
        ("Runs[[#This Row],Mass]", 3),
        ("Runs[@Mass]", 3),
        ("Runs[@]", 33),
        ("Runs[ [#Data], [Mass]:[U '[g'], k=2] ]", 99),
        ("Runs[[#Totals],[Mass]]", 100),
        ("INDEX(Runs[Mass],1):Runs[@Mass]", 5),
        ('INDIRECT("Runs[Mass]")', 9),
        ("Runs[Volume]", REF),
    ],
)
def test_a_structured_reference(tmp_path, reference, total):
    cells = {f"{column}{row}": row * scale for column, scale in (("A", 1), ("B", 10)) for row in (2, 3, 4)}
    assert with_table(tmp_path, cells | {"A5": 100, "E3": f"=SUM({reference})"}).calculate()["E3"] == total


def test_nothing_spills_inside_a_table(tmp_path):
    assert with_table(tmp_path, {"A2": dynamic("={1;2}")}).calculate()["A2"] == ExcelError("#SPILL!")


def with_table(folder, cells):
    contents = read_workbook(write_workbook(folder / "book.xlsx", cells))
    contents.sheets[0].tables.append(ExcelTable("Runs", Area(0, 1, 1, 5, 2), ("Mass", "U [g], k=2"), totals_rows=1))
    return book_for(Model(contents))


def test_a_fixed_array_repeats_a_single_column_and_pads_the_rest():
    result = load_cells(GRID | {"E1": Formula("=A1:A2", kind="fixed", extent="E1:F3")}).calculate()
    assert result["E1:F3"] == [[1, 1], [2, 2], [NA, NA]]


def test_a_sheets_own_name_hides_the_workbooks():
    cells = {"A1": "=Rate", "A2": "=Other!Rate", "Other!A1": "=Rate"}
    result = load_cells(cells, {"Rate": "1", "Other!Rate": "2"}).calculate()
    assert [result[address] for address in ("Sheet1!A1", "Sheet1!A2", "Other!A1", "Rate")] == [1, 2, 2, 1]


def test_a_sheets_own_name_leads_to_the_same_cell_in_a_formula_and_as_an_input():
    names = {"Rate": "Sheet1!$A$1", "Other!Rate": "Other!$A$1", "Other!Alias": "Rate"}
    result = load_cells({"A1": 1, "Other!A1": 2, "Other!B1": "=Alias"}, names).calculate({"Other!Alias": 9})
    assert [result["Sheet1!A1"], result["Other!B1"]] == [1, 9]


def test_a_relative_name_moves_with_the_cell():
    cells = GRID | {f"C{row}": "=Left*2" for row in (1, 2, 3)}
    book = load_cells(cells, {"Left": "Sheet1!XFD1"})
    assert book.calculate({"B2": 7})["C1:C3"] == [[20], [14], [60]]


def test_a_name_without_a_sheet_means_that_of_the_formula():
    cells = {"A1": 1, "B1": "=Here*Rate", "Other!A1": 2, "Other!B1": "=Here*Rate"}
    book = load_cells(cells, {"Here": "!$A$1", "Rate": "10"})
    result = book.calculate({"Other!A1": 3})
    assert [result["Sheet1!B1"], result["Other!B1"]] == [10, 30]


def test_a_reference_through_several_sheets():
    book = load_cells({"A1": "=SUM(Jan:Mar!B1)", "Jan!B1": 1, "Feb!B1": 2, "Mar!B1": 4, "Apr!B1": 8})
    assert [book.calculate(inputs)["Sheet1!A1"] for inputs in ({}, {"Feb!B1": 20})] == [7, 25]
    assert evaluate("=Jan:Feb!B1+0", {"Jan!B1": 1, "Feb!B1": 2}) == REF


def test_an_error_knows_where_and_why_it_arose():
    error = load_cells({"A1": "=1/0", "A2": "=A1+1"}).calculate()["A2"]
    assert (str(error), error.origin, error.cause) == ("#DIV/0!", "Sheet1!A1", "a number is divided by zero")


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ("=NO.SUCH(1)", "the function NO.SUCH is not supported"),
        ("=1+*2", "cannot be read"),
        ("=Broken", "the name Broken cannot be read"),
        ("=SQRT(1,2)", "SQRT does not take 2 arguments"),
        ("=[1]Data!A1", "linked to another file"),
        ("=Constants.xlsx!Rate", "linked to Constants.xlsx"),
    ],
)
def test_what_is_unsupported_spoils_only_its_dependents_and_cannot_be_hidden(formula, reason):
    cells = {"A1": formula, "A2": "=IFERROR(A1,0)", "A3": "=COUNT(A1:A1,A1:A2)", "A4": "=1+1"}
    result = load_cells(cells, {"Broken": "SUM(("}).calculate()
    for address in ("A1", "A2", "A3"):
        assert result[address].unsupported
        assert reason in result[address].cause
    assert result["A4"] == 2


def test_a_branch_that_is_not_taken_may_be_unsupported():
    assert evaluate("=IF(TRUE,1,NO.SUCH())") == 1
