from drg_excel.evidence.formula_layout import laid_out
from drg_excel.formula import parse


def test_a_long_lambda_has_a_line_for_each_variable_and_is_the_same_formula():
    terms = "+".join(["SQRT(reading)"] * 4)
    formula = f'=LAMBDA(reading,[unit],LET(first,{terms},second,{terms},IF(first>second,"a,b",{{1,2}})))'
    assert laid_out(formula).splitlines() == [
        "=LAMBDA(reading, [unit],",
        "  LET(",
        f"    first, {terms},",
        f"    second, {terms},",
        '    IF(first>second, "a,b", {1, 2})))',
    ]
    assert parse(laid_out(formula)[1:]) == parse(formula[1:])
