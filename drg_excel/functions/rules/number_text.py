"""Numbers as text and text as numbers, where no format is given."""

import re
import sys
from typing import Final

from drg_excel.functions.rules.arithmetic import fifteen_digits
from drg_excel.functions.rules.date_text import read_moment
from drg_excel.functions.rules.regions import CONVENTIONS, UNITED_STATES, Region, ask_region

SIGNIFICANT_DIGITS: Final = 15
_LONGEST_PLAIN: Final = 20
_LONGEST_READ: Final = 255
_TOO_LARGE_TO_READ: Final = 1e308

# Patterns stay as text until they are needed; `re` caches them.
_NUMBER: Final = r"""(?ax) (?P<before>[-+($€%\ ]*)
    (?: (?P<units>\d+)\ +(?P<numerator>\d{1,5})/(?P<denominator>\d{1,5})
      | (?=\.?\d) (?P<whole>\d+(?:,\d{3,})*)? (?:\.(?P<decimals>\d*))? (?:[eE](?P<exponent>[-+]?\d+))? )
    (?P<after>[)€%\ ]*)"""
# What may stand around the digits (n): a sign or parentheses, and a currency or percent sign.
_DECORATION: Final = r"[-+]?(?:[$€%]?n|n[€%])|[$€][-+]n|\((?:[$€]?n|n[€%])\)|[$€]\(n\)|\(n\)[€%]"
# A lone point is no sign of another region: "<"&A1 writes one, and reads it back.
# No region with a decimal comma has the dollar for its currency.
_MAY_BE_FOREIGN: Final = r"^[^$]*\d,\d[^$]*$|\d[-/]\d|\d\.\d+\.\d"


def significant_digits(number: float) -> tuple[int, int]:
    """The 15 digits that Excel knows of a number's size, and the power of ten of the first."""
    size = abs(float(number))
    text = f"{size if _is_surely_no_tie(size) else fifteen_digits(size):.14e}"
    return int(text[0] + text[2:16]), int(text[17:]) if size else 0


def _is_surely_no_tie(number: float) -> bool:
    """Python rounds a tie to even. At this size only a short binary fraction can be one."""
    return 1e-4 <= abs(number) < 1e14 and (number.is_integer() or number * 2**20 % 1 > 0)


def number_to_text(number: float) -> str:
    """As & joins it: 15 digits, written out if that takes at most 20 characters."""
    number = float(number)
    if _is_surely_no_tie(number):
        return f"{number:.15g}"
    if not number:
        return "0"
    digits, exponent = significant_digits(number)
    if abs(exponent) >= 99:  # one digit fewer, rounded from the fifteen
        digits = (digits + 5) // 10 * 10
        exponent += digits == 10**SIGNIFICANT_DIGITS
    figures = str(digits).rstrip("0")
    plain = _written_out(figures, exponent)
    scientific = f"{figures[0]}.{figures[1:]}".rstrip(".") + f"E{exponent:+03}"
    return "-" * (number < 0) + (plain if len(plain) <= _LONGEST_PLAIN else scientific)


def _written_out(figures: str, exponent: int) -> str:
    if exponent < 0:
        return "0." + "0" * (-exponent - 1) + figures
    return f"{figures[: exponent + 1].ljust(exponent + 1, '0')}.{figures[exponent + 1 :]}".rstrip(".")


def text_to_number(text: str) -> float | None:
    """The number, date or time that the text would be if typed into a cell."""
    conventions = CONVENTIONS.get()
    number = ask_region(number_in, text)
    if conventions.rivals and (conventions.region is not UNITED_STATES or re.search(_MAY_BE_FOREIGN, text)):
        readings = {number_in(rival, text) for rival in conventions.rivals}
        if readings - {number, None}:
            conventions.note_ambiguous(text)
    return number


def number_in(region: Region, text: str) -> float | None:
    if len(text) > _LONGEST_READ or not re.search("[0-9]", text):
        return None
    found = re.fullmatch(_NUMBER, text if region is UNITED_STATES else with_point(region, text))
    if found:
        return _read_number(found)
    moment = read_moment(text, region)
    if moment and moment.day and text.startswith(" "):  # a number may have a space before it, but a date may not
        return None
    return None if moment is None else moment.day + moment.time


def with_point(region: Region, text: str) -> str:
    """With the separators of the United States. A point or comma that is none of the region's spoils the number."""
    signs = {".": "?", ",": "?", region.decimal: "."} | dict.fromkeys(region.group_signs.replace(" ", ""), ",")
    text = text.translate(str.maketrans(signs))
    return re.sub(r"(?<=\d) (?=\d{3})", ",", text) if " " in region.group_signs else text


def _read_number(found: re.Match[str]) -> float | None:
    decoration = f"{found['before']}n{found['after']}".replace(" ", "")
    if decoration != "n" and not re.fullmatch(_DECORATION, decoration):
        return None
    shift = -2 if "%" in decoration else 0
    if found["units"]:
        if not int(found["denominator"]):
            return None
        size = (int(found["units"]) + int(found["numerator"]) / int(found["denominator"])) / 10.0**-shift
    else:
        decimals = found["decimals"] or ""
        digits = ((found["whole"] or "").replace(",", "") + decimals).lstrip("0")
        kept = digits[:SIGNIFICANT_DIGITS]  # the rest are dropped, not rounded
        size = float(f"0{kept}e{int(found['exponent'] or 0) + shift - len(decimals) + len(digits) - len(kept)}")
    if size < sys.float_info.min:
        return 0.0
    if size >= _TOO_LARGE_TO_READ:
        return None
    return -size if "-" in decoration or "(" in decoration else size
