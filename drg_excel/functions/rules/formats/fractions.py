"""Sections that show a number as a fraction, such as `# ??/??` or `0/16`."""

from typing import Final

from drg_excel.functions.rules.formats.decimals import without_commas
from drg_excel.functions.rules.formats.digits import Placeholders, check_whole, rounded
from drg_excel.functions.rules.formats.tokens import FormatToken, FormatTokenKind, invalid, positions, spelled

_DENOMINATOR_DIGITS: Final = 7
_NUMERALS: Final = (FormatTokenKind.DIGIT, FormatTokenKind.FIGURE)


class FractionLayout:
    """In order: the whole part, a gap, the numerator, the bar with its literals, the denominator, a suffix."""

    def __init__(self, tokens: list[FormatToken]) -> None:
        tokens, grouped, _ = without_commas(tokens)
        slash = positions(tokens, FormatTokenKind.SLASH)[0]
        above = positions(tokens[:slash], FormatTokenKind.DIGIT)
        below = [index for index in range(slash, len(tokens)) if tokens[index].kind in _NUMERALS]
        if not above or not below or positions(tokens[: below[0]], FormatTokenKind.POINT):
            raise invalid("has a fraction that is not whole digits over whole digits")
        numerator, denominator = _run(above, above[-1]), _run(below, below[0])
        self._has_whole = above[0] < numerator.start
        gap = max((index + 1 for index in above if index < numerator.start), default=numerator.start)
        self._whole = Placeholders(tokens[:gap], grouped=grouped)
        self._gap = spelled(tokens[gap : numerator.start])
        self._numerator = Placeholders(tokens[numerator])
        self._bar = spelled(tokens[numerator.stop : denominator.start])
        self._denominator = spelled(tokens[denominator])
        self._suffix = spelled(tokens[denominator.stop :])
        self._fixed = int(self._denominator) if self._denominator.isdigit() else 0
        self._shift = 2 * len(positions(tokens, FormatTokenKind.PERCENT))

    def show(self, number: float, sign: str) -> str:
        numerator, denominator = self._nearest(abs(number))
        sign = sign if numerator else ""
        if not self._has_whole:
            return sign + self._whole.prefix + self._show_fraction(numerator, denominator) + self._suffix
        return sign + self._show_mixed(*divmod(numerator, denominator), denominator) + self._suffix

    def size_shown(self, number: float) -> None:
        check_whole(number)

    def _nearest(self, size: float) -> tuple[int, int]:
        if size >= 10.0 ** (15 - self._shift):  # no digit is left for a fraction
            return rounded(size, self._shift) * (self._fixed or 1), self._fixed or 1
        size *= 10.0**self._shift
        if self._fixed:
            return int(size) * self._fixed + rounded(size % 1 * self._fixed, 0), self._fixed
        return _last_convergent(size, 10 ** min(len(self._denominator), _DENOMINATOR_DIGITS) - 1)

    def _show_mixed(self, whole: int, numerator: int, denominator: int) -> str:
        # A ? keeps the width of whatever is left out, so that a column of fractions lines up.
        aligned = "?" in self._whole.marks + self._numerator.marks
        fraction = self._show_fraction(numerator, denominator)
        if not numerator and "0" not in self._numerator.marks:
            width = len(self._gap + fraction) if aligned or "?" in self._denominator else 0
            return self._whole.before_point(str(whole)) + " " * width
        if whole or "0" in self._whole.marks or (not numerator and "?" in self._whole.marks):
            return self._whole.before_point(str(whole)) + self._gap + fraction
        return self._whole.before_point("") + " " * (len(self._gap) if aligned else 0) + fraction

    def _show_fraction(self, numerator: int, denominator: int) -> str:
        unused = self._denominator[len(str(denominator)) :]
        below = "0" * unused.count("0") + str(denominator) + " " * unused.count("?")
        return self._numerator.before_point(str(numerator)) + self._bar + below


def _run(indices: list[int], member: int) -> slice:
    """The consecutive indices that include the member."""
    start = stop = member
    while start - 1 in indices:
        start -= 1
    while stop in indices:
        stop += 1
    return slice(start, stop)


def _last_convergent(size: float, largest_denominator: int) -> tuple[int, int]:
    """The size's continued fraction, cut before its denominator grows too large."""
    earlier, latest = (1, 0), (int(size), 1)
    rest = size % 1
    while rest * (largest_denominator + 1) > 1:
        term, rest = divmod(1 / rest, 1)
        following = (int(term) * latest[0] + earlier[0], int(term) * latest[1] + earlier[1])
        if following[1] > largest_denominator:
            break
        earlier, latest = latest, following
    return latest
