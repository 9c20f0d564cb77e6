"""What the tabs of the certificate workbook share."""

from reference_workbook.decision_rules.rules import guard_widths
from reference_workbook.kit import BAD, CAUTION, GOOD, Tab
from reference_workbook.kit.styles import IGNORED

MOST_POINTS = 200

GUARD_WIDTHS = guard_widths("[@lower], [@upper]", "[@half]", "[@rule_u]", "(2 * [@rule_u])", "[@ratio]") | {
    "8. Global PFA target": "PFA_GB_SOLVER_ASYM(-[@half], [@half], 0, [@sigma], [@rule_u], PFA_target)"
}
WORST_FIRST = ("FAIL", "CONDITIONAL FAIL", "NOT ASSESSED", "CONDITIONAL PASS", "PASS")
VERDICT_COLOURS = {"PASS": GOOD, "CONDITIONAL PASS": CAUTION, "NOT ASSESSED": CAUTION, "": BAD}
AS_FOUND_COLOURS = {"NOT RECORDED": IGNORED, **VERDICT_COLOURS}

RISK = '[<0.0001]"< 0.01%";[>0.9999]"> 99.99%";0.00%'  # a certificate must not claim certainty
IS_EXAMPLE = "IFERROR(Is_example <> FALSE, TRUE)"
DATE = "yyyy-mm-dd"


def leave_unprinted(tab: Tab) -> None:
    """Give the tab an empty print area, so that the printed workbook is the certificate and nothing else."""
    tab.print_setup("BZ1")
