"""Risk Calc & Curves: the tables under the charts, in columns G to N."""

from reference_workbook.decision_rules.checks import RISK, with_both_limits
from reference_workbook.decision_rules.formats import MULTIPLIER, QUANTITY, RATIO, RISK_PERCENT, WIDTH
from reference_workbook.kit import PASS_OR_FAIL, Column, Tab


def add_to(tab: Tab) -> None:
    tab.at("G64", through="N")
    lab_48_example(tab)
    sensitivity_by_ratio(tab)
    multipliers(tab)
    bias_impact(tab)


def of_tolerance(formula: str) -> str:
    return RISK(with_both_limits(formula))


def lab_48_example(tab: Tab) -> None:
    reading = "[@reading], [@lower], [@upper]"
    outcome = f"""=SWITCH(THREE_OUTCOMES({reading}, [@expanded] / 2, [@expanded]),
                          "PASS", "PASS ✓", "FAIL", "FAIL ✗", "POSSIBLE PASS")"""
    tab.section("Worked example from UKAS LAB 48: the trouble with simple acceptance", new_page=True)
    tab.table(
        Column("Lower limit", "lower", values=[1.5] * 5 + [-1] * 2, format="0.00"),
        Column("Upper limit", "upper", values=[1.9] * 5 + [1] * 2, format="0.00"),
        Column("Reading", "reading", values=[1.7, 1.75, 1.8, 1.85, 1.9, 0.5, 0.5], format="0.00"),
        Column("U (k = 2)", "expanded", values=[0.1] * 5 + [4, 20], format="0.00"),
        Column("Simple rule", "", f'=IF(IS_ACCEPTED({reading}, 0), "PASS", "FAIL")', colours=PASS_OR_FAIL),
        Column(
            "Specific PFA", "risk", f"=SPECIFIC_RISK({reading}, [@expanded] / 2)", format="0.00%", name="LAB48_risks"
        ),
        Column("Risk level", "", '=IF([@risk] <= 0.025, "low", IF([@risk] < 0.5, "raised", "high"))', align="center"),
        Column("3 outcomes", "", outcome, colours=PASS_OR_FAIL, name="LAB48_outcomes"),
    )
    tab.note(
        "The first five rows are example 13 of edition 5, the last two its appendix D. The three outcomes use w = U."
    )
    tab.note("Simple acceptance passes them all, even where the item is more likely to be out of tolerance than in.")


def sensitivity_by_ratio(tab: Tab) -> None:
    width = of_tolerance("MAX(0, DOBBERT_M([@ratio])) * Tolerance / [@ratio]")
    tab.section("PFA sensitivity by TUR, under simple acceptance")
    tab.table(
        Column("TUR", "ratio", values=[1, 1.1, 1.5, 2, 3, 4, 4.6, 5, 10, 19], format="0.0"),
        Column("Specific PFA at 0.9 T", "", "=SPECIFIC_RISK(0.9, -1, 1, 0.5 / [@ratio])", format=RISK_PERCENT, span=2),
        Column("Max specific", "", "=SPECIFIC_RISK(1, -1, 1, 0.5 / [@ratio])", format="0.00%"),
        Column("Max global", "", "=PFA_WORST_CASE([@ratio])", format="0.000%", name="Worst_global_PFA"),
        Column("Dobbert guard width", "", width, format=WIDTH, span=2),
        Column("Guard gone?", "", '=IF(DOBBERT_M([@ratio]) <= 0, "yes", "no")', align="center"),
    )
    tab.note("The specific PFA is largest on the limit. The global PFA is the largest that any centred process gives.")


def multipliers(tab: Tab) -> None:
    levels = [0.5, 0.8, 0.85, 0.9, 0.95, 0.975, 0.97725, 0.99, 0.995, 0.999]
    tab.section("From conformance probability to guard-band multiplier", new_page=True)
    tab.table(
        Column("Conformance probability pc", "level", values=levels, format="0.000%", span=3),
        Column("Largest risk at each limit", "", "=1 - [@level]", format="0.000%", span=3),
        Column("Multiplier r", "", "=NORM.S.INV([@level]) / 2", format=MULTIPLIER, span=2),
    )
    tab.note("r = NORM.S.INV(pc) / 2. Each limit moves inward by r × U.")


def bias_impact(tab: Tab) -> None:
    tab.section("Bias impact")
    tab.note("An illustration: the equipment reads high by the distance of the measured value from nominal.")
    tab.note("An item reads nominal + 0.8 T. It is judged with and without that bias taken off.")
    labels, formats = zip(*_BIAS_ROWS.items(), strict=True)
    tab.table(
        Column("Quantity", values=labels, span=4),
        Column("Without correction", values=_bias_column(is_corrected=False), format=formats, span=2),
        Column("With correction", values=_bias_column(is_corrected=True), format=formats, span=2),
    )
    top = tab.row - len(labels)
    tab.name("Known_bias", f"K{top}")
    tab.name("Uncorrected_PFA", f"K{top + labels.index('Total PFA')}")
    tab.name("Corrected_PFA", f"M{top + labels.index('Total PFA')}")
    first_decision = top + labels.index("Decision by simple acceptance")
    tab.colour(f"K{first_decision}:M{first_decision + 1}", PASS_OR_FAIL)


_BIAS_ROWS = {
    "Known bias": QUANTITY,
    "Reading of the item, uncorrected": QUANTITY,
    "Measurement error, from nominal": QUANTITY,
    "TUR": RATIO,
    "Lower specification limit": QUANTITY,
    "Upper specification limit": QUANTITY,
    "Value that is judged": QUANTITY,
    "PFA at the lower limit": RISK_PERCENT,
    "PFA at the upper limit": RISK_PERCENT,
    "Total PFA": RISK_PERCENT,
    "Decision by simple acceptance": "General",
    "Decision with a 2.5 % guard band": "General",
    "PFA removed by the correction": "0.0000%",
}


def _bias_column(is_corrected: bool) -> list[str | None]:
    """The formulas beside `_BIAS_ROWS`, in the same order."""
    error = "(0.8 * Tolerance - Known_bias)" if is_corrected else "0.8 * Tolerance"

    def uncorrected_only(formula: str) -> str | None:
        return None if is_corrected else of_tolerance(formula)

    def decision(guard: str) -> str:
        is_accepted = f"IS_ACCEPTED(Nominal + {error}, Lower_tolerance, Upper_tolerance, {guard})"
        return RISK.verdict(with_both_limits(f'IF({is_accepted}, "PASS", "FAIL")', otherwise='""'))

    return [
        uncorrected_only("ABS(Measured_deviation)"),
        uncorrected_only("Nominal + 0.8 * Tolerance"),
        of_tolerance(error),
        "=Test_uncertainty_ratio",
        of_tolerance("Lower_tolerance"),
        of_tolerance("Upper_tolerance"),
        of_tolerance(f"Nominal + {error}"),
        of_tolerance(f"NORM.S.DIST((Lower_deviation - {error}) / Std_uncertainty, TRUE)"),
        of_tolerance(f"NORM.S.DIST(({error} - Upper_deviation) / Std_uncertainty, TRUE)"),
        of_tolerance(f"SPECIFIC_RISK({error}, Lower_deviation, Upper_deviation, Std_uncertainty)"),
        decision(guard="0"),
        decision(guard="-NORM.S.INV(0.025) * Std_uncertainty"),
        uncorrected_only("Uncorrected_PFA - Corrected_PFA"),
    ]
