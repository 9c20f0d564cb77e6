"""Cost Model: what each of seven meters costs once its wrong decisions are counted."""

from reference_workbook.decision_rules.checks import COST, far_process
from reference_workbook.decision_rules.formats import COUNT, MONEY, RATIO, RISK_PERCENT, WIDTH
from reference_workbook.kit import (
    Book,
    Chart,
    Column,
    Tab,
    Table,
    above,
    any_number,
    any_text,
    at_least,
    between,
    whole_number,
)
from reference_workbook.kit.checks import below, fractions, not_negative, numbers, positive, whole
from reference_workbook.kit.rules import percentage

METERS = [
    ("Meter A", 400, 0.04),
    ("Meter B", 900, 0.025),
    ("Meter C", 1800, 0.016),
    ("Meter D", 3500, 0.01),
    ("Meter E", 7000, 0.005),
    ("Meter F", 14000, 0.0025),
    ("Meter G", 28000, 0.001),
]
YEARS = [1, 2, 3, 4, 5, 7, 10]
PROCESS = "Part_lower_limit, Part_upper_limit, Part_mean, Part_sigma"


def add_to(book: Book) -> None:
    tab = book.tab("Cost Model", widths={"A:J": 17})
    tab.title("Metrology cost model", "Shaded cells are inputs. The meters, prices and uncertainties are illustrative.")
    production_inputs(tab)
    check_row = tab.row
    tab.at(f"A{check_row + 2}")
    meters = equipment(tab)
    risks = risk_costs(tab, meters)
    totals = total_costs(tab, meters, risks)
    years = cumulative_costs(tab, meters, totals)
    chart(tab, risks)
    key_figures(tab, risks, totals, years)
    tab.at(f"A{check_row}")
    input_check(tab, meters)
    example_inputs(tab)


def number(meters: Table, formula: str) -> str:
    """Blank in a row that has no meter."""
    return COST.in_row(f'{meters.at("name")} = ""', formula)


def meter_name(meters: Table) -> Column:
    return Column("Equipment", "name", f'={meters.at("name")} & ""', align="left")


def production_inputs(tab: Tab) -> None:
    tab.at("A3", through="D")
    tab.section("Production")
    tab.input("Units a day", "Units_per_day", 400, above(0), COUNT)
    tab.input("Days a year", "Days_per_year", 250, between(1, 366))
    tab.input("Unit cost", "Unit_cost", 2, at_least(0), "$#,##0.00", note="To make one unit")
    tab.input("False reject", "False_reject_cost", 3, at_least(0), "$#,##0.00", note="Cost of scrapping a good unit")
    tab.input("False accept", "False_accept_cost", 40, at_least(0), "$#,##0.00", note="Cost of shipping a bad unit")
    tab.input("Lower limit", "Part_lower_limit", 1499.8, any_number(), note="Tolerance limits of the product")
    tab.input("Upper limit", "Part_upper_limit", 1500.2, any_number())
    tab.input("Process mean", "Part_mean", 1500, any_number())
    tab.input("Process sigma", "Part_sigma", 0.12, above(0), note="Standard deviation of the true values")
    tab.input("PFA target", "PFA_target", 0.002, percentage(1e-12, 0.5), "0.0###%", note="Global, for every meter")
    tab.input("Baseline meter", "Baseline_meter", 1, whole_number(1, len(METERS)), note="Its row in the list below")
    tab.result("Units a year", COST("Units_per_day * Days_per_year"), COUNT, name="Units_per_year")


def equipment(tab: Tab) -> Table:
    def solved(formula: str) -> str:
        return COST.in_row('[@name] = ""', formula)

    names, prices, uncertainties = zip(*METERS, strict=True)
    guard = solved(f"PFA_GB_SOLVER_ASYM({PROCESS}, [@u], PFA_target)")
    false_reject, false_accept = (solved(f"{risk}({PROCESS}, [@u], [@guard], [@guard])") for risk in ("PFR_L", "PFA_L"))
    state = """=IF(COUNTA([@name:u]) = 0, "",
                   IF(OR(IFERROR([@name] = "", TRUE), COUNT([@price:u]) < 2), "incomplete", ""))"""
    cheapest = solved(f"CHEAPEST_GUARD({PROCESS}, [@u], False_reject_cost, False_accept_cost)")
    wrong = (
        f"ROUND({risk}({PROCESS}, [@u], [@cheapest], [@cheapest]) * Units_per_year, 0) * {cost}"
        for risk, cost in (("PFR_L", "False_reject_cost"), ("PFA_L", "False_accept_cost"))
    )
    lowest = solved(f"[@price] + Units_per_year * Unit_cost + {' + '.join(wrong)}")
    tab.section("Equipment comparison, with each guard band sized to the PFA target")
    table = tab.table(
        Column("Equipment", "name", values=names, rule=any_text(40), name="Meter_names"),
        Column("Price", "price", values=prices, rule=at_least(0), format=MONEY, name="Meter_prices"),
        Column("u (k = 1)", "u", values=uncertainties, rule=above(0), name="Meter_uncertainties"),
        Column("TUR", "", solved("(Part_upper_limit - Part_lower_limit) / (4 * [@u])"), format=RATIO),
        Column("Guard band", "guard", guard, format=WIDTH, name="Meter_guard_bands"),
        Column("Global PFR", "pfr", false_reject, format=RISK_PERCENT, name="Meter_PFR"),
        Column("Global PFA", "pfa", false_accept, format=RISK_PERCENT, name="Meter_PFA"),
        Column("Problem", "state", state),
        Column("Guard band of lowest cost", "cheapest", cheapest, format="0.00000", name="Lowest_cost_guard_bands"),
        Column("First year's cost with that", "", lowest, format=MONEY, name="Lowest_total_costs"),
    )
    tab.note(
        "A guard band is the same at both limits, and 0 where the meter meets the target without one. "
        "The one of lowest cost ignores the target."
    )
    return table


def risk_costs(tab: Tab, meters: Table) -> Table:
    def units(risk: str) -> str:
        return number(meters, f"ROUND({meters.at(risk)} * Units_per_year, 0)")

    tab.section("Wrong decisions in a year, rounded to whole units before they are costed")
    return tab.table(
        meter_name(meters),
        Column("Falsely rejected", "rejected", units("pfr"), format=COUNT, name="Falsely_rejected"),
        Column("Falsely accepted", "accepted", units("pfa"), format=COUNT, name="Falsely_accepted"),
        Column("False rejects", "reject_cost", number(meters, "[@rejected] * False_reject_cost"), format=MONEY),
        Column("False accepts", "accept_cost", number(meters, "[@accepted] * False_accept_cost"), format=MONEY),
        Column(
            "Total risk", "cost", number(meters, "[@reject_cost] + [@accept_cost]"), format=MONEY, name="Risk_costs"
        ),
        rows=len(METERS),
    )


def total_costs(tab: Tab, meters: Table, risks: Table) -> Table:
    def money(heading: str, key: str, formula: str, name: str | None = None) -> Column:
        return Column(heading, key, number(meters, formula), format=MONEY, name=name)

    payback = """IF([@saving] > 0, MAX([@extra], 0) / ([@saving] / Days_per_year),
                 IF(ROW() - ROW([!extra]) = Baseline_meter, "baseline", "no saving"))"""
    tab.section("Total cost in the first year")
    table = tab.table(
        meter_name(meters),
        money("Price", "price", meters.at("price")),
        money("Production", "production", "Units_per_year * Unit_cost"),
        money("False rejects", "rejects", risks.at("reject_cost")),
        money("False accepts", "accepts", risks.at("accept_cost")),
        money("Total cost", "total", "SUM([@price:accepts])", name="Total_costs"),
        money("Extra price", "extra", "[@price] - INDEX(Meter_prices, Baseline_meter)"),
        money("Risk saved", "saving", f"INDEX(Risk_costs, Baseline_meter) - {risks.at('cost')}"),
        money("Against baseline", "budget", "[@extra] - [@saving]", name="Cost_against_baseline"),
        Column("Payback, days", "", number(meters, payback), format="#,##0.0", name="Payback_days"),
        rows=len(METERS),
    )
    tab.note(
        "Payback is the extra price over the daily saving in risk, both against the baseline meter, in working days."
    )
    return table


def cumulative_costs(tab: Tab, meters: Table, totals: Table) -> Table:
    def year(count: int) -> Column:
        formula = number(meters, f"[@price] + [!year_{count}] * [@running]")
        return Column(count, f"year_{count}", formula, format=MONEY, heading_format='"Year "0')

    running = f"{totals.at('production')} + {totals.at('rejects')} + {totals.at('accepts')}"
    tab.section("Cumulative total cost")
    table = tab.table(
        meter_name(meters),
        Column("Cost a year", "running", number(meters, running), format=MONEY),
        Column("Price", "price", number(meters, meters.at("price")), format=MONEY),
        *map(year, YEARS),
        rows=len(METERS),
    )
    tab.note("The cost a year is production and wrong decisions. Nothing is discounted.")
    return table


def key_figures(tab: Tab, risks: Table, totals: Table, years: Table) -> None:
    def meter_with_least(costs: str) -> str:
        return COST(f"INDEX(Meter_names, MATCH(MIN({costs}), {costs}, 0))")

    tab.at("F3", through="I", label_span=3)
    tab.section("Key figures")
    tab.result("Cheapest in the first year", meter_with_least(totals["total"]), name="Cheapest_meter")
    tab.result("Its saving against the baseline", COST(f"-MIN({totals['budget']})"), MONEY, name="First_year_saving")
    tab.result("Cheapest over ten years", meter_with_least(years["year_10"]), name="Cheapest_over_ten_years")
    tab.result("Lowest cost of wrong decisions", meter_with_least(risks["cost"]))
    label = "Cheapest in the first year, each at its lowest cost"
    tab.result(label, meter_with_least("Lowest_total_costs"), name="Lowest_cost_meter")


def example_inputs(tab: Tab) -> None:
    tab.example_inputs(
        *("Units_per_day", "Days_per_year", "Unit_cost", "False_reject_cost", "False_accept_cost"),
        *("Part_lower_limit", "Part_upper_limit", "Part_mean", "Part_sigma", "Meter_prices", "Meter_uncertainties"),
        name="Cost_example_inputs",
    )


def chart(tab: Tab, risks: Table) -> None:
    series = [risks.series("name", key) for key in ("reject_cost", "accept_cost")]
    tab.section("Cost of wrong decisions in a year", new_page=True)
    tab.chart(Chart("Cost of wrong decisions", "Equipment", "Cost a year", series, kind="bar", y_format="$#,##0"))


def input_check(tab: Tab, meters: Table) -> None:
    costs = ("Unit_cost", "False_reject_cost", "False_accept_cost")
    tab.input_check(
        *numbers("Units_per_day", "Days_per_year", *costs, "Part_lower_limit", "Part_upper_limit"),
        *numbers("Part_mean", "Part_sigma", "PFA_target", "Baseline_meter"),
        *positive("Units_per_day", "Days_per_year", "Part_sigma"),
        *not_negative(*costs),
        *fractions("PFA_target"),
        below("Part_lower_limit", "Part_upper_limit"),
        (
            f'COUNTIF({meters["state"]}, "incomplete") > 0',
            "Each meter needs a name, and numbers for its price and uncertainty.",
        ),
        ("MIN(Meter_prices) < 0", "Meter_prices cannot be negative."),
        whole("Baseline_meter", 1, len(METERS)),
        ('INDEX(Meter_names, Baseline_meter) = ""', "Baseline_meter points to an empty row."),
        far_process(
            "Part_mean", "Part_lower_limit", "Part_upper_limit", "SQRT(Part_sigma^2 + MAX(Meter_uncertainties)^2)"
        ),
        ("MIN(Meter_uncertainties) <= 0", "Meter_uncertainties must be above zero."),
        name=COST.name,
    )
