"""The order of calculation: inputs, outputs, spills and loops."""

import math
import random
from functools import partial

import pytest
import workbooks
from workbooks import Formula, dynamic

from drg_excel import ExcelError
from drg_excel.addresses import cell_name
from drg_excel.engine.run.calculation import Calculation

SPILL = ExcelError("#SPILL!")
load_cells = partial(workbooks.load_cells, allow=["unread-address"])  # some inputs only get in the way of a spill

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # inputs replace formulas here on purpose


@pytest.fixture
def calculated(monkeypatch):
    """The addresses of the formulas that are evaluated one by one from now on."""
    addresses, calculate_cell = [], Calculation.calculate_cell

    def noting(*call):
        calculate_cell(*call)
        addresses.append(cell_name(*call[-2:]))

    monkeypatch.setattr(Calculation, "calculate_cell", noting)
    return addresses


def test_what_a_recurrence_reads_goes_on_lanes_before_it(calculated):
    cells = {"A1": 1, "B1": 0, "C1": 0}
    for row in range(2, 41):
        cells |= {f"A{row}": f"=B{row - 1}+C{row - 1}+1", f"B{row}": f"=A{row}*0", f"C{row}": f"=A{row}*D{row}"}
        cells[f"D{row}"] = f"=E{row}+1"
    assert load_cells(cells).calculate()["A40"] == 39
    assert {address[0] for address in calculated} == set("ABC")


def test_a_block_that_reads_itself_far_above_goes_on_lanes(calculated):
    cells = {f"A{row}": row if row <= 30 else f"=A{row - 30}+30" for row in range(1, 201)}
    assert load_cells(cells).calculate()["A1:A200"] == [[row] for row in range(1, 201)]
    assert not calculated


def test_a_result_keeps_its_texts_when_others_are_calculated():
    book = load_cells({"A1": 0, "B1": '="n"&A1', "B2": "=A1*2", "B3": "fixed"})
    results = [book.calculate({"A1": value}) for value in range(5)]
    assert [result["B1:B3"] for result in results] == [[[f"n{value}"], [2 * value], ["fixed"]] for value in range(5)]


def test_an_input_recalculates_only_what_depends_on_it_and_is_asked_for(calculated):
    book = load_cells({"A1": 1, "A2": 5, "B1": "=A1*2", "B2": "=A2*3", "C1": "=B1+B2", "D1": "=A1-9"})
    assert book.calculate({"A1": 2}, ["C1"])["C1"] == 19
    assert sorted(calculated) == ["B1", "B2", "C1"]
    calculated.clear()
    result = book.calculate({"A1": 3}, ["C1"])
    assert calculated == ["B1", "C1"]
    assert (result["C1"], result["D1"], book.calculate()["C1"]) == (21, -6, 17)


def test_only_the_needed_copies_of_a_formula_are_calculated(calculated):
    rows = range(1, 10)
    book = load_cells({"A1": 1} | {f"B{r}": "=$A$1*ROW()" for r in rows} | {f"C{r}": f"=B{r}+1" for r in rows})
    result = book.calculate({"A1": 2}, ["C4"])
    assert calculated == ["B4", "C4"]
    assert (result["C4"], result["C9"]) == (9, 19)


def test_an_input_may_replace_one_copy_of_a_formula():
    book = load_cells({"A1": 1} | {f"B{row}": f"=$A$1*ROW(A{row})" for row in range(1, 6)} | {"C1": "=SUM(B:B)"})
    assert book.calculate({"A1": 2, "B3": 100})["C1"] == 2 + 4 + 100 + 8 + 10


def test_offset_and_indirect_follow_cells_that_they_do_not_mention():
    book = load_cells({"A1": '=OFFSET(B1,2,1)+INDIRECT("C"&4)', "C3": "=D1*2", "C4": "=C3+1", "D1": 1})
    assert [book.calculate(inputs, ["A1"])["A1"] for inputs in ({}, {"D1": 10})] == [5, 41]


def test_sumif_follows_the_cells_that_its_third_range_grows_into():
    book = load_cells({"A1": 1, "A2": 1, "B1": 1, "B2": 2, "D1": "=SUMIF(A1:A2,1,B1)"})
    assert [book.calculate(inputs)["D1"] for inputs in ({}, {"B2": 5})] == [3, 6]


def test_columns_that_feed_each_other_row_by_row():
    cells = (
        {"B1": 1} | {f"A{row}": f"=B{row - 1}+1" for row in range(2, 9)} | {f"B{r}": f"=A{r}*2" for r in range(2, 9)}
    )
    assert load_cells(cells).calculate()["B8"] == 3 * 2**7 - 2


@pytest.mark.parametrize("saved_extent", ["", "B2:B4"])
@pytest.mark.parametrize("outputs", [None, ["A1", "A2", "B5"]])
def test_a_spill_grows_and_shrinks_with_its_input(saved_extent, outputs):
    cells = {"A1": "=SUM(B3:B9)", "A2": "=ROWS(B2#)", "D1": 3, "B2": dynamic("=SEQUENCE(D1)", extent=saved_extent)}
    book = load_cells(cells)
    for count in (5, 3, 1, 2, 5):
        result = book.calculate({"D1": count}, outputs)
        assert [result["A1"], result["A2"], result["B5"]] == [sum(range(2, count + 1)), count, 4 if count > 3 else None]


def test_a_value_in_the_way_blocks_a_spill_until_it_is_removed():
    book = load_cells({"A1": dynamic("=SEQUENCE(3)"), "A3": "x", "B1": "=A2+0"}).allowing("unread-address")
    assert book.calculate()["A1:B2"] == [[SPILL, 0], [None, None]]
    assert book.calculate({"A3": None})["A1:B3"] == [[1, 2], [2, None], [3, None]]


def test_an_output_sees_the_spill_that_an_emptied_cell_lets_through():
    book = load_cells({"A1": dynamic("=SEQUENCE(3)"), "A2": "x", "B1": "=A3+0"}).allowing("unread-address")
    assert [book.calculate({"A2": value}, ["B1"])["B1"] for value in ("y", None)] == [0, 3]


def test_a_spill_over_an_emptied_formula_is_named():
    book = load_cells({"A1": dynamic("=SEQUENCE(3)"), "A2": "=1+1"})
    assert "an input has emptied" in book.calculate({"A2": None})["A1"].cause


def test_a_spill_is_freed_when_the_one_in_its_way_shrinks():
    book = load_cells({"F1": 3, "B1": dynamic("=SEQUENCE(F1)", extent="B1:B3"), "A2": dynamic("={7,8}")})
    assert [book.calculate(inputs)["A2:B2"] for inputs in ({}, {"F1": 1})] == [[[SPILL, 2]], [[7, 8]]]


def test_a_spill_that_grows_into_its_reader_is_blocked_and_no_loop():
    cells = {"D1": 2, "A1": dynamic("=SEQUENCE(D1)", extent="A1:A2"), "A4": dynamic("=A1#*2", extent="A4:A5")}
    assert load_cells(cells).calculate({"D1": 5})["A1"] == SPILL


def test_a_scenario_is_the_same_before_and_after_a_spill_has_been_found():
    book = load_cells({"A1": dynamic("=SEQUENCE(D1)"), "D1": 4, "B1": "=SUM(A3:A9)"})
    assert [book.calculate(inputs)["B1"] for inputs in ({"D1": 1}, {}, {"D1": 1})] == [0, 7, 0]


def test_an_output_sees_a_spill_that_another_has_made_grow():
    cells = {"F1": 1, "A1": dynamic("=SEQUENCE(F1)"), "B1": dynamic("=SEQUENCE(1+A2)")}
    assert load_cells(cells).calculate({"F1": 2}, ["B3"])["B3"] == 3


def test_a_cell_that_was_not_asked_for_sees_a_spill_that_has_grown():
    book = load_cells({"A1": dynamic("=SEQUENCE(D1)", extent="A1:A2"), "D1": 2, "C1": "=D1", "B1": "=SUM(A3:A9)"})
    assert [book.calculate({"D1": 4}, ["C1"])[unasked] for unasked in ("A4", "B1")] == [4, 7]


def test_reading_a_spill_that_was_asked_for_calculates_no_other(calculated):
    book = load_cells({"A1": dynamic("=SEQUENCE(2)", extent="A1:A2"), "C1": dynamic("=SEQUENCE(3)", extent="C1:C3")})
    assert book.calculate({}, ["A1#"])["A1#"] == [[1], [2]]
    assert calculated == ["A1"]


def test_an_input_may_replace_one_cell_of_a_fixed_array():
    book = load_cells({"A1": Formula("={1;2;3}", kind="fixed", extent="A1:A3"), "B1": "=SUM(A1:A3)"})
    assert book.calculate({"A2": 7})["B1"] == 11


def test_a_subtotal_counts_an_input_that_has_replaced_another():
    book = load_cells({"A1": 1, "A2": "=SUBTOTAL(9,A1)", "A3": "=SUBTOTAL(9,A1:A2)"})
    assert [book.calculate(inputs)["A3"] for inputs in ({}, {"A2": 5})] == [1, 6]


def test_an_input_inside_a_spill_blocks_it():
    book = load_cells({"A1": dynamic("=SEQUENCE(3)", extent="A1:A3")})
    assert book.calculate({"A2": 7})["A1:A3"] == [[SPILL], [7], [None]]


def test_an_input_over_the_anchor_removes_the_spill():
    book = load_cells({"A1": dynamic("=SEQUENCE(3)", extent="A1:A3"), "B1": "=SUM(A2:A3)"})
    assert book.calculate()["B1"] == 5
    assert book.calculate({"A1": 7})["A1:B2"] == [[7, 0], [None, None]]


def test_a_spill_into_its_own_precedent_is_a_loop():
    assert "circular" in load_cells({"A1": dynamic("=SEQUENCE(3,1,B1)"), "B1": "=A3+1"}).calculate()["A1"].cause


def test_spills_that_may_read_anything_can_both_grow():
    cells = {"A1": 1, "A2": 2, "C1": dynamic("=OFFSET(E1,0,0,2)*2"), "E1": dynamic('=INDIRECT("A1:A2")')}
    assert load_cells(cells).calculate()["C1:C2"] == [[2], [4]]


def test_a_spill_may_grow_into_cells_that_another_gives_up():
    cells = {"F1": 1, "A2": dynamic("=SEQUENCE(1,F1)"), "B1": dynamic("=SEQUENCE(4-F1)*10", extent="B1:B3")}
    assert load_cells(cells).calculate({"F1": 3})["A1:C2"] == [[None, 10, None], [1, 2, 3]]


def test_a_loop_is_named():
    result = load_cells({"A1": "=B1+1", "B1": "=A1*2", "C1": "=B1", "D1": "=IF(TRUE,1,D1)"}).calculate()
    assert result["C1"].unsupported
    assert "circular reference: Sheet1!" in result["C1"].cause
    assert all(address in result["C1"].cause for address in ("A1", "B1"))
    assert result["D1"] == 1


def test_a_loop_iterates_as_the_workbook_says():
    cells = {"A1": "=(A1+C1/MAX(A1,1))/2", "C1": "=D1*2", "D1": 1, "E1": "=A1*A1", "F1": "=F1+1"}
    book = load_cells(cells, calculation='iterate="1" iterateCount="40" iterateDelta="1E-12"')
    assert [book.calculate()["E1"], book.calculate({"D1": 8})["E1"]] == pytest.approx([2, 16], rel=1e-14, abs=0)
    assert book.calculate()["F1"] == 40


@pytest.mark.parametrize("digits", [None, 50])
@pytest.mark.parametrize(
    ("others", "maximum_change", "sweeps"),
    [
        ({}, 0.25, 4),  # the third sweep changes A1 by just that
        ({"Other!B1": "=Other!B1/2+8"}, 0.001, 14),
        ({"B1": "=B1/2+8", "C1": "=A1+B1"}, 0.001, 15),
        ({"B1": "=B1/2+8", "C1": "=A1+B1"}, 0.5, 6),
        ({"B1": "=B1+1"}, 0.5, 20),
        ({f"B{row}": f"=B{row + 1}" for row in range(1, 40)} | {"B40": '=INDIRECT("A1")*16'}, 0.25, 8),
    ],
)
def test_all_loops_stop_when_no_cell_moves_by_the_maximum_change(others, maximum_change, sweeps, digits):
    """As rustsheet measured it. Each sweep halves what A1 lacks of 2."""
    settings = f'iterate="1" iterateCount="20" iterateDelta="{maximum_change}"'
    for outputs in (None, ["Sheet1!A1"]):
        book = load_cells({"A1": "=A1/2+1"} | others, calculation=settings)
        assert book.calculate({}, outputs, digits=digits)["Sheet1!A1"] == 2 - 2.0 ** (1 - sweeps)


@pytest.mark.parametrize("count", [3, 100])
def test_what_reads_a_loop_has_its_last_result(count):
    cells = {"C9": "=C9/2+D1", "D1": 1} | {f"A{row}": "=$C$9*ROW()" for row in range(1, 31)} | {"B1": "=SUM(A:A)"}
    book = load_cells(cells, calculation=f'iterate="1" iterateCount="{count}"')
    for result in (book.calculate(), book.calculate({"D1": 4})):
        assert result["B1"] == 465 * result["C9"] > 0


def test_a_loop_that_an_input_does_not_reach_still_keeps_the_others_going():
    cells = {"A1": "=A1/2+C1", "B1": "=B1+1", "C1": 1}
    book = load_cells(cells, calculation='iterate="1" iterateCount="9" iterateDelta="0.5"')
    assert book.calculate({"C1": 2})["A1:B1"] == [[4 - 2.0**-7, 9]]
    assert book.calculate()["A1:B1"] == [[2 - 2.0**-8, 9]]


@pytest.mark.parametrize(("counter", "last"), [("=MIN(A1+1,5)", 5), ("=A1+1", 100)])
def test_a_loop_that_closes_only_after_some_sweeps_is_iterated_too(counter, last):
    cells = {"A1": counter, "B1": '=IF(A1>2,INDIRECT("C1"),0)', "C1": "=B1/2+1"}
    result = load_cells(cells, calculation='iterate="1" iterateDelta="1E-13"').calculate()
    assert result["A1:C1"][0] == pytest.approx([last, 2, 2], rel=1e-12)


def test_a_loop_may_decide_how_far_a_formula_spills_and_may_read_that_spill():
    cells = {"A1": "=MIN(COUNT(C1:C9)+1,4)", "C1": dynamic("=SEQUENCE(MAX(A1,1))"), "E1": dynamic("=SEQUENCE(A1+1)")}
    result = load_cells(cells | {"G1": "=SUM(C:E)"}, calculation='iterate="1"').calculate()
    assert [result["A1"], result["G1"]] == [4, 10 + 15]


def test_a_loop_goes_on_from_its_saved_results():
    cells = {"A1": Formula("=(A1+B1/A1)/2", saved=2.0), "B1": 4, "C1": Formula("=IF(B1=1,B1,C1)", saved=9.0)}
    result = load_cells(cells, calculation='iterate="1" iterateDelta="1E-12"').calculate({"B1": 2})
    assert [result["A1"], result["C1"]] == pytest.approx([math.sqrt(2), 9], rel=1e-15, abs=0)


@pytest.mark.parametrize("outputs", [None, ["B1"]])
def test_the_loop_of_each_row_settles_before_the_next_row_reads_it(outputs):
    cells = {"A1": 1, "B1": "=B1/2+A1"} | {f"A{row}": f"=B{row - 1}" for row in (2, 3, 4)}
    cells |= {f"B{row}": f"=B{row}/2+A{row}" for row in (2, 3, 4)}
    book = load_cells(cells, calculation='iterate="1" iterateDelta="1E-14"')
    assert book.calculate({}, outputs)["B4"] == pytest.approx(16, rel=1e-13, abs=0)


@pytest.mark.parametrize(("first", "second"), [('INDIRECT("B1")', "C1"), ("B1", 'INDIRECT("C1")')])
def test_a_loop_takes_in_the_cells_that_indirect_leads_through(first, second):
    cells = {"A1": f"=A1*0+{first}/2+1", "B1": f"={second}", "C1": "=A1"}
    result = load_cells(cells, calculation='iterate="1" iterateCount="999" iterateDelta="1E-14"').calculate()
    assert result["A1:C1"][0] == pytest.approx([2, 2, 2], rel=1e-13, abs=0)


def test_loops_that_offset_links_settle_together():
    cells = {"A1": "=1+A2/4", "A2": "=1+A3/4+OFFSET(E1,0,-4)/4", "A3": "=1+A4/4+OFFSET(E1,1,-4)/4"}
    book = load_cells(cells | {"A4": "=1+OFFSET(E1,2,-4)/4"}, calculation='iterate="1" iterateDelta="1E-14"')
    assert book.calculate()["A1"] == pytest.approx(16 / 11, rel=1e-13, abs=0)


@pytest.mark.parametrize(("length", "spills"), [(3, True), (4, False)])
def test_nothing_spills_over_merged_cells(length, spills):
    merged = '<mergeCells><mergeCell ref="C4:D4"/></mergeCells>'
    result = load_cells({"A1": 2, "C1": dynamic("=SEQUENCE(A1)")}, sheet_xml=merged).calculate({"A1": length})
    assert result["C1"] == (1 if spills else ExcelError("#SPILL!"))


PATTERNS = [
    *("={0}+{1}", "=SUM({0}:{1})", "=IF({0}>2,{1},7)", "=OFFSET({0},0,0)*2", "=COUNT({0}:{1})", "=ROWS({0}#)"),
    *("=ISFORMULA({0})+0", '=INDIRECT("{0}")', "=SUBTOTAL(9,{0}:{1})", "=Left+1"),
]
NAMES = {"Left": "Sheet1!XFD1"}
ROWS = range(1, 7)
ADDRESSES = [f"{column}{row}" for column in "ABCDE" for row in ROWS]


def random_sheet(choose):
    """Column A holds constants, and each later column looks only to its left. Spills meet whatever is below them."""
    cells = {f"A{row}": row for row in ROWS}
    for position, column in enumerate("BCDE", 1):
        earlier = ADDRESSES[: position * len(ROWS)]
        if choose.random() < 0.5:
            cells |= {f"{column}{row}": choose.choice(PATTERNS).format(*choose.sample(earlier, 2)) for row in ROWS}
            continue
        for row in (1, 4):
            spill = f"=SEQUENCE(1+MOD(IFERROR({choose.choice(earlier)},1),4))"
            saved_extent = f"{column}{row}:{column}{row + 2}"
            cells[f"{column}{row}"] = choose.choice([dynamic(spill), dynamic(spill, extent=saved_extent), row])
    return cells


def holding(cells, inputs):
    kept = {address: value for address, value in (cells | inputs).items() if value is not None}
    return {address: value._replace(extent="") if type(value) is Formula else value for address, value in kept.items()}


@pytest.mark.parametrize("seed", range(60))
def test_inputs_give_what_a_workbook_holding_them_gives_whatever_was_calculated_before(seed):
    choose = random.Random(seed)
    cells = random_sheet(choose)
    book = load_cells(cells, NAMES).allowing("unread-address")
    changed = [*choose.sample(ADDRESSES[:6], 2), choose.choice(ADDRESSES)]
    for addresses in (changed, [], changed):
        inputs = {at: choose.choice([0, 1, 2, 3, 5, 0 if at in cells else None]) for at in addresses}
        expected, outputs = load_cells(holding(cells, inputs), NAMES).calculate(), choose.sample(ADDRESSES, 2)
        assert dict(book.calculate(inputs, outputs)) == {address: expected[address] for address in outputs}
        assert book.calculate(inputs)["A1:E9"] == expected["A1:E9"]


def test_a_lookup_may_feed_other_cells_of_its_own_table():
    cells = {"A1": "root", "C1": 5, "A2": "leaf", "B2": "twig", "A3": "twig", "B3": "root"}
    cells |= {f"C{row}": f"=VLOOKUP(B{row},$A$1:$C$3,3,FALSE)*2" for row in (2, 3)}
    assert load_cells(cells).calculate()["C2:C3"] == [[20], [10]]


def test_a_date_as_a_criterion_follows_each_workbooks_date_system():
    cells = {"A1": 43_000, "B1": '=COUNTIF(A1,">=1/1/2020")'}  # September 2017, or 2021 in the 1904 system
    assert [load_cells(cells, properties=system).calculate()["B1"] for system in ("", 'date1904="1"')] == [0, 1]
