"""Budget, steps 5 and 6: the uncertainty budget, and the guard band that it calls for."""

from reference_workbook.calibration.common import (
    BUDGET,
    QUANTITY,
    UNCERTAINTY,
    UNIT,
    VERDICT_COLOURS,
    bad_row,
    check_tab,
    in_use,
    row_check,
)
from reference_workbook.kit import (
    Book,
    Column,
    Tab,
    above,
    any_number,
    any_text,
    at_least,
    one_of,
    optional,
    quoted,
    row_numbers,
    whole_number,
)
from reference_workbook.kit.checks import (
    choice,
    entered,
    holds_other_than_numbers,
    is_not_among,
    not_negative,
    numbers,
    optional_numbers,
    too_large_a_factor,
    verdict,
    whole,
)
from reference_workbook.kit.rules import percentage

MOST_ROWS = 20
DIVISORS = {
    "normal": "1",
    "rectangular": "SQRT(3)",
    "triangular": "SQRT(6)",
    "U-shaped": "SQRT(2)",
    "resolution": "SQRT(12)",
    "ADC counts": "SQRT(12)",
}
COVERAGE_BASES = ("k = 2", "Student's t")


def add_to(book: Book) -> None:
    tab = book.tab(
        "Budget", widths={"A": 5, "B": 39, "C": 17, "D": 15, "E": 8, "F:G": 13, "H:J": 15, "K:L": 11, "M": 36}
    )
    tab.at("A1", label_span=2)
    tab.marked_title("Uncertainty budget and guard band", "The contributors are taken as independent.")
    input_check(tab)
    contributors(tab)
    expanded_uncertainty(tab)
    guard_band(tab)
    tab.print_setup(landscape=True, one_page=True)


def input_check(tab: Tab) -> None:
    check_tab(
        tab,
        BUDGET,
        bad_row("Budget_row_checks", "the budget"),
        ("COUNT(Budget_values) = 0", "Budget_values needs at least one contributor."),
        ("MAX(Budget_contributions) = 0", "Budget_values cannot all contribute zero."),
        choice("Coverage_basis", COVERAGE_BASES),
        *entered("Reference_row", "Decision_limit"),
        *numbers("Coverage_probability", "Reference_row", "Decision_limit", "Guard_multiplier"),
        (
            "OR(Coverage_probability < 0.5, Coverage_probability >= 1)",
            "Coverage_probability must be at least 50 % and below 100 %.",
        ),
        whole("Reference_row", 1, MOST_ROWS),
        ('INDEX(Budget_row_checks, Reference_row) = ""', "Reference_row must be a row of the budget that is in use."),
        *not_negative("Guard_multiplier"),
        *optional_numbers("Reported_value"),
    )


def contributors(tab: Tab) -> None:
    def of_good_row(formula: str) -> str:
        return f'=IF([@check] = "OK", {formula}, "")'

    divisor = ", ".join(f"{quoted(distribution)}, {divisor}" for distribution, divisor in DIVISORS.items())
    standard = '[@value] * IF([@distribution] = "ADC counts", ADC_step_in_units, 1) / [@divisor]'
    contribution = "[@standard] * IF(ISNUMBER([@sensitivity]), ABS([@sensitivity]), 1)"
    tab.section("Step 5. Contributors")
    tab.table(
        row_numbers(MOST_ROWS),
        Column("Contributor", "name", rule=any_text(60), name="Budget_names", align="left"),
        Column("Value", "value", rule=at_least(0), name="Budget_values"),
        Column(
            "Distribution",
            "distribution",
            rule=one_of(*DIVISORS),
            name="Budget_distributions",
            align="center",
        ),
        Column("k", "k", rule=above(0), name="Budget_coverage_factors"),
        Column("Sensitivity", "sensitivity", rule=any_number(), name="Budget_sensitivities"),
        Column("Degrees of freedom", "freedom", rule=at_least(1), name="Budget_degrees_of_freedom"),
        Column(
            "Divisor",
            "divisor",
            of_good_row(f"IF(ISNUMBER([@k]), [@k], SWITCH([@distribution], {divisor}))"),
            format="0.000",
            name="Budget_divisors",
        ),
        Column("Standard uncertainty", "standard", of_good_row(standard), format=UNCERTAINTY),
        Column(
            "Contribution", "contribution", of_good_row(contribution), format=UNCERTAINTY, name="Budget_contributions"
        ),
        Column(
            "Share of variance",
            "share",
            in_use(BUDGET, "([@contribution] / Combined_uncertainty)^2"),
            format="0.0%",
            name="Budget_shares",
        ),
        Column(
            "Share² / freedom",
            "",
            in_use(BUDGET, "IF(ISNUMBER([@freedom]), [@share]^2 / [@freedom], 0)"),
            format="0.00000",
            name="Freedom_terms",
        ),
        contributor_check(),
    )
    tab.note(
        "Value is: for normal, a standard uncertainty, or an expanded one with its k; for rectangular, triangular and "
        "U-shaped, a half-width; for resolution, one whole step; for ADC counts, a step in the counts of step 4. "
        "An empty sensitivity is 1, and empty degrees of freedom are infinite."
    )


def contributor_check() -> Column:
    is_unknown = f'AND(IFERROR([@distribution] <> "", TRUE), {is_not_among("[@distribution]", DIVISORS)})'
    return row_check(
        "[@name:freedom]",
        "Budget_row_checks",
        ("ISERROR([@name])", "The name must be text."),
        ("NOT(ISNUMBER([@value]))", "The value must be a number."),
        ("[@value] < 0", "The value cannot be negative."),
        (is_unknown, "The distribution is not in the list."),
        ("IF(ISNUMBER([@k]), [@k] <= 0, COUNTA([@k]) > 0)", "k must be a number above zero."),
        too_large_a_factor("[@k]", "k is"),
        ('AND([@distribution] = "", NOT(ISNUMBER([@k])))', "Give a distribution or k."),
        (
            'AND(ISNUMBER([@k]), [@distribution] <> "", [@distribution] <> "normal")',
            "Only a normal distribution has a k.",
        ),
        (holds_other_than_numbers("[@sensitivity]"), "The sensitivity must be a number."),
        ("IF(ISNUMBER([@freedom]), [@freedom] < 1, COUNTA([@freedom]) > 0)", "Degrees of freedom must be 1 or more."),
        ('AND([@distribution] = "ADC counts", NOT(ISNUMBER(ADC_step_in_units)))', "ADC counts needs steps 2 to 4."),
    )


def expanded_uncertainty(tab: Tab) -> None:
    tab.section("Combined and expanded uncertainty")
    tab.input(
        "Row of the reference standard",
        "Reference_row",
        None,
        whole_number(1, MOST_ROWS),
        note="Its number in the table above",
    )
    tab.input("Coverage factor from", "Coverage_basis", COVERAGE_BASES[0], one_of(*COVERAGE_BASES))
    note, at_two = "Two-sided", ('Coverage_basis = "k = 2"', "at k = 2")
    tab.input(
        "Coverage probability",
        "Coverage_probability",
        0.95,
        percentage(0.5, 0.999999),
        "0.0###%",
        note=note,
        ignored=at_two,
    )
    combined = BUDGET("SQRT(SUMSQ(Budget_contributions))")
    tab.result("Combined standard uncertainty", combined, UNCERTAINTY, name="Combined_uncertainty", unit=UNIT)
    freedom = BUDGET('IF(SUM(Freedom_terms) = 0, "infinite", 1 / SUM(Freedom_terms))')
    note = "Welch-Satterthwaite. Student's t takes the whole number below."
    tab.result("Effective degrees of freedom", freedom, "0.0", name="Effective_degrees_of_freedom", note=note)
    factor = 'IF(Coverage_basis = "k = 2", 2, STUDENT_FACTOR(Coverage_probability, Effective_degrees_of_freedom))'
    tab.result("Coverage factor k", BUDGET(factor), "0.00", name="Coverage_factor")
    expanded = BUDGET("Coverage_factor * Combined_uncertainty")
    tab.result("Expanded uncertainty U", expanded, UNCERTAINTY, name="Expanded_uncertainty", unit=UNIT)
    meets = verdict('IF(Expanded_uncertainty <= Required_uncertainty, "PASS", "FAIL")')
    tab.result("U is within the requirement", meets, name="Uncertainty_result", colours=VERDICT_COLOURS)
    largest = """LET(position, MATCH(MAX(Budget_contributions), Budget_contributions, 0),
                     IF(INDEX(Budget_names, position) = "", "Row " & position, INDEX(Budget_names, position)))"""
    tab.result("Largest contributor", BUDGET(largest), name="Largest_contributor", span=4)


def guard_band(tab: Tab) -> None:
    tab.section("Step 6. Guard band")
    tab.input("Largest value allowed", "Decision_limit", None, any_number(), unit=UNIT)
    note = "1 makes the guard band equal to U. Settle it before looking at results."
    tab.input("Guard band, as a multiple of U", "Guard_multiplier", 1, at_least(0), note=note)
    guard = BUDGET("Guard_multiplier * Expanded_uncertainty")
    tab.result("Guard band g", guard, UNCERTAINTY, name="Guard_band", unit=UNIT)
    limit = BUDGET("DIFFERENCE(Decision_limit, Guard_band)")
    tab.result("Acceptance limit", limit, QUANTITY, name="Accept_upper", unit=UNIT, note="From the unrounded U")
    tab.input("A reported value (optional)", "Reported_value", None, optional(any_number()), unit=UNIT)
    decision = """IF(NOT(ISNUMBER(Reported_value)), "",
        IF(Release_decision = "NOT RELEASED", "NOT RELEASED",
        IF(Reported_value > Accept_upper, "REJECT",
        IF(OR(Reported_value < Lowest_reference, Reported_value > Highest_reference), "OUT OF RANGE", "ACCEPT"))))"""
    note = "Accepted on or below the acceptance limit, within the calibrated range of a released system"
    tab.result(
        "Decision on that value", verdict(decision), name="Reported_decision", colours=VERDICT_COLOURS, note=note
    )
