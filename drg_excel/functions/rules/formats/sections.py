"""A whole format code: which of its sections shows a value, and whether with a minus sign."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Final, NamedTuple, Protocol

from drg_excel.functions.rules.formats.decimals import DecimalLayout, GeneralLayout, ScientificLayout
from drg_excel.functions.rules.formats.fractions import FractionLayout
from drg_excel.functions.rules.formats.moments import MomentLayout
from drg_excel.functions.rules.formats.tokens import FormatToken, FormatTokenKind, invalid, positions, split_sections

_LONGEST_CODE: Final = 255
_COMPARISONS: Final = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}
_CONDITION: Final = r"(?a)(<[=>]?|>=?|=) *([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?) *"
_GENERAL: Final = [FormatToken(FormatTokenKind.GENERAL, "General")]
_MOMENT_KINDS: Final = {FormatTokenKind.DATE, FormatTokenKind.ELAPSED, FormatTokenKind.HALF_DAY}


class FormatLayout(Protocol):
    def show(self, number: float, sign: str) -> str:
        """The number's size, after the given sign."""

    def size_shown(self, number: float) -> float | None:
        """The size that "precision as displayed" keeps; None if it keeps all. Raises Failure where that is unknown."""


class SectionCondition(NamedTuple):
    comparison: str
    bound: float

    def holds(self, number: float) -> bool:
        return bool(_COMPARISONS[self.comparison](number, self.bound))

    @property
    def is_for_negatives(self) -> bool:
        return self == ("<", 0) or (self.comparison in ("<", "<=", "=") and self.bound < 0)


class FormatSection(NamedTuple):
    condition: SectionCondition | None
    layout: FormatLayout
    minus: str
    """Empty in a section for negative numbers only, which must write its own sign."""


@dataclass(frozen=True)
class NumberFormat:
    sections: list[FormatSection]
    text_section: list[FormatToken] | None

    def show_number(self, number: float) -> str:
        _, layout, minus = self._section_for(number)
        return layout.show(number, minus if number < 0 else "")

    def as_displayed(self, number: float) -> float | None:
        """The number with only the digits that are shown; None if the format leaves it alone. Raises Failure."""
        size = self._section_for(number).layout.size_shown(number)
        return -size if size and number < 0 else size

    def _section_for(self, number: float) -> FormatSection:
        for section in self.sections:
            if section.condition is None or section.condition.holds(number):
                return section
        raise invalid("has no section for this number")

    def show_text(self, text: str) -> str:
        if self.text_section is None:
            return text
        return "".join(
            text if token.kind in (FormatTokenKind.TEXT, FormatTokenKind.GENERAL) else token.text
            for token in self.text_section
        )


@lru_cache(maxsize=1024)
def parse_format(code: str) -> NumberFormat:
    if len(code) > _LONGEST_CODE:
        raise invalid(f"is longer than {_LONGEST_CODE} characters")
    sections = split_sections(code)
    if len(sections) > 4:
        raise invalid("has more than four sections")
    for_text = len(sections) == 4 or positions(sections[-1], FormatTokenKind.TEXT)
    text_section = _text_section(sections.pop()) if for_text else None
    return NumberFormat(_number_sections(sections or [_GENERAL]), text_section)


def _text_section(tokens: list[FormatToken]) -> list[FormatToken]:
    if any(token.kind in (*_MOMENT_KINDS, FormatTokenKind.DIGIT, FormatTokenKind.EXPONENT) for token in tokens):
        raise invalid("mixes text with a number")
    return _shown(tokens)


def _number_sections(sections: list[list[FormatToken]]) -> list[FormatSection]:
    """Without conditions of their own, the sections are for positive numbers, negative ones and zero."""
    first, second, third = [*map(_condition, sections), None, None][:3]
    layouts = [_layout(tokens) for tokens in sections]
    if third:
        raise invalid("has a condition in its third section")
    if len(layouts) == 1:
        if not first:
            return [FormatSection(None, layouts[0], "-")]
        layouts.append(GeneralLayout(_GENERAL))
    first = first or SectionCondition(">=" if len(layouts) == 2 and not second else ">", 0)
    only_negatives_remain = first.comparison in (">", ">=") and first.holds(0)
    if not second and (len(layouts) == 3 or only_negatives_remain):
        second = SectionCondition("<", 0)
    return [
        FormatSection(condition, layout, "" if condition and condition.is_for_negatives else "-")
        for condition, layout in zip((first, second, None), layouts, strict=False)
    ]


def _condition(tokens: list[FormatToken]) -> SectionCondition | None:
    texts = [token.text for token in tokens if token.kind is FormatTokenKind.CONDITION]
    if not texts:
        return None
    found = re.fullmatch(_CONDITION, texts[0])
    if not found or len(texts) > 1:
        raise invalid(f"has a faulty condition [{texts[-1]}]")
    return SectionCondition(found[1], float(found[2]))


def _layout(section: list[FormatToken]) -> FormatLayout:
    tokens = _shown(section)
    kinds = {token.kind for token in tokens}
    if FormatTokenKind.TEXT in kinds:
        _text_section(tokens)
        return GeneralLayout(_GENERAL)
    if kinds & _MOMENT_KINDS:
        return MomentLayout(tokens, next((token.text for token in section if token.kind is FormatTokenKind.LOCALE), ""))
    if FormatTokenKind.GENERAL in kinds and FormatTokenKind.DIGIT in kinds:
        raise invalid("mixes General with digits")
    if FormatTokenKind.EXPONENT in kinds:
        return ScientificLayout(tokens)
    if FormatTokenKind.DIGIT in kinds:
        return FractionLayout(tokens) if FormatTokenKind.SLASH in kinds else DecimalLayout(tokens)
    # A colour or a condition alone leaves the number as it is.
    return GeneralLayout(_GENERAL if section and not tokens else tokens)


def _shown(tokens: list[FormatToken]) -> list[FormatToken]:
    return [
        token
        for token in tokens
        if token.kind not in (FormatTokenKind.COLOUR, FormatTokenKind.CONDITION, FormatTokenKind.LOCALE)
    ]
