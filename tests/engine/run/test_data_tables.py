import pytest
from workbooks import Formula, dynamic, load_cells, write_workbook

from drg_excel.addresses import Area
from drg_excel.engine.model import Model
from drg_excel.verify.compare.fingerprint import FormulaPrint, changed_formulas, fingerprint
from drg_excel.xlsx import read_workbook

MODEL = {"A1": 2, "A2": 3, "A3": 100, "Other!A1": "=Sheet1!A1*10+Sheet1!A2", "A4": "=Other!A1+A3"}


def table(attributes, extent):
    return Formula(attributes, None, "table", extent)


def down(count, formula="=A4", **more):
    """A table that puts 1 to `count` into A1, and its sum."""
    values = {f"Sheet1!C{row + 1}": row for row in range(1, count + 1)}
    return {**MODEL, **values, "D1": formula, "D2": table('r1="A1"', f"D2:D{count + 1}"), "F1": "=SUM(D2:D99)", **more}


def floats(rows):
    return [[float(value) for value in row] for row in rows]


@pytest.mark.parametrize("digits", [None, 30])
@pytest.mark.parametrize("count", [2, 20])
def test_a_table_and_its_readers_follow_the_inputs(count, digits):
    result = load_cells(down(count)).calculate({"Sheet1!A3": 200, "Sheet1!A1": 7}, digits=digits)
    expected = [10 * value + 203 for value in range(1, count + 1)]
    assert floats(result[f"Sheet1!D2:D{count + 1}"]) == [[value] for value in expected]
    assert (result["Sheet1!F1"], result["Sheet1!A4"]) == (sum(expected), 273)


@pytest.mark.parametrize(
    ("attributes", "edges", "expected"),
    [
        ('r1="A1"', {"C2": 1, "C3": 5, "D1": "=A4", "E1": "=-A1"}, [[113, -1], [153, -5]]),
        ('dtr="1" r1="A1"', {"D1": 1, "E1": 5, "C2": "=A4", "C3": "=-A1"}, [[113, 153], [-1, -5]]),
        ('dt2D="1" dtr="1" r1="A1" r2="A2"', {"C1": "=A4", "D1": 1, "E1": 5, "C2": 7}, [[117, 157], [110, 150]]),
    ],
)
def test_each_kind_of_table(attributes, edges, expected):
    assert load_cells({**MODEL, **edges, "D2": table(attributes, "D2:E3")}).calculate()["Sheet1!D2:E3"] == expected


def test_a_batch_gives_what_single_calculations_do():
    book, outputs = load_cells(down(10, "=SQRT(A4)/A2")), ["Sheet1!F1"]
    scenarios = [{"Sheet1!A2": 1 + step / 7, "Sheet1!C3": step} for step in range(20)]
    alone = [book.calculate(inputs)["Sheet1!F1"] for inputs in scenarios]
    assert [result["Sheet1!F1"] for result in book.calculate_many(scenarios, outputs=outputs)] == alone
    assert len(set(alone)) == 20


def test_errors_spills_and_offsets_inside_a_table():
    cells = down(10, "=SUM(H1:H20)/(OFFSET(A2,-1,0)-2)", H1=dynamic("=SEQUENCE(A1)"))
    found = [row[0] for row in load_cells(cells).calculate()["Sheet1!D2:D11"]]
    assert found.pop(1).code == "#DIV/0!"
    assert found == [n * (n + 1) / 2 / (n - 2) for n in (1, *range(3, 11))]


@pytest.mark.parametrize(
    ("changes", "calculation", "cause"),
    [
        ({"D2": table('r1="A1" del1="1"', "D2:D11")}, "", "lost an input cell"),
        ({"Sheet1!C3": "=A1*2"}, "", "C3 changes"),
        ({"A3": "=RAND()"}, "", "random"),
        ({"D1": "=IF(A1=5,NO.SUCH(),1)"}, "", "NO.SUCH"),
        ({"A3": "=F1"}, "", "circular"),
        ({"D1": "=IF(A1=5,F1,1)"}, "", "its own results"),
        ({"A3": "=A4/2"}, 'iterate="1"', "circular"),
    ],
)
def test_what_cannot_be_tabulated_is_named(changes, calculation, cause):
    value = load_cells(down(10) | changes, calculation=calculation).calculate()["Sheet1!D3"]
    assert value.unsupported
    assert cause in value.cause


def test_a_tables_input_cells_are_part_of_its_fingerprint_unless_a_golden_lacks_them(tmp_path):
    first, second = (
        fingerprint(
            Model(read_workbook(write_workbook(tmp_path / "book.xlsx", down(2, D2=table(f'r1="{cell}"', "D2:D3")))))
        )
        for cell in ("A1", "A2")
    )
    assert [(change.old, change.new) for _, _, change in changed_formulas(first, second, ())] == [
        ("=TABLE(,A1)", "=TABLE(,A2)")
    ]
    first.formulas["Sheet1", Area(0, 2, 4, 2, 4)] = FormulaPrint("0", "=TABLE()")
    assert not list(changed_formulas(first, second, ()))
