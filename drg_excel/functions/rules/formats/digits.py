"""Round a number to digits, and set digits into placeholders."""

from typing import Final

from drg_excel.functions.rules.formats.tokens import FormatToken, FormatTokenKind, unsupported
from drg_excel.functions.rules.number_text import SIGNIFICANT_DIGITS, significant_digits

# What a placeholder shows where it has no digit.
_PADDING: Final = {"0": "0", "?": " ", "#": ""}


def rounded(number: float, decimals: int) -> int:
    """The number's size in units of its last decimal place: from its 15 digits, half away from zero, as ROUND does."""
    digits, exponent = significant_digits(number)
    dropped = SIGNIFICANT_DIGITS - 1 - exponent - decimals
    if dropped > SIGNIFICANT_DIGITS:
        return 0
    unit: int = 10 ** abs(dropped)
    return digits * unit if dropped <= 0 else (digits + unit // 2) // unit


def rounded_size(number: float, decimals: int) -> float:
    return float(f"{rounded(number, decimals)}e{-decimals}")


def check_whole(number: float) -> None:
    """Whether Excel rounds a time or a fraction to what is shown, we do not know. It cannot change a whole number."""
    if not number.is_integer():
        raise unsupported("a precision that is not decimal")


def split_digits(units: int, decimals: int) -> tuple[str, str]:
    """The digits before and after the point, without zeros at the outer ends."""
    digits = str(units).zfill(decimals)
    point = len(digits) - decimals
    return digits[:point].lstrip("0"), digits[point:].rstrip("0")


class Placeholders:
    """A run of digit placeholders, with the literals among them."""

    def __init__(self, tokens: list[FormatToken], *, grouped: bool = False) -> None:
        self.marks = "".join(token.text for token in tokens if token.kind is FormatTokenKind.DIGIT)
        self._padding = [_PADDING[mark] for mark in self.marks]
        self._grouped = grouped
        literals = [""]
        for token in tokens:
            if token.kind is FormatTokenKind.DIGIT:
                literals.append("")
            else:
                literals[-1] += token.text
        self.prefix, *self._after = literals
        self._is_unbroken = not any(self._after[:-1])
        self._suffix = self._after[-1] if self._after else ""

    def before_point(self, digits: str) -> str:
        """Fill from the right. The first place takes any digits that are left over."""
        places = [*self._padding[: max(len(self.marks) - len(digits), 0)], *digits]
        if self._grouped:
            for index in range(len(places) - 4, -1, -3):
                places[index] += "," if places[index].isdigit() else places[index]
        return self._joined(places)

    def after_point(self, digits: str) -> str:
        """Fill from the left."""
        return self._joined([*digits, *self._padding[len(digits) :]])

    def _joined(self, places: list[str]) -> str:
        if self._is_unbroken:
            return self.prefix + "".join(places) + self._suffix
        surplus = len(places) - len(self.marks)
        placed = (place + literal for place, literal in zip(places[surplus:], self._after, strict=True))
        return self.prefix + "".join(places[:surplus]) + "".join(placed)
