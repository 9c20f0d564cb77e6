"""Validation, steps 7 and 8: checks of the installed system, and what calls for recalibration."""

from reference_workbook.calibration.common import (
    QUANTITY,
    UNIT,
    VALIDATION,
    VERDICT_COLOURS,
    bad_row,
    check_tab,
    row_check,
)
from reference_workbook.kit import BAD, Book, Column, Tab, above, any_number, row_numbers
from reference_workbook.kit.checks import (
    CHECKED,
    blank_if,
    entered,
    numbers,
    positive,
    truth_values,
    verdict,
)

MOST_CHECKS = 10
EVENTS = {
    "Chain_changed": "Hardware or software was changed",
    "Installation_changed": "The installation was modified",
    "Overload_occurred": "Overload, shock or moisture",
    "Drift_exceeded": "Drift is past its action threshold",
}
VOIDING_TRIGGERS = {
    "The calibration interval has run out": "Release_date >= Recalibration_date",
    "The sensor, cable, electronics or coefficients were changed": "Chain_changed",
    "The installation was modified": "Installation_changed",
    "There was an overload, a shock, moisture or an excursion": "Overload_occurred",
}
WARNING_TRIGGERS = {
    "An installed error is above the action threshold": "Max_installed_error > Action_threshold",
    "Drift is past its action threshold": "Drift_exceeded",
}
TRIGGERS = VOIDING_TRIGGERS | WARNING_TRIGGERS | {"U no longer meets the requirement": 'Uncertainty_result = "FAIL"'}
YES_IS_BAD = {"YES": BAD}


def add_to(book: Book) -> None:
    tab = book.tab("Validation", widths={"A": 5, "B:C": 19, "D:E": 18, "F": 34})
    tab.at("A1", label_span=3)
    tab.marked_title("Installed validation and triggers", "A bench calibration cannot show what the installation adds.")
    check_tab(
        tab,
        VALIDATION,
        bad_row("Check_row_checks", "Check_references and Check_readings"),
        ("COUNT(Check_references) = 0", "Check_references and Check_readings need at least one check."),
        *entered("Action_threshold"),
        *numbers("Action_threshold"),
        *positive("Action_threshold"),
        *truth_values(*EVENTS),
    )
    installed_checks(tab)
    triggers(tab)


def installed_checks(tab: Tab) -> None:
    error = '=IF([@check] = "OK", DIFFERENCE([@reading], [@reference]), "")'
    within = verdict('IF(ABS([@error]) <= Expanded_uncertainty, "PASS", "FAIL")')
    tab.section("Step 7. Independent checks of the installed system")
    tab.table(
        row_numbers(MOST_CHECKS),
        Column("Reference", "reference", rule=any_number(), name="Check_references"),
        Column("Reported", "reading", rule=any_number(), name="Check_readings"),
        Column("Error", "error", error, format=QUANTITY, name="Check_errors"),
        Column("Within U", "", blank_if('[@check] = ""', within), name="Check_results", colours=VERDICT_COLOURS),
        row_check(
            "[@reference:reading]",
            "Check_row_checks",
            ("NOT(ISNUMBER([@reference]))", "The reference must be a number."),
            ("NOT(ISNUMBER([@reading]))", "The reading must be a number."),
        ),
    )
    largest = VALIDATION("MAX(MAX(Check_errors), -MIN(Check_errors))")
    tab.result("Largest error, in size", largest, QUANTITY, name="Max_installed_error", unit=UNIT)
    passed = verdict('IF(Max_installed_error <= Expanded_uncertainty, "PASS", "FAIL")')
    tab.result("Every error is within U", passed, name="Validation_result", colours=VERDICT_COLOURS)


def triggers(tab: Tab) -> None:
    tab.section("Step 8. Since the calibration")
    true_or_false = tab.true_or_false("G")
    for name, label in EVENTS.items():
        tab.input(label, name, False, true_or_false)
    note = "Above normal scatter, and below U"
    tab.input("Action threshold for an installed error", "Action_threshold", None, above(0), unit=UNIT, note=note)
    tab.section("Recalibration triggers")
    effects = ["Warning" if trigger in WARNING_TRIGGERS else "No release" for trigger in TRIGGERS]
    raised = [CHECKED(f'IF({condition}, "YES", "no")') for condition in TRIGGERS.values()]
    tab.table(
        Column("Trigger", values=list(TRIGGERS), name="Trigger_names", span=4),
        Column("Raised", values=raised, name="Triggers_raised", colours=YES_IS_BAD),
        Column("Effect, if raised", values=effects, name="Trigger_effects"),
    )
    due = CHECKED('IF(COUNTIF(Triggers_raised, "YES") > 0, "YES", "no")')
    tab.result("Recalibration is due", due, name="Recalibration_due", colours=YES_IS_BAD)
    tab.note(
        "A trigger that voids the calibration counts as an open blocking issue. The two action thresholds are there to "
        "give notice while the system is still fit for use, so they warn and leave the release standing."
    )
