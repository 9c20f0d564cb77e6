"""Instrument effects: drift, ambient temperature, readability, and the measuring and test equipment."""

from reference_workbook.channel.calculator import Calculator, Effect
from reference_workbook.channel.checks import repeat_input_check
from reference_workbook.kit import BAD, GOOD, Tab, above, any_number, at_least
from reference_workbook.kit.checks import not_negative, positive

WIDTHS = {"A": 36, "B": 15, "C": 12, "D": 58}
EFFECTS = {
    "drift": Effect("Drift_applied", "Drift_check"),
    "temperature": Effect("Temperature_effect", "Temperature_check"),
    "readability": Effect("Readability", "Readability_check"),
    "M&TE": Effect("MTE_accuracy", "MTE_check"),
}
VERDICTS = {"PASS": GOOD, "FAIL": BAD}


def write(tab: Tab) -> None:
    tab.marked_title(
        "Instrument effects",
        "A term takes one of these results by naming it under “Or calculated”."
        " Leave a block empty if you do not need it.",
    )
    repeat_input_check(tab)
    drift(tab)
    temperature(tab)
    readability(tab)
    test_equipment(tab)


def drift(tab: Tab) -> None:
    block = Calculator(tab, "Drift over the calibration interval", "Drift_check")
    block.number("Specified drift", "Drift_specified", at_least(0), "%", "Of span or of URL, as its term says")
    block.number("Specified over", "Drift_interval", above(0), "months")
    block.number("Calibration interval", "Calibration_interval", above(0), "months", "Include any grace period")
    block.choice(
        "Method",
        "Drift_method",
        ("linear", "SRSS"),
        "SRSS needs plant data that show independent periods",
        default="linear",
    )
    block.check(*not_negative("Drift_specified"), *positive("Drift_interval", "Calibration_interval"))
    # 2.1 / 0.7 is a little over 3 in binary, and must not count as four periods.
    periods = "MAX(1, ROUNDUP(ROUND(Calibration_interval / Drift_interval, 9), 0))"
    linear = "Drift_specified * Calibration_interval / Drift_interval"
    block.result("Periods, N", "Drift_periods", periods, "periods", "Rounded up; a whole ratio stays as it is", "0")
    block.result("Linear extrapolation", "Drift_linear", linear, "%", "In proportion, for a shorter interval too")
    block.result("SRSS of the periods", "Drift_srss", "Drift_specified * SQRT(Drift_periods)", "%", "Drift × √N")
    block.result("Drift applied", "Drift_applied", 'IF(Drift_method = "linear", Drift_linear, Drift_srss)', "%")


def temperature(tab: Tab) -> None:
    block = Calculator(tab, "Ambient temperature effect", "Temperature_check")
    block.number("Sensitivity", "Temperature_sensitivity", at_least(0), "%", "Of span or of URL, as its term says")
    block.number("For a change of", "Temperature_step", above(0), "°C")
    block.number("Temperature at calibration", "Calibration_temperature", any_number(), "°C")
    block.number(
        "Operating temperature", "Operating_temperature", any_number(), "°C", "The furthest from that, hot or cold"
    )
    block.check(*not_negative("Temperature_sensitivity"), *positive("Temperature_step"))
    effect = "Temperature_sensitivity * ABS(Operating_temperature - Calibration_temperature) / Temperature_step"
    block.result("Temperature effect", "Temperature_effect", effect, "%", "Taken as linear in the change")


def readability(tab: Tab) -> None:
    block = Calculator(tab, "Readability of the indicator", "Readability_check")
    block.choice("Indicator", "Indicator_type", ("analog", "digital"))
    block.number("Minor division, or resolution", "Indicator_division", above(0), "scale units")
    block.number("Span of the scale", "Indicator_span", above(0), "scale units")
    block.check(
        *positive("Indicator_division", "Indicator_span"),
        ("Indicator_division > Indicator_span", "Indicator_division cannot exceed Indicator_span."),
    )
    error = 'IF(Indicator_type = "analog", 50, 100) * Indicator_division / Indicator_span'
    block.result("Readability", "Readability", error, "% span", "Half a division if analog, one step if digital")


def test_equipment(tab: Tab) -> None:
    block = Calculator(tab, "Measuring and test equipment (M&TE)", "MTE_check")
    block.number("Accuracy of the instrument", "Instrument_accuracy", above(0), "% span", "The one calibrated")
    block.number("M&TE reference accuracy", "MTE_reference_accuracy", above(0), "% span")
    block.number("M&TE calibration uncertainty", "MTE_calibration_uncertainty", at_least(0), "% span")
    block.number("M&TE readability", "MTE_readability", at_least(0), "% span")
    block.number("Accuracy of the reference standard", "Standard_accuracy", above(0), "% span", "For the M&TE")
    block.check(
        *positive("Instrument_accuracy", "MTE_reference_accuracy", "Standard_accuracy"),
        *not_negative("MTE_calibration_uncertainty", "MTE_readability"),
    )
    accuracy = "SQRT(SUMSQ(MTE_reference_accuracy, MTE_calibration_uncertainty, MTE_readability))"
    block.result("M&TE accuracy", "MTE_accuracy", accuracy, "% span", "SRSS of its three parts")
    for label, name, ratio, note in (
        ("M&TE against the instrument", "MTE_verdict", "MTE_accuracy / Instrument_accuracy", "At least as accurate"),
        ("Standard against the M&TE", "Standard_verdict", "4 * Standard_accuracy / MTE_accuracy", "At least 4 to 1"),
    ):
        verdict = block.value(f'IF(ROUND({ratio}, 12) <= 1, "PASS", "FAIL")')
        tab.result(label, verdict, name=name, unit=" ", note=note, colours=VERDICTS)
