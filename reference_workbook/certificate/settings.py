"""Points: what stands above the table. These are the job's details, the decision rule, and the overall decision."""

from reference_workbook.certificate.common import (
    AS_FOUND_COLOURS,
    DATE,
    GUARD_WIDTHS,
    IS_EXAMPLE,
    MOST_POINTS,
    RISK,
    VERDICT_COLOURS,
)
from reference_workbook.decision_rules.rules import DEFAULT_RISK, rule_list
from reference_workbook.kit import BAD, GOOD, Tab, a_date, above, any_text, one_of, optional
from reference_workbook.kit.checks import (
    InputCheck,
    choice,
    first_problem,
    fractions,
    numbers,
    only_if,
    optional_numbers,
    positive,
    texts,
    verdict,
    whole,
)
from reference_workbook.kit.rules import percentage

SETTINGS = InputCheck("Settings_check")
DETAILS = {
    "Certificate_number": "Certificate number",
    "Laboratory": "Laboratory",
    "Customer": "Customer",
    "Item": "Item",
    "Specification": "Specification",
}
KINDS = ("binary", "non-binary")
BASES = ("Student", "normal")


def write(tab: Tab) -> None:
    tab.at("A1", through="K", label_span=2)
    title = f'=IF({IS_EXAMPLE}, "EXAMPLE: ", "") & "Test points"'
    tab.title(title, "Shaded cells are inputs, here and on Details. The tab Certificate is the one to print.")
    outcome(tab)
    details(tab)
    rule(tab)


def outcome(tab: Tab) -> None:
    bad_row = 'MATCH("Row *", Point_checks, 0)'
    tab.input_check(
        (f'{SETTINGS.name} <> "OK"', f"={SETTINGS.name}"),
        (f"ISNUMBER({bad_row})", f"=INDEX(Point_checks, {bad_row})"),
        (
            "COUNTA(Beyond_the_table, Beyond_the_further_columns) > 0",
            f"Row {MOST_POINTS + 1} is one too many: the table ends before it.",
        ),
        ('COUNTIF(Point_checks, "OK") = 0', "There are no test points yet. Enter, paste or import them."),
    )
    row = tab.row
    as_left = verdict(worst_of("Point_decisions"))
    tab.result("Overall decision", as_left, name="Overall_decision", colours=VERDICT_COLOURS, span=2)
    tab.at(f"G{row}", through="K", label_span=2)
    as_found = verdict(f'IF(COUNT(Point_as_found) = 0, "NOT RECORDED", {worst_of("Point_as_found_decisions")})')
    tab.result("As found", as_found, name="As_found_decision", colours=AS_FOUND_COLOURS, span=3)
    tab.at(f"A{row + 1}", through="F", label_span=2)
    highest = '=IF(AND(Input_check = "OK", COUNT(Point_risks) > 0), MAX(Point_risks), "n/a")'
    tab.result("Highest risk of a point", highest, RISK, name="Highest_point_risk", span=2)
    tab.at(f"G{row + 1}", through="K")
    tab.warning(f'=IF({IS_EXAMPLE}, "EXAMPLE ONLY, not for use.", "")')
    tab.name("Example_warning", f"G{row + 1}", hidden=True)


def worst_of(decisions: str) -> str:
    """The worst of a column of decisions. A point that has none is not assessed."""

    def count(decision: str) -> str:
        return f'COUNTIF({decisions}, "{decision}")'

    return f"""IF({count("FAIL")} > 0, "FAIL", IF({count("CONDITIONAL FAIL")} > 0, "CONDITIONAL FAIL",
        IF({count("PASS")} + {count("CONDITIONAL PASS")} < COUNTIF(Point_checks, "OK"), "NOT ASSESSED",
        IF({count("CONDITIONAL PASS")} > 0, "CONDITIONAL PASS", "PASS"))))"""


def details(tab: Tab) -> None:
    tab.at("A6", through="F", label_span=2)
    tab.section("The job")
    for name, label in DETAILS.items():
        tab.input(label, name, None, any_text(120), "@", span=4)
    tab.input("Date of calibration", "Calibration_date", None, optional(a_date()), DATE, span=4)


def rule(tab: Tab) -> None:
    def unless(number: int) -> tuple[str, str]:
        return f"Decision_rule <> {number}", "by this rule"

    tab.at("G6", through="L", label_span=2)
    tab.section("The decision rule")
    tab.input("Decision rule", "Decision_rule", 2, rule_list(tab, "BA", list(GUARD_WIDTHS)), span=2)
    risk, share = percentage(1e-12, 0.5), "0.0###%"
    note = "At each limit"
    tab.input(
        "Largest specific risk", "Max_specific_risk", DEFAULT_RISK, risk, share, note=note, span=2, ignored=unless(2)
    )
    tab.input("Global PFA target", "PFA_target", 0.02, risk, share, note="Needs each EOPR", span=2, ignored=unless(8))
    tab.input("Minimum TUR", "Minimum_TUR", None, optional(above(0)), note="Optional. Below it, no verdict", span=2)
    tab.input("Statement", "Statement_kind", KINDS[0], one_of(*KINDS), note="Two outcomes, or ILAC G8's four", span=2)
    tab.input("A k above 2 is", "Coverage_basis", BASES[0], one_of(*BASES), note="Student's is for 95 %", span=2)
    check = first_problem(
        *texts(*DETAILS),
        *numbers("Decision_rule", "Max_specific_risk", "PFA_target"),
        *optional_numbers("Minimum_TUR", "Calibration_date"),
        whole("Decision_rule", 1, len(GUARD_WIDTHS)),
        *fractions("Max_specific_risk", "PFA_target"),
        ("Max_specific_risk > 0.5", "Max_specific_risk cannot be above 50 %."),
        *only_if("ISNUMBER(Minimum_TUR)", *positive("Minimum_TUR")),
        choice("Statement_kind", KINDS),
        choice("Coverage_basis", BASES),
    )
    row = tab.row
    tab.result("These settings", check, colours={"OK": GOOD, "": BAD}, span=4)
    tab.name(SETTINGS.name, f"I{row}", hidden=True)
