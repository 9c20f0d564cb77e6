"""Issues, step 9: the issue log, and the release decision with its reasons."""

from reference_workbook.calibration.common import (
    DATE,
    ISSUES,
    VERDICT_COLOURS,
    bad_row,
    check_tab,
    row_check,
)
from reference_workbook.calibration.validation import VOIDING_TRIGGERS, WARNING_TRIGGERS, YES_IS_BAD
from reference_workbook.kit import WARNING, Book, Column, Tab, a_date, any_text, one_of, quoted, row_numbers
from reference_workbook.kit.checks import (
    CHECKED,
    holds_other_than_numbers,
    is_not_among,
    verdict,
)

MOST_ISSUES = 10
CLASSES = {
    "blocking": "No release while it is open.",
    "conditional": "Limited release while it is open. Describe the restriction: range, guard band or environment.",
    "corrective": "To be put right before routine use. While it is open it needs an owner and a date.",
    "observation": "For the record only.",
}
STATES = ("open", "closed")


def open_issues(kind: str) -> str:
    return f'COUNTIFS(Issue_classes, {quoted(kind)}, Issue_states, "open")'


NO_TRACEABILITY = """="Traceability is missing"
    & IF(OR(Traceability_gap = "none", System_check <> "OK"), "", ": " & Traceability_gap) & "." """
BARS_TO_RELEASE = {
    "U is above the required uncertainty.": 'Uncertainty_result = "FAIL"',
    "An installed error is above U.": 'Validation_result = "FAIL"',
    "A calibration point is further from the line than U.": "Max_fit_residual_in_units > Expanded_uncertainty",
    "The decision limit is outside the calibrated range.": (
        "OR(Decision_limit < Lowest_reference, Decision_limit > Highest_reference)"
    ),
    NO_TRACEABILITY: 'Traceability_gap <> "none"',
    "A blocking issue is open.": f"{open_issues('blocking')} > 0",
    **{f"{trigger}.": condition for trigger, condition in VOIDING_TRIGGERS.items()},
}
HAS_CONDITIONAL_ISSUE = f"{open_issues('conditional')} > 0"
HAS_FEW_DEGREES = """IF(ISNUMBER(Effective_degrees_of_freedom),
                        AND(Coverage_factor = 2, ROUND(Effective_degrees_of_freedom, 9) < 10), FALSE)"""
FEW_DEGREES = "With under 10 effective degrees of freedom, k = 2 covers less than 95 %: use Student's t."
LIMITATIONS = {
    "A conditional issue is open: use the system only as the issue log allows.": HAS_CONDITIONAL_ISSUE,
    FEW_DEGREES: HAS_FEW_DEGREES,
}
WARNINGS = {
    **{f"{trigger}: plan a recalibration.": condition for trigger, condition in WARNING_TRIGGERS.items()},
    "A corrective issue is open.": f"{open_issues('corrective')} > 0",
    "The required range is not all calibrated.": "OR(Lowest_reference > Range_lower, Highest_reference < Range_upper)",
    "A calibration point is further from the endpoint line than U.": "Max_residual_in_units > Expanded_uncertainty",
    "An installed check is outside the calibrated range.": (
        "OR(MIN(Check_references) < Lowest_reference, MAX(Check_references) > Highest_reference)"
    ),
    "The acceptance limit is outside the calibrated range.": (
        "OR(Accept_upper < Lowest_reference, Accept_upper > Highest_reference)"
    ),
}


def add_to(book: Book) -> None:
    tab = book.tab("Issues", widths={"A": 5, "B": 16, "C": 48, "D": 16, "E": 9, "F": 16, "G": 12, "H": 36})
    tab.at("A1", label_span=2)
    tab.marked_title("Issue log and release decision")
    check_tab(tab, ISSUES, bad_row("Issue_row_checks", "the issue log"))
    issue_log(tab)
    decision(tab)


def issue_log(tab: Tab) -> None:
    untracked = 'AND([@class] = "corrective", [@state] = "open", OR([@owner] = "", NOT(ISNUMBER([@due]))))'
    tab.section("Step 9. Issue log")
    tab.table(
        row_numbers(MOST_ISSUES),
        Column("Issue", "issue", rule=any_text(80), name="Issue_descriptions", span=2, align="left"),
        Column("Class", "class", rule=one_of(*CLASSES), name="Issue_classes", align="left"),
        Column("State", "state", rule=one_of(*STATES), name="Issue_states", align="left"),
        Column("Owner", "owner", rule=any_text(40), name="Issue_owners", align="left"),
        Column("Due", "due", rule=a_date(), format=DATE, name="Issue_due_dates"),
        row_check(
            "[@issue:due]",
            "Issue_row_checks",
            ('IFERROR(TRIM([@issue]) = "", TRUE)', "Describe the issue."),
            (is_not_among("[@class]", CLASSES), "Choose a class from the list."),
            (is_not_among("[@state]", STATES), "The state must be open or closed."),
            ("ISERROR([@owner])", "The owner must be text."),
            (holds_other_than_numbers("[@due]"), "The due date must be a date."),
            (untracked, "Give it an owner and a due date."),
        ),
    )
    tab.skip()
    tab.table(Column("Class", values=list(CLASSES), span=2), Column("Effect", values=list(CLASSES.values()), span=6))


def findings(tab: Tab, heading: str, conditions: dict[str, str]) -> str:
    """A table of findings. Returns the formula for the sentences of those that hold."""
    holds = [CHECKED(f'IF({condition}, "YES", "no")') for condition in conditions.values()]
    table = tab.table(
        Column(heading, "finding", values=list(conditions), span=5),
        Column("Found", "holds", values=holds, colours=YES_IS_BAD),
    )
    rows = range(len(conditions))
    sentences = (f'IF({table.cell("holds", row)} = "YES", {table.cell("finding", row)} & " ", "")' for row in rows)
    return f"TRIM({' & '.join(sentences)})"


def decision(tab: Tab) -> None:
    tab.section("Release decision")
    bars = findings(tab, "Bars to release", BARS_TO_RELEASE)
    limitations = findings(tab, "Limits to a release", LIMITATIONS)
    warnings = findings(tab, "Warnings, which leave the decision as it is", WARNINGS)
    tab.skip()
    tab.result("Bars", CHECKED(bars), name="Release_bars", span=6, lines=2)
    tab.result("Warnings", CHECKED(warnings), name="Release_warnings", colours={"": WARNING}, span=6, lines=3)
    outcome = f'IF(Release_bars <> "", "NOT RELEASED", IF({limitations} <> "", "LIMITED RELEASE", "RELEASED"))'
    tab.result("Decision", verdict(outcome), name="Release_decision", colours=VERDICT_COLOURS, span=6)
    reason = f"""SWITCH(Release_decision,
        "NOT RELEASED", Release_bars,
        "LIMITED RELEASE", {limitations},
        "U meets the requirement, the installed errors are within U, the reference is traceable, "
        & "and no blocking or conditional issue is open.")"""
    tab.result("Reason", CHECKED(reason, otherwise="Input_check"), name="Release_reason", span=6, lines=2)
