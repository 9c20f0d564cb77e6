"""Rules and cases: the same result under each decision rule, ILAC G8's four outcomes, and the ten cases."""

from reference_workbook.conformity.common import QUANTITY, RULES, VERDICT_COLOURS
from reference_workbook.kit import CAUTION, Book, Column, Tab
from reference_workbook.kit.checks import CHECKED, verdict

HERE = {"◄": CAUTION}

OUTCOMES = {
    "PASS": "Inside the limits by g or more: it conforms even under false acceptance.",
    "CONDITIONAL PASS": "Inside the limits, but within g of one.",
    "CONDITIONAL FAIL": "Outside the limits, but within g of one.",
    "FAIL": "Outside by more than g: it does not conform even under false rejection.",
}
CASE_POSITIONS = [
    "{inside} the {side} limit by U or more",
    "{inside} the {side} limit by less than U",
    "Exactly on the {side} limit",
    "{outside} the {side} limit by U or less",
    "{outside} the {side} limit by more than U",
]
CASE_MEANINGS = [
    "Conformity is shown at the coverage of U.",
    "Conformity can be stated only with less confidence than U gives.",
    "Neither outcome is shown; only the wording of the limit can decide.",
    "Non-conformity can be stated only with less confidence than U gives.",
    "Non-conformity is shown at the coverage of U.",
]


def add_to(book: Book) -> None:
    tab = book.tab("Rules and cases", widths={"A": 21, "B:D": 19, "E": 24, "F": 48, "G": 12})
    tab.marked_title(
        "Rules and cases", "There is nothing to enter here. Agree the rule with the customer before testing."
    )
    decision_rules(tab)
    four_outcomes(tab)
    ten_cases(tab)


def acceptance_limit(limit: str, moved: str) -> str:
    return CHECKED(f"""IF([@rule] = "none", "not assessed",
                       IF(NOT(ISNUMBER({limit})), "no limit",
                       IF([@zone], {moved}, "no zone")))""")


def decision_rules(tab: Tab) -> None:
    evaluation = """IF([@rule] = "none", "NOT ASSESSED",
        IF(AND([@zone],
               IF(ISNUMBER([@lower]), IF(Limits_inclusive, Result >= [@lower], Result > [@lower]), TRUE),
               IF(ISNUMBER([@upper]), IF(Limits_inclusive, Result <= [@upper], Result < [@upper]), TRUE)),
           "CONFORMS", "DOES NOT CONFORM"))"""
    has_zone = """IF(COUNT(Lower_limit, Upper_limit) < 2, TRUE,
        LET(width, DIFFERENCE(Upper_limit, Lower_limit),
            IF(Limits_inclusive, 2 * [@inward] <= width, 2 * [@inward] < width)))"""
    lower = acceptance_limit("Lower_limit", "DIFFERENCE(Lower_limit, -[@inward])")
    upper = acceptance_limit("Upper_limit", "DIFFERENCE(Upper_limit, [@inward])")
    purposes = [
        "The limits are reported, with no verdict",
        "The risk is shared",
        "A rejection is nearly certain to be right",
        "An acceptance is nearly certain to be right",
    ]
    tab.section("This result under each decision rule")
    tab.table(
        Column("Rule", "rule", values=RULES, name="Rule_names"),
        Column(
            "Limits move inward by",
            "inward",
            values=[0, 0, CHECKED("-Guard_band"), CHECKED("Guard_band")],
            format=QUANTITY,
        ),
        Column("Lower acceptance limit", "lower", lower, format=QUANTITY, name="Accept_lower_by_rule"),
        Column("Upper acceptance limit", "upper", upper, format=QUANTITY, name="Accept_upper_by_rule"),
        Column("Evaluation", "", verdict(evaluation), name="Evaluation_by_rule", colours=VERDICT_COLOURS),
        Column("Purpose", values=purposes),
        Column("There is a zone", "zone", CHECKED(has_zone), align="center"),
    )
    tab.result("Row of the chosen rule", CHECKED("MATCH(Rule, Rule_names, 0)"), name="Rule_number")
    tab.note(
        "A result is compared with its limits as the typed decimals stand, to 15 digits. The guard band is not "
        "rounded first, and an acceptance limit is inclusive if the limits are. Where the two guard bands overlap "
        "there is no acceptance zone, and nothing conforms."
    )


def four_outcomes(tab: Tab) -> None:
    tab.section("The four outcomes of ILAC G8")
    outcome = """IF(INDEX(Evaluation_by_rule, 4) = "CONFORMS", "PASS",
                 IF(INDEX(Evaluation_by_rule, 2) = "CONFORMS", "CONDITIONAL PASS",
                 IF(INDEX(Evaluation_by_rule, 3) = "CONFORMS", "CONDITIONAL FAIL", "FAIL")))"""
    tab.result("This result", verdict(outcome), name="Four_way_outcome", colours=VERDICT_COLOURS, span=2)
    tab.table(
        Column("Outcome", values=[outcome.capitalize() for outcome in OUTCOMES]),
        Column("Where the result lies", values=list(OUTCOMES.values()), span=6),
    )
    tab.note("The guard band is g. For the common choice of a guard band equal to U, make the guard factor equal to k.")


def ten_cases(tab: Tab) -> None:
    sides = (
        {"side": "upper", "inside": "Below", "outside": "Above"},
        {"side": "lower", "inside": "Above", "outside": "Below"},
    )
    positions = [position.format(**side) for side in sides for position in CASE_POSITIONS]
    tab.section("The ten cases")
    tab.table(
        Column("Case", "case", values=range(1, 11), align="center"),
        Column("The result is", values=positions, name="Case_positions", span=3),
        Column("What that shows", values=CASE_MEANINGS * 2, name="Case_meanings", span=2),
        Column("This result", "", '=IF([@case] = Case_number, "◄ here", "")', colours=HERE),
    )
    tab.note(
        "With two limits, the nearer one gives the case. Cases 3 and 8 are a result on the limit: the English text of "
        'the procedure that this workbook follows says "above" there, a mistranslation of its Turkish figure.'
    )
