"""Process effects: the errors that density, friction and height cause before any instrument sees the signal."""

from reference_workbook.channel.calculator import Calculator, Effect
from reference_workbook.channel.checks import repeat_input_check
from reference_workbook.channel.vocabulary import SIGNED
from reference_workbook.kit import Tab, above, any_number, at_least, between
from reference_workbook.kit.checks import (
    not_negative,
    positive,
    within,
)

WIDTHS = {"A": 36, "B": 15, "C": 13, "D": 58}
EFFECTS = {
    "level density": Effect("Level_error_percent", "Level_check"),
    "flow density": Effect("Flow_DP_error", "Flow_check"),
    "line loss": Effect("Line_loss_error", "Line_check"),
    "head": Effect("Head_error", "Line_check"),
}
STANDARD_GRAVITY = 9.80665


def write(tab: Tab) -> None:
    tab.marked_title(
        "Process effects",
        "An error is the indication less the true value. A term takes one as a signed bias by naming it under “Or "
        "calculated”. Leave a block empty if you do not need it.",
    )
    repeat_input_check(tab)
    level(tab)
    flow(tab)
    line(tab)
    tab.section("Insulation resistance")
    tab.note(
        "Leakage in an accident moves the signal one way. Take its size from the qualification report, and enter it "
        "on Terms as a bias that applies in the accident condition."
    )


def level_error(height: str) -> str:
    """Each density is taken from its own calibration value first, so that no change gives exactly no error."""
    return f"""(
        {height} * (Liquid_density_actual - Liquid_density_calibration)
        + (Tap_distance - {height}) * (Vapour_density_actual - Vapour_density_calibration)
        - Tap_distance * (Leg_density_actual - Leg_density_calibration)
    ) / (Liquid_density_calibration - Vapour_density_calibration)"""


def level(tab: Tab) -> None:
    block = Calculator(tab, "Level by differential pressure, when densities change", "Level_check")
    block.number("Distance between the taps", "Tap_distance", above(0), "m", "The span of the level")
    block.number("True level", "True_level", at_least(0), "m", "Above the lower tap")
    for state, words in (("calibration", "at calibration"), ("actual", "in service")):
        block.number(f"Liquid {words}", f"Liquid_density_{state}", above(0), "kg/m³")
        block.number(f"Vapour {words}", f"Vapour_density_{state}", at_least(0), "kg/m³")
        note = "For a dry leg, repeat the vapour's density"
        block.number(f"Reference leg {words}", f"Leg_density_{state}", at_least(0), "kg/m³", note)
    block.check(
        *positive("Tap_distance"),
        ("OR(True_level < 0, True_level > Tap_distance)", "True_level must be from 0 to Tap_distance."),
        *not_negative("Vapour_density_calibration", "Vapour_density_actual"),
        *not_negative("Leg_density_calibration", "Leg_density_actual"),
        *(
            (
                f"Liquid_density_{state} <= Vapour_density_{state}",
                f"Liquid_density_{state} must be above Vapour_density_{state}.",
            )
            for state in ("calibration", "actual")
        ),
    )
    block.result("Level error", "Level_error", level_error("True_level"), "m", format="+0.0000;-0.0000;0.0000")
    block.result("Level error", "Level_error_percent", "100 * Level_error / Tap_distance", "% span", format=SIGNED)
    for label, name, height, note in (
        ("At the lower tap", "Level_error_empty", "0", "The error is linear in the level, and greatest at one"),
        ("At the upper tap", "Level_error_full", "Tap_distance", "of the taps: not always at the upper one"),
    ):
        block.result(label, name, f"100 * {level_error(height)} / Tap_distance", "% span", note, SIGNED)


def flow(tab: Tab) -> None:
    block = Calculator(tab, "Flow by differential pressure (DP), when the density changes", "Flow_check")
    block.choice("Flow indicated", "Flow_basis", ("volumetric", "mass"))
    block.number("True flow", "True_flow", between(0, 100), "% flow span", "The error is greatest at full flow")
    block.number("Design density", "Design_density", above(0), "kg/m³", "For which the element was sized")
    block.number("Density in service", "Actual_density", above(0), "kg/m³")
    block.check(within("True_flow", 0, 100), *positive("Design_density", "Actual_density"))
    change = """IF(Flow_basis = "volumetric",
        (Actual_density - Design_density) / Design_density, (Design_density - Actual_density) / Actual_density)"""
    error = "True_flow * Flow_DP_change / (1 + SQRT(1 + Flow_DP_change))"
    note = "The density ratio less 1; for mass flow, its inverse less 1"
    block.result("Change of DP", "Flow_DP_change", change, "of reading", note, "+0.000%;-0.000%;0.000%")
    block.result("DP error", "Flow_DP_error", "True_flow ^ 2 / 100 * Flow_DP_change", "% DP span", format=SIGNED)
    block.result("Flow error", "Flow_error", error, "% flow span", format=SIGNED)
    tab.note("Only the ratio of the densities is used: the constants of the flow equations cancel.")


def line(tab: Tab) -> None:
    block = Calculator(tab, "Line loss and head, between the point of interest and the tap", "Line_check")
    block.number("Pressure span", "Pressure_span", above(0), "kPa")
    block.number(
        "Friction loss on the way to the tap", "Line_loss", any_number(), "kPa", "Negative if the tap is upstream"
    )
    block.number("Height of the tap above the point", "Tap_height", any_number(), "m", "Negative if below it")
    block.number("Density of the fluid", "Line_density", above(0), "kg/m³", "Its limiting value")
    block.check(*positive("Pressure_span", "Line_density"))
    head = f"-Line_density * {STANDARD_GRAVITY} * Tap_height / 1000"
    note = "Two terms, so that one is never set against the other"
    block.result("Line loss error", "Line_loss_error", "-100 * Line_loss / Pressure_span", "% span", note, SIGNED)
    block.result("Head error", "Head_error", f"{head} * 100 / Pressure_span", "% span", "At standard gravity", SIGNED)
