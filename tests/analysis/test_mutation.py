import pytest
from internals import verifier_of
from workbooks import Formula, dynamic, write_workbook

from drg_excel.analysis.mutation import PER_SHEET, choose_mutants, try_mutant
from drg_excel.verify.compare import agreement as agreement

GRID = {f"A{row}": Formula("=ROW()/3", row / 3) for row in range(1, 101)}


@pytest.fixture
def tried(tmp_path):
    def try_all(cells, seed=1):
        comparison = verifier_of(write_workbook(tmp_path / "book.xlsx", cells)).compare()
        mutants = choose_mutants(comparison, seed)
        for mutant in mutants:
            try_mutant(comparison, mutant)
        return {comparison.model.contents.address(mutant.cell): mutant for mutant in mutants}

    return try_all


def test_each_sheet_and_each_distinct_formula_has_its_turn(tried):
    mutants = tried(GRID | {"C1": Formula("=1+1", 2.0), "Other!A1": Formula("=2+2", 4.0)})
    assert len(mutants) == PER_SHEET + 1
    assert {"Sheet1!C1", "Other!A1"} <= mutants.keys()
    assert all(mutant.caught for mutant in mutants.values())


def test_the_seed_decides_the_sample(tried):
    assert tried(GRID, seed=1).keys() == tried(GRID, seed=1).keys() != tried(GRID, seed=2).keys()


def test_a_blunt_comparison_catches_nothing(tried, monkeypatch):
    monkeypatch.setattr(agreement, "TOLERANCE", 0.02)
    with_text = {"Other!A1": dynamic('={1;"n/a";TRUE}', 1.0, "A1:A3"), "Other!A2": "n/a", "Other!A3": True}
    assert not any(mutant.caught for mutant in tried(GRID | with_text).values())


def test_what_is_missed_is_explained(tried):
    cells = {"A1": Formula("=1-1", 0.0), "A2": "=1+2", "A3": Formula("=RAND()+A1", 0.5), "A4": Formula("=A3*2", 1.0)}
    excuses = {address: mutant.excuse for address, mutant in tried(cells).items() if not mutant.caught}
    assert excuses == {
        "Sheet1!A2": "the cell is not compared: the file holds no result for it",
        "Sheet1!A3": "the cell is not compared: it draws a random number",
    }


def test_a_dependent_can_catch_it(tried):
    assert tried({"A1": "=1+2", "B1": Formula("=A1*2", 6.0)})["Sheet1!A1"].caught


def test_the_scenarios_of_an_empty_template_supply_its_mutants(run, tmp_path):
    assert (
        "Of 20 formulas corrupted by 1 %, the comparison caught 20."
        in run("evidence", "certificate", "--out", tmp_path / "e").out
    )


def test_a_difference_that_was_there_before_catches_nothing(tried):
    mutants = tried({"A1": Formula("=1+2", 4.0), "A2": "=2*A1"})
    assert [(address, mutant.caught) for address, mutant in mutants.items()] == [("Sheet1!A2", False)]
