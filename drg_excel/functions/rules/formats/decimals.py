"""Sections that show a number in decimal or scientific notation, or as General does."""

import re
from typing import Final

from drg_excel.functions.rules.formats.digits import Placeholders, rounded, rounded_size, split_digits
from drg_excel.functions.rules.formats.tokens import FormatToken, FormatTokenKind, invalid, positions, unsupported
from drg_excel.functions.rules.number_text import significant_digits

_GENERAL_WIDTH: Final = 11


class DecimalLayout:
    """Such as `#,##0.00` or `0.0%`."""

    def __init__(self, tokens: list[FormatToken]) -> None:
        tokens, grouped, thousands = without_commas(tokens)
        points = positions(tokens, FormatTokenKind.POINT)
        point = points[0] if points else len(tokens)
        self.whole = Placeholders(tokens[:point], grouped=grouped)
        self._fraction = Placeholders(tokens[point:])  # the point is its first literal
        self.decimals = len(self._fraction.marks)
        self.shift = 2 * len(positions(tokens, FormatTokenKind.PERCENT)) - 3 * thousands

    def show(self, number: float, sign: str) -> str:
        units = rounded(number, self.decimals + self.shift)
        return (sign if units else "") + self.place(*split_digits(units, self.decimals))

    def size_shown(self, number: float) -> float:
        return rounded_size(number, self.decimals + self.shift)

    def place(self, whole: str, fraction: str) -> str:
        return self.whole.before_point(whole) + self._fraction.after_point(fraction)


def without_commas(tokens: list[FormatToken]) -> tuple[list[FormatToken], bool, int]:
    """The tokens but for the commas that follow digits; whether those group thousands; and how many divide by 1000."""
    kept: list[FormatToken] = []
    grouped, thousands, past_point = False, 0, False
    for index, token in enumerate(tokens):
        past_point |= token.kind is FormatTokenKind.POINT
        if (
            token.kind is not FormatTokenKind.COMMA
            or not kept
            or kept[-1].kind not in (FormatTokenKind.DIGIT, FormatTokenKind.POINT)
        ):
            kept.append(token)
        elif (
            next((later.kind for later in tokens[index:] if later.kind is not FormatTokenKind.COMMA), None)
            is FormatTokenKind.DIGIT
        ):
            grouped |= not past_point
        else:
            thousands += 1
    return kept, grouped, thousands


class ScientificLayout:
    """Such as `0.00E+00`. With n places before the point, as in `##0.0E+0`, the exponent is a multiple of n."""

    def __init__(self, tokens: list[FormatToken]) -> None:
        marker, *more = positions(tokens, FormatTokenKind.EXPONENT)
        self._mantissa = DecimalLayout(tokens[:marker])
        self._exponent = DecimalLayout(without_commas(tokens[marker + 1 :])[0])
        self._letter = tokens[marker].text[0]
        self._plus = "+" if "+" in tokens[marker].text else ""
        if more or not self._exponent.whole.marks or not positions(tokens[:marker], FormatTokenKind.DIGIT):
            raise invalid("needs one exponent, with digits on both sides")

    def show(self, number: float, sign: str) -> str:
        places, decimals = len(self._mantissa.whole.marks), self._mantissa.decimals
        if not number:
            return self._mantissa.place("0" * places, "") + self._show_exponent(0)
        exponent = self._exponent_of(number)
        mantissa = self._mantissa.place(*split_digits(rounded(number, decimals - exponent), decimals))
        return sign + mantissa + self._show_exponent(exponent)

    def size_shown(self, number: float) -> float:
        if self._mantissa.shift:
            raise unsupported("both an exponent and a scale")
        return number and rounded_size(number, self._mantissa.decimals - self._exponent_of(number))

    def _exponent_of(self, number: float) -> int:
        places, decimals = len(self._mantissa.whole.marks), self._mantissa.decimals
        magnitude = significant_digits(number)[1]
        exponent = magnitude - magnitude % places if places else magnitude + 1
        if rounded(number, decimals - exponent) >= 10 ** (places + decimals):
            exponent += places or 1
        return exponent

    def _show_exponent(self, exponent: int) -> str:
        literal = self._exponent.whole.prefix
        digits = self._exponent.place(str(abs(exponent)), "").removeprefix(literal)
        return self._letter + literal + ("-" if exponent < 0 else self._plus) + digits


class GeneralLayout:
    """Literals, with or without the word General among them."""

    def __init__(self, tokens: list[FormatToken]) -> None:
        self._tokens = tokens

    def show(self, number: float, sign: str) -> str:
        shown = "".join(
            _general(number) if token.kind is FormatTokenKind.GENERAL else token.text for token in self._tokens
        )
        return shown and sign + shown

    def size_shown(self, number: float) -> None:
        if number and not positions(self._tokens, FormatTokenKind.GENERAL):
            raise unsupported("no digits")


def _general(number: float) -> str:
    """As many digits as fit in eleven characters."""
    digits, magnitude = significant_digits(number)
    decimals = max(_GENERAL_WIDTH - 2 - max(magnitude, 0), 0)
    if magnitude >= -4 or len(str(digits).rstrip("0")) - magnitude - 1 <= decimals:
        whole, fraction = split_digits(rounded(number, decimals), decimals)
        if len(whole) <= _GENERAL_WIDTH:
            return f"{whole or 0}.{fraction}".rstrip(".")
    decimals = 5 if abs(magnitude) < 99 else 4
    figures = str(rounded(number, decimals - magnitude))
    mantissa = re.sub(r"\.?0*$", "", f"{figures[0]}.{figures[1:]}")
    return f"{mantissa}E{magnitude + len(figures) - decimals - 1:+03}"
