"""Release: the sheet to print and sign, with the ten deliverables. It only quotes the other tabs."""

from reference_workbook.calibration.budget import MOST_ROWS
from reference_workbook.calibration.common import DATE, QUANTITY, UNCERTAINTY, VERDICT_COLOURS
from reference_workbook.calibration.fit import IS_CORRECTION, MOST_POINTS, RESIDUAL
from reference_workbook.calibration.issues import FEW_DEGREES, HAS_CONDITIONAL_ISSUE, HAS_FEW_DEGREES, MOST_ISSUES
from reference_workbook.calibration.system import CHAIN_LENGTH
from reference_workbook.calibration.validation import MOST_CHECKS, TRIGGERS, YES_IS_BAD
from reference_workbook.kit import Book, Column, Tab, quoted
from reference_workbook.kit.checks import (
    CHECKED,
    marked_statement,
)
from reference_workbook.kit.tables import entry, quote

IN_UNITS = '& " " & Unit'


def add_to(book: Book) -> None:
    tab = book.tab("Release", widths={"A:H": 16})
    tab.at("A1", label_span=2)
    tab.marked_title("Release of a measuring system")
    line(tab, "System", 'System_name & ""')
    tab.result("Decision", "=Release_decision", colours=VERDICT_COLOURS, span=6)
    tab.result("Reason", "=Release_reason", span=6, lines=3)
    tab.warning(CHECKED("Release_warnings", otherwise='""'), lines=3)
    for deliverable in (boundary, reference, calibration, budget, decision_rule, validation, issues_and_statement):
        deliverable(tab)


def line(tab: Tab, label: str, formula: str, format: str = "General", lines: int = 1) -> None:
    tab.result(label, CHECKED(formula), format, span=6, lines=lines)


def like_u(value: str) -> str:
    """In a sentence, to the second significant digit of U."""
    return f"WRITTEN_LIKE({value}, Expanded_uncertainty, 2)"


def halves(rows: int) -> tuple[range, range]:
    """A long table is printed as two, side by side."""
    return range(rows // 2), range(rows // 2, rows)


def boundary(tab: Tab) -> None:
    tab.section("1. Measurand and boundary")
    line(tab, "Measurand", 'Measurand & ", in " & Unit')
    line(
        tab,
        "Required",
        f"""Range_lower & " to " & Range_upper {IN_UNITS}
                              & ", with U no more than " & Required_uncertainty {IN_UNITS}""",
    )
    line(tab, "Operating conditions", 'Operating_conditions & ""')
    line(tab, "Outside the boundary", 'Boundary_exclusions & ""')
    boxes = []
    for place in range(1, CHAIN_LENGTH + 1):
        element = entry("Boundary_elements", place)
        heading = f'=IF({element} = "", "", "{"→  " if place > 1 else ""}{place}")'
        boxes.append(Column(heading, values=[f'={element} & ""'], align="center", lines=3))
    tab.note("Inside the boundary, from the measurand to the reported value:")
    tab.table(*boxes)
    tab.section("2. Configuration")
    tab.table(
        quote("Element", "Boundary_elements", range(CHAIN_LENGTH), span=2, align="left"),
        quote("Configuration", "Boundary_settings", range(CHAIN_LENGTH), span=6, align="left"),
    )


def reference(tab: Tab) -> None:
    tab.section("3. Reference standard")
    line(tab, "Standard and certificate", 'Reference_standard & "; " & Reference_certificate')
    line(tab, "Calibrated on", "Reference_date", DATE)
    line(tab, "Valid until", "Reference_due_date", DATE)
    uncertainty = f"""LET(standard, INDEX(Budget_contributions, Reference_row),
        IF(standard = 0, 0, WRITTEN_LIKE(2 * standard, 2 * standard, 2)) {IN_UNITS} & " at k = 2")"""
    line(tab, "Expanded uncertainty", uncertainty)
    line(tab, "Gap in traceability", "Traceability_gap")


def calibration(tab: Tab) -> None:
    def coefficient(name: str) -> str:
        return f"IF({name} = 0, 0, ROUND_LIKE({name}, ABS({name}), 7))"

    def coefficients(kind: str) -> str:
        return f""" "b = " & {coefficient(f"{kind}_intercept")} & " " & Output_unit
                    & ", m = " & {coefficient(f"{kind}_slope")} & " " & Output_unit & "/" & Unit"""

    tab.section("4. Calibration data and model", new_page=True)
    line(tab, "Calibrated on", "Calibration_date", DATE)
    model = f'IF({IS_CORRECTION}, "The correction to x is y = b + m (x − x₀)", "x = x₀ + (y − b) / m")'
    line(tab, "Model", f'{model} & ", with x₀ = " & Fit_origin {IN_UNITS} & " and y in " & Output_unit')
    line(tab, "Endpoint line", coefficients("Endpoint"))
    line(tab, "Least-squares line", coefficients("Fit"))
    tab.table(
        *(
            column
            for rows in halves(MOST_POINTS)
            for column in (
                quote("Reference x", "Reference_values", rows),
                quote("Output y", "Output_values", rows),
                quote("Endpoint residual", "Endpoint_residuals", rows, RESIDUAL),
                quote("Least-squares residual", "Fit_residuals", rows, RESIDUAL),
            )
        )
    )


def budget(tab: Tab) -> None:
    rows = range(MOST_ROWS)
    tab.section("5. Uncertainty budget, with contributions in the unit of the measurand")
    tab.table(
        quote("Contributor", "Budget_names", rows, span=3, align="left"),
        quote("Value", "Budget_values", rows),
        quote("Distribution", "Budget_distributions", rows, align="center"),
        quote("Divisor", "Budget_divisors", rows, "0.000"),
        quote("Sensitivity", "Budget_sensitivities", rows),
        quote("Contribution", "Budget_contributions", rows, UNCERTAINTY),
    )
    tab.section("6. Expanded uncertainty")
    line(
        tab, "Combined standard uncertainty", f"WRITTEN_LIKE(Combined_uncertainty, Combined_uncertainty, 3) {IN_UNITS}"
    )
    coverage = """IF(Coverage_basis = "k = 2", "",
        ", from Student's t for " & 100 * Coverage_probability & " % with "
        & IF(ISNUMBER(Effective_degrees_of_freedom), INT(ROUND(Effective_degrees_of_freedom, 9)), "infinite")
        & " degrees of freedom")"""
    expanded = f'{like_u("Expanded_uncertainty")} {IN_UNITS} & " at k = " & ROUND(Coverage_factor, 2) & {coverage}'
    line(tab, "Expanded uncertainty U", expanded)


def decision_rule(tab: Tab) -> None:
    tab.section("7. Guard band and decision rule", new_page=True)
    line(tab, "Guard band", f'Guard_multiplier & " × U = " & {like_u("Guard_band")} {IN_UNITS}')
    rule = f""" "To show that the true value is at most " & Decision_limit {IN_UNITS}
        & ", accept a reported value up to " & {like_u("Accept_upper")} {IN_UNITS}
        & " (with U unrounded, " & WRITTEN_LIKE(Accept_upper, Expanded_uncertainty, 5) {IN_UNITS} & ")." """
    line(tab, "Rule", rule, lines=2)


def validation(tab: Tab) -> None:
    tab.section("8. Installed validation")
    tab.table(
        *(
            column
            for rows in halves(MOST_CHECKS)
            for column in (
                quote("Reference", "Check_references", rows),
                quote("Reported", "Check_readings", rows),
                quote("Error", "Check_errors", rows, QUANTITY),
                quote("Within U", "Check_results", rows, align="center", colours=VERDICT_COLOURS),
            )
        )
    )
    rows = range(len(TRIGGERS))
    tab.section("9. Recalibration triggers and change control")
    line(tab, "Recalibration due on", "Recalibration_date", DATE)
    line(tab, "Action threshold", f"Action_threshold {IN_UNITS}")
    tab.table(
        quote("Trigger", "Trigger_names", rows, span=5, align="left"),
        quote("Raised", "Triggers_raised", rows, align="center", colours=YES_IS_BAD),
        quote("Effect, if raised", "Trigger_effects", rows, span=2, align="left"),
    )


def issues_and_statement(tab: Tab) -> None:
    rows = range(MOST_ISSUES)
    tab.section("10. Issue log and release statement")
    tab.table(
        quote("Issue", "Issue_descriptions", rows, span=4, align="left", lines=2),
        quote("Class", "Issue_classes", rows, align="left"),
        quote("State", "Issue_states", rows, align="left"),
        quote("Owner", "Issue_owners", rows, align="left"),
        quote("Due", "Issue_due_dates", rows, DATE),
    )
    statement = f"""TRIM(
        IF(Release_decision = "NOT RELEASED",
           "Not released. " & Release_reason,
           IF(Release_decision = "RELEASED", "Released",
              IF({HAS_CONDITIONAL_ISSUE}, "Released, under the restrictions of the issue log,", "Limited release"))
           & " for " & Lowest_reference & " to " & Highest_reference {IN_UNITS}
           & ", with U = " & {like_u("Expanded_uncertainty")} {IN_UNITS} & " at k = " & ROUND(Coverage_factor, 2)
           & IF(Coverage_basis = "k = 2", "", ", for " & 100 * Coverage_probability & " %")
           & ". A change to the installed chain, its coefficients, the operating conditions or the decision rule "
           & "ends this release. " & IF({HAS_FEW_DEGREES}, {quoted(FEW_DEGREES)}, ""))
        & " " & Release_warnings)"""
    tab.skip()
    tab.result("Statement", marked_statement(statement), name="Release_statement", span=6, lines=6)
    line(tab, "Decided on", "Release_date", DATE)
    tab.signatures("Name", "Signature", span=6)
