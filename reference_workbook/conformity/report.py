"""Report: the page to print, and the sentences of the statement (ISO/IEC 17025, 7.8.6.2)."""

from reference_workbook.conformity.common import PROBABILITY, VERDICT_COLOURS
from reference_workbook.kit import Book, Tab
from reference_workbook.kit.checks import CHECKED, marked_statement

UNIT = 'IF(Unit = "", "", " " & Unit)'


def add_to(book: Book) -> None:
    tab = book.tab("Report", widths={"A": 32, "B:C": 34})
    tab.marked_title("Statement of conformity", "It applies only to the sample and the result below.")
    elements(tab)
    decision(tab)
    tab.section("Authorised by")
    tab.signatures("Name", "Date", "Signature", span=2)
    tab.print_setup(one_page=True)


def shown(value: str) -> str:
    """A guard band or an acceptance limit, to the fourth digit of U. The limits that were typed are quoted in full."""
    return f"ROUND_LIKE({value}, Expanded_uncertainty, 4)"


def judged(value: str) -> str:
    """As `shown`, but in full where rounding could put the result on the wrong side of an acceptance limit."""
    is_close = (
        f"IF(ISNUMBER({limit}), ABS(Result - {limit}) < Expanded_uncertainty / 1000, FALSE)"
        for limit in ("Accept_lower", "Accept_upper")
    )
    return f"IF(OR({', '.join(is_close)}), {value}, {shown(value)})"


def between(lower: str, upper: str, *, are_calculated: bool = False) -> str:
    """Words for a pair of limits, either of which may be missing: "≥ 470 MPa and ≤ 630 MPa"."""
    low, high = (judged(lower), judged(upper)) if are_calculated else (lower, upper)
    return f"""IF(ISNUMBER({lower}), IF(Limits_inclusive, "≥ ", "> ") & {low} & {UNIT}, "")
        & IF(COUNT({lower}, {upper}) = 2, " and ", "")
        & IF(ISNUMBER({upper}), IF(Limits_inclusive, "≤ ", "< ") & {high} & {UNIT}, "")"""


def elements(tab: Tab) -> None:
    # Rounding must not seem to put the result on the other side of a limit.
    rounded = "ROUND_LIKE(Result, ROUND_LIKE(Expanded_uncertainty, Expanded_uncertainty, 2), 2)"
    limits = ("Lower_limit", "Upper_limit", "Accept_lower", "Accept_upper")
    crosses = (f"IF(ISNUMBER({one}), SIGN(rounded - {one}) <> SIGN(Result - {one}), FALSE)" for one in limits)
    unrounded = f"""LET(rounded, {rounded},
        IF(OR({", ".join(crosses)}),
           ", unrounded " & IF(Reading_count < 2, Result, {judged("Result")}) & {UNIT}, ""))"""
    result = f"""IF(Quantity = "", "", Quantity & " ") & WRITTEN_LIKE(Result, Expanded_uncertainty, 2) & {UNIT}
        & " ± " & WRITTEN_LIKE(Expanded_uncertainty, Expanded_uncertainty, 2) & {UNIT} & " (k = " & Coverage_factor
        & IF(Reading_count < 2, "", ", mean of " & Reading_count & " readings") & {unrounded} & ")" """
    specification = f"""IF(Standard = "", "the specification", Standard)
        & " (" & {between("Lower_limit", "Upper_limit")} & ")" """
    rule = f"""IF(Rule = "none", "none",
        IF(Rule = "simple", "simple acceptance, with no guard band",
           "a guard band of " & {shown("Guard_band")} & {UNIT} & " against " & LOWER(Rule) & ", "
           & IF(COUNT(Accept_lower, Accept_upper) = 0, "which leaves no acceptance zone",
                "accepting results " & {between("Accept_lower", "Accept_upper", are_calculated=True)})))"""
    tab.section("What was assessed")
    tab.result("Sample", CHECKED('IF(Sample_id = "", "not identified", Sample_id & "")'), span=2)
    tab.result("Result", CHECKED(result), name="Result_wording", span=2, lines=2)
    tab.result("Specification", CHECKED(specification), name="Specification_wording", span=2, lines=2)
    tab.result("Decision rule", CHECKED(rule), name="Rule_wording", span=2, lines=2)


def decision(tab: Tab) -> None:
    statement = """IF(Sample_id = "", "Result", "Sample " & Sample_id) & ": " & Result_wording
        & IF(Rule = "none",
             " is reported with " & Specification_wording & ". No decision rule was applied, and no verdict is given.",
             IF(Evaluation = "CONFORMS", " conforms to ", " does not conform to ") & Specification_wording
             & ". Decision rule: " & Rule_wording & ".")"""
    meaning = """IF(Rule = "none", "not assessed",
        "Case " & Case_number & ". " & INDEX(Case_positions, Case_number) & ". " & INDEX(Case_meanings, Case_number))"""
    probability = 'IF(Rule = "none", "not assessed", Conformance_probability)'
    tab.section("Decision")
    tab.result("Evaluation", "=Evaluation", colours=VERDICT_COLOURS, span=2)
    tab.result("Probability of conformance", CHECKED(probability), PROBABILITY, span=2)
    tab.result("Position of the result", CHECKED(meaning), name="Case_description", span=2, lines=3)
    tab.result("Statement", marked_statement(statement), name="Statement", span=2, lines=7)
