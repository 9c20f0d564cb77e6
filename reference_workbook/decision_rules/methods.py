"""Method 5 & 6 & TL: two guard bands compared at each point of a loading range."""

from reference_workbook.decision_rules.checks import METHOD, high_risk, low_ratio
from reference_workbook.decision_rules.formats import MULTIPLIER, PERCENT, RATIO, RISK_PERCENT
from reference_workbook.kit import (
    PASS_OR_FAIL,
    Book,
    Chart,
    Column,
    Tab,
    Table,
    above,
    any_number,
    at_least,
    one_of,
)
from reference_workbook.kit.checks import (
    blank_if,
    choice,
    every_problem,
    not_negative,
    number_ranges,
    numbers,
    positive,
)
from reference_workbook.kit.rules import percentage

POINTS, REPEATS = 10, 5
LOAD = "0.0000"
TOLERANCE_BASES = ("reading", "full scale")
METHOD_5_BASES = ("RSS", "specific risk", "T - U")
APPLIED = [1000, 2000, 3000, 4000, 5000, 6000, 7000, 8000, 9000, 10000]
READINGS = [
    [1000.2, 1000.3, 1000.1, 1000.2, 1000.3],
    [2000.5, 2000.4, 2000.6, 2000.3, 2000.5],
    [3000.9, 3000.7, 3001.0, 3000.8, 3000.7],
    [4001.3, 4001.1, 4001.4, 4001.0, 4001.3],
    [5001.7, 5001.9, 5001.5, 5001.8, 5001.7],
    [6002.1, 6002.4, 6002.0, 6002.3, 6002.1],
    [7002.8, 7002.6, 7003.0, 7002.7, 7002.8],
    [8003.4, 8003.1, 8003.5, 8003.2, 8003.4],
    [9004.1, 9003.8, 9004.3, 9003.9, 9004.1],
    [10004.9, 10004.6, 10005.1, 10004.7, 10004.9],
]


def add_to(book: Book) -> None:
    tab = book.tab("Method 5 & 6 & TL", widths={"A:K": 14})
    tab.title("PFA over a loading range", "Shaded cells are inputs. Loads, readings and uncertainties share one unit.")
    headline(tab)
    settings(tab)
    check_row = tab.row
    tab.skip()
    readings = instrument_readings(tab)
    errors = measurement_errors(tab, readings)
    five = method_5(tab, readings, errors)
    six = method_6(tab, readings, five)
    comparison(tab, readings, five, six)
    diagram(tab, readings, errors, five, six)
    tab.at(f"A{check_row}", label_span=3)
    input_check(tab, readings)


def used(readings: Table, formula: str) -> str:
    """Blank in a row that has no load."""
    return blank_if(f'{readings.at("applied")} = ""', formula)


def number(readings: Table, formula: str) -> str:
    return used(readings, METHOD(formula))


def load_and_average(readings: Table) -> list[Column]:
    return [
        Column("Applied", "applied", number(readings, readings.at("applied")), format="General"),
        Column("Average", "average", number(readings, readings.at("average")), format=LOAD),
    ]


def headline(tab: Tab) -> None:
    """Both verdicts, on the first screen."""
    for method, first, last in (5, "A3", "E"), (6, "G3", "K"):
        tab.at(first, through=last)
        tab.result(f"Method {method}", f"=Method{method}_decision", colours=PASS_OR_FAIL)
        tab.warning_beside(f"=Method{method}_warnings", lines=2)


def settings(tab: Tab) -> None:
    tab.at("A4", label_span=3)
    tab.section("Settings")
    tab.input("Tolerance, ±", "Load_tolerance", 0.0005, percentage(1e-12, 1), "0.000#%")
    tab.input(
        "Tolerance is a share of",
        "Tolerance_basis",
        "reading",
        one_of(*TOLERANCE_BASES),
        note="A share of reading is taken on the applied load, so that the limits do not move with the result.",
    )
    tab.input(
        "Full scale", "Full_scale", 10000, above(0), ignored=('Tolerance_basis = "reading"', "for a share of reading")
    )
    tab.input("Resolution of the instrument", "Resolution", 0.1, at_least(0))
    tab.input("Expanded uncertainty of the reference", "Reference_uncertainty", 0.3, above(0), note="At k = 2")
    tab.input(
        "Method 5 means",
        "Method5_basis",
        "RSS",
        one_of(*METHOD_5_BASES),
        note="The name is used for all three: √(T² − U²), a limit on the specific risk, and plain subtraction.",
    )
    tab.input(
        "Largest specific risk",
        "Method5_risk",
        0.025,
        percentage(1e-12, 0.5),
        "0.0###%",
        note="At each limit",
        ignored=('Method5_basis <> "specific risk"', "by this method; it only sets the warnings"),
    )


def instrument_readings(tab: Tab) -> Table:
    tab.section("Instrument readings")
    repeats = [
        Column(f"Reading {index}", f"reading_{index}", values=values, rule=any_number(), name="Load_readings")
        for index, values in enumerate(zip(*READINGS, strict=True), start=1)
    ]
    row = f"[@reading_1:reading_{REPEATS}]"
    table = tab.table(
        Column("Applied", "applied", values=APPLIED, rule=any_number(), name="Applied_loads"),
        *repeats,
        Column("Average", "average", f'=IF([@count] = 0, "", AVERAGE({row}))', format=LOAD),
        Column("Readings", "count", f"=COUNT({row})"),
        Column("Problem", "state", '=IF(XOR(ISNUMBER([@applied]), [@count] > 0), "incomplete", "")'),
    )
    tab.note("The readings are illustrative. Rows and repeats may be left empty.")
    return table


def measurement_errors(tab: Tab, readings: Table) -> Table:
    def error(index: int) -> Column:
        reading = readings.at(f"reading_{index}")
        formula = number(readings, f'IF({reading} = "", "", {reading} - [@applied])')
        return Column(f"Error {index}", f"error_{index}", formula, format=LOAD)

    row, count = f"[@error_1:error_{REPEATS}]", readings.at("count")
    expanded = f"2 * SQRT((Reference_uncertainty / 2)^2 + Resolution^2 / 12 + [@scatter]^2 / {count})"
    tab.section("Errors and uncertainty")
    table = tab.table(
        load_and_average(readings)[0],
        *(error(index) for index in range(1, REPEATS + 1)),
        Column("Mean error", "mean", number(readings, f"AVERAGE({row})"), format=LOAD, name="Load_errors"),
        Column("Deviation s", "scatter", number(readings, f"IF({count} > 1, STDEV.S({row}), 0)"), format=LOAD),
        Column("U (k = 2)", "expanded", number(readings, expanded), format=LOAD, name="Load_uncertainties"),
        rows=POINTS,
    )
    tab.note("U = 2 √((U of the reference / 2)² + resolution² / 12 + s² / n). With a single reading, s is taken as 0.")
    return table


def half_zone(readings: Table, tolerance: str) -> str:
    return number(readings, f'IF([@guard] < {tolerance}, {tolerance} - [@guard], "no zone")')


def decision(readings: Table, limits: str) -> str:
    return used(readings, METHOD.verdict(f'IF(IS_ACCEPTED([@average], {limits}, [@guard]), "PASS", "FAIL")'))


def summary(tab: Tab, table: Table, method: str) -> None:
    tab.at(f"A{tab.row}", label_span=3)
    passes = f'COUNTIF({table["decision"]}, "PASS")'
    tab.result("Points accepted", f"={passes}", name=f"{method}_passes", note='="of " & COUNT(Applied_loads)')
    overall = METHOD.verdict(f'IF({method}_passes = COUNT(Applied_loads), "PASS", "FAIL")')
    tab.result("Whole range", overall, name=f"{method}_decision", colours=PASS_OR_FAIL)
    accepted = f'{table["decision"]}, "PASS"'
    warnings = every_problem(
        high_risk(f"MAXIFS(Load_risks, {accepted})", "Method5_risk"), low_ratio(f"MINIFS(Load_ratios, {accepted})")
    )
    of_accepted_points = f'IF({method}_passes = 0, "", {warnings.removeprefix("=")})'
    tab.warning_beside(METHOD(of_accepted_points, otherwise=METHOD.name), name=f"{method}_warnings")


def method_5(tab: Tab, readings: Table, errors: Table) -> Table:
    tolerance = 'Load_tolerance * IF(Tolerance_basis = "reading", ABS([@applied]), Full_scale)'
    risk = f"SPECIFIC_RISK({errors.at('mean')}, -[@tolerance], [@tolerance], [@expanded] / 2)"
    guard = """IF(Method5_basis = "RSS", RSS_GUARD([@tolerance], [@expanded]),
               IF(Method5_basis = "T - U", [@expanded], -NORM.S.INV(Method5_risk) * [@expanded] / 2))"""
    tab.section("Method 5: risk and acceptance at each point", new_page=True)
    table = tab.table(
        *load_and_average(readings),
        Column("Tolerance ±", "tolerance", number(readings, tolerance), format=LOAD),
        Column("Lower limit", "lower", number(readings, "[@applied] - [@tolerance]"), format=LOAD),
        Column("Upper limit", "upper", number(readings, "[@applied] + [@tolerance]"), format=LOAD),
        Column("U (k = 2)", "expanded", number(readings, errors.at("expanded")), format=LOAD),
        Column("TUR", "ratio", number(readings, "[@tolerance] / [@expanded]"), format=RATIO, name="Load_ratios"),
        Column("Specific PFA", "risk", number(readings, risk), format=RISK_PERCENT, name="Load_risks"),
        Column("Guard band", "guard", number(readings, guard), format=LOAD),
        Column("Accept ±", "accept", half_zone(readings, "[@tolerance]"), format=LOAD, name="Method5_limits"),
        Column(
            "Decision",
            "decision",
            decision(readings, "[@lower], [@upper]"),
            colours=PASS_OR_FAIL,
            name="Method5_results",
        ),
        rows=POINTS,
    )
    summary(tab, table, "Method5")
    tab.result("Largest specific PFA", METHOD("MAX(Load_risks)"), RISK_PERCENT, name="Worst_load_risk")
    tab.result("Smallest TUR", METHOD("MIN(Load_ratios)"), RATIO, name="Lowest_load_ratio")
    tab.note("RSS and Method 6 limit the global risk. A point that passes near its limit can have a high specific PFA.")
    tab.example_inputs(
        "Load_tolerance",
        ("Full_scale", 'Tolerance_basis = "full scale"'),
        *("Resolution", "Reference_uncertainty", "Applied_loads", "Load_readings"),
        name="Method_example_inputs",
        lines=1,
    )
    return table


def method_6(tab: Tab, readings: Table, five: Table) -> Table:
    def limit(sign: str) -> str:
        return number(readings, f'IF(ISNUMBER([@accept]), [@applied] {sign} [@accept], "no zone")')

    multiplier = number(readings, f"DOBBERT_M(MIN({five.at('ratio')}, 4))")
    results = decision(readings, f"{five.at('lower')}, {five.at('upper')}")
    tab.section("Method 6: Dobbert's managed guard band")
    table = tab.table(
        *load_and_average(readings),
        Column("Dobbert M", "multiplier", multiplier, format=MULTIPLIER),
        Column("Guard band", "guard", number(readings, f"[@multiplier] * {five.at('expanded')}"), format=LOAD),
        Column("Accept ±", "accept", half_zone(readings, five.at("tolerance")), format=LOAD, name="Method6_limits"),
        Column("Accept from", "", limit("-"), format=LOAD),
        Column("Accept up to", "", limit("+"), format=LOAD),
        Column("Decision", "decision", results, colours=PASS_OR_FAIL, name="Method6_results"),
        rows=POINTS,
    )
    summary(tab, table, "Method6")
    tab.note("Here TUR is capped at 4, so some guard band always remains. Rule 4 of the first tab lets M fall to 0.")
    tab.warning("=Method_example_inputs")
    return table


def comparison(tab: Tab, readings: Table, five: Table, six: Table) -> None:
    # From the guard bands, because the two limits share most of their digits.
    difference = f'IF(COUNT([@six], [@five]) = 2, ({five.at("guard")} - {six.at("guard")}) / [@five], "n/a")'
    tab.section("Difference in acceptance limits")
    tab.table(
        *load_and_average(readings),
        Column("Method 6 ±", "six", f"={six.at('accept')}", format=LOAD),
        Column("Method 6", "", f"={six.at('decision')}", colours=PASS_OR_FAIL),
        Column("Method 5 ±", "five", f"={five.at('accept')}", format=LOAD),
        Column("Method 5", "", f"={five.at('decision')}", colours=PASS_OR_FAIL),
        Column("Difference", "", number(readings, difference), format=PERCENT, name="Limit_differences"),
        rows=POINTS,
    )
    tab.note("The difference is Method 6 less Method 5, as a share of Method 5.")


def diagram(tab: Tab, readings: Table, errors: Table, five: Table, six: Table) -> None:
    """Drawn in shares of the tolerance: in units of load the guard bands are too thin to see."""

    def plotted(formula: str) -> str:
        return METHOD.plotted(f'IF({readings.at("applied")} = "", NA(), {formula})')

    def share(heading: str, key: str, size: str) -> Column:
        return Column(heading, key, plotted(f"{size} / {five.at('tolerance')}"), format=PERCENT)

    tab.section("Acceptance-limit diagram", new_page=True)
    chart_area = f"A{tab.row}:K{tab.row + 23}"
    tab.skip(24)
    tab.print_setup(f"A1:K{tab.row - 1}")
    tab.section("Chart data, in shares of the tolerance (not printed; #N/A keeps an unused row off the chart)")
    data = tab.table(
        Column("Applied", "applied", plotted(readings.at("applied"))),
        share("Mean error", "error", errors.at("mean")),
        share("+ Tolerance", "high", five.at("tolerance")),
        Column("− Tolerance", "low", "=-[@high]", format=PERCENT),
        share("+ Method 6", "accept_high", f"N({six.at('accept')})"),
        Column("− Method 6", "accept_low", "=-[@accept_high]", format=PERCENT),
        rows=POINTS,
    )
    series = [
        data.series("applied", "error", "points", colour="0072B2"),
        *(data.series("applied", key, colour="D55E00") for key in ("high", "low")),
        *(data.series("applied", key, "dashed", colour="009E73") for key in ("accept_high", "accept_low")),
    ]
    title = "Errors against the Method 6 acceptance limits"
    tab.chart(
        Chart(title, "Applied load", "Error, as a share of the tolerance", series, y_format="0%"), over=chart_area
    )


def input_check(tab: Tab, readings: Table) -> None:
    tab.input_check(
        *numbers("Load_tolerance", "Full_scale", "Resolution", "Reference_uncertainty", "Method5_risk"),
        *positive("Load_tolerance", "Full_scale", "Reference_uncertainty", "Method5_risk"),
        *not_negative("Resolution"),
        ("Method5_risk > 0.5", "Method5_risk cannot be above 50 %."),
        choice("Tolerance_basis", TOLERANCE_BASES),
        choice("Method5_basis", METHOD_5_BASES),
        *number_ranges("Applied_loads", "Load_readings"),
        ("COUNT(Applied_loads) = 0", "Applied_loads needs at least one load."),
        (f'COUNTIF({readings["state"]}, "incomplete") > 0', "Each load needs a reading, and each reading a load."),
        (
            'AND(Tolerance_basis = "reading", COUNTIF(Applied_loads, 0) > 0)',
            "A load of 0 has no tolerance as a share of reading.",
        ),
        name=METHOD.name,
    )
