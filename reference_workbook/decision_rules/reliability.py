"""Reliability: sample sizes, and what a calibration history shows about end-of-period reliability (EOPR)."""

from reference_workbook.decision_rules.checks import RELIABILITY
from reference_workbook.decision_rules.formats import COUNT, PERCENT
from reference_workbook.kit import PASS_OR_FAIL, Book, Column, Tab, whole_number
from reference_workbook.kit.checks import fractions, numbers, whole
from reference_workbook.kit.rules import percentage

MOST_CALIBRATIONS = 10**12


def add_to(book: Book) -> None:
    tab = book.tab("Reliability", widths={"A": 38, "B:F": 17})
    tab.print_setup(one_page=True)
    tab.title(
        "Reliability", "EOPR, end-of-period reliability, is the share of items found in tolerance at calibration."
    )
    inputs(tab)
    sample_size(tab)
    calibration_history(tab)
    zero_failure_grid(tab)
    sensitivity_grid(tab)
    coverage_factors(tab)


def inputs(tab: Tab) -> None:
    share = percentage(1e-9, 1 - 1e-9)
    tab.section("Inputs")
    tab.input("Target reliability", "Target_reliability", 0.95, share, "0.0###%")
    tab.input("Confidence level", "Confidence_level", 0.95, share, "0.0###%")
    tab.input("Calibrations, n", "Calibrations", 100, whole_number(1, MOST_CALIBRATIONS), COUNT)
    tab.input("Failures, c", "Failures", 2, whole_number(0), COUNT, note="Found out of tolerance; at most n")
    tab.input_check(
        *numbers("Target_reliability", "Confidence_level", "Calibrations", "Failures"),
        *fractions("Target_reliability", "Confidence_level"),
        whole("Calibrations", 1, MOST_CALIBRATIONS),
        whole("Failures", 0, MOST_CALIBRATIONS),
        ("Failures > Calibrations", "There are more Failures than Calibrations."),
        name=RELIABILITY.name,
    )


def sample_size(tab: Tab) -> None:
    tab.section("Sample size")
    needed = RELIABILITY("ZERO_FAILURE_SAMPLE(Confidence_level, Target_reliability)")
    tab.result("Calibrations needed if none fails", needed, COUNT, name="Sample_size")


def calibration_history(tab: Tab) -> None:
    tab.section("Calibration history, with exact (Clopper-Pearson) bounds")
    observed = RELIABILITY("(Calibrations - Failures) / Calibrations")
    tab.result("Observed EOPR", observed, PERCENT, name="Observed_EOPR")
    tab.result("Observed failure rate", RELIABILITY("Failures / Calibrations"), PERCENT, name="Failure_rate")
    tab.result(
        "One-sided lower bound",
        RELIABILITY("RELIABILITY_LOWER_BOUND(Calibrations, Failures, 1 - Confidence_level)"),
        PERCENT,
        name="EOPR_lower_bound",
        note="The bound that is held against the target",
    )
    lower = RELIABILITY("RELIABILITY_LOWER_BOUND(Calibrations, Failures, (1 - Confidence_level) / 2)")
    tab.result("Two-sided interval, from", lower, PERCENT, name="EOPR_interval_lower")
    upper = "IF(Failures = 0, 1, BETA.INV((1 + Confidence_level) / 2, Calibrations - Failures + 1, Failures))"
    tab.result("Two-sided interval, to", RELIABILITY(upper), PERCENT, name="EOPR_interval_upper")
    tab.result(
        "Additional samples needed",
        RELIABILITY("AdditionalSamplesNeeded(Calibrations, Failures, Confidence_level, Target_reliability)"),
        COUNT,
        name="Additional_samples",
        note="The fewest further passes that bring the one-sided bound to the target",
    )
    shown = RELIABILITY.verdict('IF(Additional_samples = 0, "PASS", "NOT SHOWN")')
    tab.result("The history shows the target", shown, name="Reliability_decision", colours=PASS_OR_FAIL)
    tab.example_inputs("Calibrations", "Failures", name="Reliability_example_inputs", lines=1)


def zero_failure_grid(tab: Tab) -> None:
    def confidence(percent: int) -> Column:
        formula = f"=ZERO_FAILURE_SAMPLE([!at_{percent}], [@target])"
        return Column(percent / 100, f"at_{percent}", formula, format=COUNT, heading_format='0%" confidence"')

    tab.section("Sample size with no failures: ln(1 − confidence) / ln(reliability), rounded up")
    tab.table(
        Column("Target EOPR", "target", values=[0.8, 0.85, 0.89, 0.9, 0.95, 0.98, 0.99, 0.999], format="0.0%"),
        *map(confidence, (80, 90, 95, 99)),
    )


def sensitivity_grid(tab: Tab) -> None:
    def sample(size: int) -> Column:
        formula = f"=([!of_{size}] - [@failures]) / [!of_{size}]"
        return Column(size, f"of_{size}", formula, format="0.0%", heading_format='"n = "0')

    tab.section("How observed EOPR, 1 − c / n, moves with each failure")
    tab.table(Column("Failures, c", "failures", values=range(6)), *map(sample, (5, 10, 20, 50, 100)))


def coverage_factors(tab: Tab) -> None:
    tab.section("Coverage factors of the normal distribution")
    tab.table(
        Column("k", "k", values=[1, 1.645, 1.96, 2, 2.576, 3], format="0.000"),
        Column("Coverage", "", "=NORMAL_BETWEEN(-[@k], [@k])", format="0.000%"),
        Column("Target coverage", "target", values=[0.6827, 0.9, 0.95, 0.9545, 0.99, 0.9973], format=PERCENT),
        Column("k for the target", "", "=-NORM.S.INV((1 - [@target]) / 2)", format="0.000"),
    )
