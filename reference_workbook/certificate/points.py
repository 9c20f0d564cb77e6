"""Points: the table of test points, with each one's verdict and the working behind it."""

from reference_workbook.certificate.common import GUARD_WIDTHS, MOST_POINTS, RISK, VERDICT_COLOURS, leave_unprinted
from reference_workbook.certificate.settings import SETTINGS
from reference_workbook.kit import (
    BAD,
    GOOD,
    Column,
    Tab,
    Table,
    above,
    any_number,
    any_text,
    at_least,
    row_numbers,
)
from reference_workbook.kit.checks import (
    TOO_FINE,
    Problem,
    blank_if,
    first_problem,
    is_other_than_a_number,
    too_fine,
    too_large_a_factor,
)
from reference_workbook.kit.rules import percentage

WIDTHS = {"A": 5, "B": 22, "C": 8, "D:I": 13, "J": 7, "K": 9, "L": 20, "M": 40, "N": 18, "O:T": 12, "U": 20, "V:AP": 12}

_IS_UNUSED = '[@check] = ""'
# Cells are tested one by one, since COUNT over part of a row is far slower to calculate down a table.
_HAS_BOTH_LIMITS = "AND(ISNUMBER([@lower]), ISNUMBER([@upper]))"
_HAS_PERCENTAGE = "OR(ISNUMBER([@of_reading]), ISNUMBER([@of_range]))"
_IS_STUDENTS_K = 'AND([@k] > 2, Coverage_basis = "Student")'
_SUM_OF_PARTS = "[@tolerance] + (ABS([@nominal]) * [@of_reading] + [@range] * [@of_range]) / 100"
_MOST_IMPLIED_DEGREES = 60  # Student's factor for 95 % is then 2.0003


def write(tab: Tab) -> Table:
    tab.at("A14", through="L")
    tab.section("The test points, as entered")
    tab.note(
        "Give a nominal with a tolerance (plus or minus), or else one or both limits. The uncertainty is expanded; an "
        "empty k is 2. The EOPR, the in-tolerance probability, is optional, as are the columns to the right of Check: "
        "as-found readings, a tolerance in parts (0.0035 under % of reading is 35 ppm of the nominal), and the CMC."
    )
    table = tab.table(
        row_numbers(MOST_POINTS),
        *inputs(),
        decision("Decision", "reading", "Point_decisions"),
        check(),
        *further_inputs(),
        decision("Decision as found", "found", "Point_as_found_decisions"),
        *results(),
        *working(),
        *for_printing(),
    )
    tab.name("Point_checks", f"M{table.top}:M{table.bottom}", hidden=True)
    tab.name("Beyond_the_table", f"B{table.bottom + 1}:K{table.bottom + 50}", hidden=True)
    tab.name("Beyond_the_further_columns", f"N{table.bottom + 1}:T{table.bottom + 50}", hidden=True)
    students_factors(tab)
    leave_unprinted(tab)
    return table


def students_factors(tab: Tab) -> None:
    """Hidden: the k at which the nearest whole number of degrees of freedom changes."""
    tab.at("BC16")
    halfway = "=(T.INV.2T(0.05, [@degrees]) + T.INV.2T(0.05, [@degrees] + 1)) / 2"
    table = tab.table(
        Column("Degrees", "degrees", values=range(1, _MOST_IMPLIED_DEGREES), faint=True),
        Column("Halfway", "", halfway, faint=True),
    )
    tab.name("Student_steps", f"BD{table.top}:BD{table.bottom}", hidden=True)
    tab.hide("BC", "BD")


def inputs() -> list[Column]:
    return [
        Column("Point", "label", rule=any_text(40), format="@", name="Point_labels", align="left"),
        Column("Unit", "unit", rule=any_text(12), format="@", name="Point_units", align="left"),
        Column("Nominal", "nominal", rule=any_number(), name="Point_nominals"),
        Column("Tolerance", "tolerance", rule=at_least(0), name="Point_tolerances"),
        Column("Lower limit", "given_lower", rule=any_number(), name="Point_lower_limits"),
        Column("Upper limit", "given_upper", rule=any_number(), name="Point_upper_limits"),
        Column("Reading", "reading", rule=any_number(), name="Point_readings"),
        Column("Uncertainty", "expanded", rule=above(0), name="Point_uncertainties"),
        Column("k", "k", rule=above(0), name="Point_coverage_factors"),
        Column("EOPR", "eopr", rule=percentage(1e-6, 0.999999999), format="0.0##%", name="Point_reliabilities"),
    ]


def further_inputs() -> list[Column]:
    return [
        Column("Function", "function", rule=any_text(40), format="@", name="Point_functions", align="left"),
        Column("As found", "found", rule=any_number(), name="Point_as_found"),
        Column("% of reading", "of_reading", rule=at_least(0), name="Point_percent_of_reading"),
        Column("% of range", "of_range", rule=at_least(0), name="Point_percent_of_range"),
        Column("Range", "range", rule=above(0), name="Point_ranges"),
        Column("CMC", "cmc", rule=above(0), name="Point_CMCs"),
        Column("Degrees of freedom", "given_degrees", rule=at_least(1), name="Point_degrees_of_freedom"),
    ]


def check() -> Column:
    has_tolerance = f"OR(ISNUMBER([@tolerance]), {_HAS_PERCENTAGE})"
    has_limit = "OR(ISNUMBER([@given_lower]), ISNUMBER([@given_upper]))"
    not_numbers = [
        (is_other_than_a_number(f"[@{one.key}]"), f"has something other than a number under {one.heading}.")
        for one in inputs()[2:] + further_inputs()[1:]
    ]
    problems: list[Problem] = [
        ("OR(ISERROR([@label]), ISERROR([@unit]), ISERROR([@function]))", "holds an error value."),
        *not_numbers,
        (
            "NOT(ISNUMBER([@reading]))",
            '="has no reading." & IF(ISNUMBER([@found]), " If nothing was adjusted, repeat the one as found.", "")',
        ),
        ("[@expanded] <= 0", "needs an uncertainty above zero."),
        (too_fine("[@expanded]", "[@reading]"), f"has an uncertainty that {TOO_FINE}"),
        ("AND(ISNUMBER([@k]), [@k] <= 0)", "needs a k above zero, or none."),
        too_large_a_factor("[@k]", "has a k"),
        ("AND(ISNUMBER([@eopr]), OR([@eopr] <= 0, [@eopr] >= 1))", "needs an EOPR between 0 % and 100 %, or none."),
        ("AND(ISNUMBER([@given_degrees]), [@given_degrees] < 1)", "needs at least 1 degree of freedom, or none."),
        (
            "OR([@of_reading] < 0, [@of_range] < 0, [@range] < 0, [@cmc] < 0)",
            "has a negative percentage, range or CMC.",
        ),
        (
            has_tolerance,
            first_problem(
                (has_limit, "has both a tolerance and a limit."),
                ("NOT(ISNUMBER([@nominal]))", "has a tolerance, so needs a nominal."),
                ("AND([@of_range] > 0, [@range] = 0)", "has a % of range, so needs a range."),
                (f"OR([@tolerance] < 0, {_SUM_OF_PARTS} <= 0)", "needs a tolerance above zero."),
            ),
        ),
        (f"NOT({has_limit})", "needs a tolerance or a limit."),
        (
            "AND(ISNUMBER([@given_lower]), ISNUMBER([@given_upper]), [@given_lower] >= [@given_upper])",
            "has its limits the wrong way round.",
        ),
    ]
    formula = f"""LET(problem, {first_problem(*problems).removeprefix("=")},
        IF(problem = "OK", "OK", "Row " & [@no] & " " & problem))"""
    is_empty = f"AND({', '.join(f'ISBLANK([@{one.key}])' for one in inputs() + further_inputs())})"
    return Column("Check", "check", blank_if(is_empty, formula), colours={"OK": GOOD, "": BAD}, align="left")


def if_sound(formula: str, otherwise: str = '"n/a"') -> str:
    """A point waits for the settings and for its own row, and not for other rows."""
    return f'=IF([@is_sound], {formula}, IF({_IS_UNUSED}, "", {otherwise}))'


def decision(heading: str, reading: str, name: str) -> Column:
    def is_within(guard: str) -> str:
        return f"""AND(IF(ISNUMBER([@lower]), CLEARANCE([@{reading}], [@lower], {guard}) >= 0, TRUE),
                       IF(ISNUMBER([@upper]), CLEARANCE([@upper], [@{reading}], {guard}) >= 0, TRUE))"""

    outcome = f"""IF(ISBLANK([@{reading}]), "", IF(NOT(ISNUMBER([@guard])), "NOT ASSESSED",
        IF(AND(OR(ISNUMBER([@accept_lower]), ISNUMBER([@accept_upper])), {is_within("[@guard]")}), "PASS",
        IF(Statement_kind = "binary", "FAIL",
        IF({is_within("0")}, "CONDITIONAL PASS",
        IF({is_within("-[@guard]")}, "CONDITIONAL FAIL", "FAIL"))))))"""
    formula = if_sound(outcome, otherwise='"CHECK INPUTS"')
    return Column(heading, f"{reading}_decision", formula, name=name, colours=VERDICT_COLOURS)


def results() -> list[Column]:
    def acceptance(side: str, inward: str) -> Column:
        formula = f"""IF(NOT(ISNUMBER([@guard])), "n/a", IF(NOT(ISNUMBER([@{side}])), "no limit",
            IF(IF({_HAS_BOTH_LIMITS}, HAS_ZONE([@lower], [@upper], [@guard]), TRUE),
               DIFFERENCE([@{side}], {inward}[@guard]), "no zone")))"""
        return Column(f"Accept {side}", f"accept_{side}", if_sound(formula), name=f"Point_accept_{side}")

    # From the deviation, since a limit rounded near a large nominal has lost digits.
    risk = """IF(ISNUMBER([@whole]), LET(error, [@reading] - [@nominal],
            TAIL(([@whole] - error) / [@u], [@degrees]) + TAIL(([@whole] + error) / [@u], [@degrees])),
        IF(ISNUMBER([@upper]), TAIL(([@upper] - [@reading]) / [@u], [@degrees]), 0)
        + IF(ISNUMBER([@lower]), TAIL(([@reading] - [@lower]) / [@u], [@degrees]), 0))"""
    false_accept = """IF(NOT(AND(ISNUMBER([@sigma]), ISNUMBER([@guard]))), "n/a",
        IF(HAS_ZONE([@lower], [@upper], [@guard]),
           PFA_L(-[@half], [@half], 0, [@sigma], [@rule_u], [@guard], [@guard]), 0))"""
    ratio = 'IF(ISNUMBER([@half]), [@half] / (2 * [@rule_u]), "n/a")'
    # A CMC is for 95 %, so it grows with a normal k above 2.
    floored = f"MAX([@expanded], [@cmc] * IF({_IS_STUDENTS_K}, 1, MAX([@k] / 2, 1)))"
    return [
        acceptance("lower", "-"),
        acceptance("upper", ""),
        Column("TUR", "ratio", if_sound(ratio), format="0.00", name="Point_TURs"),
        Column("Specific risk", "risk", if_sound(risk), format=RISK, name="Point_risks"),
        Column("Global PFA", "", if_sound(false_accept), format=RISK, name="Point_global_PFA"),
        Column("U used", "used", if_sound(floored), name="Point_uncertainties_used"),
    ]


def _faint(heading: str, key: str, formula: str) -> Column:
    return Column(heading, key, if_sound(formula), faint=True)


def working() -> list[Column]:
    def limit(side: str, sign: str) -> str:
        return f"""IF(ISNUMBER([@whole]), DIFFERENCE([@nominal], {sign}[@whole]),
            IF(ISNUMBER([@given_{side}]), [@given_{side}], "no limit"))"""

    whole = f"""IF({_HAS_PERCENTAGE}, DIFFERENCE({_SUM_OF_PARTS}, 0),
        IF(ISNUMBER([@tolerance]), [@tolerance], "n/a"))"""
    half = f'IF(ISNUMBER([@whole]), [@whole], IF({_HAS_BOTH_LIMITS}, ([@upper] - [@lower]) / 2, "n/a"))'
    degrees = f"""IF(ISNUMBER([@given_degrees]), IF([@given_degrees] > 1000000, "normal", INT([@given_degrees])),
        IF({_IS_STUDENTS_K}, 1 + IFERROR(MATCH([@k], Student_steps, -1), 0), "normal"))"""
    sigma = 'IF(AND(ISNUMBER([@half]), ISNUMBER([@eopr])), -[@half] / NORM.S.INV((1 - [@eopr]) / 2), "n/a")'
    needs_ratio = "OR(Decision_rule = 4, Decision_rule = 5, Decision_rule = 8, ISNUMBER(Minimum_TUR))"
    guard = f"""IF(AND({needs_ratio}, NOT(ISNUMBER([@ratio]))), "needs two limits",
        IF(IF(ISNUMBER(Minimum_TUR), ROUND([@ratio] / Minimum_TUR, 9) < 1, FALSE), "TUR below the minimum",
        IF(AND(Decision_rule = 8, NOT(ISNUMBER([@sigma]))), "needs an EOPR",
        IF(AND(Decision_rule = 2, ISNUMBER([@degrees])), -T.INV(Max_specific_risk, [@degrees]) * [@u],
        CHOOSE(Decision_rule, {", ".join(GUARD_WIDTHS.values())})))))"""
    return [
        Column("Can be judged", "is_sound", f'=AND([@check] = "OK", {SETTINGS.name} = "OK")', faint=True),
        _faint("Sum of the parts", "whole", whole),
        _faint("Lower limit used", "lower", limit("lower", "")),
        _faint("Upper limit used", "upper", limit("upper", "-")),
        _faint("Half-width T", "half", half),
        _faint("Standard u", "u", "[@used] / IF(ISNUMBER([@k]), [@k], 2)"),
        _faint("u of the rules", "rule_u", f"IF({_IS_STUDENTS_K}, [@used] / 2, [@u])"),
        _faint("Degrees used", "degrees", degrees),
        _faint("Process sigma", "sigma", sigma),
        _faint("Guard band", "guard", guard),
    ]


def for_printing() -> list[Column]:
    def places_for(reading: str, least: str) -> str:
        return f"PLACES_NEEDED([@{reading}], [@lower], [@upper], [@accept_lower], [@accept_upper], {least})"

    # U is rounded first: to two digits 0.0996 is 0.10, and not 0.100.
    of_uncertainty = "1 - INT(LOG10(ROUND([@used], 1 - INT(LOG10([@used])))))"
    as_left = places_for("reading", "[@u_places]")
    # Places that suit one reading may round the other across a limit, so the reading as left has the last word.
    both = places_for("reading", places_for("found", as_left))
    # A point with no function stays with the one above it. The whole part is the first row of its group.
    order = """=IF(IFERROR([@function] = "", TRUE), IF(ISNUMBER([^order]), INT([^order]), 0),
        XMATCH([@function], [function])) + [@no] / 1024"""
    # Excel would draw text as zero, and leaves out #N/A.
    error = "=IF(ISNUMBER([@half]), DIFFERENCE([@reading], ([@lower] + [@upper]) / 2) / [@half], NA())"
    return [
        _faint("Places of U", "u_places", of_uncertainty),
        _faint("Places printed", "places", f"IF(ISNUMBER([@found]), {both}, {as_left})"),
        Column("Order printed", "order", order, faint=True),
        Column("Chart: error", "error", error, faint=True),
        Column("Chart: U", "bar", "=IF(ISNUMBER([@half]), [@used] / [@half], 0)", faint=True),
    ]
