"""A replayed calculation must be a fresh one, bit for bit and note for note."""

import os
import random
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from vba.projects import function, load_macros
from workbooks import Formula, dynamic, load_cells, write_workbook

from drg_excel import ExcelError, InputError
from drg_excel.addresses import Area, Cell
from drg_excel.engine.grids import Places
from drg_excel.engine.model import Model
from drg_excel.engine.run import evaluator, ordering
from drg_excel.engine.run.baseline import Baseline
from drg_excel.engine.run.calculation import Calculation
from drg_excel.engine.run.replay import Replay
from drg_excel.xlsx import read_workbook

# A longer search: DRG_EXCEL_REPLAY_EFFORT=50 takes 50 times the generated workbooks, and every real one.
EFFORT = int(os.environ.get("DRG_EXCEL_REPLAY_EFFORT", "1"))
ROWS = range(1, 9)
# {a} and {b} are columns further left, {r} is the row, and {x} and {y} are single cells.
PATTERNS = [
    *("{a}{r}+{b}{r}", "{a}{r}*{x}", "IF({a}{r}>2,{b}{r},{x})", "IF({x}>2,{a}{r},{b}{r})", "SUM({a}$1:{a}{r})"),
    *("IF({a}{r}>2,1,2)", "MIN({a}{r},2)", "SUM($A{r}:{a}{r})", "{a}{r}&{x}", "{a}{r}", "IFERROR(1/{a}{r},{y})"),
    *("OFFSET({a}$1,MOD({b}{r},8),0)", 'INDIRECT("{a}"&1+MOD({x}+ROW(),8))', "INDEX({a}$1:{a}$8,1+MOD({b}{r},8))"),
    *("VLOOKUP({x},$A$1:{a}$8,1,FALSE)", "SUMIF({a}$1:{a}$8,{x},{b}$1)", 'COUNTIF({a}:{a},">"&{b}{r})', "1/{a}{r}"),
    *("CHOOSE(1+MOD({x},3),{a}{r},{b}{r},{y})", "ISNUMBER({a}{r})", "COUNTA({a}{r}:{b}{r})", "IFERROR(ROWS({x}#),0)"),
    *("SUM(MAP({a}{r}:{b}{r},LAMBDA(k,IF(k>1,k,{x}))))", "DOWN({a}{r},{x})", "Left+1", "N({own}{above})+{a}{r}"),
    *("SUMPRODUCT({a}$1:{a}$8,{b}$1:{b}$8)", "SUBTOTAL(9,{a}$1:{a}$8)", "ISFORMULA({x})+{a}{r}", "MEDIAN({x}:{y})"),
    *("IF({a}{r}=3,NO_SUCH(),{b}{r})", "IF({x}>1,RAND(),{a}{r})", "MOD(TODAY(),3)+{a}{r}", "{a}{r}+[1]Sheet1!$A$1"),
    *("N({own}{far_above})*{a}{r}+1", "INDEX($A{r}:{a}{r},1)", "OFFSET($A$1,MOD({x},3),0)+{a}{r}", "{a}$1*$A{r}"),
    *("IF({x}=5,{anywhere},{a}{r})", "IF({a}{r}=1,{anywhere}/2,0)", 'IF({x}=5,"1,5"+0,{a}{r})'),
]
ARRAYS = ["{a}1:{a}3*{x}", "IF({a}1:{a}3>2,{x},{b}2:{b}4)", "SEQUENCE(IF({x}=5,5,3))*{y}", "SORT({a}1:{a}3)"]
NAMES = {"Left": "Sheet1!XFD1", "DOWN": "LAMBDA(n,other,IF(n>1,DOWN(n-2,other),IF(n=1,other,0)))"}
VALUES = [0.0, 1.0, 1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 5.0, 0.1, -0.0, True, False, "x", "2", "", ExcelError("#N/A")]


def random_cells(choose):
    cells = {f"A{row}": row % 5 for row in ROWS}
    for count, own in enumerate("BCDEFG", 1):

        def parts(columns="ABCDEFG"[:count], own=own):
            a, b = sorted(choose.choices(columns, k=2))
            x, y, anywhere = (f"${choose.choice(among)}${choose.choice(ROWS)}" for among in (columns, "A", "BCDEFG"))
            return {"a": a, "b": b, "x": x, "y": y, "anywhere": anywhere, "own": own}

        style, pattern, shared = choose.random(), choose.choice(PATTERNS), parts()
        if style < 0.8:
            for row in ROWS:
                text, filling = (pattern, shared) if style < 0.55 else (choose.choice(PATTERNS), parts())
                places = {"r": row, "above": row - 1 or 9, "far_above": row - 3 if row > 3 else 9}
                saved = choose.choice([None, 7.0]) if "RAND" in text else None
                cells[f"{own}{row}"] = Formula(text.format(**places, **filling), saved)
        elif style < 0.95:
            for row in (1, 5):
                text, kind = choose.choice(ARRAYS).format(**parts()), choose.choice(["dynamic", "dynamic", "fixed"])
                cells[f"{own}{row}"] = Formula(text, None, kind, f"{own}{row}:{own}{row + 2}")
        else:
            cells[f"{own}1"] = "={x}+{y}".format(**shared)
            cells[f"{own}2"] = Formula('r1="A1"', None, "table", f"{own}2:{own}4")
    return cells


def exactly(value):
    """An error's repr has its cause and origin."""
    return value.hex() if type(value) is float else repr(value)


def state_of(calculation):
    calculation.complete()
    sheets = enumerate(calculation.store.sheets)
    grid = {(sheet, index): column for sheet, columns in sheets for index, column in columns.items()}
    places = Places(grid)
    kinds, numbers, objects = places.values(grid)
    values = places.rows.tobytes(), kinds.tobytes(), numbers[kinds == 1].tobytes(), list(map(repr, objects[kinds > 3]))
    notes = calculation.unsupported, calculation.taken_as_saved, calculation.drawn, calculation.iterated
    return values, notes, calculation.sheets.spills, set(calculation.conventions.ambiguous)


def values_in(calculation, areas):
    return [exactly(calculation.store.peek(cell)) for area in areas for cell in area.cells()]


@pytest.fixture
def replays(monkeypatch):
    """How many replays gave a calculation (True), and how many gave up (False)."""
    counts, calculate = Counter(), Replay.calculate

    def counting(self, inputs):
        calculation = calculate(self, inputs)
        counts[calculation is not None] += 1
        return calculation

    monkeypatch.setattr(Replay, "calculate", counting)
    return counts


def hold_to_fresh(model, scenarios, outputs=None):
    replaying, fresh = Baseline(model), Baseline(model)
    for baseline in (replaying, fresh):
        if outputs is None:
            baseline.calculate({})
    for inputs in scenarios:
        ours = replaying.calculate(inputs, outputs)
        expected = fresh.calculate(inputs, outputs, progress=lambda count: None)  # which is never replayed
        assert values_in(ours, outputs or ()) == values_in(expected, outputs or ()), inputs
        if outputs is None or not (state_of(expected) and (expected.circular or expected.iterated)):
            assert state_of(ours) == state_of(expected), inputs


@pytest.mark.parametrize("batch", range(2 * EFFORT))
def test_generated_workbooks(batch, replays, monkeypatch, tmp_path):
    monkeypatch.setattr(evaluator, "_FEWEST_LANES", 3)
    monkeypatch.setattr(ordering, "_LOWEST_STRIP", 3)
    for seed in range(25 * batch, 25 * batch + 25):
        choose = random.Random(seed)
        iteration = choose.choice(["", 'iterate="1" iterateCount="5"'])
        path = write_workbook(
            tmp_path / f"{seed}.xlsx", random_cells(choose), NAMES, calculation=iteration, link={"A1": 2}
        )
        changed = [Cell(0, row, 1) for row in choose.sample(ROWS, choose.choice([1, 1, 2, 5]))]
        if choose.random() < 0.3:
            changed.append(Cell(0, choose.choice(ROWS), choose.randint(2, 7)))
        inputs, scenarios = dict.fromkeys(changed, 2.0), []
        for _ in range(10):
            inputs = inputs | {choose.choice(changed): None if choose.random() < 0.05 else choose.choice(VALUES)}
            scenarios.append(inputs)
        outputs = choose.choice([None, None, [Area(0, 3, 6, 5, 7)]])
        hold_to_fresh(Model(read_workbook(path)), scenarios, outputs)
    assert replays[True] > 40


def hold_file_to_fresh(path):
    """The inputs are some of the numbers that formulas mention."""
    model, choose = Model(read_workbook(path)), random.Random(path.name)
    read = {
        area.first for block in model.blocks for area in block.precedents if area.sheet < len(model.contents.sheets)
    }
    numbers = sorted(cell for cell in read if type(model.contents.saved(cell)) is float and not model.index.at(cell))
    if usual := {cell: model.contents.saved(cell) for cell in choose.sample(numbers, min(len(numbers), 6))}:
        scenarios = [{cell: value * factor for cell, value in usual.items()} for factor in (1.1, 0.9, 2.0, 0.0, -1.0)]
        scenarios += [scenarios[1] | {cell: choose.choice(VALUES)} for cell in usual]
        hold_to_fresh(model, scenarios)


def test_real_workbooks(corpus, field, replays):
    paths = sorted(path for folder in (corpus, field) for path in folder.rglob("*.xls[xm]"))
    for path in paths if EFFORT > 1 else [path for path in paths if path.stat().st_size < 40_000][::8]:
        try:
            hold_file_to_fresh(path)
        except InputError:
            continue
    assert replays[True] > 50


@pytest.fixture
def evaluated(monkeypatch):
    """The cells that are evaluated one by one."""
    cells, calculate_cell = [], Calculation.calculate_cell

    def noting(self, block, *cell):
        calculate_cell(self, block, *cell)
        cells.append(Cell(*cell).a1)

    monkeypatch.setattr(Calculation, "calculate_cell", noting)
    return cells


def test_only_the_formulas_whose_reads_have_moved_are_calculated(evaluated):
    rows = range(1, 41)
    cells = {f"A{row}": row for row in rows} | {f"B{row}": f"=A{row}*2" for row in rows}
    book = load_cells(cells | {"C1": "=SIGN(B7)", "C2": "=C1+1", "C3": '=INDIRECT("A1")', "C4": "=SUM(B:B)"})
    for value in (1, 2, 3):
        evaluated.clear()
        result = book.calculate({"A7": value})
    assert sorted(evaluated) == ["B7", "C1", "C4"]
    assert result["C1:C4"] == [[1], [2], [1], [1632]]


def test_a_branch_that_flips_reads_cells_that_it_never_read(replays):
    book = load_cells({"A1": 0, "B1": "=IF(A1>5,INDIRECT(C1),-1)", "C1": '="D"&1', "D1": "=E1+1", "E1": "=A1*10"})
    assert [book.calculate({"A1": value})["B1"] for value in (1, 2, 6, 3, 7)] == [-1, -1, 61, -1, 71]
    assert replays == {True: 3}


def test_a_spill_that_changes_its_size_is_left_to_a_fresh_calculation(replays):
    book = load_cells({"A1": 2, "B1": dynamic("=SEQUENCE(A1)", extent="B1:B2"), "C1": "=SUM(B2:B9)"})
    assert [book.calculate({"A1": value})["C1"] for value in (2.1, 2.2, 2.3, 4, 1)] == [2, 2, 2, 9, 0]
    assert replays == {True: 1, False: 1}


def test_an_ambiguous_text_stops_a_replay_too(replays):
    book = load_cells({"A1": 0, "B1": '=IF(A1>5,"1,500"+0,A1)'})
    assert [book.calculate({"A1": value}, ["B1"])["B1"] for value in (1, 2, 3)] == [1, 2, 3]
    assert replays == {True: 1}
    with pytest.raises(InputError, match="regional settings"):
        book.calculate({"A1": 6}, ["B1"])


def test_threads_share_a_recording(replays):
    book = load_cells({"A1": 0, "B1": "=A1*2"} | {f"B{row}": f"=B{row - 1}+$A$1" for row in range(2, 200)})
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda value: book.calculate({"A1": value}), range(200)))
    assert [result["B199"] for result in results] == [200 * value for value in range(200)]
    assert replays[True]


def test_a_macro_that_reads_other_cells_of_its_range_is_followed(replays):
    pick = function("F = r.Cells(k, 1).Value", "r As Range, k")
    book = load_macros(pick, {"A1": 1, "B1": 10, "B2": "=A2*2", "A2": 1, "C1": "=F(B1:B2,A1)"})
    scenarios = [(1, 1), (2, 2), (2, 3), (1, 4), (2, 7)]
    assert [book.calculate({"A1": row, "A2": value})["C1"] for row, value in scenarios] == [10, 4, 6, 10, 14]
    assert replays == {True: 3}
