"""Report: the page to print and sign. It only quotes the other tabs."""

from reference_workbook.channel.effects import VERDICTS
from reference_workbook.channel.vocabulary import CONDITIONS, MODULE_ROWS, SIGNED, SIZE, TERM_ROWS
from reference_workbook.kit import Tab, Table
from reference_workbook.kit.checks import CHECKED, marked_statement
from reference_workbook.kit.tables import quote

WIDTHS = {"A": 34, "B": 9, "C:E": 15, "F": 13, "G": 17}


def write(tab: Tab) -> None:
    tab.marked_title("Instrument channel uncertainty report")
    result(tab)
    conditions(tab)
    modules(tab)
    tab.section("Authorisation")
    tab.signatures("Prepared by, and date", "Checked by, and date", "Signature", span=6)
    table = terms(tab)
    tab.print_setup(f"A1:G{table.bottom}")


def result(tab: Tab) -> None:
    def pair(ending: str) -> str:
        plus, minus = f"Channel_plus{ending}", f"Channel_minus{ending}"
        return f"""LET(size, MAX({plus}, -{minus}),
            IF(size = 0, "0", "+" & WRITTEN_LIKE({plus}, size, 2) & " / −" & WRITTEN_LIKE(-{minus}, size, 2)))"""

    statement = f""" "In the " & LOWER(Condition) & " condition, the uncertainty of the channel at 2 sigma is "
        & {pair("")} & " % of span"
        & IF(Engineering_unit = "", "", ", or " & {pair("_units")} & " " & Engineering_unit) & "." """
    tab.result("Channel", CHECKED('IF(Channel_name = "", "not identified", Channel_name & "")'), span=6)
    tab.result("Calibrated span", CHECKED('Calibrated_span & " " & Engineering_unit'), span=6)
    tab.result("Statement", marked_statement(statement), name="Channel_statement", span=6, lines=2)
    tab.result("Test equipment", "=Equipment_verdict", colours=VERDICTS, span=6)


def conditions(tab: Tab) -> None:
    rows = range(len(CONDITIONS))
    tab.section("Every condition, in % span")
    tab.table(
        quote("Condition", "Conditions", rows, span=2, align="left"),
        quote("Random", "Random_by_condition", rows, SIZE),
        quote("Biases +", "Bias_plus_by_condition", rows, SIGNED),
        quote("Biases −", "Bias_minus_by_condition", rows, SIGNED),
        quote("Channel +", "Plus_by_condition", rows, SIGNED),
        quote("Channel −", "Minus_by_condition", rows, SIGNED),
    )
    tab.note("Each dependent group is added, and the random terms are combined by SRSS. Biases are added by sign.")


def modules(tab: Tab) -> None:
    rows = range(MODULE_ROWS)
    tab.section("Each module in the chosen condition, in % span")
    tab.table(
        quote("Module", "Module_names", rows, span=2, align="left"),
        quote("Random", "Module_random", rows, SIZE),
        quote("Biases +", "Module_bias_plus", rows, SIGNED),
        quote("Biases −", "Module_bias_minus", rows, SIGNED),
        quote("Share of variance", "Module_shares", rows, "0.0%", span=2),
    )


def terms(tab: Tab) -> Table:
    rows = range(TERM_ROWS)
    tab.section("Terms", new_page=True)
    return tab.table(
        quote("Term", "Term_names", rows, align="left"),
        quote("Module", "Term_modules", rows, align="center"),
        quote("Kind", "Term_kinds", rows, align="left"),
        quote("Group", "Term_groups", rows, align="left"),
        quote("Applies in", "Term_conditions", rows, align="left"),
        quote("% span at 2σ", "Term_sizes", rows, SIZE),
        quote("In the chosen condition", "Term_statuses", rows, align="center"),
    )
