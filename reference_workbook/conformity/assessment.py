"""Assessment: the inputs, the verdict, and how near the result lies to its limits."""

from reference_workbook.conformity.common import PROBABILITY, QUANTITY, RULES, UNIT, VERDICT_COLOURS
from reference_workbook.kit import (
    Book,
    Chart,
    Column,
    Rule,
    Series,
    Tab,
    above,
    any_number,
    any_text,
    at_least,
    one_of,
    optional,
    row_numbers,
)
from reference_workbook.kit.checks import (
    CHECKED,
    TOO_FINE,
    agrees,
    below,
    choice,
    entered,
    not_negative,
    number_ranges,
    numbers,
    only_if,
    optional_numbers,
    positive,
    texts,
    too_fine,
    too_large_a_factor,
    truth_values,
    verdict,
)

MOST_READINGS = 10


def add_to(book: Book) -> None:
    tab = book.tab("Assessment", widths={"A": 32, "B": 24, "C": 10, "D": 42, "E": 2, "F": 9, "G": 16, "H:K": 12})
    tab.at("A1", through="D")
    tab.marked_title("Conformity assessment", "Shaded cells are inputs. The tab Report is the page to print.")
    input_check(tab)
    true_or_false = tab.true_or_false("L")
    tab.example_switch(true_or_false)
    sample(tab)
    specification(tab, true_or_false)
    decision(tab)
    position(tab)
    repeat_readings(tab)
    chart(tab)
    tab.print_setup("A1:K38", landscape=True, one_page=True)


def input_check(tab: Tab) -> None:
    tab.input_check(
        *texts("Sample_id", "Quantity", "Unit", "Standard"),
        *number_ranges("Repeat_readings"),
        *optional_numbers("Measured_value", "Lower_limit", "Upper_limit"),
        ("COUNT(Measured_value, Repeat_readings) = 0", "Enter Measured_value, or Repeat_readings."),
        *entered("Expanded_uncertainty"),
        *numbers("Expanded_uncertainty", "Coverage_factor", "Guard_factor"),
        *positive("Expanded_uncertainty", "Coverage_factor"),
        (
            too_fine("Expanded_uncertainty", "IF(COUNT(Repeat_readings) > 0, MAX(Repeat_readings), Measured_value)"),
            f"Expanded_uncertainty {TOO_FINE}",
        ),
        *not_negative("Guard_factor"),
        *(too_large_a_factor(name, f"{name} is") for name in ("Coverage_factor", "Guard_factor")),
        ("COUNT(Lower_limit, Upper_limit) = 0", "Enter Lower_limit, Upper_limit or both."),
        *only_if("COUNT(Lower_limit, Upper_limit) = 2", below("Lower_limit", "Upper_limit")),
        *truth_values("Limits_inclusive"),
        agrees("Std_uncertainty", "Expanded_uncertainty / Coverage_factor", "Expanded_uncertainty / Coverage_factor"),
        (
            # A stated U may have been rounded down, by up to 5 %.
            "0.95 * N(Repeatability) > Std_uncertainty",
            """="Expanded_uncertainty is too small: the scatter of Repeat_readings alone gives their mean a U of "
                & ROUND_LIKE(Coverage_factor * Repeatability, Coverage_factor * Repeatability, 3) & "." """,
        ),
        choice("Rule", RULES),
        lines=2,
    )


def sample(tab: Tab) -> None:
    tab.section("Sample and result")
    tab.input("Sample", "Sample_id", None, any_text(60), "@", span=3)
    tab.input("Quantity measured", "Quantity", None, any_text(60), span=3)
    tab.input("Unit", "Unit", None, any_text(20), span=3)
    note = "Repeat readings, if there are any, replace it."
    replaced = "Reading_count > 0", "for the mean of the repeat readings"
    tab.input("Measured value", "Measured_value", None, optional(any_number()), unit=UNIT, note=note, ignored=replaced)
    note = "Of the result: for repeat readings, of their mean"
    tab.input("Expanded uncertainty U", "Expanded_uncertainty", None, above(0), unit=UNIT, note=note)
    tab.input("Coverage factor k", "Coverage_factor", 2, above(0), note="2 for a coverage of about 95 %")


def specification(tab: Tab, true_or_false: Rule) -> None:
    tab.section("Specification and decision rule")
    tab.input("Standard or specification", "Standard", None, any_text(120), span=3)
    for side in ("Lower", "Upper"):
        note = "Leave it empty if there is none."
        tab.input(f"{side} limit", f"{side}_limit", None, optional(any_number()), unit=UNIT, note=note)
    note = "True for ≤ and ≥, false for < and >"
    tab.input("A result on a limit conforms", "Limits_inclusive", True, true_or_false, note=note)
    tab.input("Decision rule", "Rule", "simple", one_of(*RULES), note="The tab Rules and cases compares them.")
    unguarded = 'OR(Rule = "none", Rule = "simple")', "by this rule; the ILAC G8 outcome uses it"
    tab.input(
        "Guard factor", "Guard_factor", 1.64, at_least(0), note="1.64 for about 95 %, one-sided", ignored=unguarded
    )


def decision(tab: Tab) -> None:
    def by_rule(column: str) -> str:
        return f"INDEX({column}, Rule_number)"

    tab.section("Decision")
    mean = """TO_TYPED_DIGITS(AVERAGE(Repeat_readings), MAX(MAX(Repeat_readings), -MIN(Repeat_readings)))"""
    result = CHECKED(f"IF(Reading_count = 0, Measured_value, {mean})")
    source = CHECKED('IF(Reading_count = 0, "The measured value", "The mean of the repeat readings")', '""')
    tab.result("Result x", result, QUANTITY, name="Result", unit=UNIT, note=source)
    standard = """=IF(COUNT(Expanded_uncertainty, Coverage_factor) < 2, "n/a",
        IF(MIN(Expanded_uncertainty, Coverage_factor) > 0, Expanded_uncertainty / Coverage_factor, "n/a"))"""
    tab.result("Standard uncertainty u", standard, QUANTITY, name="Std_uncertainty", unit=UNIT, note="U / k")
    guard = CHECKED("Guard_factor * Std_uncertainty")
    tab.result(
        "Guard band g",
        guard,
        QUANTITY,
        name="Guard_band",
        unit=UNIT,
        note="Guard factor × u. The simple rule ignores it.",
    )
    tab.result(
        "Lower acceptance limit", CHECKED(by_rule("Accept_lower_by_rule")), QUANTITY, name="Accept_lower", unit=UNIT
    )
    tab.result(
        "Upper acceptance limit", CHECKED(by_rule("Accept_upper_by_rule")), QUANTITY, name="Accept_upper", unit=UNIT
    )
    tab.result("Evaluation", verdict(by_rule("Evaluation_by_rule")), name="Evaluation", colours=VERDICT_COLOURS)
    outcome = verdict("""IF(Rule = "none", "NOT ASSESSED", Four_way_outcome)""")
    note = "With the guard band g on each side of a limit"
    tab.result("ILAC G8 outcome", outcome, name="ILAC_outcome", colours=VERDICT_COLOURS, note=note)
    tab.result("Statement", "=Statement", span=3, lines=5)


def position(tab: Tab) -> None:
    tab.section("Where the result lies, whatever the rule")
    lower = CHECKED('IF(ISNUMBER(Lower_limit), DIFFERENCE(Result, Lower_limit), "no limit")')
    tab.result(
        "Margin to the lower limit", lower, QUANTITY, name="Lower_margin", unit=UNIT, note="Negative beyond the limit"
    )
    upper = CHECKED('IF(ISNUMBER(Upper_limit), DIFFERENCE(Upper_limit, Result), "no limit")')
    tab.result("Margin to the upper limit", upper, QUANTITY, name="Upper_margin", unit=UNIT)
    margin = CHECKED("MIN(Lower_margin, Upper_margin)")
    tab.result("Margin to the nearer limit", margin, QUANTITY, name="Margin", unit=UNIT)
    nearer = CHECKED('IF(Upper_margin = Margin, "upper", "lower")')
    tab.result("Nearer limit", nearer, name="Nearer_limit", note="The upper one, for a result midway")
    case = """IF(Nearer_limit = "upper", 0, 5)
              + IF(Margin >= Expanded_uncertainty, 1,
                IF(Margin > 0, 2,
                IF(Margin = 0, 3,
                IF(-Margin <= Expanded_uncertainty, 4, 5))))"""
    tab.result(
        "Case, 1 to 10", CHECKED(case), name="Case_number", note=CHECKED("INDEX(Case_positions, Case_number)", '""')
    )
    # Each is taken from its own tails: 1 - p would lose the digits of whichever is small.
    beyond_far_limit = """IF(COUNT(Lower_margin, Upper_margin) = 2,
                             NORM.S.DIST(-MAX(Lower_margin, Upper_margin) / Std_uncertainty, TRUE), 0)"""
    tab.result(
        "Probability of conformance",
        CHECKED(f"NORM.S.DIST(Margin / Std_uncertainty, TRUE) - {beyond_far_limit}"),
        PROBABILITY,
        name="Conformance_probability",
        note="The true value is taken as normal about x, with deviation u.",
    )
    outside = CHECKED(f"NORM.S.DIST(-Margin / Std_uncertainty, TRUE) + {beyond_far_limit}")
    tab.result("Probability of non-conformance", outside, PROBABILITY, name="Nonconformance_probability")


def repeat_readings(tab: Tab) -> None:
    tab.at("F5", through="K")
    tab.section("Repeat readings (optional)")
    tab.table(
        row_numbers(MOST_READINGS),
        Column("Reading", rule=any_number(), name="Repeat_readings"),
    )
    tab.result("Count", "=COUNT(Repeat_readings)", name="Reading_count")
    scatter = "IF(MAX(Repeat_readings) = MIN(Repeat_readings), 0, STDEV.S(Repeat_readings) / SQRT(Reading_count))"
    repeatability = f'=IF(Reading_count < 2, "n/a", IFERROR({scatter}, "n/a"))'
    tab.result("s / √n", repeatability, QUANTITY, name="Repeatability", note="U must include this.")


def chart(tab: Tab) -> None:
    def plotted(formula: str) -> str:
        return CHECKED(formula, otherwise="0")

    def upright(label: str, x: str, height: float, column: str) -> tuple[str, str, str]:
        tab.at(f"{column}1")
        line = tab.table(
            Column(label, "x", plotted(x), faint=True), Column("Height", "y", values=[0, height], faint=True)
        )
        return label, line["x"], line["y"]

    tab.at("M1")
    bell = tab.table(
        Column("Chart: z", "z", values=[step / 5 for step in range(-20, 21)], faint=True),
        Column("Value", "x", plotted("DIFFERENCE(Result, -[@z] * Std_uncertainty)"), faint=True),
        Column("Height", "y", plotted("EXP(-[@z] * [@z] / 2)"), format="0.0000", faint=True),
    )
    limit = 'IF(Nearer_limit = "upper", Upper_limit, Lower_limit)'
    acceptance = 'IF(Nearer_limit = "upper", Accept_upper, Accept_lower)'
    series = [
        bell.series("x", "y", label="True value"),
        Series(*upright("Limit", limit, 1.1, "P"), "line"),
        Series(*upright("Acceptance", f"IF(ISNUMBER({acceptance}), {acceptance}, {limit})", 1.1, "R"), "dashed"),
    ]
    title, axes = "The result and its nearer limit", ("Value, in the unit of the result", "Relative probability")
    tab.chart(Chart(title, *axes, series, y_format="0.0", y_range=(0, 1.2)), over="F20:K36")
