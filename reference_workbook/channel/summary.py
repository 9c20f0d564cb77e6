"""Channel: the loop, its modules, and its uncertainty in each condition."""

from reference_workbook.channel.checks import failed, filled_but_not_positive, first_bad_row, row_check
from reference_workbook.channel.effects import VERDICTS
from reference_workbook.channel.terms import EFFECTS
from reference_workbook.channel.vocabulary import CONDITIONS, MODULE_ROWS, SIGNED, SIZE
from reference_workbook.channel.working import Steps
from reference_workbook.kit import Chart, Column, Tab, Table, above, any_text, one_of, row_numbers
from reference_workbook.kit.checks import (
    CHECKED,
    choice,
    entered,
    numbers,
    positive,
    texts,
)

WIDTHS = {"A": 6, "B": 26, "C:H": 15}
IS_EMPTY = "COUNTBLANK([@name:unit]) = 4"
UNIT = '=IFERROR(Engineering_unit & "", "")'
UNIT_FORMAT = "+0.000#;-0.000#;0.000"


def write(tab: Tab, steps: Steps) -> None:
    tab.print_setup(one_page=True)
    tab.marked_title(
        "Instrument channel uncertainty",
        "Shaded cells are inputs. List the modules here and their terms on the next tab.",
    )
    tab.at("A3", label_span=2)
    tab.example_switch(tab.true_or_false("I"))
    channel(tab)
    check_row = tab.row
    tab.skip()
    headline(tab)
    conditions = by_condition(tab, steps)
    modules = module_list(tab)
    by_module(tab, modules, steps)
    tab.skip()
    series = [conditions.series("condition", key) for key in ("plus", "minus")]
    tab.chart(Chart("Channel uncertainty", "Condition", "Error (% span)", series, kind="bar"), rows=16)
    tab.at(f"A{check_row}", label_span=2)
    input_check(tab, modules)


def channel(tab: Tab) -> None:
    tab.section("Channel")
    tab.input("Name", "Channel_name", None, any_text(80), span=6)
    tab.input("Calibrated span", "Calibrated_span", None, above(0), note="Upper range value less lower range value")
    tab.input("Engineering unit", "Engineering_unit", None, any_text(12))
    tab.input("Condition", "Condition", CONDITIONS[0], one_of(*CONDITIONS))


def headline(tab: Tab) -> None:
    def line(label: str, name: str, column: str, format: str = SIGNED, note: str = "") -> None:
        tab.result(label, CHECKED(f"INDEX({column}, Condition_number)"), format, name=name, unit="% span", note=note)

    tab.section("Result for the chosen condition, at 2 sigma")
    line("Channel uncertainty +", "Channel_plus", "Plus_by_condition", note="The indication may be this much too high")
    line("Channel uncertainty −", "Channel_minus", "Minus_by_condition", note="or this much too low")
    for mark, word in (("+", "plus"), ("−", "minus")):
        in_units = CHECKED(f"Channel_{word} * Calibrated_span / 100")
        tab.result(f"In engineering units {mark}", in_units, UNIT_FORMAT, name=f"Channel_{word}_units", unit=UNIT)
    line("Random part", "Channel_random", "Random_by_condition", SIZE, "Each dependent group added, then SRSS")
    line("Biases +", "Bias_plus", "Bias_plus_by_condition", note="Added by sign: opposite biases never cancel")
    line("Biases −", "Bias_minus", "Bias_minus_by_condition")
    equipment = CHECKED('IF(MTE_verdict = "PASS", Standard_verdict, MTE_verdict)')
    note = "The two M&TE checks of Instrument effects"
    tab.result("Test equipment", equipment, name="Equipment_verdict", colours=VERDICTS, unit=" ", note=note)


def by_condition(tab: Tab, steps: Steps) -> Table:
    def if_any_term(formula: str) -> str:
        return CHECKED(f'IF([@count] = 0, "no terms", {formula})')

    def summed(heading: str, key: str, template: str, name: str, format: str = SIGNED) -> Column:
        values = [if_any_term(template.format(table[key])) for table in steps.conditions]
        return Column(heading, key, values=values, format=format, name=name)

    counts = [CHECKED(f'COUNTIF({table["status"]}, "counts")') for table in steps.conditions]
    tab.section("Every condition, in % span")
    return tab.table(
        Column("Condition", "condition", values=CONDITIONS, name="Conditions", span=2),
        Column("Terms", "count", values=counts),
        summed("Random", "variance", "SQRT(SUM({}))", "Random_by_condition", SIZE),
        summed("Biases +", "up", "SUM({})", "Bias_plus_by_condition"),
        summed("Biases −", "down", "SUM({})", "Bias_minus_by_condition"),
        Column("Channel +", "plus", if_any_term("[@up] + [@variance]"), format=SIGNED, name="Plus_by_condition"),
        Column("Channel −", "minus", if_any_term("[@down] - [@variance]"), format=SIGNED, name="Minus_by_condition"),
    )


def module_list(tab: Tab) -> Table:
    problems = [
        ('TRIM([@name]) = ""', "needs a name."),
        (filled_but_not_positive("[@span]"), "needs a span above zero."),
        (filled_but_not_positive("[@limit]"), "needs a URL above zero."),
        ('AND([@span] = "", [@unit] <> "", [@unit] <> Engineering_unit)', "has its own unit, so needs a span."),
        (
            'AND([@limit] <> "", N([@limit]) < N(IF([@span] = "", Calibrated_span, [@span])))',
            "has a URL below its span.",
        ),
    ]
    tab.section("Modules")
    table = tab.table(
        row_numbers(MODULE_ROWS, name="Module_numbers"),
        Column("Module", "name", rule=any_text(40), name="Module_names", align="left"),
        Column("Span", "span", rule=above(0), name="Module_spans"),
        Column("URL", "limit", rule=above(0), name="Module_URLs"),
        Column("Unit", "unit", rule=any_text(12), name="Module_units", align="center"),
        row_check("Module", IS_EMPTY, problems, span=3),
    )
    tab.name("Module_table", f"B{table.top}:E{table.bottom}")
    tab.note("An empty span means the channel's. URL is the upper range limit: the widest span that can be set.")
    return table


def by_module(tab: Tab, modules: Table, steps: Steps) -> None:
    def column(heading: str, key: str, formula: str, format: str, name: str) -> Column:
        return Column(heading, key, CHECKED.in_row('[@name] = ""', formula), format=format, name=name)

    def total(key: str) -> str:
        return steps.chosen(f"SUMIF(Term_modules, [@no], {{{key}}})")

    span, limit = modules.at("span"), modules.at("limit")
    share = f"IF(Channel_random = 0, 0, {total('variance')} / Channel_random ^ 2)"
    tab.section("Each module in the chosen condition, in % span")
    tab.table(
        row_numbers(MODULE_ROWS),
        Column("Module", "name", f'=IFERROR(TRIM({modules.at("name")}), "")', align="left"),
        column("Span used", "span", f'IF({span} = "", Calibrated_span, {span})', "General", "Module_spans_used"),
        column("Turndown", "", f'IF({limit} = "", "", {limit} / [@span])', "0.00", "Module_turndowns"),
        column("Random", "", f"SQRT({total('in_module')})", SIZE, "Module_random"),
        column("Biases +", "", total("up"), SIGNED, "Module_bias_plus"),
        column("Biases −", "", total("down"), SIGNED, "Module_bias_minus"),
        column("Share of variance", "", share, "0.0%", "Module_shares"),
    )
    tab.note("Where a dependent group spans modules, the channel's random part exceeds the SRSS of the modules'.")


def input_check(tab: Tab, modules: Table) -> None:
    blocks = dict.fromkeys(effect.check for effect in EFFECTS.values())
    tab.input_check(
        *texts("Channel_name", "Engineering_unit"),
        *entered("Calibrated_span"),
        *numbers("Calibrated_span"),
        *positive("Calibrated_span"),
        choice("Condition", CONDITIONS),
        first_bad_row("Module", modules["check"]),
        *map(failed, (*blocks, "Term_table_check", "Nonlinear_check")),
    )
