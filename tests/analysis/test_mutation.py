import pytest
from internals import verifier_of
from workbooks import dynamic, write_workbook

from drg_excel.analysis.mutation import PER_SHEET, choose_mutants, try_mutants
from drg_excel.verify.checks import run_protocol
from drg_excel.verify.protocol.format import read_protocol

MANY = {f"A{row}": f"=SQRT({row})" for row in range(1, 41)}
GAUGE = {"A1": 3.0, "B1": "=A1*2", "B2": '=IF(B1<100,"PASS","FAIL")', "B3": "=B1>0", "B4": "=A1+1"}
GAUGE |= {"C1": dynamic("={1;2}*A1"), "D1": "=SUM(_xlfn.ANCHORARRAY(C1))"}


def test_each_sheet_has_its_turn_and_the_seed_decides_the_sample(tmp_path):
    model = verifier_of(write_workbook(tmp_path / "book.xlsx", MANY | {"Other!A1": "=2+2"})).model
    assert len(choose_mutants(model, 1)) == PER_SHEET + 1
    assert choose_mutants(model, 1) == choose_mutants(model, 1) != choose_mutants(model, 2)


@pytest.mark.parametrize(
    ("expect", "reached", "caught"),
    [
        ("B1 = 8", {"B1"}, {"B1"}),
        ("B1 = { value = 8, within = 0.1 }", {"B1"}, set()),
        ('B2 = "PASS", B3 = true', {"B1", "B2", "B3"}, {"B2", "B3"}),
        ("D1 = 12", {"C1", "D1"}, {"C1", "D1"}),
        ("B1 = 9", set(), set()),
    ],
)
def test_a_case_notices_only_what_moves_a_result_beyond_its_expectation(tmp_path, expect, reached, caught):
    verifier, path = verifier_of(write_workbook(tmp_path / "book.xlsx", GAUGE)), tmp_path / "protocol.toml"
    path.write_text(f'[[case]]\nid = "T1"\ninputs = {{ A1 = 4 }}\nexpect = {{ {expect} }}', encoding="utf-8")
    mutants = choose_mutants(verifier.model, 1)
    try_mutants(verifier.calculator, mutants, *read_protocol(path).cases, *run_protocol(verifier, path).cases)
    assert {mutant.block.area.a1 for mutant in mutants if mutant.caught} == caught
    assert {mutant.block.area.a1 for mutant in mutants if mutant.is_reached} - {"C1"} == reached - {"C1"}
