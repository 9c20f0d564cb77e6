"""JCGM 106 Validation: the workbook's own formulas, held against the standard and against each other."""

from reference_workbook.decision_rules.checks import RISK, with_both_limits, with_limit
from reference_workbook.decision_rules.formats import COUNT, MULTIPLIER, RISK_PERCENT, WIDTH
from reference_workbook.kit import BAD, GOOD, Book, Column, Tab, Table
from reference_workbook.kit.checks import InputCheck

SAMPLES, SAMPLES_ROW = 20_000, 53
AGREEMENT = {"AGREES": GOOD, "": BAD}
DIFFERENCE = "0.0E+00;-0.0E+00;0"
RISKS = ["Consumer's risk, PFA", "Producer's risk, PFR"]

RESISTOR = "Resistor_tolerance, Resistor_acceptance, Resistor_sigma, Resistor_uncertainty"
GUARD = "Resistor_tolerance - Resistor_acceptance"
PROCESS = f"-Resistor_tolerance, Resistor_tolerance, 0, Resistor_sigma, Resistor_uncertainty, {GUARD}, {GUARD}"


def add_to(book: Book) -> None:
    tab = book.tab("JCGM 106 Validation", widths={"A": 42, "B:F": 17})
    tab.title(
        "Validation against JCGM 106:2012", "Differences are rounded, so that noise in the last digits shows as 0."
    )
    top = tab.row
    tab.at(f"A{SAMPLES_ROW}")
    samples = halton_samples(tab)  # written first, for the tables above to count
    tab.at(f"A{top + 1}")
    resistor(tab)
    global_risks(tab)
    four_methods(tab, samples)
    identities(tab)
    first_tab_recomputed(tab)
    guard_band_by_ratio(tab)
    tab.print_setup(f"A1:F{tab.row}", one_page=True)


def status(condition: str, check: InputCheck | None = None) -> Column:
    agreement = f'IF({condition}, "AGREES", "DIFFERS")'
    return Column("Status", "", check.verdict(agreement) if check else f"={agreement}", colours=AGREEMENT)


def resistor(tab: Tab) -> None:
    tab.section("The resistors of clause 9.5.3: 1500 Ω nominal, and a centred process")
    tab.result("Tolerance, ±", 0.2, "0.00", name="Resistor_tolerance", unit="Ω")
    tab.result("Acceptance limits, ±", 0.18, "0.00", name="Resistor_acceptance", unit="Ω")
    tab.result("Process standard deviation u₀", 0.12, "0.00", name="Resistor_sigma", unit="Ω")
    tab.result("Standard uncertainty u", 0.04, "0.00", name="Resistor_uncertainty", unit="Ω")


def global_risks(tab: Tab) -> None:
    ours = [f"=PFA_L({PROCESS})", f"=PFR_L({PROCESS})"]
    integrals = [f"=CONSUMER_RISK_INTEGRAL({RESISTOR})", f"=PRODUCER_RISK_INTEGRAL({RESISTOR})"]
    tab.section("Global risks of the resistors")
    tab.table(
        Column("Quantity", values=RISKS),
        Column("This workbook", "ours", values=ours, format="0.0000000%", name="Resistor_risks"),
        Column("Direct integral", "integral", values=integrals, format="0.0000000%"),
        Column("JCGM prints", "printed", values=[0.01, 0.07], format="0%"),
        Column("Difference", "difference", "=ROUND([@ours] - [@integral], 13)", format=DIFFERENCE),
        status("AND(ABS([@difference]) < 1E-10, ROUND([@ours], 2) = [@printed])"),
    )


def four_methods(tab: Tab, samples: Table) -> None:
    def share(good: int, accepted: int) -> str:
        return f"=COUNTIFS({samples['good']}, {good}, {samples['accepted']}, {accepted}) / ROWS({samples['good']})"

    tab.section("The same risks by each bivariate rule, and by counting samples")
    spread = "SQRT(Resistor_sigma^2 + Resistor_uncertainty^2)"
    x = tab.result("Tolerance, in deviations of the true values", "=Resistor_tolerance / Resistor_sigma", MULTIPLIER)
    y = tab.result("Acceptance, in deviations of the readings", f"=Resistor_acceptance / {spread}", MULTIPLIER)
    rho = tab.result("Correlation of true value and reading", f"=Resistor_sigma / {spread}", MULTIPLIER)
    tab.skip()
    rules = ["BIVARIATE_PRECISE", "BIVARIATE_NORMCDF", "BIVAR"]
    good_and_accepted = [
        f"={rule}({x}, {y}, {rho}) - {rule}(-{x}, {y}, {rho}) - {rule}({x}, -{y}, {rho}) + {rule}(-{x}, -{y}, {rho})"
        for rule in rules
    ]
    false_accept = [f"=NORMAL_BETWEEN(-{y}, {y}) - [@both]"] * len(rules)
    false_reject = [f"=NORMAL_BETWEEN(-{x}, {x}) - [@both]"] * len(rules)
    labels = ["BIVARIATE_PRECISE (used for all risks)", "BIVARIATE_NORMCDF (6 points)", "BIVAR (5 terms)"]
    percent = "0.0000000%"
    tab.table(
        Column("Method", values=[*labels, f"{SAMPLES:,} Halton samples, listed below"]),
        Column("Good, accepted", "both", values=[*good_and_accepted, share(good=1, accepted=1)], format=percent),
        Column("PFA", "pfa", values=[*false_accept, share(good=0, accepted=1)], format=percent, name="Compared_PFA"),
        Column("PFR", "pfr", values=[*false_reject, share(good=1, accepted=0)], format=percent, name="Compared_PFR"),
        Column("Error in PFA", "", "=ROUND([@pfa] - INDEX(Resistor_risks, 1), 11)", format=DIFFERENCE),
        Column("Error in PFR", "", "=ROUND([@pfr] - INDEX(Resistor_risks, 2), 11)", format=DIFFERENCE),
    )
    tab.note("The two short rules are coarse at the high correlations of calibration, so no risk here relies on them.")


def identities(tab: Tab) -> None:
    rows = [
        ("Cm = (TU − TL) / 4u", "=2 * Resistor_tolerance / (4 * Resistor_uncertainty)", 2.5),
        ("Cp = (TU − TL) / 6u₀", "=2 * Resistor_tolerance / (6 * Resistor_sigma)", "=5 / 9"),
        ("Multiplier r = (TU − AU) / 2u", f"=({GUARD}) / (2 * Resistor_uncertainty)", 0.25),
        (
            "pc of clause 7.4, to two decimals",
            "=ROUND(NORMAL_BETWEEN((12.5 - 13.6) / 1.8, (16.3 - 13.6) / 1.8), 2)",
            0.66,
        ),
    ]
    labels, computed, expected = zip(*rows, strict=True)
    tab.section("Identities in closed form")
    tab.table(
        Column("Quantity", values=labels),
        Column("Computed", "computed", values=computed, format=MULTIPLIER),
        Column("Expected", "expected", values=expected, format=MULTIPLIER),
        Column("Difference", "difference", "=ROUND([@computed] - [@expected], 13)", format=DIFFERENCE),
        status("[@difference] = 0"),
    )
    tab.note("Clause 7.4 has a reading of 13.6 with u = 1.8, between limits of 12.5 and 16.3.")


def first_tab_recomputed(tab: Tab) -> None:
    above = with_limit("Upper", "ERFC((Upper_tolerance - Measured_value) / (Std_uncertainty * SQRT(2)))", "0")
    below = with_limit("Lower", "ERFC((Measured_value - Lower_tolerance) / (Std_uncertainty * SQRT(2)))", "0")
    recomputed = [
        with_both_limits("Upper_tolerance / 2 - Lower_tolerance / 2"),
        with_both_limits("(Upper_tolerance - Lower_tolerance) / 4 / Std_uncertainty"),
        f"({above} + {below}) / 2",
    ]
    formats = [WIDTH, MULTIPLIER, RISK_PERCENT]
    difference = RISK("""IF(ISNUMBER([@again]), ROUND(([@shown] - [@again]) / MAX([@again], 1E-290), 11),
                            IF([@shown] = [@again], 0, "n/a"))""")
    tab.section("The first tab, recomputed from its inputs")
    tab.table(
        Column("Quantity", values=["Half-width T", "TUR", "Out of tolerance, at the measured value"]),
        Column("First tab", "shown", values=["=Tolerance", "=Test_uncertainty_ratio", "=Specific_PFA"], format=formats),
        Column("Recomputed", "again", values=[RISK(formula) for formula in recomputed], format=formats),
        Column("Relative error", "difference", difference, format=DIFFERENCE),
        status("[@difference] = 0", RISK),
    )


def guard_band_by_ratio(tab: Tab) -> None:
    tab.section("A guard band of 0.98 U against TUR, for T = 10")
    tab.table(
        Column("TUR", "ratio", values=[1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 10], format="0.00"),
        Column("u = T / (2 TUR)", "u", "=10 / (2 * [@ratio])", format=MULTIPLIER),
        Column("U = 2u", "expanded", "=2 * [@u]", format=MULTIPLIER),
        Column("0.98 U", "guard", "=0.98 * [@expanded]", format=MULTIPLIER),
        Column("Usable range", "", "=(10 - [@guard]) / 10", format="0.00%"),
        Column("PFA on the limit", "", "=SPECIFIC_RISK(10 - [@guard], -10, 10, [@u])", format=RISK_PERCENT),
    )


def halton_samples(tab: Tab) -> Table:
    true_value = "Resistor_sigma * [@item]"
    good = f"=IF(ABS({true_value}) <= Resistor_tolerance, 1, 0)"
    accepted = f"=IF(ABS({true_value} + Resistor_uncertainty * [@error]) <= Resistor_acceptance, 1, 0)"
    tab.section("Halton samples of the resistors, in standard deviations (not printed)")
    return tab.table(
        Column("Sample", "position", values=range(1, SAMPLES + 1), format=COUNT),
        Column("Item (base 2)", "item", "=NORM.S.INV(HALTON_BASE_2([@position]))", format="0.000000"),
        Column("Error (base 3)", "error", "=NORM.S.INV(HALTON_BASE_3([@position]))", format="0.000000"),
        Column("In tolerance", "good", good),
        Column("Accepted", "accepted", accepted),
    )
