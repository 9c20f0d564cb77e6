"""Numbers in Roman numerals, and in Thai words."""

import re
from decimal import ROUND_HALF_UP
from typing import Final

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import NotError, Number, Text
from drg_excel.functions.rules.arithmetic import fifteen_digits
from drg_excel.functions.rules.coercion import to_integer
from drg_excel.values import VALUE, Failure

_ROMAN: Final = {"M": 1000, "D": 500, "C": 100, "L": 50, "X": 10, "V": 5, "I": 1}
_THAI_DIGITS: Final = ("", "หนึ่ง", "สอง", "สาม", "สี่", "ห้า", "หก", "เจ็ด", "แปด", "เก้า")
_THAI_PLACES: Final = ("", "สิบ", "ร้อย", "พัน", "หมื่น", "แสน")


@function("ROMAN")
def roman(number: Number, form: NotError = 0.0) -> str:
    """A number up to 3999 in Roman numerals, from the classic form (0 or TRUE) to the shortest (4 or FALSE)."""
    rest, brevity = int(number), (0 if form else 4) if isinstance(form, bool) else to_integer(form)
    if not 0 <= rest < 4000 or not 0 <= brevity <= 4:
        raise Failure(VALUE, "the number is not from 0 to 3999, or the form is not from 0 to 4")
    letters, numerals = list(_ROMAN), dict(_ROMAN)
    for place, letter in enumerate(letters):
        classic = place + 2 - place % 2  # each further form lets the next smaller letter be subtracted too
        numerals |= {less + letter: _ROMAN[letter] - _ROMAN[less] for less in letters[classic : classic + brevity + 1]}
    text = ""
    for numeral in sorted(numerals, key=numerals.__getitem__, reverse=True):
        count, rest = divmod(rest, numerals[numeral])
        text += numeral * count
    return text


@function("ARABIC")
def arabic(text: Text) -> int:
    """The value of a Roman numeral."""
    found = re.fullmatch(r"(?ai) *+(-?)([MDCLXVI]*) *", text)
    if found is None or len(text) > 255:
        raise Failure(VALUE, f"the text {text[:40]!r} is not a Roman numeral")
    value = largest = 0
    for letter in reversed(found[2].upper()):
        largest = max(largest, _ROMAN[letter])
        value += _ROMAN[letter] if _ROMAN[letter] == largest else -_ROMAN[letter]
    return -value if found[1] else value


@function("BAHTTEXT")
def baht_text(amount: Number) -> str:
    """An amount of baht and satang in Thai words."""
    if abs(amount) > 1e16:
        raise Unsupported("Excel's BAHTTEXT of more than 1e16 is not known")
    baht, satang = divmod(int(fifteen_digits(abs(amount)).scaleb(2).to_integral_value(ROUND_HALF_UP)), 100)
    whole = (_in_thai(baht) or "ศูนย์") + "บาท" if baht or not satang else ""
    return ("ลบ" if amount < 0 else "") + whole + (_in_thai(satang) + "สตางค์" if satang else "ถ้วน")


def _in_thai(number: int) -> str:
    """Spell a number in groups of a million. One and two have their own words in the tens, as has a final one."""
    millions, rest = divmod(number, 10**6)
    words = _in_thai(millions) + "ล้าน" if millions else ""
    irregular = {(1, 1): "", (1, 2): "ยี่", (0, 1): "เอ็ด" if number > 1 else _THAI_DIGITS[1]}
    for place in range(5, -1, -1):
        if digit := rest // 10**place % 10:
            words += irregular.get((place, digit), _THAI_DIGITS[digit]) + _THAI_PLACES[place]
    return words
