"""Turn values into text, and text into numbers."""

import re
from typing import Annotated, Final

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import OMITTED, Array, Lambda, Omitted, Reference
from drg_excel.functions.declaring.parameters import (
    AnyScalar,
    Each,
    Host,
    Logical,
    NearNumber,
    NotError,
    Number,
    Raw,
    Table,
    Text,
)
from drg_excel.functions.rules import coercion
from drg_excel.functions.rules.formats import format_value, regional
from drg_excel.functions.rules.formats.digits import rounded, split_digits
from drg_excel.functions.rules.number_text import text_to_number
from drg_excel.functions.rules.regions import (
    CONVENTIONS,
    UNITED_STATES,
    Conventions,
    Region,
    ask_region,
    decimal_mark,
    region,
)
from drg_excel.functions.text.joining import joined
from drg_excel.functions.text.splitting import Switch
from drg_excel.values import VALUE, ExcelError, Failure, Scalar

_LONGEST_FORMATTED: Final = 255
_MOST_DECIMALS: Final = 127


@function("TEXT")
def formatted(value: NotError, format_code: Text) -> str:
    """A value as text in the given number format."""
    if isinstance(value, str) and (number := text_to_number(value)) is not None:
        value = number
    value, conventions = 0.0 if value is None else value, CONVENTIONS.get()
    is_regional = conventions.region is not UNITED_STATES or regional.looks_foreign(format_code)
    # The code is noted first, since it may fail here and mean something elsewhere.
    if is_regional and conventions.rivals and _is_shown_otherwise(value, format_code, conventions):
        conventions.note_ambiguous(format_code)
    return _not_too_long(ask_region(_formatted_in, value, format_code))


def _formatted_in(region: Region, value: Scalar, format_code: str) -> str:
    return (
        format_value(value, format_code) if region is UNITED_STATES else regional.format_in(region, value, format_code)
    )


def _is_shown_otherwise(value: Scalar, format_code: str, conventions: Conventions) -> bool:
    texts = set()
    for candidate in (conventions.region, *conventions.rivals):
        try:
            texts.add(_formatted_in(candidate, value, format_code))
        except (Failure, Unsupported):
            texts.add("")
    return len(texts) > 1


def _not_too_long(text: str) -> str:
    if len(text) > _LONGEST_FORMATTED:
        raise Failure(VALUE, f"the formatted text is longer than {_LONGEST_FORMATTED} characters")
    return text


@function("FIXED", empty_is_default=True)
def fixed(number: Number, decimals: NearNumber = 2, no_commas: Logical = False) -> str:
    """A number as text, rounded to so many decimals, with its thousands set off."""
    decimals = int(decimals)
    if decimals > _MOST_DECIMALS:
        raise Failure(VALUE, f"there are more than {_MOST_DECIMALS} decimals")
    units, shown = rounded(float(number), decimals), max(decimals, 0)
    whole, fraction = split_digits(units and units * 10 ** (shown - decimals), shown)
    digits = f"{int(whole or 0):{'' if no_commas else ','}}.{fraction.ljust(shown, '0')}".rstrip(".")
    digits = regional.with_separators(region(), digits)
    return _not_too_long("-" + digits if number < 0 and units else digits)


@function("DOLLAR")
def dollars(number: Number, decimals: NearNumber = 2) -> str:
    """A number as an amount of dollars, in parentheses if it is negative."""
    if region() is not UNITED_STATES:
        raise Unsupported("DOLLAR is calculated only under the settings of the United States")
    amount = "$" + fixed(abs(number), decimals)
    return f"({amount})" if number < 0 else amount


@function("VALUE")
def value_of(text: NotError) -> float:
    """The number, date or time that a text spells."""
    return coercion.to_strict_number(text)


@function("NUMBERVALUE", empty_is_default=True)
def number_value(text: Text, decimal_separator: Text | None = None, group_separator: Text | None = None) -> float:
    """The number that a text spells with the given separators."""
    point = decimal_mark() if decimal_separator is None else decimal_separator[:1]
    group = ("." if point == "," else ",") if group_separator is None else group_separator[:1]
    if not point or not group or point == group:
        raise Failure(VALUE, "the two separators must be different characters")
    text = re.sub("[ \t\r\n]", "", text)
    body = text.rstrip("%")
    whole, separator, fraction = body.partition(point)
    whole = whole.replace(group, "")
    if group in fraction or point in fraction or re.search("[.,]", whole + fraction):
        raise Failure(VALUE, "a separator is out of place")
    number = coercion.to_number(whole + (separator and decimal_mark()) + fraction if text else "0")
    for _ in text[len(body) :]:
        number /= 100
    return number


@function("T")
def text_only(host: Host, value: Raw) -> Array | Scalar:
    """A value if it is text, and otherwise empty text. Of a range, only the first cell counts."""
    if isinstance(value, Reference):
        return _if_text(host.read(value.areas[0]).at(0, 0))
    if isinstance(value, Array):
        return Array(Array.filled([_if_text(item) for item in value.flat()], value.stored_shape).data, value.shape)
    return _if_text(value)


def _if_text(value: Scalar | Lambda | Omitted) -> Scalar:
    return value if isinstance(value, str | ExcelError) else ""


@function("HYPERLINK")
def hyperlink(link: Text, label: Annotated[Scalar | Omitted, Each(coercion.not_error)] = OMITTED) -> Scalar:
    """What a link's cell shows: its label, or else its address. The link is never followed."""
    return link if label is OMITTED else 0.0 if label is None else label


@function("VALUETOTEXT")
def value_to_text(value: AnyScalar, strict: Switch = False) -> str:
    """Any value as text; in the strict form, as a formula would spell it."""
    if isinstance(value, ExcelError):
        return value.code
    if strict and isinstance(value, str):
        return joined(['"', value.replace('"', '""'), '"'])
    return coercion.to_text(value)


@function("ARRAYTOTEXT")
def array_to_text(array: Table, strict: Switch = False) -> str:
    """An array as a list in text; in the strict form, as an array constant."""
    if decimal_mark() != ".":
        raise Unsupported("ARRAYTOTEXT is calculated only with a decimal point")
    across, down = (",", ";") if strict else (", ", ", ")
    body = joined(
        ((across if index % array.width else down) if index else "") + value_to_text(value, strict)
        for index, value in enumerate(array.unclipped().flat())
    )
    return joined(["{", body, "}"]) if strict else body
