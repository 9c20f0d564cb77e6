"""Details: the rest of what ISO/IEC 17025, 7.8.2.1 and 7.8.4.1 ask of a certificate. Nothing here changes a verdict."""

from reference_workbook.certificate.common import DATE, leave_unprinted
from reference_workbook.certificate.settings import DETAILS
from reference_workbook.kit import CAUTION, GOOD, Column, Tab, a_date, any_text, optional
from reference_workbook.kit.checks import every_problem, holds_other_than_numbers

WIDTHS = {"A": 38, "B:C": 28, "D": 14, "E": 30}
MOST_STANDARDS = 8

# By name: the label, and a hint.
NEEDED = {
    "Laboratory_address": ("Laboratory's address", ""),
    "Customer_address": ("Customer's address", ""),
    "Serial": ("Serial number", ""),
    "Item_condition": ("Condition of the item", "As it was received"),
    "Method": ("Method", "The procedure, and its revision"),
    "Calibration_place": ("Place of calibration", "At the laboratory, or where else"),
    "Environment": ("Environment", "Such as temperature and humidity"),
    "Traceability": ("Traceability", "How the results are traceable"),
    "Authorised_by": ("Authorised by", "Name and function"),
}
OPTIONAL = {
    "Certificate_remarks": ("Remarks", "Optional: adjustments, deviations"),
}
LABELS = DETAILS | {name: label for name, (label, _) in (NEEDED | OPTIONAL).items()}
LABELS |= {"Calibration_date": "Date of calibration", "Issue_date": "Date of issue", "Receipt_date": "Date of receipt"}


def write(tab: Tab) -> None:
    tab.title("Details of the certificate", "They complete the job that is named on Points, and change no verdict.")
    colours = {"OK": GOOD, "": CAUTION}
    tab.result("Certificate check", check(), name="Certificate_check", colours=colours, span=4, lines=4)
    tab.section("The heading")
    for name, (label, hint) in (NEEDED | OPTIONAL).items():
        tab.input(label, name, None, any_text(), "@", span=3, note=hint)
    tab.input(LABELS["Receipt_date"], "Receipt_date", None, optional(a_date()), DATE, span=3, note="Optional")
    tab.input(LABELS["Issue_date"], "Issue_date", None, optional(a_date()), DATE, span=3)
    note = "If TRUE, every page says so"
    tab.input("This is an example", "Is_example", False, optional(tab.true_or_false("G")), span=3, note=note)
    tab.section("The standards used")
    tab.table(
        Column("Standard used", rule=any_text(80), format="@", name="Standard_names", align="left"),
        Column("Its identification", rule=any_text(40), format="@", name="Standard_ids", align="left"),
        Column("Its certificate", rule=any_text(40), format="@", name="Standard_certificates", align="left"),
        Column("Valid until", rule=a_date(), format=DATE, name="Standard_due_dates"),
        rows=MOST_STANDARDS,
    )
    leave_unprinted(tab)


def check() -> str:
    def is_empty(cell: str) -> str:
        return f'IFERROR(TRIM({cell}) = "", TRUE)'

    empty = {name: is_empty(name) for name in (*DETAILS, *NEEDED)}
    empty |= {name: f"NOT(ISNUMBER({name}))" for name in ("Calibration_date", "Issue_date")}
    empty["Standard_names"] = "COUNTA(Standard_names) = 0"
    listed = " & ".join(f'IF({condition}, ", {name}", "")' for name, condition in empty.items())
    unpaired = " + ".join(
        f"({is_empty(f'INDEX(Standard_names, {row})')} <> {is_empty(f'INDEX(Standard_certificates, {row})')})"
        for row in range(1, MOST_STANDARDS + 1)
    )
    problems = every_problem(
        ('empty <> ""', '="Still empty: " & MID(empty, 3, LEN(empty)) & "."'),
        (f"{unpaired} > 0", "Each standard needs its name and its certificate."),
        (holds_other_than_numbers("Standard_due_dates"), "Standard_due_dates must hold only dates."),
        (
            "IFERROR(AND(COUNT(Standard_due_dates) > 0, MIN(Standard_due_dates) < INT(Calibration_date)), FALSE)",
            "A standard was out of date on the day of calibration.",
        ),
        (
            "IF(COUNT(Issue_date, Calibration_date) = 2, Issue_date < INT(Calibration_date), FALSE)",
            "Issue_date is before Calibration_date.",
        ),
    )
    return f'=LET(empty, {listed}, problems, {problems.removeprefix("=")}, IF(problems = "", "OK", problems))'
