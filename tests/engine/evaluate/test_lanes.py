"""Cell by cell is the definition. Blocks on lanes, and scenarios on lanes, must give the same bits."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from workbooks import Formula, load_cells, write_workbook

from drg_excel.addresses import Area, Cell
from drg_excel.engine.evaluate.lanes import CannotVectorize, lane_of
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.engine.model import Model
from drg_excel.engine.run import evaluator
from drg_excel.engine.run.baseline import Baseline
from drg_excel.engine.run.calculation import Calculation
from drg_excel.formula import parse, unparse
from drg_excel.functions.declaring.declare import FUNCTIONS
from drg_excel.functions.declaring.operands import packed
from drg_excel.values import ExcelError
from drg_excel.xlsx import read_workbook

NAMES = {
    "Rate": "Sheet1!$F$1",
    "HALVE": "LAMBDA(lo,hi,n,goal,LET(mid,(lo+hi)/2,IF(n=0,mid,"
    "IF(mid*mid>goal,HALVE(lo,mid,n-1,goal),HALVE(mid,hi,n-1,goal)))))",
    "SOLVE": "LAMBDA(f,lo,hi,n,IF(n<1,hi,IF(f((lo+hi)/2)>0,SOLVE(f,lo,(lo+hi)/2,n-1),SOLVE(f,(lo+hi)/2,hi,n-1))))",
    "DIGITS": "LAMBDA(n,IF(OR(n<1,n>1E6),0,MOD(n,2)+DIGITS(INT(n/2))))",
    "TWIN": "LAMBDA(a,b,LET(root,SQRT(a),grown,EXP(root*{1,2}),SUM(grown*b)))",
    "FORK": "LAMBDA(p,x,n,IF(n<1,x,IF(p>n,FORK(p,x+1,n-1),FORK(p,x,n-1)*2)))",
    "MAYBE": "LAMBDA(a,[b],IF(ISOMITTED(b),a,b))",
}
LEAVES = [
    *("A{r}", "B{r}", "C{r}", "A{r}", "B{r}", "$A$1", "Rate", "A{next}", "ROW()"),
    *("0", "1", "2", "-3", "0.1", "1E300", "1E-300", "TRUE", '"x"', '"2"', "#N/A"),
]
RANGES = ["A{r}:C{r}", "A$1:A{r}", "$A$1:$B$3", "A{r}:A{next}", "{{1,2,3}}", "{{1;0.5}}", "{{1}}"]
UNARY = [
    *("-(@)", "(@)^2", "(@)%", "ABS(@)", "SQRT(@)", "EXP(@)", "LN(@)", "SIN(@)", "INT(@)", "NORM.S.INV(@)", "NOT(@)"),
    *("NORM.S.DIST(@,TRUE)", "ISNUMBER(@)", "ISERROR(@)", "N(@)", "LEN(@)", "DIGITS(@)", "MAYBE(@)", "ROWS(@)"),
    *("SUM(@)", "MAX(@)", "AVERAGE(@)", "COUNT(@)", "AND(@)", "SUMSQ(@)", "STDEV(@)", "MEDIAN(@)", "TRANSPOSE(@)"),
    *("HALVE(0,Rate,5,@)", "SUM(MAP({{1,2,3}},LAMBDA(k,k*@)))", "LET(t,@,SOLVE(LAMBDA(z,z-t),0,9,4))"),
    *("SUM(SCAN(0,@,LAMBDA(s,k,s+k)))", "INDEX($A$1:$B$3,@,1)", "SINGLE(@)", "SUM(BYROW(@,LAMBDA(k,MAX(k))))"),
    *("+@", "IF(@,,1)", "LAMBDA(a,[b],b)(@)", "ISREF(@)", "COUNTA(@)", "SUM(A:A)+@", "COLUMN()*@", "INDEX(@,0,1)"),
    *("VLOOKUP(@,$A$1:$C$3,2,0)", "IF(@,LAMBDA(x,x+A{r}),LAMBDA(x,x*2))(B{r})", "SUM(A{r}:INDEX($A$1:$A$4,@))"),
    *("MAP(@,LAMBDA(k,LAMBDA(x,x+k)))", "HSTACK(@,LAMBDA(x,x*A{r}))", "SUM(MAP(@,LAMBDA(f,IFERROR(f(B{r}),f))))"),
    *("INDEX(VSTACK(LAMBDA(x,x),LAMBDA(x,x-C{r})),@,1)(2)", "IF(@,HSTACK(LAMBDA(x,x),1),{{2,3}})"),
]
BINARY = [
    *(f"(@){operator}(@)" for operator in ("+", "-", "*", "/", "^", "&", "=", "<", ">=", "<>")),
    *("@+@", "@-@", "ROUND(@,@)", "MOD(@,@)", "POWER(@,@)", "ATAN2(@,@)", "IFERROR(@,@)", "IFNA(@,@)", "MIN(@,@)"),
    *(
        "SUM(@,@)",
        "OR(@,@)",
        "SUMPRODUCT(@,@)",
        "INDEX(HSTACK(@,@),2)",
        "MAYBE(@,@)",
        "LET(v,@,v*v+@)",
        "LET(w,@,TWIN(w,@)-TWIN(w,1))",
        "IF(@,@)",
    ),
    *(
        "SLOPE(@,@)",
        "INTERCEPT(@,@)",
        "COUNTA(@,@)",
        "MEDIAN(@,@)",
        "SUM(FORK({{1,3,5}}*@,@,4))",
        "SUMIFS(@,@,1)",
        "SUMIF($C$1:$C$3,@,@)",
    ),
    *("SUM(INDEX($A$1:$B$3,@,@))", "SWITCH(@,@,1,2)", "MAP(@,@,LAMBDA(j,k,j-k))", "VSTACK(@,@)"),
    *("MATCH(@,@,0)", "REDUCE(@,{{1,2}},LAMBDA(s,k,IF(s>k,s/2,@)))", "SUM(MAP(@,LAMBDA(k,IF(k>1,k,@))))"),
]
TERNARY = ["IF(@,@,@)", "IF(@>1,@,@)", "CHOOSE(@,@,@)", "SWITCH(@,1,@,@)", "IFS(@,@,TRUE,@)", "SUM(IF(@>0,@,@))"]


def fill(pattern, *parts):
    first, *rest = pattern.split("@")
    return first + "".join(part + piece for part, piece in zip(parts, rest, strict=True))


formulas = st.recursive(
    st.sampled_from(LEAVES) | st.sampled_from(LEAVES) | st.sampled_from(RANGES),
    lambda inner: st.one_of(
        st.builds(fill, st.sampled_from(UNARY), inner),
        st.builds(fill, st.sampled_from(BINARY), inner, inner),
        st.builds(fill, st.sampled_from(TERNARY), inner, inner, inner),
    ),
    max_leaves=6,
)
numbers = st.one_of(
    st.sampled_from([0.0, 1.0, 2.0, 3.0, -1.0, 0.1, 0.3, 0.1 + 0.2, 0.5, 1e308, 3e-308, 2.5e-308, 1 + 2e-16]),
    st.floats(-10, 10, allow_subnormal=False).map(lambda number: number + 0.0),
)
anything = numbers | st.sampled_from([None, True, False, "", "x", "1.5", ExcelError("#DIV/0!")])
tables = st.sampled_from([numbers, anything]).flatmap(
    lambda values: st.lists(st.tuples(values, values, values), min_size=3, max_size=8)
)


def model_of(formula, table, kind, rows, columns=1):
    """The formula is filled down and across from H1."""
    cells = {"F1": 2.5}
    for row, values in enumerate(table, 1):
        cells |= {f"{column}{row}": value for column, value in zip("ABC", values, strict=True) if value is not None}
    node = parse(formula.format(r=1, next=2), 1, 8)
    for cell in Area(0, 1, 8, rows, 7 + columns).cells():
        cells[cell.a1] = Formula(unparse(node, cell.row, cell.column), kind=kind)
    with tempfile.TemporaryDirectory() as folder:
        return Model(read_workbook(write_workbook(Path(folder) / "book.xlsx", cells, NAMES)))


@pytest.fixture(autouse=True, scope="module")
def small_blocks_on_lanes():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(evaluator, "_FEWEST_LANES", 3)
        yield


def bits(value):
    return value.hex() if type(value) is float else (type(value), value)


def results(model, **options):
    result = Calculation(model, **options)
    result.complete()
    return [bits(result.store.peek(cell)) for block in model.blocks for cell in block.footprint.cells()]


@settings(max_examples=700)
@given(formulas, tables, st.sampled_from(["plain", "fixed", "dynamic"]), st.sampled_from(["down", "across", "both"]))
def test_a_block_gives_the_bits_of_its_cells(formula, table, kind, way):
    model = model_of(formula, table, kind, 1 if way == "across" else len(table), 1 if way == "down" else 3)
    assert results(model) == results(model, use_lanes=False)


@pytest.mark.parametrize(
    "formula",
    [
        *("SLOPE(A1:A3,B1:B3)", "INTERCEPT(A1:B2,A2:B3)", "MEDIAN(A1:B3)", "MEDIAN(A1:C3)", "COUNTA(A1:D4)"),
        *('SUMIFS(A1:A4,C1:C4,"<>2")', 'SUMIFS(A1:B3,B2:C4,">0",C1:D3,"<>x")', "SUMIF(C1:C3,C2,A1)"),
    ],
)
def test_these_functions_take_all_scenarios_at_once(formula, monkeypatch):
    table = [(0.3, 1.5, 2.0), (0.1, 7.0, 1.0), (2.0, 0.7, 1.0), ("x", None, 3.0)]
    baseline, inputs, output = Baseline(model_of(formula, table, "plain", 1)), Area(0, 1, 1, 1, 2), Cell(0, 1, 8)
    rows = np.random.default_rng(1).normal(size=(20, 2))
    singly = [baseline.calculate(dict(zip(inputs.cells(), row, strict=True))) for row in rows.tolist()]
    monkeypatch.delattr(EvalContext, "lane_by_lane")
    together = baseline.calculate(dict(zip(inputs.cells(), rows.T.copy(), strict=True)), scenarios=len(rows))
    assert list(map(bits, together.store.peek(output).tolist())) == [bits(one.store.peek(output)) for one in singly]


@settings(max_examples=350)
@given(formulas, tables, st.sampled_from(["plain", "fixed"]))
def test_a_batch_gives_the_bits_of_its_scenarios(formula, table, kind):
    baseline = Baseline(model_of(formula, table, kind, 1))
    inputs, output = [Cell(0, 1, column) for column in (1, 2, 6)], Cell(0, 1, 8)
    columns = [packed(column) for column in zip(*table, strict=True)]
    singly = [baseline.calculate(dict(zip(inputs, row, strict=True))).store.peek(output) for row in table]
    try:
        together = baseline.calculate(dict(zip(inputs, columns, strict=True)), scenarios=len(table)).store.peek(output)
    except CannotVectorize:
        return  # the scenarios then run singly
    assert [bits(lane_of(together, lane)) for lane in range(len(table))] == list(map(bits, singly))


@pytest.mark.parametrize("shape", [(6, 1), (1, 3), (6, 3)])
@pytest.mark.parametrize(
    "formula",
    [
        *("$A{r}+A$2*B{next}-$C$1", "OFFSET($A$1,$A{r},A$1)", 'INDIRECT("B"&1+A{r})', "INDEX($A$1:$C$7,1+A{r},2)"),
        *("INDEX(A{r}:C{r},2)", "INDEX($A{r}:$C{next},2,3)", "SUM(INDEX(A$1:B$4,0,2))", "INDEX(A$1:A{r},1)"),
        *("INDEX(A{r}:C{r},4)", "ROWS(A{r}:B{next})", "SUM(DROP(A{r}:C{next},1,-1))", "ROW(INDEX(A{r}:A{next},2))"),
    ],
)
def test_references_that_move_with_the_lanes(formula, shape):
    model = model_of(formula, np.random.default_rng(3).integers(0, 3, (7, 3)).astype(float).tolist(), "plain", *shape)
    assert results(model) == results(model, use_lanes=False)


def test_scenarios_share_no_call_whose_reference_holds_an_input():
    book = load_cells({"A1": 0, "A2": 10, "C1": Formula("=SUM(INDEX(A1:A2,{1,2},1))", kind="fixed")})
    results = book.calculate_many([{"A1": number} for number in range(20)], ["C1"])
    assert [result["C1"] for result in results] == [number + 10 for number in range(20)]


def test_scenarios_share_a_call_only_where_they_hold_the_same():
    model = model_of('TEXTJOIN("/",FALSE,A{r}:B{r})', [[0.0, 5.0, 0.0]], "plain", 1)
    given, output = [1.0, True, 1.0, "1", 0.0, False, None, True], next(iter(model.blocks)).area.first
    calculation = Baseline(model).calculate({Cell(0, 1, 1): np.array(given, object)}, scenarios=len(given))
    joined = [lane_of(calculation.store.peek(output), lane) for lane in range(len(given))]
    assert joined == ["1/5", "TRUE/5", "1/5", "1/5", "0/5", "FALSE/5", "/5", "TRUE/5"]


@pytest.mark.parametrize("formula", ["XMATCH(A1,B1:B3,3)", "XLOOKUP(A1,B1:B3,{1;2;3},0,3)"])
def test_scenarios_share_no_search_by_regular_expression(formula):
    book = load_cells({"A1": 7, "B1": "No. 7", "B2": "No. 8", "B3": "No. 9", "C1": f"={formula}"})
    scenarios = [{"A1": number} for number in (7, 8, 9)] * 8
    assert [result["C1"] for result in book.calculate_many(scenarios, ["C1"])] == [1, 2, 3] * 8


ELEMENTWISE = sorted({function.name for function in FUNCTIONS.values() if function.is_elementwise})


@pytest.mark.parametrize("name", ELEMENTWISE)
def test_every_numeric_function_agrees_on_lanes(name):
    count = min(len(FUNCTIONS[name].parameters), 5)
    arguments = ["A{r}", "B{r}", "C{r}", "A{next}", "B{next}"][:count]
    generator = np.random.default_rng(1)
    table = generator.choice([*generator.uniform(0, 1, 9), *generator.uniform(-3, 30, 6), 0, 1, 2, 5], (40, 3)).tolist()
    model = model_of(f"{name}({','.join(arguments)})", table, "plain", 39)
    assert results(model) == results(model, use_lanes=False)


@pytest.mark.parametrize("most_lanes", [3, 7, 64])
def test_the_size_of_a_pass_changes_nothing(monkeypatch, most_lanes):
    table = np.random.default_rng(2).uniform(0, 1, (100, 3)).tolist()
    model = model_of("HALVE(0,9,40,EXP(A{r})+NORM.S.INV(B{r})^2)+SUM(SIN(C{r}*{{1,2,3}}))", table, "dynamic", 100)
    monkeypatch.setattr(evaluator, "_MOST_LANES", most_lanes)
    assert results(model) == results(model, use_lanes=False)


def test_the_probe_runs_on_lanes_and_gives_its_known_values(probe, monkeypatch):
    model = Model(read_workbook(probe))
    singly = []
    calculate_cell = Calculation.calculate_cell
    monkeypatch.setattr(
        Calculation, "calculate_cell", lambda *call: singly.append(Cell(*call[2:])) or calculate_cell(*call)
    )
    store = Baseline(model).calculate({}).store
    risks = [store.peek(Cell(0, row, column)) for row, column in ((5, 2), (6, 2), (1, 5))]
    assert risks == pytest.approx([0.00987829152177228, 0.0690265104615214, 0.16317358180578], rel=1e-12, abs=0)
    assert len(singly) < 20
    assert not [cell for cell in singly if cell.sheet == 1]


def test_lanes_change_no_bit_of_the_corpus(corpus):
    for path in sorted(corpus.glob("numerical-demos/*.xlsx")) + sorted(corpus.glob("ironcalc/[LM]*/*.xlsx")):
        model = Model(read_workbook(path))
        assert results(model) == results(model, use_lanes=False)
