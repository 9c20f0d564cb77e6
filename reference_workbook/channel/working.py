"""Working: which terms count in each condition, and what each adds to the variance and the biases."""

from typing import NamedTuple

from reference_workbook.channel.checks import repeat_input_check
from reference_workbook.channel.vocabulary import CONDITIONS, ROLES, SIGNED, SIZE, TERM_ROWS
from reference_workbook.kit import Column, Tab, Table, row_numbers
from reference_workbook.kit.checks import CHECKED

WIDTHS = {"A": 5, "B": 32, "C:D": 10, "E": 17, "F:K": 12, "L": 42}
VARIANCE = "0.00000"


class Steps(NamedTuple):
    keys: Table
    conditions: list[Table]

    def chosen(self, template: str) -> str:
        """A formula for the chosen condition. In the template, {key} stands for a column of that condition's table."""
        formulas = (
            template.format_map({column.key: table[column.key] for _, column in table.placed})
            for table in self.conditions
        )
        return f"CHOOSE(Condition_number, {', '.join(formulas)})"


def own(column: str) -> str:
    """This row's entry in a column of another table."""
    return f"INDEX({column}, [@no])"


def write(tab: Tab) -> Steps:
    tab.marked_title("Working", "Nothing to enter here. Sizes are in % span at 2 sigma.")
    repeat_input_check(tab)
    tab.at("A4", label_span=2)
    tab.result("Number of the chosen condition", CHECKED("MATCH(Condition, Conditions, 0)"), name="Condition_number")
    keys = matching_keys(tab)
    return Steps(keys, [condition_table(tab, keys, condition) for condition in CONDITIONS])


def term_name() -> Column:
    return Column("Term", "name", f'=IFERROR(TRIM({own("Term_names")}), "")', align="left")


def matching_keys(tab: Tab) -> Table:
    def key(heading: str, name: str, column: str, span: int) -> Column:
        formula = f"""=LET(words, IFERROR(LOWER(TRIM({own(column)})), ""),
            IF(words = "", "", ";" & SUBSTITUTE(SUBSTITUTE(words, "; ", ";"), " ;", ";") & ";"))"""
        return Column(heading, name, formula, align="left", span=span, faint=True)

    tab.section("Names as they are matched: in lower case, between semicolons")
    return tab.table(
        row_numbers(TERM_ROWS),
        term_name(),
        key("Name", "key", "Term_names", 3),
        key("Dependent group", "group", "Term_groups", 2),
        key("Supersedes", "supersedes", "Term_supersedes", 5),
    )


def status() -> str:
    """Sizes that differ only by rounding are a tie, which the reference accuracy wins."""
    role, module = own("Term_roles"), own("Term_modules")
    accuracy, tolerance = (f'Term_modules, {module}, Term_roles, "{name}", [stands], 1' for name in ROLES)
    excess = f"ROUND(SUMIFS(Term_sizes, {tolerance}) - SUMIFS(Term_sizes, {accuracy}), 12)"
    larger = f'IF(OR({excess} > 0, COUNTIFS({accuracy}) = 0), "{ROLES[1]}", "{ROLES[0]}")'
    return f"""IF([@applies] = 0, "does not apply", IF([@stands] = 0, "superseded",
        IF({role} = "", "counts", IF({role} = {larger}, "counts", "not the larger"))))"""


def condition_table(tab: Tab, keys: Table, condition: str) -> Table:
    def step(heading: str, key: str, formula: str, format: str = SIZE) -> Column:
        return Column(heading, key, CHECKED.in_row('[@name] = ""', formula), format=format)

    kind, conditions, group = own("Term_kinds"), own("Term_conditions"), keys.at("group")
    applies = f'IF(OR({conditions} = "all", ISNUMBER(SEARCH("{condition}", {conditions}))), 1, 0)'
    stands = f"IF(ISNUMBER(FIND({keys.at('key')}, CONCAT([supersedes]))), 0, [@applies])"
    supersedes = CHECKED.in_row('[@name] = ""', f'IF([@applies] = 1, {keys.at("supersedes")}, "")')
    partners = f"""SWITCH({kind}, "random", [@counted],
        "dependent", GROUP_SUM({keys["group"]}, {group}, [counted]), 0)"""
    in_module = f"""[@counted] * IF({kind} = "dependent",
        GROUP_SUM_IN_MODULE({keys["group"]}, {group}, Term_modules, {own("Term_modules")}, [counted]), [@partners])"""
    tab.section(f"The {condition} condition", new_page=True)
    table = tab.table(
        row_numbers(TERM_ROWS),
        term_name(),
        step("Applies", "applies", applies, "0"),
        step("Stands", "stands", stands, "0"),
        step("Status", "status", status(), "General"),
        step("Counted", "counted", f'IF([@status] = "counts", {own("Term_sizes")}, 0)'),
        step("With its group", "partners", partners),
        step("Variance", "variance", "[@counted] * [@partners]", VARIANCE),
        step("Within its module", "in_module", in_module, VARIANCE),
        step("Bias +", "up", f"BIAS_UP({kind}, [@counted])", SIGNED),
        step("Bias −", "down", f"BIAS_DOWN({kind}, [@counted])", SIGNED),
        Column("Supersedes here", "supersedes", supersedes, align="left", faint=True),
    )
    tab.note(
        "A term stands if it applies and no term that applies supersedes it. A dependent term's variance is its size "
        "times its group's sum, so a group's variances add up to the square of that sum."
    )
    return table
