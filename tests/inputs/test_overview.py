from internals import verifier_of
from workbooks import write_workbook

from drg_excel.inputs import overview

CELLS = {
    "A1": "Rate",
    "B1": 0.1,
    "A2": "Offset",
    "B2": 3.0,
    "A3": "Unit",
    "B3": "mm",
    "B4": 99.0,
    "D1": "Readings",
    "D2": 1.0,
    "D3": 2.0,
    "D4": 3.0,
    "E2": "=D2*Rate",
    "E3": "=D3*Rate",
    "E4": "=D4*Rate",
    "A6": "Total",
    "B6": "=SUM(E:E)+B2",
    "A7": "Words",
    "B7": "=TWICE(B6)&B3",
    "B8": "=NOSUCH(1)",
}
NAMES = {
    "Rate": "Sheet1!$B$1",
    "Sheet1!Total": "Sheet1!$B$6",
    "TWICE": "_xlfn.LAMBDA(_xlpm.x,ABS(2*_xlpm.x))",
    "Broken": "#REF!",
    "_xlnm.Print_Area": "Sheet1!$A$1:$B$4",
}


def test_inputs_outputs_lambdas_functions_and_problems_are_found(tmp_path):
    model = verifier_of(write_workbook(tmp_path / "book.xlsx", CELLS, NAMES)).model
    inputs, outputs = (
        [(item.name, item.area.a1, item.label) for item in find(model)]
        for find in (overview.find_inputs, overview.find_outputs)
    )
    assert inputs == [("Rate", "B1", "Rate"), ("", "B2", "Offset"), ("", "D2:D4", "Readings"), ("", "B3", "Unit")]
    assert outputs == [("Sheet1!Total", "B6", "Total"), ("", "B7", "Words"), ("", "B8", "")]
    assert overview.find_lambdas(model) == [("TWICE", ("x",), "=LAMBDA(x,ABS(2*x))", "")]
    assert overview.functions_used(model) == {"ABS": 1, "LAMBDA": 1, "NOSUCH": 1, "SUM": 1}
    assert [(problem.size, problem.first.a1) for problem in overview.find_problems(model, {})] == [(1, "B8")]
