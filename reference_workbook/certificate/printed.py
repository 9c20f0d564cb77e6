"""Certificate: the pages to print and sign. Numbers are rounded here (GUM 7.2.6), after every decision is made."""

from reference_workbook.certificate.common import (
    AS_FOUND_COLOURS,
    DATE,
    IS_EXAMPLE,
    MOST_POINTS,
    RISK,
    VERDICT_COLOURS,
    WORST_FIRST,
)
from reference_workbook.certificate.details import LABELS, MOST_STANDARDS
from reference_workbook.kit import Chart, Column, Series, Tab, Table
from reference_workbook.kit.checks import CHECKED, blank_if
from reference_workbook.kit.styles import Align
from reference_workbook.kit.tables import quote

WIDTHS = {"A": 5, "B": 18, "C": 14, "D": 6, "E": 10, "F": 12, "G": 16, "H": 12, "I": 12, "J:K": 6, "L:M": 23}
WIDTHS |= {"N": 6, "O": 9, "P": 16}

_RULES = (
    '"simple acceptance, in which the acceptance limits are the tolerance limits"',
    '"a guard band that holds the specific risk at each limit to " & 100 * Max_specific_risk & " %"',
    '"a guard band of 1.96 u"',
    '"Dobbert\'s managed guard band (Z540.3 Method 6)"',
    '"the root-sum-square guard band (Z540.3 Method 5)"',
    '"a guard band of 0.98 × 2u"',
    '"a guard band of 2u, the expanded uncertainty for 95 % (ILAC G8)"',
    '"a guard band that holds the global probability of false accept to " & 100 * PFA_target & " %"',
)
_HAS_STUDENTS_K = 'AND(Coverage_basis = "Student", COUNTIF(Point_coverage_factors, ">2") > 0)'


def write(tab: Tab, points: Table) -> None:
    """A footer cannot quote a cell, so each page begins with a bar that names the certificate."""
    tab.at("A1")
    tab.section(page_bar())
    tab.title("Calibration certificate")
    tab.warning(
        '=TRIM(IF(Input_check = "OK", "", Input_check) & " " & IF(Certificate_check = "OK", "", Certificate_check))'
    )
    heading(tab)
    standards(tab)
    authorisation(tab)
    tab.section(page_bar(), new_page=True)
    chart(tab, points)
    tab.note(legend(points), lines=3)
    tab.section(f'="Results  ·  " & {page_bar().removeprefix("=")}')
    table = results(tab, points)
    tab.note("End of the certificate.")
    tab.print_setup(f"A1:P{table.bottom + 1}", landscape=True, heading_rows=range(table.top - 2, table.top))
    tab.sheet.page_margins.top, tab.sheet.page_margins.bottom = 0.5, 0.7
    if (footer := tab.sheet.oddFooter) is not None:
        footer.left.text = None


def page_bar() -> str:
    return f"""=IF({IS_EXAMPLE}, "EXAMPLE  ·  ", "")
        & IF(AND(Certificate_check = "OK", Input_check = "OK"), "", "DRAFT  ·  ")
        & IFERROR(IF(Laboratory = "", "", Laboratory & "  ·  "), "")
        & "Calibration certificate " & {_text("Certificate_number")}"""


def _text(cell: str) -> str:
    return f'IFERROR({cell} & "", "")'


def heading(tab: Tab) -> None:
    def lines(names: str, span: int) -> None:
        for name in names.split():
            if name.endswith("_date"):
                tab.result(LABELS[name], f'=IF(ISNUMBER({name}), {name}, "")', DATE, span=span)
            else:
                is_long = name in ("Method", "Traceability", "Certificate_remarks") or name.endswith("_address")
                tab.result(LABELS[name], f"={_text(name)}", span=span, lines=2 if is_long else 1)

    top = tab.row
    tab.at(f"A{top}", through="I", label_span=2)
    lines("Laboratory Laboratory_address Item Serial Item_condition Specification Environment", 7)
    tab.result("Overall decision", "=Overall_decision", colours=VERDICT_COLOURS, span=7)
    tab.at(f"J{top}", label_span=3)
    lines("Customer Customer_address Certificate_number Receipt_date Calibration_date Issue_date Calibration_place", 4)
    tab.result("Decision as found", "=As_found_decision", colours=AS_FOUND_COLOURS, span=4)
    tab.at(f"A{tab.row}", label_span=2)
    lines("Method Traceability Certificate_remarks", 14)


def standards(tab: Tab) -> None:
    rows = range(MOST_STANDARDS)
    tab.skip()
    tab.table(
        quote("Standard used", "Standard_names", rows, span=7, align="left"),
        quote("Identification", "Standard_ids", rows, span=4, align="left"),
        quote("Certificate", "Standard_certificates", rows, span=2, align="left"),
        quote("Valid until", "Standard_due_dates", rows, DATE, span=3, align="left"),
    )


def authorisation(tab: Tab) -> None:
    tab.section("Statement of conformity")
    marked = f"""=IF({IS_EXAMPLE}, "EXAMPLE ONLY, not for use. ", "")
        & {CHECKED.statement(statement()).removeprefix("=")}"""
    tab.result("Statement", marked, name="Statement", span=14, lines=4)
    tab.result(LABELS["Authorised_by"], f"={_text('Authorised_by')}", span=14)
    tab.signatures("Signature", span=14)
    tab.note(
        "The results relate only to the item calibrated. This certificate may be reproduced only in full, unless the"
        " laboratory agrees otherwise."
    )


def legend(points: Table) -> str:
    return f"""="U is the expanded uncertainty, k its coverage factor and p its coverage probability. "
        & IF(COUNT(Point_CMCs) > 0, "No U is below the laboratory's CMC. ", "")
        & "The TUR is half the span of the tolerance over 2u, where u = U / k. "
        & IF(IFERROR({_HAS_STUDENTS_K}, FALSE), "A k above 2 is Student's factor, and the TUR is then over U. ", "")
        & "The risk is the probability that the true value lies outside the tolerance limits, for a "
        & IF(COUNT({points["degrees"]}) > 0, "normal or Student's", "normal") & " distribution about the reading"
        & IF(COUNT(Point_as_found) > 0, " as left", "") & ". Decisions use the unrounded values.\""""


def statement() -> str:
    def tally(decisions: str) -> str:
        counts = (
            f'IF(COUNTIF({decisions}, "{one}") = 0, "", ", " & COUNTIF({decisions}, "{one}") & " {one}")'
            for one in reversed(WORST_FIRST)
        )
        return f"MID({' & '.join(counts)}, 3, 200)"

    return f"""LET(points, COUNTIF(Point_checks, "OK"), found, COUNT(Point_as_found),
        "This statement applies to the " & IF(points = 1, "test point", points & " test points")
        & IF(Item = "", "", " of " & Item) & " listed in this certificate, against "
        & IF(Specification = "", "", Specification & ", with ") & "the tolerance limits listed there. "
        & IF(found = 0, "", "As found: " & {tally("Point_as_found_decisions")}
             & IF(found < points, ", " & points - found & " not recorded", "") & ". ")
        & IF(Overall_decision = "PASS", IF(found = 0, "Every", "As left, every") & " point meets its specification. ",
             IF(found = 0, "The table marks each point: ", "As left: ") & {tally("Point_decisions")} & ". ")
        & "Decision rule: " & CHOOSE(Decision_rule, {", ".join(_RULES)}) & ". "
        & IF(AND(Decision_rule > 2, {_HAS_STUDENTS_K}), "Where k is above 2, the rule takes U / 2 for u. ", "")
        & IF(ISNUMBER(Minimum_TUR), "A point is assessed only at a TUR of at least " & Minimum_TUR & ". ", "")
        & IF(OR(Statement_kind = "binary", Decision_rule = 1), "A reading outside its acceptance limits fails.",
             "An outcome is conditional within one guard band of a tolerance limit (ILAC G8, 4.2.3)."))"""


def results(tab: Tab, points: Table) -> Table:
    """The first column holds the number of the point that the row shows, which brings each function together."""

    def of(key: str) -> str:
        return f"INDEX({points[key]}, [@no])"

    def column(heading: str, formula: str, format: str = "General", align: Align = "right") -> Column:
        return Column(heading, "", blank_if('[@no] = ""', formula), format=format, align=align)

    def figure(heading: str, formula: str, format: str = "General", align: Align = "right") -> Column:
        return column(heading, f'IF({of("is_sound")}, {formula}, "n/a")', format, align)

    def decision(heading: str, key: str) -> Column:
        return Column(heading, "", blank_if('[@no] = ""', of(key)), colours=VERDICT_COLOURS)

    def rounded(value: str) -> str:
        return f"FIXED({value}, {of('places')}, TRUE)"

    def interval(lower: str, upper: str, low: str, high: str, neither: str) -> str:
        return f"""LET(low, {of(lower)}, high, {of(upper)},
            IF(ISNUMBER(low), IF(ISNUMBER(high), {low} & " to " & {high}, "≥ " & {low}),
            IF(ISNUMBER(high), "≤ " & {high}, {neither})))"""

    def if_found(heading: str, otherwise: str = "") -> str:
        return f'=IF(COUNT(Point_as_found) > 0, "{heading}", "{otherwise}")'

    number = f"""=LET(point, 1024 * MOD(SMALL({points["order"]}, {points.at("no", sheet=True)}), 1),
        IF(INDEX(Point_checks, point) = "", "", point))"""
    uncertainty = f"""LET(places, {of("u_places")}, nearest, ROUND({of("used")}, places),
        FIXED(IF(nearest < {of("cmc")}, ROUNDUP({of("used")}, places), nearest), places, TRUE))"""
    coverage = f"""IF(AND(ISNUMBER({of("degrees")}), ISBLANK({of("given_degrees")})), 0.95,
        MIN(1 - 2 * TAIL({of("used")} / {of("u")}, {of("degrees")}), 0.999))"""
    low, high = (f"ROUND({limit}, {of('places')} + 3)" for limit in ("low", "high"))
    why_not = f'IF(ISNUMBER({of("guard")}), "no acceptance zone", {of("guard")})'
    accepted = interval("accept_lower", "accept_upper", rounded("low"), rounded("high"), why_not)
    return tab.table(
        Column("No.", "no", number, align="center"),
        column("Function", _text(of("function")), align="left"),
        column("Point", _text(of("label")), align="left"),
        column("Unit", _text(of("unit")), align="left"),
        column("Nominal", _text(of("nominal"))),
        column(if_found("As found"), f'IF(AND({of("is_sound")}, ISNUMBER({of("found")})), {rounded(of("found"))}, "")'),
        decision(if_found("Decision"), "found_decision"),
        figure(if_found("As left", "Reading"), rounded(of("reading"))),
        figure("U", uncertainty),
        figure("k", f"IF(ISNUMBER({of('k')}), ROUND({of('k')}, 2), 2)"),
        figure("p", coverage, "[>0.99]0.0%;0%"),
        figure("Tolerance limits", interval("lower", "upper", low, high, '""'), align="center"),
        figure("Acceptance limits", accepted, align="center"),
        column("TUR", f'IF(ISNUMBER({of("ratio")}), ROUNDDOWN(ROUND({of("ratio")}, 9), 1), "n/a")', "0.0"),
        column("Risk", of("risk"), RISK),
        decision("Decision", "reading_decision"),
        rows=MOST_POINTS,
    )


def chart(tab: Tab, points: Table) -> None:
    row, last = tab.row, '=IFERROR(XMATCH("OK", Point_checks, 0, -1), 0) + 1'
    tab.at(f"R{row}")
    lines = tab.table(
        Column("No.", "x", values=[0, last], faint=True),
        Column("Upper", "upper", values=[1, 1], faint=True),
        Column("Lower", "lower", values=[-1, -1], faint=True),
    )
    tab.hide(*"RST")
    series = [
        Series("Error, with U", points["no"], points["error"], "points", bars=points["bar"]),
        lines.series("x", "upper", "dashed", label="Upper limit", colour="D55E00"),
        lines.series("x", "lower", "dashed", label="Lower limit", colour="D55E00"),
    ]
    title = "Error from mid-tolerance, for each point with two limits"
    tab.at(f"A{row}")
    tab.chart(Chart(title, "Point no.", "Share of tolerance", series, y_format="0%", x_range=(0, None)), rows=15)
