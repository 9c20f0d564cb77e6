"""Terms: the table of uncertainty terms, each put in % span at 2 sigma and checked."""

from reference_workbook.channel import effects, process
from reference_workbook.channel.checks import filled_but_not_positive, first_bad_row, repeat_input_check, row_check
from reference_workbook.channel.vocabulary import APPLIES_IN, KINDS, MODULE_ROWS, ROLES, SIZE, TERM_ROWS, UNITS
from reference_workbook.channel.working import Steps, own
from reference_workbook.kit import (
    Column,
    Rule,
    Tab,
    Table,
    above,
    any_number,
    any_text,
    one_of,
    row_numbers,
    whole_number,
)
from reference_workbook.kit.checks import CHECKED, Problem, is_among, is_not_among, too_large_a_factor

INPUT_WIDTHS = {"A": 5, "B": 29, "C:D": 10, "E": 14, "F": 19, "G": 8, "H": 14, "I": 10, "J:K": 18, "L": 44}
WIDTHS = INPUT_WIDTHS | {"M": 10, "N": 16, "O": 10, "P": 60}
EFFECTS = effects.EFFECTS | process.EFFECTS
IS_EMPTY = "COUNTBLANK([@name:supersedes]) = 11"
SIGN_PROBLEM = (
    f"AND(N([@value]) < 0, {is_not_among('[@kind]', ['negative bias', 'signed bias'])})",
    "cannot be negative.",
)
NOTES = [
    "Value: type one, or leave it empty and name a result of the two effects tabs. An empty sigma means 2; every "
    "term, a bias too, is multiplied by 2 / sigma.",
    "Unit: % URL is multiplied by the module's turndown ratio, so 0.1 % URL at 5:1 is 0.5 % span. (The method's text "
    "says to divide, which is wrong.) Engineering units are those of the module's span.",
    "Kind: dependent terms with the same group are added before SRSS, across modules too. A negative bias may be "
    "typed with or without its sign. An unknown bias counts both ways, and a signed bias goes the way of its sign.",
    "Role: of a module's reference accuracy and setting tolerance, only the larger counts; in a tie, the accuracy.",
    "Supersedes: the names of the terms that this one includes, with semicolons between them. They are left out "
    "wherever this term applies.",
]


def write(tab: Tab, steps: Steps) -> None:
    tab.print_setup(landscape=True, one_page=True)
    tab.marked_title("Uncertainty terms", "Shaded cells are inputs.")
    repeat_input_check(tab)
    check_row = tab.row
    tab.skip()
    tab.paragraph(module_key())
    table = tab.table(row_numbers(TERM_ROWS), *inputs(), *results(steps), check(steps))
    tab.name("Term_table", f"B{table.top}:L{table.bottom}")
    tab.sheet.freeze_panes = f"C{table.top}"
    tab.skip()
    for note in NOTES:
        tab.note(note)
    tab.at(f"A{check_row}", through="L", label_span=2)
    table_check(tab, table)


def module_key() -> str:
    """Which number is which module, without a trip to the first tab."""
    names = {number: f"INDEX(Module_names, {number})" for number in range(1, MODULE_ROWS + 1)}
    entries = (f'IF({name} = "", "", "    {number} " & {name})' for number, name in names.items())
    return f'="Modules:" & IFERROR({" & ".join(entries)}, "")'


def inputs() -> list[Column]:
    def column(heading: str, key: str, name: str, rule: Rule) -> Column:
        return Column(heading, key, rule=rule, name=name, align="center" if key in centred else "left")

    centred = ("module", "value", "sigma")
    return [
        column("Term", "name", "Term_names", any_text(60)),
        column("Module", "module", "Term_modules", whole_number(1, MODULE_ROWS)),
        column("Value", "value", "Term_values", any_number()),
        column("Or calculated", "calculated", "Term_calculated", one_of(*EFFECTS)),
        column("Unit", "unit", "Term_units", one_of(*UNITS)),
        column("Sigma", "sigma", "Term_sigmas", above(0)),
        column("Kind", "kind", "Term_kinds", one_of(*KINDS)),
        column("Group", "group", "Term_groups", any_text(30)),
        column("Applies in", "conditions", "Term_conditions", one_of(*APPLIES_IN)),
        column("Role", "role", "Term_roles", one_of(*ROLES)),
        column("Supersedes", "supersedes", "Term_supersedes", any_text()),
    ]


def of_effect(field: str) -> str:
    """The result, or the check, of the effect that this row names."""
    cases = ", ".join(f'"{word}", {getattr(effect, field)}' for word, effect in EFFECTS.items())
    return f"SWITCH([@calculated], {cases})"


def results(steps: Steps) -> list[Column]:
    size = f"""AT_TWO_SIGMA(IF([@calculated] = "", [@value], {of_effect("result")}), [@sigma])
        * SWITCH([@unit], "% span", 1, "% URL", INDEX(Module_turndowns, [@module]),
                 "engineering units", 100 / INDEX(Module_spans_used, [@module]))"""
    status = steps.chosen(own("{status}"))
    share = f"IF(Channel_random = 0, 0, {steps.chosen(own('{variance}'))} / Channel_random ^ 2)"
    return [
        Column("% span at 2σ", "size", CHECKED.in_row(IS_EMPTY, size), format=SIZE, name="Term_sizes"),
        Column("In the chosen condition", "", CHECKED.in_row(IS_EMPTY, status), name="Term_statuses", align="center"),
        Column("Share of variance", "", CHECKED.in_row(IS_EMPTY, share), format='0.0%;;"–"', name="Term_shares"),
    ]


def check(steps: Steps) -> Column:
    keys = steps.keys
    is_alone = f'AND([@kind] = "dependent", COUNT_EQUAL({keys["group"]}, {own(keys["group"])}) = 1)'
    problems = [*naming_problems(keys), *value_problems(), *kind_problems(), *superseding_problems(keys)]
    return row_check(
        "Term", IS_EMPTY, problems, ok=f'IF({is_alone}, "OK, but alone in its group", "OK")', name="Term_checks"
    )


def naming_problems(keys: Table) -> list[Problem]:
    return [
        ('TRIM([@name]) = ""', "needs a name."),
        ('ISNUMBER(FIND(";", [@name]))', "cannot have a semicolon in its name."),
        (f"COUNT_EQUAL({keys['key']}, {own(keys['key'])}) > 1", "has the same name as another term."),
        ("NOT(ISNUMBER(MATCH([@module], Module_numbers, 0)))", f"needs a module number from 1 to {MODULE_ROWS}."),
        ('TRIM(INDEX(Module_names, [@module])) = ""', "is in a module that has no name."),
    ]


def value_problems() -> list[Problem]:
    is_calculated = '[@calculated] <> ""'
    takes_any_percentage = is_among("[@calculated]", ["drift", "temperature"])
    return [
        (f'AND({is_calculated}, [@value] <> "")', "has both a value and a calculated effect."),
        ('AND([@calculated] = "", NOT(ISNUMBER([@value])))', "needs a number as its value."),
        (f"AND({is_calculated}, {is_not_among('[@calculated]', list(EFFECTS))})", "names an unknown effect."),
        (f'IF({is_calculated}, {of_effect("check")} <> "OK", FALSE)', "names an effect whose inputs are not complete."),
        (is_not_among("[@unit]", UNITS), "needs a unit from the list."),
        (
            f'AND({is_calculated}, [@unit] <> "% span", NOT(AND([@unit] = "% URL", {takes_any_percentage})))',
            "names an effect that is not in that unit.",
        ),
        ('AND([@unit] = "% URL", INDEX(Module_URLs, [@module]) = "")', "is in % URL, but its module has no URL."),
        (filled_but_not_positive("[@sigma]"), "needs a sigma level above zero."),
        too_large_a_factor("[@sigma]", "has a sigma"),
    ]


def kind_problems() -> list[Problem]:
    is_process_effect = is_among("[@calculated]", list(process.EFFECTS))
    is_two_sided = is_among("[@kind]", ["random", "dependent", "unknown bias"])
    return [
        (is_not_among("[@kind]", KINDS), "needs a kind from the list."),
        SIGN_PROBLEM,
        (
            f"AND({is_process_effect}, {is_not_among('[@kind]', ['signed bias', 'unknown bias'])})",
            "must be a signed or an unknown bias.",
        ),
        ('AND([@kind] = "dependent", TRIM([@group]) = "")', "is dependent, and needs a group."),
        ('AND([@kind] <> "dependent", TRIM([@group]) <> "")', "has a group, but is not dependent."),
        (is_not_among("[@conditions]", APPLIES_IN), "needs its conditions from the list."),
        (f'AND([@role] <> "", {is_not_among("[@role]", ROLES)})', "has an unknown role."),
        (f'AND([@role] <> "", OR({is_process_effect}, NOT({is_two_sided})))', "has a role, but is one-sided."),
        (
            'IF([@role] = "", FALSE, COUNTIFS([module], [@module], [role], [@role]) > 1)',
            "shares its role with another term of its module.",
        ),
    ]


def superseding_problems(keys: Table) -> list[Problem]:
    names, listed = keys["key"], own(keys["supersedes"])
    count = f'LEN({listed}) - LEN(SUBSTITUTE({listed}, ";", "")) - 1'
    is_superseded = f"ISNUMBER(FIND({own(names)}, CONCAT({keys['supersedes']})))"
    return [
        ('TRIM([@supersedes]) = ""', "OK"),
        (
            f"COUNT_LISTED({listed}, {names}, [no], 0) <> {count}",
            "supersedes a term that does not exist, or one twice.",
        ),
        (f"ISNUMBER(FIND({own(names)}, {listed}))", "supersedes itself."),
        # Every circle, however long, has a superseded term that points down the table.
        (
            f"AND({is_superseded}, COUNT_LISTED({listed}, {names}, [no], [@no]) > 0)",
            "is superseded too, so may supersede only terms above it.",
        ),
    ]


def table_check(tab: Tab, table: Table) -> None:
    applying = 'COUNTIF(Term_conditions, "all") + COUNTIF(Term_conditions, "*" & Condition & "*")'
    tab.input_check(
        first_bad_row("Term", table["check"]),
        (f"IFERROR({applying}, 0) = 0", "No term applies in the chosen condition."),
        name="Term_table_check",
        label="Check of this table",
    )
