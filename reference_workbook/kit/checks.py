"""Find bad inputs, and say what a cell shows while there is one: no number, and never a pass."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from reference_workbook.kit.spelling import quoted

Problem: TypeAlias = tuple[str, str]
"""For `Tab.input_check`: a condition, and what to say if it holds. The message may be a formula."""


def first_problem(*problems: Problem) -> str:
    """A formula that gives the message of the first condition that holds, or "OK".

    Later conditions are not evaluated, so each may rely on those before it.
    """
    formula = '"OK"'
    for condition, message in reversed(problems):
        formula = f"IF({condition}, {_words(message)}, {formula})"
    return f"={formula}"


def every_problem(*problems: Problem) -> str:
    """A formula that gives the messages of all the conditions that hold, or ""."""
    sentences = (f'IF({condition}, {_words(message)} & " ", "")' for condition, message in problems)
    return f"=TRIM({' & '.join(sentences)})"


def _words(message: str) -> str:
    return message[1:] if message.startswith("=") else quoted(message)


def blank_if(is_unused: str, formula: str) -> str:
    """For a table with unused rows."""
    return f'=IF({is_unused}, "", {formula.removeprefix("=")})'


@dataclass(frozen=True)
class InputCheck:
    """The named cell that checks some inputs. Calling it wraps a formula that is valid only if they are."""

    name: str

    def __call__(self, formula: str, otherwise: str = '"n/a"') -> str:
        return f'=IF({self.name} = "OK", {formula.removeprefix("=")}, {otherwise})'

    def in_row(self, is_unused: str, formula: str) -> str:
        return blank_if(is_unused, self(formula))

    def plotted(self, formula: str) -> str:
        """For chart data, where text would be drawn as zero."""
        return self(formula, otherwise="NA()")

    def verdict(self, formula: str) -> str:
        return self(formula, otherwise='"CHECK INPUTS"')

    def statement(self, formula: str) -> str:
        """For the sentence that is signed."""
        return self(formula, otherwise=f'"No statement can be made. " & {self.name}')


CHECKED = InputCheck("Input_check")
"""Every workbook has this one, over all its inputs."""


TOO_FINE = "lies beyond the 15 digits of the reading. Enter deviations from the nominal."


def verdict(formula: str) -> str:
    """For a verdict that rests on the inputs of every tab."""
    return CHECKED.verdict(formula)


def marked_statement(formula: str) -> str:
    """For the sentence that is signed, in a workbook that has `Tab.example_switch`."""
    return CHECKED.statement(f'IF(Example_inputs = "", "", Example_inputs & " ") & {formula.removeprefix("=")}')


def of_tabs(titles: Mapping[InputCheck, str]) -> list[Problem]:
    """Pass on what the checks of other tabs found, each after the title of its tab."""
    return [(f'{check.name} <> "OK"', f'="{title}: " & {check.name}') for check, title in titles.items()]


def is_among(cell: str, choices: Iterable[str]) -> str:
    """XMATCH, because MATCH would take "*" for any of the choices."""
    return f"ISNUMBER(XMATCH({cell}, {{{', '.join(map(quoted, choices))}}}))"


def is_not_among(cell: str, choices: Iterable[str]) -> str:
    return f"NOT({is_among(cell, choices)})"


def holds_other_than_numbers(cells: str) -> str:
    """Empty cells do not count."""
    return f"COUNTA({cells}) > COUNT({cells})"


def is_other_than_a_number(cell: str) -> str:
    """The same for one cell. Unlike COUNTA, it takes a million trials at once."""
    return f"NOT(OR(ISBLANK({cell}), ISNUMBER({cell})))"


def entered(*names: str) -> list[Problem]:
    return [(f"ISBLANK({name})", f"Enter {name}.") for name in names]


def written(*names: str) -> list[Problem]:
    """As `entered`, for text: spaces alone are not enough."""
    return [(f'TRIM({name}) = ""', f"Enter {name}.") for name in names]


def texts(*names: str) -> list[Problem]:
    """Anything that can stand in a sentence will do."""
    return [(f"ISERROR({name})", f"{name} must be text.") for name in names]


def truth_values(*names: str) -> list[Problem]:
    return [(f"NOT(ISLOGICAL({name}))", f"{name} must be TRUE or FALSE.") for name in names]


def numbers(*names: str) -> list[Problem]:
    return [(f"NOT(ISNUMBER({name}))", f"{name} must be a number.") for name in names]


def optional_numbers(*names: str) -> list[Problem]:
    return [(holds_other_than_numbers(name), f"{name} must be a number, or empty.") for name in names]


def number_ranges(*names: str) -> list[Problem]:
    return [(holds_other_than_numbers(name), f"{name} must hold only numbers.") for name in names]


def too_fine(uncertainty: str, reading: str) -> str:
    """Limits are judged on 15 digits, so a guard band beyond them would be rounded away."""
    return f"{uncertainty} < 1E-14 * ABS({reading})"


def too_large_a_factor(cell: str, called: str) -> Problem:
    """A 95 typed for k would all but remove the uncertainty. Student's factor for 95.45 % is at most 13.97."""
    return f"{cell} > 20", f"{called} above 20. Give a factor such as 2, not a probability."


def positive(*names: str) -> list[Problem]:
    return [(f"{name} <= 0", f"{name} must be above zero.") for name in names]


def not_negative(*names: str) -> list[Problem]:
    return [(f"{name} < 0", f"{name} cannot be negative.") for name in names]


def fractions(*names: str) -> list[Problem]:
    return [(f"OR({name} <= 0, {name} >= 1)", f"{name} must be between 0 % and 100 %.") for name in names]


def below(lower: str, upper: str) -> Problem:
    return f"{lower} >= {upper}", f"{lower} must be below {upper}."


def within(name: str, low: float, high: float) -> Problem:
    return f"OR({name} < {low}, {name} > {high})", f"{name} must be from {low} to {high}."


def agrees(name: str, formula: str, source: str) -> Problem:
    """For a result that users take for an input, and type over. Its own formula must not wait for the check."""
    condition = f"IF(ISNUMBER({name}), ABS({name} / ({formula}) - 1) > 1E-9, TRUE)"
    return condition, f"{name} disagrees with {source}, from which it is calculated."


def whole(name: str, low: int, high: int) -> Problem:
    condition = f"OR({name} < {low}, {name} > {high}, {name} <> INT({name}))"
    return condition, f"{name} must be a whole number from {low} to {high:,}."


def choice(name: str, choices: Iterable[str]) -> Problem:
    words = list(choices)
    return is_not_among(name, words), f"{name} must be one of: {', '.join(words)}."


def only_if(applies: str, *problems: Problem) -> list[Problem]:
    return [(f"IF({applies}, {condition}, FALSE)", message) for condition, message in problems]
