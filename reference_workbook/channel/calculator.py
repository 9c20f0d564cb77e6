"""A block that works out one effect from a few inputs. With all its numbers empty, it is not used."""

from collections.abc import Sequence
from typing import NamedTuple

from reference_workbook.channel.checks import block_check, if_used
from reference_workbook.channel.vocabulary import SIZE
from reference_workbook.kit import Rule, Tab, one_of, optional
from reference_workbook.kit.checks import (
    Problem,
    choice,
    numbers,
)


class Effect(NamedTuple):
    """A result that a term may take as its value, and the check cell of its block."""

    result: str
    check: str


class Calculator:
    def __init__(self, tab: Tab, heading: str, check_name: str) -> None:
        self._tab, self._check_name = tab, check_name
        self._numbers: list[str] = []
        self._choices: list[Problem] = []
        tab.section(heading)

    def number(self, label: str, name: str, rule: Rule, unit: str, note: str = "") -> None:
        self._numbers.append(name)
        self._tab.input(label, name, None, optional(rule), unit=unit, note=note)

    def choice(self, label: str, name: str, choices: Sequence[str], note: str = "", default: str | None = None) -> None:
        """Only a choice of method has a default. A fact about the channel has none."""
        self._choices.append(choice(name, choices))
        self._tab.input(label, name, default, optional(one_of(*choices)), unit=" ", note=note)

    def check(self, *problems: Problem) -> None:
        """That each input so far is a number or a known choice, and then these."""
        is_unused = f"COUNTA({', '.join(self._numbers)}) = 0"
        all_problems = (*numbers(*self._numbers), *self._choices, *problems)
        block_check(self._tab, self._check_name, is_unused, *all_problems, span=3)

    def value(self, formula: str) -> str:
        return if_used(self._check_name, formula)

    def result(self, label: str, name: str, formula: str, unit: str, note: str = "", format: str = SIZE) -> None:
        self._tab.result(label, self.value(formula), format, name=name, unit=unit, note=note)
