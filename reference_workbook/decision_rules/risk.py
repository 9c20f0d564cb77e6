"""Risk Calc & Curves: the calculator in columns A to C. See also `risk_tables` and `risk_charts`."""

from reference_workbook.decision_rules import risk_charts, risk_tables
from reference_workbook.decision_rules.checks import (
    PROCESS_FITS,
    RISK,
    check_every_tab,
    far_process,
    high_risk,
    low_ratio,
    with_both_limits,
    with_limit,
)
from reference_workbook.decision_rules.formats import MULTIPLIER, PERCENT, QUANTITY, RATIO, RISK_PERCENT, WIDTH
from reference_workbook.decision_rules.rules import DEFAULT_RISK, guard_widths, rule_list
from reference_workbook.kit import PASS_OR_FAIL, Book, Column, Tab, above, any_number, optional
from reference_workbook.kit.checks import (
    TOO_FINE,
    agrees,
    every_problem,
    fractions,
    is_other_than_a_number,
    numbers,
    only_if,
    optional_numbers,
    positive,
    too_fine,
    whole,
)
from reference_workbook.kit.rules import percentage

GIVEN_LIMITS = "Lower_tolerance, Upper_tolerance"
LIMITS = "Lower_end, Upper_end"
RULES_WITH_A_RATIO = (4, 5)
GUARD_WIDTHS = guard_widths(
    GIVEN_LIMITS, "Tolerance", "Std_uncertainty", "Expanded_uncertainty", "Test_uncertainty_ratio"
)
PROCESS = f"{LIMITS}, Process_mean, Process_sigma_used, Std_uncertainty"
ITEM = ("Item_value", "Item_error")
TO_NEARER_LIMIT = "MIN(Upper_end - Process_mean, Process_mean - Lower_end)"
HAS_RELIABILITY = "ISNUMBER(Process_reliability)"


def add_to(book: Book) -> None:
    tab = book.tab(
        "Risk Calc & Curves",
        widths={"A": 36, "B": 21, "C": 48, "D:E": 14, "F": 2, "G:M": 13.5, "N": 19, "O": 2, "P:S": 17},
    )
    tab.at("A1", through="C")
    tab.title("Risk calculator and curves")
    headline(tab)
    check_every_tab(tab)
    specification(tab)
    decision_rule(tab)
    acceptance_limits(tab)
    decision(tab)
    process(tab)
    global_risk(tab)
    guard_band_by_method(tab)
    deviations(tab)
    specific_risk(tab)
    usable_range(tab)
    simulated_item(tab)
    input_check(tab)
    example_inputs(tab)
    ends_of_the_tolerance(tab)
    risk_tables.add_to(tab)
    risk_charts.add_to(tab)
    tab.print_setup("A1:C85,G1:N120")
    tab.sheet.page_margins.top, tab.sheet.page_margins.bottom = 0.5, 0.75


def ends_of_the_tolerance(tab: Tab) -> None:
    """An empty limit lies beyond every value, so that the same formulas give one-sided risks."""
    tab.at("Y1")
    ends = [
        f"={with_limit('Lower', 'Lower_tolerance', '-1E+60')}",
        f"={with_limit('Upper', 'Upper_tolerance', '1E+60')}",
    ]
    tab.table(Column("Ends", values=ends))
    tab.name("Lower_end", "Y2", hidden=True)
    tab.name("Upper_end", "Y3", hidden=True)
    tab.hide("Y")


def with_zone(formula: str, otherwise: str = '"no zone"') -> str:
    return RISK(f"IF(Has_acceptance_zone, {formula}, {otherwise})")


def over_all_items(formula: str) -> str:
    return RISK(PROCESS_FITS(formula, otherwise='"process too far"'))


def risk_in_words() -> str:
    risk = """IF(Specific_PFA < 1E-6, "under " & 0.0001,
        ROUND(100 * Specific_PFA, 2 - INT(LOG10(100 * Specific_PFA))))"""
    return RISK(f'"Risk that the item is out of tolerance: " & {risk} & " %"', otherwise='""')


def headline(tab: Tab) -> None:
    """The decision keeps its address in the original, B26, which is off the first screen."""
    tab.result("Decision", "=Decision", colours=PASS_OR_FAIL, note=risk_in_words())


def specification(tab: Tab) -> None:
    tab.at("A4", through="C")
    tab.section("Specification and reading. Shaded cells are inputs, all in one unit")
    tab.input("Nominal value", "Nominal", 1500, any_number(), note="The default is the resistor of JCGM 106, in Ω.")
    tab.input(
        "Lower tolerance limit", "Lower_tolerance", 1499.8, optional(any_number()), note="Empty for an upper limit only"
    )
    tab.input(
        "Upper tolerance limit", "Upper_tolerance", 1500.2, optional(any_number()), note="Empty for a lower limit only"
    )
    tab.input("Measured value", "Measured_value", 1500.1, any_number())
    half_width = "=" + with_both_limits(
        'IF(Lower_tolerance < Upper_tolerance, (Upper_tolerance - Lower_tolerance) / 2, "n/a")'
    )
    tab.result("Tolerance T", half_width, WIDTH, name="Tolerance", at="B9", note="Half the span of the limits")


def decision_rule(tab: Tab) -> None:
    tab.section("Uncertainty and decision rule")
    tab.input(
        "Standard uncertainty u",
        "Std_uncertainty",
        0.04,
        above(0),
        note="Of the measurement, at k = 1",
        ignored=("Decision_rule = 1", "by this rule; the risks use it"),
    )
    tab.input(
        "Decision rule", "Decision_rule", 2, rule_list(tab, "T", list(GUARD_WIDTHS)), note="Rows 50 to 56 compare them."
    )
    tab.input(
        "Largest specific risk",
        "Max_specific_risk",
        DEFAULT_RISK,
        percentage(1e-12, 0.5),
        "0.0###%",
        note="At each limit, rule 2",
        ignored=("Decision_rule <> 2", "by this rule; sets the warning"),
    )
    multiplier = RISK("Guard_width / Expanded_uncertainty")
    tab.result("Guard-band multiplier r", multiplier, MULTIPLIER, name="Guard_multiplier", at="B15", note="w / U")
    width = RISK("INDEX(Guard_width_by_rule, Decision_rule)")
    tab.result("Guard-band width w", width, WIDTH, name="Guard_width", at="B16", note="By the chosen rule")
    ratio = "=" + with_both_limits('IFERROR(Tolerance / Expanded_uncertainty, "n/a")')
    tab.result("Test uncertainty ratio, TUR or Cm", ratio, RATIO, name="Test_uncertainty_ratio", at="B17", note="T / U")


def acceptance_limits(tab: Tab) -> None:
    tab.section("Acceptance limits")
    upper = with_zone(with_limit("Upper", "Upper_tolerance - Guard_width"))
    lower = with_zone(with_limit("Lower", "Lower_tolerance + Guard_width"))
    note = "A reading on an acceptance limit passes."
    tab.result("Upper acceptance limit", upper, QUANTITY, name="Accept_upper", at="B20", note=note)
    tab.result("Lower acceptance limit", lower, QUANTITY, name="Accept_lower", at="B21")
    tab.result(
        "There is an acceptance zone",
        RISK(f"HAS_ZONE({LIMITS}, Guard_width)"),
        name="Has_acceptance_zone",
        note=with_zone('""', otherwise='"No acceptance zone: nothing can pass."'),
    )
    expanded = '=IF(ISNUMBER(Std_uncertainty), IF(Std_uncertainty > 0, 2 * Std_uncertainty, "n/a"), "n/a")'
    tab.result("Expanded uncertainty U", expanded, WIDTH, name="Expanded_uncertainty", note="2u")


def decision(tab: Tab) -> None:
    tab.section("Decision")
    tab.result(
        "Decision",
        RISK.verdict(f'IF(IS_ACCEPTED(Measured_value, {LIMITS}, Guard_width), "PASS", "FAIL")'),
        name="Decision",
        at="B26",
        colours=PASS_OR_FAIL,
    )
    tab.warning_beside(decision_warnings(), name="Decision_warnings", lines=3)
    tab.result("Rule applied", RISK("INDEX(Rule_names, Decision_rule)"), name="Rule_applied", note=risk_in_words())
    tab.name("Decision_risk", "C27")
    tab.result(
        "Conformance at the acceptance limit",
        with_zone(
            "NORMAL_BETWEEN((Guard_width - (Upper_end - Lower_end)) / Std_uncertainty, Guard_width / Std_uncertainty)"
        ),
        "0.0000%",
        name="Conformance_at_limit",
        at="B28",
        note="For a reading on that limit; both tails count",
    )


def decision_warnings() -> str:
    upper = with_limit("Upper", "Accept_upper <> Upper_tolerance - Guard_width", "ISNUMBER(Accept_upper)")
    lower = with_limit("Lower", "Accept_lower <> Lower_tolerance + Guard_width", "ISNUMBER(Accept_lower)")
    is_typed_over = f"""IF(Guard_multiplier <> Guard_width / Expanded_uncertainty, TRUE,
        IF(Has_acceptance_zone, OR({upper}, {lower}), FALSE))"""
    warnings = every_problem(
        *only_if(
            'Decision = "PASS"',
            high_risk("Specific_PFA", "Max_specific_risk"),
            *only_if("ISNUMBER(Tolerance)", low_ratio("Test_uncertainty_ratio")),
        ),
        (f"AND(Decision_rule <> 2, Max_specific_risk <> {DEFAULT_RISK})", "This rule ignores Max_specific_risk."),
        (is_typed_over, "A typed multiplier or acceptance limit is ignored."),
    )
    return RISK(warnings, otherwise="Risk_check")


def example_inputs(tab: Tab) -> None:
    tab.at("A29", through="C")
    specification = ("Nominal", "Lower_tolerance", "Upper_tolerance", "Measured_value")
    tab.example_inputs(*specification, "Std_uncertainty", "Process_mean", ("Process_sigma", f"NOT({HAS_RELIABILITY})"))


def process(tab: Tab) -> None:
    tab.at("A30", through="C")
    tab.section("The process that makes the items")
    share, note = optional(percentage(1e-6, 0.999999999)), "Optional, such as an EOPR. It sets the spread."
    tab.input("In-tolerance probability, if known", "Process_reliability", None, share, "0.0###%", note=note)
    tab.input("Process mean", "Process_mean", 1500, any_number())
    note, replaced = "Of the true values, taken as normal", (HAS_RELIABILITY, "for the in-tolerance probability")
    tab.input("Process standard deviation", "Process_sigma", 0.12, above(0), note=note, ignored=replaced)
    spread = RISK("SQRT(Process_sigma_used^2 + Std_uncertainty^2)")
    tab.result("Standard deviation of the readings", spread, WIDTH, name="Reading_sigma")
    tab.result("Cp", over_all_items(with_both_limits("Tolerance / (3 * Process_sigma_used)")), "0.000")
    outside = over_all_items(f"SPECIFIC_RISK(Process_mean, {LIMITS}, Process_sigma_used)")
    tab.result("Out-of-tolerance probability", outside, RISK_PERCENT)
    tab.result(
        "Process yield, ITP",
        over_all_items("""NORMAL_BETWEEN((Lower_end - Process_mean) / Process_sigma_used,
                                         (Upper_end - Process_mean) / Process_sigma_used)"""),
        RISK_PERCENT,
        name="In_tolerance_probability",
        at="B37",
        note="In-tolerance probability",
    )
    capability = over_all_items(f"{TO_NEARER_LIMIT} / (3 * Process_sigma_used)")
    tab.result("Cpk", capability, "0.000", name="Process_capability", at="B38")
    tab.result(
        "Worst-case specific risk",
        with_zone("SPECIFIC_RISK(Guard_width, 0, Upper_end - Lower_end, Std_uncertainty)"),
        RISK_PERCENT,
        name="Worst_specific_risk",
        at="B39",
        note="Of any reading that is accepted",
    )
    for_yield = with_both_limits(
        f"SIGMA_FOR_YIELD({LIMITS}, Process_mean, Process_reliability)",
        otherwise=f"{TO_NEARER_LIMIT} / NORM.S.INV(Process_reliability)",
    )
    used = RISK(f"IF({HAS_RELIABILITY}, {for_yield}, Process_sigma)")
    tab.result("Process standard deviation used", used, WIDTH, name="Process_sigma_used")


def global_risk(tab: Tab) -> None:
    tab.at("A41", through="C")
    tab.section("Global risk, over all items", new_page=True)
    false_accept = over_all_items(f"IF(Has_acceptance_zone, PFA_L({PROCESS}, Guard_width, Guard_width), 0)")
    tab.result("Global PFA", false_accept, RISK_PERCENT, name="Global_PFA", note="Out of tolerance and accepted")
    false_reject = over_all_items(
        f"IF(Has_acceptance_zone, PFR_L({PROCESS}, Guard_width, Guard_width), In_tolerance_probability)"
    )
    tab.result("Global PFR", false_reject, RISK_PERCENT, name="Global_PFR", note="In tolerance and rejected")
    accepted = over_all_items("""IF(Has_acceptance_zone,
        NORMAL_BETWEEN((Lower_end - Process_mean + Guard_width) / Reading_sigma,
                       (Upper_end - Process_mean - Guard_width) / Reading_sigma), 0)""")
    tab.result("Probability of acceptance", accepted, RISK_PERCENT, name="Acceptance_probability")
    conditional = over_all_items('IF(Acceptance_probability > 0, Global_PFA / Acceptance_probability, "none accepted")')
    tab.result("Conditional PFA", conditional, RISK_PERCENT, name="Conditional_PFA", note="Among the accepted items")
    tab.input_check(
        (f'{RISK.name} <> "OK"', f"={RISK.name}"),
        far_process("Process_mean", "Lower_end", "Upper_end", "Reading_sigma"),
        (  # on the open side, no limit shows that the process is another job's
            with_both_limits("FALSE", otherwise="ABS(Measured_value - Process_mean) > 100 * Reading_sigma"),
            "Process_mean is over 100 standard deviations from the reading. Enter the process that makes these items.",
        ),
        name=PROCESS_FITS.name,
        label="The process fits the limits",
        lines=2,
    )


def guard_band_by_method(tab: Tab) -> None:
    tab.at("A48", through="C")
    tab.section("Guard-band width by method")
    half_zone = RISK(with_both_limits(f'IF(HAS_ZONE({LIMITS}, [@width]), Tolerance - [@width], "no zone")'))
    widths = [
        RISK(with_both_limits(width, otherwise='"needs a TUR"') if rule in RULES_WITH_A_RATIO else width)
        for rule, width in enumerate(GUARD_WIDTHS.values(), 1)
    ]
    tab.table(
        Column("Decision rule", values=list(GUARD_WIDTHS), name="Rule_names"),
        Column("Width w", "width", values=widths, format=WIDTH, name="Guard_width_by_rule"),
        Column("Accept ±, about mid-tolerance", formula=half_zone, format=WIDTH),
    )
    tab.note("Rules 3 and 6 coincide at k = 2. On the limit both give a conformance probability of 97.5 %, not 98 %.")


def deviations(tab: Tab) -> None:
    tab.at("A58", through="C")
    tab.section("Deviations from nominal")
    for side in ("Upper", "Lower"):
        deviation = RISK(with_limit(side, f"{side}_tolerance - Nominal"))
        tab.result(f"{side} tolerance limit", deviation, QUANTITY, name=f"{side}_deviation")
    tab.result("Measured value", RISK("Measured_value - Nominal"), QUANTITY, name="Measured_deviation")
    tab.result("Process mean", RISK("Process_mean - Nominal"), QUANTITY, name="Process_deviation")
    tab.note("Risks are calculated from differences: a limit rounded near 1500 has lost digits that they need.")


def specific_risk(tab: Tab) -> None:
    tab.at("A70", through="C")
    tab.section("Specific risk at the measured value")
    too_high = RISK(with_limit("Upper", "NORM.S.DIST((Measured_value - Upper_tolerance) / Std_uncertainty, TRUE)", "0"))
    tab.result("True value above the upper limit", too_high, RISK_PERCENT, name="Risk_above", at="B71")
    too_low = RISK(with_limit("Lower", "NORM.S.DIST((Lower_tolerance - Measured_value) / Std_uncertainty, TRUE)", "0"))
    tab.result("True value below the lower limit", too_low, RISK_PERCENT, name="Risk_below", at="B72")
    tab.result("Total specific PFA", RISK("Risk_above + Risk_below"), RISK_PERCENT, name="Specific_PFA", at="B73")
    category = RISK.verdict(f"THREE_OUTCOMES(Measured_value, {LIMITS}, Std_uncertainty, Guard_width)")
    tab.result("Category", category, name="Category", at="B74", colours=PASS_OR_FAIL)
    tab.warning_beside('=IF(Category = "PASS", Decision_warnings, "")', lines=3)
    conformance = RISK("""NORMAL_BETWEEN((Lower_end - Measured_value) / Std_uncertainty,
                                         (Upper_end - Measured_value) / Std_uncertainty)""")
    tab.result("Conformance probability", conformance, RISK_PERCENT, name="Conformance_probability")
    tab.note(
        "The true value is taken as normal about the reading, with deviation u. The process plays no part. "
        "The category is FAIL outside the tolerance, or at a PFA of 50 % or more."
    )


def usable_range(tab: Tab) -> None:
    tab.section("What the guard band costs")
    usable = with_zone(with_both_limits("(Tolerance - Guard_width) / Tolerance"), otherwise="0")
    tab.result("Usable specification range", usable, PERCENT, name="Usable_range", at="B79", note="Zone width over 2T")


def simulated_item(tab: Tab) -> None:
    tab.at("A82", through="C")
    tab.section("One item, to simulate a process that is not normal")
    tab.input("Its true value", "Item_value", None, optional(any_number()))
    tab.input("The error of its reading", "Item_error", None, optional(any_number()))
    outcome = f"""IF(NOT(ISNUMBER(Item_value)), "no item", LET(
        is_good, AND(Item_value >= Lower_end, Item_value <= Upper_end),
        IF(IS_ACCEPTED(Item_value + N(Item_error), {LIMITS}, Guard_width),
           IF(is_good, "correct accept", "false accept"), IF(is_good, "false reject", "correct reject"))))"""
    tab.result("Outcome", RISK(outcome), name="Item_outcome", note="drg-excel uncertainty counts these")


def input_check(tab: Tab) -> None:
    tab.at("A66", through="C")
    tab.section("Inputs of this tab")
    ratio_differs, words = agrees(
        "Test_uncertainty_ratio", "Tolerance / Expanded_uncertainty", "the limits and Std_uncertainty"
    )
    needs_ratio = ", ".join(f"Decision_rule = {rule}" for rule in RULES_WITH_A_RATIO)
    tab.input_check(
        *numbers("Nominal", "Measured_value", "Std_uncertainty"),
        *numbers("Decision_rule", "Max_specific_risk", "Process_mean", "Process_sigma"),
        *(
            (is_other_than_a_number(one), f"{one} must be a number, or empty.")
            for one in (*GIVEN_LIMITS.split(", "), *ITEM)
        ),
        (f"COUNT({GIVEN_LIMITS}) = 0", "Give Lower_tolerance, Upper_tolerance or both."),
        ("Lower_end >= Upper_end", "Lower_tolerance must be below Upper_tolerance."),
        ("OR(Nominal < Lower_end, Nominal > Upper_end)", "Nominal lies outside the tolerance limits."),
        *positive("Std_uncertainty", "Process_sigma", "Max_specific_risk"),
        (too_fine("2 * Std_uncertainty", "Measured_value"), f"Std_uncertainty {TOO_FINE}"),
        *optional_numbers("Process_reliability"),
        *only_if(
            HAS_RELIABILITY,
            *fractions("Process_reliability"),
            (
                "OR(Process_mean <= Lower_end, Process_mean >= Upper_end)",
                "With Process_reliability, Process_mean must lie between the limits.",
            ),
            (
                with_both_limits("FALSE", otherwise="Process_reliability <= 0.5"),
                "With one limit, Process_reliability must be above 50 %.",
            ),
        ),
        ("Max_specific_risk > 0.5", "Max_specific_risk cannot be above 50 %."),
        (
            with_both_limits(
                "IF(ISNUMBER(Tolerance), CLEARANCE(Upper_tolerance, Lower_tolerance, 2 * Tolerance) <> 0, TRUE)",
                otherwise="ISNUMBER(Tolerance)",
            ),
            "Tolerance disagrees with the limits. Give Lower_tolerance and Upper_tolerance instead.",
        ),
        agrees("Expanded_uncertainty", "2 * Std_uncertainty", "Std_uncertainty"),
        (with_both_limits(ratio_differs, otherwise="ISNUMBER(Test_uncertainty_ratio)"), words),
        whole("Decision_rule", 1, len(GUARD_WIDTHS)),
        (
            with_both_limits("FALSE", otherwise=f"OR({needs_ratio})"),
            "This Decision_rule needs a TUR, and so both limits. With one limit, choose rule 1, 2, 3, 6 or 7.",
        ),
        name=RISK.name,
        lines=2,
    )
