"""A value as text: as its cell shows it, in full, and as one would type it."""

import re
from contextlib import suppress
from decimal import Decimal

from drg_excel.functions.rules.formats import format_value
from drg_excel.render.appearance.layout import PIXELS_PER_DIGIT
from drg_excel.render.appearance.styles import Css, Highlight, Style
from drg_excel.values import ExcelError, Failure, Scalar
from drg_excel.xlsx.reading.styles import FORMAT_LITERALS, is_moment, is_percentage

_NAMED_COLOUR = r"(?i)\[(black|blue|cyan|green|magenta|red|white|yellow)\]"
_FEWEST_DIGITS = 2
_CELL_PADDING = 4


def formatted(value: Scalar, code: str, room: int | None = None, unshown: set[str] | None = None) -> str:
    """The value in a format. Call while the calculation is `running`, which sets the calendar.

    `room` is the cell's width in digits. A code that cannot show its number is added to `unshown`.
    """
    if isinstance(value, ExcelError) and value.unsupported:
        return "unsupported"
    try:
        text = format_value(value, code)
    except Failure:
        if not isinstance(value, float):
            return format_value(value, "General")
        if unshown is not None:
            unshown.add(code)
        return _without_format(value, code)
    if room is None or code != "General" or not isinstance(value, float):
        return text
    # General gives up decimals, and then turns to an exponent, until the number fits.
    for digits in range(len(text), _FEWEST_DIGITS - 1, -1):
        if len(text) <= room:
            break
        if len(shorter := f"{value:.{digits}G}") < len(text):
            text = shorter
    return text


def _without_format(number: float, code: str) -> str:
    """Never the bare number, which would be taken for what the format shows."""
    if is_moment(code):
        with suppress(Failure):
            return format_value(number, "yyyy-mm-dd" if number.is_integer() else "yyyy-mm-dd hh:mm:ss")
    return f"{format_value(number, 'General')} (unformatted)"


def in_cell(
    value: Scalar, style: Style, highlight: Highlight, pixels: int, unshown: set[str] | None = None
) -> tuple[str, Css]:
    """The text in a cell of that width, and what is laid over the cell's own style."""
    code = highlight.format or style.format
    colour = _format_colour(value, code)
    text = formatted(value, code, (pixels - _CELL_PADDING) // PIXELS_PER_DIGIT, unshown)
    return text, highlight.css | ({"color": colour} if colour else {})


def _format_colour(value: Scalar, code: str) -> str | None:
    """The colour that a code such as 0.0;[Red]-0.0 gives a number. Sections with conditions are not followed."""
    if "[" not in code or not isinstance(value, float) or re.search(r"\[[<>=]", code):
        return None
    sections = re.sub(FORMAT_LITERALS, "", code).split(";")
    position = 0 if value > 0 else 1 if value < 0 else 2
    found = re.search(_NAMED_COLOUR, sections[position if position < len(sections) else 0])
    return found[1].lower() if found else None


def in_full(value: Scalar) -> str:
    """With every digit."""
    return repr(value).removesuffix(".0") if isinstance(value, float) else formatted(value, "General")


def as_typed(value: Scalar, code: str) -> str:
    """What to offer for editing."""
    if isinstance(value, float) and is_percentage(code):
        return f"{Decimal(repr(value)).scaleb(2).normalize():f}%"
    if isinstance(value, float) and is_moment(code):
        date, time = "yyyy-mm-dd" if value >= 1 else "", "" if value.is_integer() else "hh:mm:ss.000"
        return formatted(value, f"{date} {time}".strip() or "0").removesuffix(".000")
    return in_full(value)
