"""Measure, search, cut and edit a text."""

from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Integer, NearInteger, NearNumber, Number, Text
from drg_excel.functions.rules import wildcards
from drg_excel.functions.text.units import check_length, from_units, in_units
from drg_excel.values import VALUE, Failure


def _count(number: float) -> int:
    if number < 0:
        raise Failure(VALUE, "the count is negative")
    return int(number)


def _index(position: float) -> int:
    if position < 1:
        raise Failure(VALUE, "positions count from 1")
    return int(position) - 1


@function("LEN", "LENB")
def length(text: Text) -> int:
    """The number of characters in a text."""
    return len(in_units(text))


# LEFT and RIGHT, unlike the others, never cut a pair of UTF-16 units in two.
@function("LEFT", "LEFTB")
def left(text: Text, count: NearNumber = 1) -> str:
    """The first characters of a text."""
    return text[: _count(count)]


@function("RIGHT", "RIGHTB")
def right(text: Text, count: NearNumber = 1) -> str:
    """The last characters of a text."""
    return text[max(len(text) - _count(count), 0) :]


@function("MID", "MIDB")
def middle(text: Text, start: Integer, count: Number) -> str:
    """So many characters of a text, from a given position on."""
    return from_units(in_units(text)[_index(start) :][: _count(count)])


@function("REPLACE", "REPLACEB")
def replace(text: Text, start: NearInteger, count: Number, new_text: Text) -> str:
    """A text with so many characters, from a given position on, replaced by another text."""
    units, index = in_units(text), _index(start)
    replaced = units[:index] + in_units(new_text) + units[index + _count(count) :]
    check_length(len(replaced))
    return from_units(replaced)


@function("SUBSTITUTE")
def substitute(text: Text, old_text: Text, new_text: Text, instance: NearInteger | None = None) -> str:
    """A text with every occurrence of one text, or only the given one, replaced by another."""
    if instance is not None and instance < 1:
        raise Failure(VALUE, "occurrences count from 1")
    if not old_text:
        return text
    if instance is None:
        check_length(len(text) + text.count(old_text) * (len(new_text) - len(old_text)))
        return text.replace(old_text, new_text)
    index = -1
    for _ in range(instance):
        index = text.find(old_text, index + 1)
        if index < 0:
            return text
    check_length(len(text) + len(new_text) - len(old_text))
    return text[:index] + new_text + text[index + len(old_text) :]


@function("REPT")
def repeat(text: Text, count: Number) -> str:
    """A text repeated so many times."""
    times = _count(count)
    check_length(length(text) * times)
    return text and text * times


@function("FIND", "FINDB")
def find(wanted: Text, text: Text, start: NearNumber = 1) -> int:
    """The position of one text within another, with case told apart."""
    return _position(in_units(text).find(in_units(wanted), _index(start)))


@function("SEARCH", "SEARCHB")
def search(pattern: Text, text: Text, start: NearNumber = 1) -> int:
    """The position of a pattern within a text, whatever the case; * and ? are wildcards."""
    units, index = in_units(text), _index(start)
    return _position(wildcards.find(in_units(pattern), units, index) if index < len(units) else None)


def _position(index: int | None) -> int:
    if index is None or index < 0:
        raise Failure(VALUE, "the text was not found")
    return index + 1
