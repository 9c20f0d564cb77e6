"""The cells that check the inputs: one on each tab, and `Input_check` over them all.

A verdict waits only for the check of its own tab, as no tab reads another's inputs but to recompute it.
"""

from reference_workbook.kit import Tab
from reference_workbook.kit.checks import InputCheck, Problem, of_tabs

RISK = InputCheck("Risk_check")
PROCESS_FITS = InputCheck("Process_check")
METHOD = InputCheck("Method_check")
COST = InputCheck("Cost_check")
RELIABILITY = InputCheck("Reliability_check")
SIZING = InputCheck("Sizing_check")

_TAB_NAMES = {METHOD: "Method 5 & 6", COST: "Cost Model", RELIABILITY: "Reliability", SIZING: "Guidance Summary"}


def with_both_limits(formula: str, otherwise: str = '"one-sided"') -> str:
    """For a figure of the first tab that rests on the tolerance T."""
    return f"IF(COUNT(Lower_tolerance, Upper_tolerance) = 2, {formula.removeprefix('=')}, {otherwise})"


def with_limit(side: str, formula: str, otherwise: str = '"no limit"') -> str:
    """For a figure of the first tab that rests on its "Lower" or "Upper" limit."""
    return f"IF(ISNUMBER({side}_tolerance), {formula}, {otherwise})"


def far_process(mean: str, lower: str, upper: str, reading_sigma: str) -> Problem:
    """Such a process never gives a reading in tolerance, so it cannot be the one that makes these items."""
    return (
        f"MAX({lower} - {mean}, {mean} - {upper}) > 6 * {reading_sigma}",
        f"{mean} is over 6 standard deviations outside the limits. Enter the process that makes these items.",
    )


def high_risk(risk: str, largest: str) -> Problem:
    """Rounded, so that a reading on an acceptance limit made for that risk is not above it."""
    percent = f"ROUND(100 * {risk}, 2 - INT(LOG10(100 * {risk})))"
    return f"ROUND({risk} / {largest}, 9) > 1", f'="A specific risk of " & {percent} & " % is above {largest}."'


def low_ratio(ratio: str) -> Problem:
    return f"ROUND({ratio}, 9) < 1", "TUR is under 1."


def check_every_tab(tab: Tab) -> None:
    """Write `Input_check`: the first problem of any tab."""
    tab.input_check(
        (f'{RISK.name} <> "OK"', f"={RISK.name}"),
        *of_tabs(_TAB_NAMES),
        label="Input check, all tabs",
        lines=2,
    )
