"""Scenarios that must find the same in a table share one call of the lookup."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from drg_excel.engine.evaluate.lanes import Assorted, CannotVectorize, Index, Value, varies
from drg_excel.engine.evaluate.place import EvalContext
from drg_excel.engine.evaluate.store import NotReady
from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.operands import Array, Data, Reference
from drg_excel.functions.rules.arithmetic import NEAR

LOOKUPS = frozenset({"LOOKUP", "HLOOKUP", "VLOOKUP", "XLOOKUP", "MATCH", "XMATCH", "INDEX"})
_MATCH_MODE_AT = {"XMATCH": 2, "XLOOKUP": 4}
# The one other mode reads the number as a regular expression.
_MODES_THAT_COMPARE = (None, -1, 0, 1, 2)


def alike_searches(name: str, place: EvalContext, arguments: Sequence[Value]) -> tuple[Index, Index] | None:
    """Each group's first lane, and each lane's group. None unless all that varies is the one number that is sought."""
    if any(type(one) is Reference and sum(area.size for area in one.areas) > 8 * place.count for one in arguments):
        return None
    try:
        values = list(map(place.read, arguments))
    except (NotReady, Unsupported, CannotVectorize):  # the lookup may never read that cell
        return None
    varying = [at for at, value in enumerate(values) if varies(value)]
    if varying not in ([[1], [2]] if name == "INDEX" else [[0]]):
        return None
    at = _MATCH_MODE_AT.get(name, len(values))
    if at < len(values) and values[at] not in _MODES_THAT_COMPARE:
        return None
    sought = values.pop(varying[0])
    if type(sought) is not np.ndarray or sought.ndim > 1 or sought.dtype != np.float64:
        return None
    tables = [one.flat() if isinstance(one, Array) else [one] for one in values]
    if name == "LOOKUP" and len(tables[-1]) < len(tables[0]):  # it would read on past the end of its results
        return None
    deputies = sought if name == "INDEX" else _one_for_each_gap(sought, tables)
    return np.unique(deputies, return_index=True, return_inverse=True)[1:]


def _one_for_each_gap(sought: Data, tables: list[list[Value]]) -> Data:
    """The numbers that lie between the same two keys are replaced by one of them."""
    keys = np.unique([-np.inf, *(key for table in tables for key in table if type(key) is float), np.inf])
    gaps = np.searchsorted(keys, sought)
    # One that may equal a key in its first 15 digits stands only for itself.
    is_clear = np.minimum(sought - keys[gaps - 1], keys[gaps] - sought) > 2 * NEAR * np.abs(sought)
    deputies = np.zeros(len(keys))
    deputies[gaps[is_clear]] = sought[is_clear]
    return np.where(is_clear, deputies[gaps], sought)


def with_values(place: EvalContext, found: Value) -> Value:
    """Where single cells were found, they are read once for each group."""
    with suppress(CannotVectorize):
        if type(found) is Assorted and (values := place.read(found)).ndim == 1:
            return Assorted(found.operands, values)
    return found
