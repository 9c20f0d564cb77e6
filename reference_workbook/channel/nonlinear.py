"""Non-linear: carry the channel's uncertainty through a square-root or logarithmic module."""

from reference_workbook.channel.checks import (
    block_check,
    filled_but_not_positive,
    first_bad_row,
    if_used,
    repeat_input_check,
    row_check,
)
from reference_workbook.channel.terms import SIGN_PROBLEM
from reference_workbook.channel.vocabulary import BIASES, SIGNED, SIZE
from reference_workbook.kit import (
    Chart,
    Column,
    Tab,
    Table,
    above,
    any_number,
    any_text,
    between,
    one_of,
    optional,
    row_numbers,
)
from reference_workbook.kit.checks import (
    CHECKED,
    choice,
    is_among,
    is_not_among,
    numbers,
    only_if,
    too_large_a_factor,
    within,
)

WIDTHS = {"A": 11, "B": 26, "C:I": 14, "J": 28}
TRANSFERS = ("square root", "logarithmic", "none")
BASES = ("span", "reading")
KINDS = ("random", *BIASES)
DOWNSTREAM_ROWS = 8
TENTHS = range(0, 101, 10)


def value(formula: str) -> str:
    return if_used("Nonlinear_check", formula)


def write(tab: Tab) -> None:
    tab.marked_title(
        "Through a non-linear module",
        '="The terms of the channel are upstream of this module. Condition: " & IFERROR(Condition, "") & "."',
    )
    tab.print_setup(one_page=True)
    repeat_input_check(tab)
    tab.at("A4", label_span=2)
    module(tab)
    check_row = tab.row
    tab.skip()
    downstream = downstream_terms(tab)
    tab.section("At each tenth of the output range, in % span")
    points = propagation(tab, list(TENTHS), "Propagated")
    tab.section("At the operating point")
    propagation(tab, [value("Operating_point")], "Operating")
    notes(tab)
    chart(tab, points)
    tab.at(f"A{check_row}", label_span=2)
    input_check(tab, downstream)


def module(tab: Tab) -> None:
    tab.section("The module")
    tab.input("Transfer function", "Transfer_function", "none", one_of(*TRANSFERS), note="none: a linear channel")
    note, unused = (
        "Of a logarithmic module's range",
        ('Transfer_function <> "logarithmic"', "by this transfer function"),
    )
    tab.input("Decades", "Decades", None, optional(between(1, 12)), note=note, ignored=unused)
    note = "reading: the percentages are of the input reading, as a radiation detector's often are"
    tab.input("Upstream terms are a share of", "Upstream_basis", BASES[0], one_of(*BASES), note=note)
    tab.input("Operating point", "Operating_point", None, optional(between(0, 100)), note="% of the output span")
    offset = value('IF(Transfer_function = "logarithmic", 100 / (10 ^ Decades - 1), 0)')
    tab.result("Reading at the bottom of the range", offset, name="Input_offset", note="% of the input span")


def downstream_terms(tab: Tab) -> Table:
    def derived(heading: str, key: str, formula: str, format: str) -> Column:
        return Column(heading, key, CHECKED.in_row(is_empty, if_module(formula)), format=format)

    def if_module(formula: str) -> str:
        return f'IF(Nonlinear_check = "OK", {formula}, "")'

    is_empty = "COUNTBLANK([@name:kind]) = 4"
    problems = [
        ('TRIM([@name]) = ""', "needs a name."),
        ("NOT(ISNUMBER([@value]))", "needs a number."),
        (filled_but_not_positive("[@sigma]"), "needs a sigma above zero."),
        too_large_a_factor("[@sigma]", "has a sigma"),
        (is_not_among("[@kind]", KINDS), "needs a kind from the list."),
        SIGN_PROBLEM,
    ]
    size = "AT_TWO_SIGMA([@value], [@sigma])"
    tab.section("Downstream terms, in % of the output span")
    table = tab.table(
        row_numbers(DOWNSTREAM_ROWS),
        Column("Term", "name", rule=any_text(60), name="Downstream_names", align="left"),
        Column("Value", "value", rule=any_number(), name="Downstream_values"),
        Column("Sigma", "sigma", rule=above(0), name="Downstream_sigmas", align="center"),
        Column("Kind", "kind", rule=one_of(*KINDS), name="Downstream_kinds", align="left"),
        derived("Random, 2σ", "random", f'IF([@kind] = "random", {size}, 0)', SIZE),
        derived("Bias +", "up", f"BIAS_UP([@kind], {size})", SIGNED),
        derived("Bias −", "down", f"BIAS_DOWN([@kind], {size})", SIGNED),
        row_check("Downstream term", is_empty, problems, span=2),
    )
    tab.name("Downstream_table", f"B{table.top}:E{table.bottom}")
    tab.note("Include the module's own terms. They count in every condition. Enter dependent terms as one: their sum.")
    tab.result("Downstream random, SRSS", value(f"SQRT(SUMSQ({table['random']}))"), SIZE, name="Downstream_random")
    tab.result("Downstream bias +", value(f"SUM({table['up']})"), SIGNED, name="Downstream_bias_plus")
    tab.result("Downstream bias −", value(f"SUM({table['down']})"), SIGNED, name="Downstream_bias_minus")
    return table


def propagation(tab: Tab, outputs: list[float | str], prefix: str) -> Table:
    """The columns are named by the prefix: Propagated_plus, Operating_plus."""

    def change(signal: str, step: str) -> str:
        return f"OUTPUT_CHANGE(Transfer_function, {signal}, {step}, Decades, Input_offset)"

    def column(heading: str, key: str, formula: str, name: str = "") -> Column:
        return Column(heading, key, value(formula), format=SIGNED, name=f"{prefix}_{name}" if name else None)

    def side(sign: str, mark: str, word: str) -> list[Column]:
        bias = f"[@scale] * Bias_{word}"
        total = f"""[@bias_{word}] + Downstream_bias_{word}
            {sign} SQRT(SUMSQ([@random_{word}], Downstream_random))"""
        return [
            column(f"Bias {mark}", f"bias_{word}", change("[@input]", bias)),
            column(
                f"Random {mark}", f"random_{word}", change(f"[@input] + {bias}", f"{sign}[@scale] * Channel_random")
            ),
            column(f"Total {mark}", word, total, word),
        ]

    signal = value("INPUT_FOR(Transfer_function, [@output], Decades, Input_offset)")
    scale = value('IF(Upstream_basis = "span", 1, ([@input] + Input_offset) / 100)')
    return tab.table(
        Column("Output", "output", values=outputs, align="center"),
        Column("Input", "input", signal, format="0.0000", name=f"{prefix}_input"),
        Column("Share of the terms", "scale", scale, format="0.00%"),
        *side("+", "+", "plus"),
        *side("-", "−", "minus"),
    )


def notes(tab: Tab) -> None:
    tab.note(
        "The output is found at the true input, and with the channel's upper and lower bounds added. The part of each "
        "change that the bias alone would make stays a bias; the rest is random, and joins the downstream terms by "
        "SRSS. The module's input stops at 0 % and is not limited at 100 %. A calculated process effect keeps its one "
        "value over the whole range."
    )


def chart(tab: Tab, points: Table) -> None:
    def plotted(heading: str, key: str) -> Column:
        cell = points.at(key)
        return Column(heading, key, f"=IF(ISNUMBER({cell}), {cell}, 0)", format='+0.000;-0.000;"–"', faint=True)

    tab.section("Chart")
    top = tab.row
    data = tab.table(
        Column("Output", "output", values=TENTHS, align="center", faint=True),
        plotted("Total +", "plus"),
        plotted("Total −", "minus"),
    )
    series = [data.series("output", key, "line and points") for key in ("plus", "minus")]
    drawing = Chart("Uncertainty of the output", "True output (% span)", "Error (% span)", series, x_range=(0, 100))
    tab.chart(drawing, over=f"D{top}:J{top + 20}")


def input_check(tab: Tab, downstream: Table) -> None:
    block_check(
        tab,
        "Nonlinear_check",
        is_among("Transfer_function", ["none"]),
        choice("Transfer_function", TRANSFERS),
        *only_if('Transfer_function = "logarithmic"', *numbers("Decades"), within("Decades", 1, 12)),
        choice("Upstream_basis", BASES),
        *numbers("Operating_point"),
        within("Operating_point", 0, 100),
        first_bad_row("Downstream term", downstream["check"]),
        span=8,
    )
