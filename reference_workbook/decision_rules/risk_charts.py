"""Risk Calc & Curves: its three charts, and the cells that they are drawn from."""

from collections.abc import Iterator

from reference_workbook.decision_rules.checks import PROCESS_FITS, RISK, with_limit
from reference_workbook.decision_rules.formats import QUANTITY
from reference_workbook.kit import Chart, Column, Series, Tab, Table
from reference_workbook.kit.checks import InputCheck

BLUE, RED, GREEN, AMBER, GREY, PINK = "0072B2", "D55E00", "009E73", "E69F00", "7F7F7F", "CC79A7"
TAIL_POINTS = 61
CURVE_RATIOS = [1, 1.5, 2, 3, 4, 4.6]
CURVE_YIELDS = [0.01, *(percent / 100 for percent in range(5, 100, 5)), 0.98, 0.999]
X_TITLE, Y_TITLE = "Deviation from nominal", "Probability density"
DENSITY_FORMAT = "0.000E+00"

# The z of a row is its distance from the middle row, in tenths of a standard deviation.
SPECIFIC_Z = "(ROW() - ROW($D$42)) / 10"
DISTRIBUTION_Z = "(ROW() - ROW($A$92) - 39.5) / 10"


def add_to(tab: Tab) -> None:
    tolerance, acceptance, nominal = markers(tab)
    specific = [*specific_risk_curves(tab), *tails(tab), tolerance, acceptance, nominal]
    tab.chart(Chart("Specific risk of this reading", X_TITLE, Y_TITLE, specific), over="G1:N20")
    distributions = [*distribution_curves(tab), tolerance]
    tab.chart(Chart("Product and measurement distributions", X_TITLE, Y_TITLE, distributions), over="G21:N40")
    tab.chart(global_risk_chart(tab), over="G41:N62")
    tab.hide(*"DEPQRSUVWX")


def specific_risk_curves(tab: Tab) -> list[Series]:
    tab.at("D1")
    reading = _bell(tab, RISK, "Chart: reading", "Measured_deviation", "Std_uncertainty")
    tab.at("R1")
    product = _bell(tab, PROCESS_FITS, "Chart: product", "Process_deviation", "Process_sigma_used")
    return [
        reading.series("x", "density", label="True value, given the reading", colour=BLUE),
        product.series("x", "density", label="Product", colour=GREEN),
    ]


def tails(tab: Tab) -> Iterator[Series]:
    """From each tolerance limit outward, as far as the reading's curve is drawn."""
    for column, side, label, colour in ("U", 1, "Risk above", RED), ("W", -1, "Risk below", PINK):
        tab.at(f"{column}1")
        end = "Upper" if side > 0 else "Lower"
        limit = f"{side} * ({end}_deviation - Measured_deviation) / Std_uncertainty"
        z = f"LET(start, MAX({limit}, -4), start + MAX(4 - start, 0) * (ROW() - 2) / {TAIL_POINTS - 1})"
        x = RISK.plotted(with_limit(end, f"CHART_POINT(Measured_deviation, Std_uncertainty, {side} * {z})", "NA()"))
        density = RISK.plotted(with_limit(end, f"DENSITY(MIN({z}, 8)) / Std_uncertainty", "NA()"))
        columns = Column(f"Chart: {label.lower()}", "x", x, faint=True), Column("Density", "y", density, faint=True)
        yield tab.table(*columns, rows=TAIL_POINTS).series("x", "y", "shaded", label=label, colour=colour)


def _bell(tab: Tab, check: InputCheck, heading: str, centre: str, deviation: str) -> Table:
    return tab.table(
        Column(
            heading,
            "x",
            check.plotted(f"CHART_POINT({centre}, {deviation}, {SPECIFIC_Z})"),
            format=QUANTITY,
            faint=True,
        ),
        Column(
            "Density",
            "density",
            check.plotted(f"DENSITY({SPECIFIC_Z}) / {deviation}"),
            format=DENSITY_FORMAT,
            faint=True,
        ),
        rows=81,
    )


def markers(tab: Tab) -> tuple[Series, Series, Series]:
    """Each pair of limits is drawn as one line: down at the lower limit, along the axis, and up at the upper."""
    tab.at("P1")
    values = ["Lower_tolerance", "Upper_tolerance", "Nominal", "Accept_lower", "Accept_upper"]
    tab.table(
        Column(
            "Chart: marker", values=["Lower tolerance", "Upper tolerance", "Nominal", "Lower accept", "Upper accept"]
        ),
        Column("Label", values=[_label(value) for value in values]),
    )
    peak = "0.44 / MIN(Std_uncertainty, Process_sigma_used)"  # a tenth above the taller curve
    tolerance = _marker(tab, "Tolerance", _sides("Lower_deviation", "Upper_deviation"), [peak, "0", "0", peak])
    guard = "IF(Has_acceptance_zone, Guard_width, Tolerance)"
    sides = _sides(f"Lower_deviation + {guard}", f"Upper_deviation - {guard}")
    zone_peak = f"IF(Has_acceptance_zone, {peak}, 0)"
    acceptance = _marker(tab, "Acceptance", sides, [zone_peak, "0", "0", zone_peak])
    nominal = _marker(tab, "Nominal", ["0", "0"], ["0", peak])
    return (
        tolerance.series("x", "y", label="Tolerance limits", colour=RED),
        acceptance.series("x", "y", "dashed", label="Acceptance limits", colour=AMBER),
        nominal.series("x", "y", "dashed", label="Nominal", colour=GREY),
    )


def _sides(lower: str, upper: str) -> list[str]:
    return [with_limit("Lower", lower, "NA()")] * 2 + [with_limit("Upper", upper, "NA()")] * 2


def _label(value: str) -> str:
    """Six decimals would show a small limit as zero. TEXT would need a format in the user's own decimal mark."""
    places = f"IF({value} = 0, 0, MAX(6, 3 - INT(LOG10(ABS({value})))))"
    return RISK(f'IF(ISNUMBER({value}), ROUND({value}, {places}), {value}) & ""')


def _marker(tab: Tab, heading: str, across: list[str], up: list[str]) -> Table:
    tab.skip()
    return tab.table(
        Column(heading, "x", values=[RISK.plotted(x) for x in across], format=QUANTITY, faint=True),
        Column("Height", "y", values=[RISK.plotted(y) for y in up], format=DENSITY_FORMAT, faint=True),
    )


def distribution_curves(tab: Tab) -> list[Series]:
    def points(centre: str, deviation: str, check: InputCheck = RISK) -> str:
        return check.plotted(f"CHART_POINT({centre}, {deviation}, {DISTRIBUTION_Z})")

    def density(deviation: str, check: InputCheck = RISK) -> str:
        return check.plotted(f"DENSITY({DISTRIBUTION_Z}) / {deviation}")

    tab.at("A90", through="E")
    tab.section("Chart data: the distributions, in deviations from nominal")
    curves = tab.table(
        Column(
            "Product",
            "product",
            points("Process_deviation", "Process_sigma_used", PROCESS_FITS),
            format=QUANTITY,
            faint=True,
        ),
        Column(
            "Its density",
            "product_density",
            density("Process_sigma_used", PROCESS_FITS),
            format=DENSITY_FORMAT,
            faint=True,
        ),
        Column("Measurement of a nominal item", "true", points("0", "Std_uncertainty"), format=QUANTITY, faint=True),
        Column("Biased", "biased", points("Measured_deviation", "Std_uncertainty"), format=QUANTITY, faint=True),
        Column("Density", "density", density("Std_uncertainty"), format=DENSITY_FORMAT, faint=True),
        rows=80,
    )
    return [
        curves.series("product", "product_density", label="Product", colour=GREEN),
        curves.series("true", "density", label="Measurement of a nominal item", colour=BLUE),
        curves.series("biased", "density", "dashed", label="The same, biased to the reading", colour=BLUE),
    ]


def global_risk_chart(tab: Tab) -> Chart:
    tab.at("G122", through="N")
    tab.section("Chart data: global PFA with no guard band")
    keys = {ratio: f"curve_{index}" for index, ratio in enumerate(CURVE_RATIOS)}
    curves = tab.table(
        Column("In-tolerance probability", "itp", values=CURVE_YIELDS, format="0.0%", span=2),
        *(
            Column(ratio, key, f"=PFA_SYMMETRIC([@itp], [!{key}])", format="0.000%", heading_format='"TUR "0.0')
            for ratio, key in keys.items()
        ),
    )
    return Chart(
        "Global risk with no guard band",
        "In-tolerance probability",
        "Global PFA",
        [curves.series("itp", key, label=f"TUR {ratio}:1") for ratio, key in keys.items()],
        x_format="0%",
        y_format="0%",
        x_range=(0, 1),
    )
