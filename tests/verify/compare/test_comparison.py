import math
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

import pytest
from workbooks import Formula, dynamic, write_workbook

import drg_excel
from drg_excel.results.status import Status
from drg_excel.values import ExcelError


class Compared(NamedTuple):
    records: list
    result: object


@pytest.fixture
def compare(tmp_path):
    def compare_cells(cells, names=None, digits=None, **options):
        records, book = [], drg_excel.load(write_workbook(tmp_path / "book.xlsx", cells, names, **options))
        (result,) = book.verify(digits=digits, on_record=records.append).comparisons
        return Compared(records, result)

    return compare_cells


def verdicts(comparison):
    return {record.cell.a1: str(record.verdict) for record in comparison.records}


@pytest.mark.parametrize(
    ("ours", "saved", "verdict"),
    [
        (0.1, 0.1, "identical"),
        (0.1, 0.1 * (1 + 9e-13), "within"),
        (0.1, 0.1 * (1 + 1.1e-12), "differs"),
        (1e-300, 0.0, "differs"),
        (0.0, 1e-300, "differs"),
        (1e14, 1e14 + 1, "differs"),
        (3.0, math.nextafter(3, 4), "within"),
        (1e200, math.nextafter(1e200, 0), "within"),
        (1e308, -1e308, "differs"),
        ("abc", "abc", "identical"),
        ("abc", "ABC", "differs"),
        ("1", 1.0, "differs"),
        (True, True, "identical"),
        (True, False, "differs"),
        (True, 1.0, "differs"),
        (ExcelError("#N/A"), ExcelError("#N/A"), "identical"),
        (ExcelError("#N/A"), ExcelError("#NUM!"), "differs"),
        (ExcelError("#N/A"), "#N/A", "differs"),
    ],
)
def test_values_agree_by_the_one_rule(compare, ours, saved, verdict):
    assert verdicts(compare({"A1": ours, "B1": Formula("=A1", saved)})) == {"B1": verdict}


def test_a_record_holds_formula_values_and_error(compare):
    (record,) = compare({"A1": 3.0, "My sheet!B2": Formula("=Sheet1!A1*2", 8.0)}).records
    assert (record.address, record.formula) == ("'My sheet'!B2", "=Sheet1!A1*2")
    assert (record.reference, record.ours, record.relative_error) == (8.0, 6.0, 0.25)


def test_causes_are_the_cells_whose_own_precedents_agree(compare):
    chain = {f"A{row}": Formula(f"=A{row - 1}+1", row + (10.0 if row >= 4 else 0.0)) for row in range(2, 8)}
    others = {"A1": 1.0, "B1": Formula("=SUM(A:A)", 68.0), "B2": Formula("=Last", 17.0), "C9": Formula("=A2", 5.0)}
    comparison = compare(chain | others, {"Last": "Sheet1!$A$7"})
    assert [record.cell.a1 for record in comparison.result.causes] == ["A4", "C9"]
    reasons = {record.cell.a1: record.reason for record in comparison.records}
    assert (reasons["A5"], reasons["B2"]) == ("it follows from Sheet1!A4", "it follows from Sheet1!A7")


def test_copies_of_one_wrong_formula_do_not_crowd_out_another_cause(compare):
    copies = {f"A{row}": Formula("=1+1", 3.0) for row in range(1, 5)}
    assert [record.cell.a1 for record in compare(copies | {"B9": Formula("=2", 3.0)}).result.causes][:2] == ["A1", "B9"]


def test_a_formula_that_mentions_itself_is_still_a_cause(compare):
    assert [record.cell.a1 for record in compare({"A1": Formula("=ROW(A1)", 2.0)}).result.causes] == ["A1"]


def test_spill_members_are_compared_and_their_readers_follow(compare):
    spill = {"A1": dynamic("=_xlfn.SEQUENCE(3)", 1.0, "A1:A3"), "A2": 2.0, "A3": 4.0}
    comparison = compare(spill | {"B1": dynamic("=SUM(_xlfn.ANCHORARRAY(A1))", 7.0)})
    assert verdicts(comparison) == {"A1": "identical", "A2": "identical", "A3": "differs", "B1": "differs"}
    assert [(record.cell.a1, record.formula) for record in comparison.result.causes] == [("A3", "=SEQUENCE(3)")]


@pytest.mark.parametrize(("length", "odd_cell", "reference", "ours"), [(3, "A3", None, 3.0), (1, "A2", 2.0, None)])
def test_a_cell_that_only_one_side_fills_differs(compare, length, odd_cell, reference, ours):
    comparison = compare({"A1": dynamic(f"=_xlfn.SEQUENCE({length})", 1.0, "A1:A2"), "A2": 2.0})
    assert [(one.cell.a1, one.reference, one.ours) for one in comparison.result.causes] == [(odd_cell, reference, ours)]


def test_volatile_and_linked_cells_are_taken_as_saved_and_their_readers_checked(compare):
    sources = {"A1": Formula("=RAND()", 0.25), "A2": Formula("=[1]Data!A1", 7.0)}
    comparison = compare(sources | {"B1": Formula("=A1*2", 0.5), "B2": Formula("=A2*2", 15.0)})
    assert verdicts(comparison) == {"A1": "taken as saved", "A2": "taken as saved", "B1": "identical", "B2": "differs"}


@pytest.mark.parametrize("cells", [{"A1": 1.0}, {"A1": Formula("=RAND()", 0.25)}])
def test_comparing_nothing_is_no_pass(compare, cells):
    assert compare(cells).result.status is Status.INCOMPLETE


def test_what_is_unchecked_has_its_reason(compare):
    cells = {"A1": Formula("=NOSUCH(1)", 5.0), "A2": Formula("=A1+1", 6.0), "A3": "=1+1"}
    comparison = compare(cells | {"B1": "=NOSUCH(2)", "B2": Formula("=IFERROR(B1,0)", 0.0)})
    records = {record.cell.a1: record for record in comparison.records}
    assert [name for name, record in records.items() if record.verdict != "unchecked"] == ["A2"]
    assert "NOSUCH" in records["A1"].reason
    assert records["A1"].ours is None
    assert "no result" in records["A3"].reason
    assert "depends on" in records["B2"].reason
    assert comparison.result.status is Status.INCOMPLETE


def test_a_cell_that_differs_only_below_a_loop_is_tied_to_it(compare):
    cells = {"A3": Formula("=7/A3", 5.0), "A2": Formula("=A3*2", 11.0), "A1": Formula("=A2+1", 12.0)}
    comparison = compare(cells, digits=50)
    assert (set(verdicts(comparison).values()), comparison.result.status) == ({"unchecked"}, Status.INCOMPLETE)
    assert all("Sheet1!A3" in one.reason and "circular" in one.reason for one in list(comparison.records)[:2])
    assert not any(comparison.result.oracle.counts.values())


def test_a_reader_of_a_macro_function_is_still_checked(compare):
    assert verdicts(compare({"A1": Formula("=NOSUCH()", 5.0), "A2": Formula("=A1*2", 11.0)}))["A2"] == "differs"


def test_a_loop_excuses_no_difference_that_has_another_cause(compare):
    cells = {"A1": Formula("=A1+1", 5.0), "A2": Formula("=A1*2", 10.0), "A3": Formula("=A2+1", 12.0)}
    cells |= {"B1": Formula("=1", 2.0), "B2": Formula("=A1+B1", 7.0), "B3": Formula("=B2+A1", 12.0)}
    cells |= {"C1": "=NOSUCH()", "C2": Formula("=IF(TRUE,1,C1)", 2.0)}
    comparison = compare(cells)
    assert {record.cell.a1 for record in comparison.result.differences} == {"A3", "B1", "B2", "B3", "C2"}


def test_a_difference_outweighs_an_unchecked_cell(compare):
    assert compare({"A1": "=1", "A2": Formula("=1", 2.0)}).result.status is Status.DIFFERENT


def test_manual_calculation_and_iteration_are_mentioned_where_they_may_explain_a_difference(compare):
    settings = 'calcMode="manual" iterate="1"'
    assert not compare({"A1": Formula("=MIN(A1+1,3)", 3.0)}, calculation=settings).result.notices
    comparison = compare({"A1": Formula("=MIN(A1+1,3)", 2.0)}, calculation=settings)
    manual, iterated = (one.message for one in comparison.result.notices)
    assert "manual" in manual
    assert "Sheet1!A1 is in a circular reference" in iterated
    assert comparison.result.status is Status.DIFFERENT


def test_an_unfinished_calculation_is_mentioned_where_it_may_explain_a_difference(compare):
    assert not compare({"A1": Formula("=1+1", 2.0)}, calculation='calcCompleted="0"').result.notices
    result = compare({"A1": Formula("=1+1", 3.0)}, calculation='calcCompleted="0"').result
    assert ([one.code for one in result.notices], result.status) == (["unfinished-calculation"], Status.DIFFERENT)


LOSSY = (math.exp(1e-10) - 1) / 1e-10
EXACT = math.expm1(1e-10) / 1e-10


@pytest.mark.parametrize(
    ("formula", "saved", "off"),
    [
        ("=1+A1/2", EXACT, "neither"),
        ("=1+A1/2", 1.00000001, "reference"),
        ("=1+A1/2", 1.5, "not rounding"),
        ("=1+A1/2", "1", "not rounding"),
        ("=(EXP(A1)-1)/A1", 1.000002, "both"),
        ("=(EXP(A1)-1)/A1", 1.5, "not rounding"),
        ("=(EXP(A1)-1)/A1", EXACT, "ours"),
        ("=(EXP(A1)-1)/A1", LOSSY, "both"),
    ],
)
def test_the_oracle_says_who_is_off(compare, formula, saved, off):
    (record,) = compare({"A1": 1e-10, "B1": Formula(formula, saved)}, digits=50).records
    assert (record.off, record.exact) == (off, pytest.approx(1.00000000005, rel=2e-16, abs=0))
    assert round(record.digits_lost) == (9 if "EXP" in formula else 0)


@pytest.mark.parametrize(
    ("formula", "saved", "off"),
    [
        ("=_xlfn._xlws.FILTER(A1:A2,A1:A2>5)", 3.0, "not rounding"),
        ('=IF(A1>0,"PASS","FAIL")', "FAIL", "not rounding"),
        ('=IF(1+A1/1E10-1>0,"PASS","FAIL")', "PASS", "ours"),
        ('=IF(1+A1/1E10-1>0,"PASS","FAIL")', "FAIL", "both"),
        ("=AVERAGE(A2,-A2)", 4e-16, "reference"),
        ("=AVERAGE(A2,-A2)", 4e-6, "not rounding"),
        ("=A1*A1*A2", 3e-20, "not rounding"),
    ],
)
def test_only_what_the_exact_value_explains_is_put_down_to_rounding(compare, formula, saved, off):
    (record,) = compare({"A1": 1e-10, "A2": 2.0, "B1": dynamic(formula, saved)}, digits=50).records
    assert record.off == off


def test_a_difference_that_is_not_rounding_stays_so_however_small_it_becomes(compare):
    cells = {"A3": Formula("=1", 2.0), "A2": Formula("=A3+1E9", 1e9 + 2), "A1": Formula("=A2/2", 5e8 + 1)}
    others = {"B1": Formula("=1E9+1", 1e9 + 2)}
    found = {record.cell.a1: record.off for record in compare(cells | others, digits=50).records}
    assert found == dict.fromkeys(cells, "not rounding") | {"B1": "reference"}


def test_the_oracle_finds_a_wrong_step_that_undoes_another(compare):
    cells = {"A1": Formula("=1+1", 2.5), "A2": Formula("=A1*2", math.nextafter(4, 5)), "A3": Formula("=A1*4", 10.0)}
    _, undoing, following = compare(cells, digits=50).records
    assert (undoing.verdict, undoing.exact, undoing.exact_step, undoing.off) == ("within", 4.0, 5.0, "reference")
    assert following.exact_step is None


def test_50_and_80_digits_give_the_same_doubles(probe):
    book, risks = drg_excel.load(probe), ["Risk!B5", "Risk!B6", "Risk!B8"]
    fifty, eighty = (book.calculate(outputs=risks, digits=digits) for digits in (50, 80))
    assert [fifty[risk] for risk in risks] == [eighty[risk] for risk in risks]
    assert fifty["Risk!B5"] == pytest.approx(0.00987829152177228, rel=1e-12, abs=0)


def test_the_oracle_does_not_rule_on_a_stand_in(compare):
    (record,) = compare({"A1": Formula("=NOSUCH()", 2.0)}, digits=50).records
    assert (record.exact, record.off) == (None, None)


def test_the_oracle_follows_running_totals_and_copies_whose_operands_repeat(compare):
    readings = [0.1, 0.1, None, None, 1e17, 0.3, -1e17, 0.1, 0.1, 0.7] * 4
    cells = {f"A{row}": reading for row, reading in enumerate(readings, 1) if reading}
    for row in range(1, len(readings) + 1):
        cells[f"B{row}"] = Formula(f"A{row}*3+$A$1", 0.0)
        cells[f"C{row}"] = Formula(f"SUM(A$1:A{row})", 0.0)
    exact = {record.cell.a1: record.exact for record in compare(cells, digits=50).records}
    terms = [Fraction(reading or 0) for reading in readings]
    for row, (term, total) in enumerate(zip(terms, accumulate(terms), strict=True), 1):
        assert exact[f"B{row}"] == float(term * 3 + Fraction(0.1))
        if readings[row - 1] != -1e17:  # there Excel's last addition snaps to zero
            assert exact[f"C{row}"] == float(total)


def test_each_record_shows_its_own_copy_of_a_formula(compare):
    texts = {
        f"{column}{row}": f'{source}{row}*{factor}&"{{0}}"&SUM({{1,2}},$A{row + 1}:{source}$9)'
        for column, source, factor in (("C", "A", 12), ("D", "B", 12), ("E", "A", 0.25))
        for row in (1, 2, 3, 5)
    }
    records = compare({name: Formula(text, "") for name, text in texts.items()}).records
    assert {record.cell.a1: record.formula for record in records} == {name: f"={text}" for name, text in texts.items()}
