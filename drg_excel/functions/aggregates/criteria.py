"""Which cells meet a criterion such as 5, ">=5", "<>" or "a*". Numbers are compared on 15 digits."""

import math
import operator
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable
from decimal import Context, Decimal
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from drg_excel.functions.declaring.operands import Array
from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.lookup.value_index import (
    Marks,
    doubles,
    marks_of,
    memoised,
    positions_of,
    stored_size,
    texts,
    texts_matching,
)
from drg_excel.functions.rules.arithmetic import fifteen_digits
from drg_excel.functions.rules.number_text import text_to_number
from drg_excel.functions.rules.ordering import text_key
from drg_excel.functions.rules.regions import CONVENTIONS, Conventions, region
from drg_excel.values import ERROR_CODES, ExcelError, Scalar

_ORDERINGS: dict[str, Callable[[Any, Any], Any]] = {
    "<=": operator.le,
    ">=": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_FIFTEEN, _EXACT = Context(prec=15), Context(prec=20)
_RELATIONS = ("<>", "=", *_ORDERINGS, "")


class _Criterion(NamedTuple):
    relation: str
    operand: Scalar


def meeting(criterion: Scalar, cells: Array) -> Marks:
    """A mark for each stored cell. An empty cell as the criterion stands for 0."""
    if isinstance(criterion, str):
        relation, operand = _parsed(criterion, CONVENTIONS.get())
    else:
        relation, operand = "=", 0.0 if criterion is None else criterion
    if relation in _ORDERINGS:
        return _in_order(_ORDERINGS[relation], operand, cells)
    if operand is None:
        equal: list[Scalar] = [None] if relation else [None, ""]
    elif isinstance(operand, str):
        equal = list(texts_matching(operand, cells, as_criterion=True))
    elif isinstance(operand, bool | ExcelError):
        equal = [operand]
    else:
        return ~_same_number(operand, cells) if relation == "<>" else _equal(operand, cells)
    marks = marks_of(equal, cells)
    return ~marks if relation == "<>" else marks


def _same_number(number: float, cells: Array) -> Marks:
    least, greatest = _same_fifteen_digits(number)
    return (doubles(cells) >= least) & (doubles(cells) <= greatest)


def _equal(number: float, cells: Array) -> Marks:
    """Text that spells the number is equal to it, and yet is also unequal."""
    if CONVENTIONS.get().questions is not None and _has_text_with_digits(cells):
        region()  # the spellings may have been read for another formula, but this one rests on them too
    return _same_number(number, cells) | marks_of(_spellings(cells).get(fifteen_digits(number), ()), cells)


@lru_cache(maxsize=1024)
def _same_fifteen_digits(number: float) -> tuple[float, float]:
    """The least and the greatest double that a criterion takes for the number."""
    if not number:
        return 0.0, 0.0
    digits = fifteen_digits(number)
    least, greatest = (
        float(_EXACT.divide(_EXACT.add(digits, neighbour), 2))
        for neighbour in (_FIFTEEN.next_minus(digits), _FIFTEEN.next_plus(digits))
    )
    return (
        least if fifteen_digits(least) == digits else math.nextafter(least, math.inf),
        greatest if fifteen_digits(greatest) == digits else math.nextafter(greatest, -math.inf),
    )


@lru_cache(maxsize=1024)
def _parsed(criterion: str, workbook: Conventions) -> _Criterion:
    """What a text means depends on the workbook, which is therefore part of the cache's key."""
    relation = next(relation for relation in _RELATIONS if criterion.startswith(relation))
    text = criterion.removeprefix(relation)
    if not text:
        return _Criterion(relation, None)
    if text.upper() in ("TRUE", "FALSE"):
        return _Criterion(relation, text.upper() == "TRUE")
    if text.upper() in ERROR_CODES:
        return _Criterion(relation, ExcelError(text.upper()))
    number = text_to_number(text)
    return _Criterion(relation, text if number is None else number)


def _in_order(holds: Callable[[Any, Any], Any], operand: Scalar, cells: Array) -> Marks:
    """Only cells of the operand's own kind can be before or after it."""
    if operand is None:
        return marks_of([], cells)
    if isinstance(operand, bool):
        return marks_of([truth for truth in (False, True) if holds(truth, operand)], cells)
    if isinstance(operand, ExcelError):
        rank = ERROR_CODES.index(operand.code)
        return marks_of([ExcelError(code) for other, code in enumerate(ERROR_CODES) if holds(other, rank)], cells)
    if isinstance(operand, str):
        keys, ranks = _ranked_texts(cells)
        key = text_key(operand)
        # Halfway between two ranks, if no cell holds the same text.
        marks: Marks = holds(ranks, (bisect_left(keys, key) + bisect_right(keys, key) - 1) / 2)
    else:
        least, greatest = _same_fifteen_digits(operand)
        marks = holds(doubles(cells), least if holds in (operator.lt, operator.ge) else greatest)
    return marks


@memoised
def _has_text_with_digits(cells: Array) -> bool:
    return any(map(str.isdigit, "".join(texts(cells))))


@memoised
def _spellings(cells: Array) -> dict[Decimal, list[str]]:
    spellings = defaultdict(list)
    for text in texts(cells):
        number = text_to_number(text)
        if number is not None:
            spellings[fifteen_digits(number)].append(text)
    return spellings


@memoised
def _ranked_texts(cells: Array) -> tuple[list[tuple[str, str, str]], Doubles]:
    """The sort keys of the texts in order, and each cell's place among them; NaN if it holds no text."""
    ordered = sorted(texts(cells), key=text_key)
    ranks = np.full(stored_size(cells), np.nan)
    for rank, text in enumerate(ordered):
        ranks[positions_of(text, cells)] = rank
    return list(map(text_key, ordered)), ranks
