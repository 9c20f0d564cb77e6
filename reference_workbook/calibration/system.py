"""System, step 1: what is measured, what is inside the boundary, and the reference that it is traced to."""

from reference_workbook.calibration.common import (
    BUDGET,
    DATE,
    FIT,
    ISSUES,
    SYSTEM,
    UNIT,
    VALIDATION,
    check_tab,
)
from reference_workbook.kit import (
    Book,
    Column,
    Rule,
    Tab,
    a_date,
    above,
    any_number,
    any_text,
    whole_number,
)
from reference_workbook.kit.checks import (
    below,
    entered,
    is_among,
    numbers,
    of_tabs,
    positive,
    texts,
    truth_values,
    whole,
    written,
)
from reference_workbook.kit.rules import LAST_DAY

CHAIN_LENGTH = 8
TEXTS = (
    *("System_name", "Measurand", "Unit", "Output_unit", "Operating_conditions", "Boundary_exclusions"),
    *("Reference_standard", "Reference_certificate"),
)
PLACEHOLDERS = ("", "-", "?", "n/a", "n.a.", "na", "none", "unknown", "tbd", "tba", "pending")
DATES = ("Reference_date", "Reference_due_date", "Calibration_date", "Release_date")


def add_to(book: Book) -> None:
    tab = book.tab("System", widths={"A": 36, "B": 16, "C": 10, "D": 50})
    tab.marked_title(
        "Calibration and release of a measuring system",
        "Shaded cells are inputs. Work through the tabs from left to right, then print the tab Release.",
    )
    input_checks(tab)
    true_or_false = tab.true_or_false("E")
    tab.example_switch(true_or_false)
    measurand(tab)
    boundary(tab)
    traceability(tab, true_or_false)


def input_checks(tab: Tab) -> None:
    tabs = {SYSTEM: "System", FIT: "Calibration", BUDGET: "Budget", VALIDATION: "Validation", ISSUES: "Issues"}
    tab.input_check(
        *of_tabs(tabs),
        label="Input check, all tabs",
        lines=2,
    )
    check_tab(
        tab,
        SYSTEM,
        *texts(*TEXTS),
        ("ISERROR(CONCAT(Boundary_elements, Boundary_settings))", "The boundary table must hold only text."),
        *written("System_name", "Measurand", "Unit", "Output_unit"),
        *entered("Range_lower", "Range_upper", "Required_uncertainty"),
        *written("Operating_conditions"),
        ('TRIM(CONCAT(Boundary_elements)) = ""', "Enter Boundary_elements: at least one."),
        *entered("Traceable", *DATES, "Calibration_interval"),
        *numbers("Range_lower", "Range_upper", "Required_uncertainty", "Calibration_interval"),
        below("Range_lower", "Range_upper"),
        *positive("Required_uncertainty"),
        whole("Calibration_interval", 1, 1200),
        *truth_values("Traceable"),
        *(
            (f"IF(ISNUMBER({name}), OR({name} < 1, {name} > {LAST_DAY}), TRUE)", f"{name} must be a date.")
            for name in DATES
        ),
        ("Reference_due_date < Reference_date", "Reference_due_date cannot be before Reference_date."),
        ("Release_date < Calibration_date", "Release_date cannot be before Calibration_date."),
    )


def measurand(tab: Tab) -> None:
    tab.section("Step 1. Measurand and requirement")
    tab.input("Measuring system", "System_name", None, any_text(80), span=3)
    tab.input("Measurand", "Measurand", None, any_text(80), span=3)
    tab.input("Unit of the measurand", "Unit", None, any_text(12))
    tab.input("Unit of the output", "Output_unit", None, any_text(12))
    tab.input("Range required, from", "Range_lower", None, any_number(), unit=UNIT)
    tab.input("Range required, to", "Range_upper", None, any_number(), unit=UNIT)
    tab.input("Largest expanded uncertainty allowed", "Required_uncertainty", None, above(0), unit=UNIT)
    tab.input("Operating conditions", "Operating_conditions", None, any_text(80), span=3)


def boundary(tab: Tab) -> None:
    tab.section("Inside the measurement boundary, in the order of the signal")
    tab.table(
        Column("Element", rule=any_text(40), name="Boundary_elements", align="left"),
        Column("Configuration", rule=any_text(80), name="Boundary_settings", align="left", span=3),
        rows=CHAIN_LENGTH,
    )
    tab.input("Outside the boundary", "Boundary_exclusions", None, any_text(100), span=3)
    tab.note("The calibration holds for this chain only. An effect outside it needs its own row in the budget.")


def traceability(tab: Tab, true_or_false: Rule) -> None:
    tab.section("Reference standard and dates")
    tab.input("Reference standard", "Reference_standard", None, any_text(80), span=3)
    tab.input("Its certificate", "Reference_certificate", None, any_text(80), span=3)
    tab.input("The certificate is traceable", "Traceable", None, true_or_false)
    tab.input("Reference calibrated on", "Reference_date", None, a_date(), DATE)
    tab.input("Reference valid until", "Reference_due_date", None, a_date(), DATE)
    tab.input("System calibrated on", "Calibration_date", None, a_date(), DATE)
    tab.input("Release decided on", "Release_date", None, a_date(), DATE)
    tab.input("Calibration interval", "Calibration_interval", None, whole_number(1, 1200), unit="months")
    due = SYSTEM("EDATE(Calibration_date, Calibration_interval)")
    tab.result("Recalibration due on", due, DATE, name="Recalibration_date")
    unnamed = (is_among(f"TRIM({name})", PLACEHOLDERS) for name in ("Reference_standard", "Reference_certificate"))
    fault = f"""IF(NOT(Traceable), "the reference is not traceable",
        IF(OR({", ".join(unnamed)}),
           "the reference or its certificate is not identified",
        IF(OR(Calibration_date < Reference_date, Calibration_date > Reference_due_date),
           "the certificate of the reference does not cover the day of calibration",
        IF(IFERROR(INDEX(Budget_contributions, Reference_row) = 0, FALSE),
           "the budget gives the reference no uncertainty", "none"))))"""
    tab.result("Gap in traceability", SYSTEM(fault), name="Traceability_gap", span=3)
