"""Join many values into one text."""

from collections.abc import Iterable, Iterator
from itertools import cycle

from drg_excel.functions.declaring.collecting import written_out
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import Logical, Table, Text, Values
from drg_excel.functions.rules.coercion import to_text
from drg_excel.functions.text.units import check_length, from_units
from drg_excel.values import CALC, VALUE, Scalar


def joined(pieces: Iterable[str], if_too_long: str = VALUE) -> str:
    """Join texts, and fail at the first piece that makes the whole too long."""
    kept, length = [], 0
    for piece in pieces:
        kept.append(piece)
        length += len(piece)
        check_length(length, if_too_long)
    return from_units("".join(kept))


def _texts(arguments: Iterable[Array | Scalar], *, ignore_empty: bool) -> Iterator[str]:
    for argument in arguments:
        array = argument if isinstance(argument, Array) else Array.single(argument)
        if ignore_empty:
            yield from filter(None, map(to_text, written_out(array, lambda value: value not in (None, "")).flat()))
        else:
            yield from map(to_text, array.unclipped().flat())


@function("CONCATENATE")
def concatenate(*texts: Text) -> str:
    """Single values, joined into one text."""
    return joined(texts)


@function("CONCAT")
def concat(*texts: Values) -> str:
    """Values, ranges and arrays, joined row by row into one text."""
    return joined(_texts(texts, ignore_empty=True), CALC)


@function("TEXTJOIN", empty_is_default=True)
def join_with(delimiter: Table, ignore_empty: Logical = True, *texts: Values) -> str:
    """Values joined into one text with a delimiter between them, or with several in turn."""
    delimiters = cycle([to_text(value) for value in delimiter.flat()])
    pieces = _texts(texts, ignore_empty=ignore_empty)
    return joined((next(delimiters) + piece if index else piece for index, piece in enumerate(pieces)), CALC)
