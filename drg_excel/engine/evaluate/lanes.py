"""Values that differ from lane to lane. A lane is one cell of a block, or one scenario of a batch.

A NumPy array of one dimension holds a scalar for each lane, and one of shape (rows, columns, lanes) an array for each.
Any value that is neither such an array nor `Varying` is the same in every lane.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from drg_excel.addresses import Area
from drg_excel.engine.evaluate.lambda_arrays import LambdaArray
from drg_excel.functions.declaring.operands import Array, Data, Lambda, Omitted, Reference, packed
from drg_excel.values import ExcelError

Value: TypeAlias = Any
"""An Operand, or one for each lane."""
Index: TypeAlias = Data
"""The numbers of some lanes."""

# Beyond this, an array for each lane costs too much memory, and the lanes go one at a time.
LANE_ELEMENTS = 4_000_000
_LOOK_ALIKES = {bool, ExcelError}


class CannotVectorize(Exception):
    """The lanes cannot go on together. Whoever catches it does the same work one lane at a time."""


class Varying:
    """No ABC, since that would slow every isinstance."""

    __slots__ = ()

    def take(self, index: Index) -> Value:
        raise NotImplementedError

    def lane(self, lane: int) -> Value:
        raise NotImplementedError


class LaneReference(Varying):
    """A rectangle for each lane. Each edge is one number for all, or an array with one for each."""

    __slots__ = ("edges", "sheet")

    def __init__(self, sheet: int, edges: Sequence[Any]) -> None:
        self.sheet, self.edges = sheet, edges

    def take(self, index: Index) -> "LaneReference":
        narrowed = {id(edge): take(edge, index) for edge in self.edges}  # a cell's top is its bottom, and stays so
        return LaneReference(self.sheet, [narrowed[id(edge)] for edge in self.edges])

    def lane(self, lane: int) -> Reference:
        return Reference((Area(self.sheet, *[edge if type(edge) is int else edge.item(lane) for edge in self.edges]),))

    def common_shape(self) -> tuple[int, int]:
        """The height and width. Raises CannotVectorize if they differ between the lanes."""
        top, left, bottom, right = self.edges
        return _uniform(bottom - top) + 1, _uniform(right - left) + 1


def _uniform(lengths: Any) -> int:
    if type(lengths) is int:
        return lengths
    if np.count_nonzero(lengths != lengths[0]):
        raise CannotVectorize
    return int(lengths[0])


class Assorted(Varying):
    """Operands that no array can hold: references among numbers, arrays of several shapes, or LAMBDAs."""

    __slots__ = ("operands", "values")

    def __init__(self, operands: Data, values: Data | None = None) -> None:
        self.operands = operands
        self.values = values
        """What reading them gives, where that is known and is a scalar for each lane."""

    def take(self, index: Index) -> "Assorted":
        return Assorted(self.operands[index], None if self.values is None else self.values[index])

    def lane(self, lane: int) -> Value:
        return self.operands[lane]


def varies(value: Value) -> bool:
    return type(value) is np.ndarray or isinstance(value, Varying)


def is_scalar(value: Value) -> bool:
    """True of one scalar, and of one for each lane."""
    if type(value) is np.ndarray:
        return value.ndim == 1
    return not isinstance(value, Array | Reference | Lambda | Omitted | Varying)


def take(value: Value, index: Index) -> Value:
    """The value in some of its lanes."""
    if type(value) is np.ndarray:
        return value.take(index, -1)
    return value.take(index) if isinstance(value, Varying) else value


def lane_of(value: Value, lane: int) -> Value:
    if type(value) is np.ndarray:
        return value.item(lane) if value.ndim == 1 else Array(value[:, :, lane])
    return value.lane(lane) if isinstance(value, Varying) else value


def alike(arrays: Sequence[Data], count: int) -> tuple[Index, Index]:
    """Group the lanes in which all the arrays hold the same. Gives each group's first lane, and each lane's group."""
    rows = [row for array in arrays for row in array.reshape(-1, count).tolist()]
    # To Python, TRUE is 1, and errors are equal whatever caused them.
    rows += [
        [type(one) in _LOOK_ALIKES and id(one) for one in row] for row in rows if _LOOK_ALIKES & set(map(type, row))
    ]
    firsts: dict[tuple[Any, ...], int] = {}
    leaders = [firsts.setdefault(key, lane) for lane, key in enumerate(zip(*rows, strict=True))] or [0] * count
    return np.unique(leaders, return_inverse=True)


def gather(results: Sequence[Value]) -> Value:
    """One result for each lane, as one value."""
    kinds = set(map(type, results))
    if not any(issubclass(kind, Array | Reference | Lambda | Omitted) for kind in kinds):
        return packed(results)
    if (
        all(issubclass(kind, Array) and kind is not LambdaArray for kind in kinds)
        and len({(array.shape, array.stored_shape) for array in results}) == 1
    ):
        first = results[0]
        if first.shape == first.stored_shape and first.size * len(results) <= LANE_ELEMENTS:
            dtype = _common_dtype([array.data for array in results])
            return np.stack([array.data.astype(dtype) for array in results], axis=-1)
    return Assorted(np.fromiter(results, object, len(results)))


def scatter(count: int, parts: Sequence[tuple[Index, Value]]) -> Data | None:
    """Join values that each cover some of the lanes, if all are scalars or all are arrays of one shape."""
    pieces = [_as_data(value) for _, value in parts]
    whole_pieces = [piece for piece in pieces if piece is not None]
    if len(whole_pieces) < len(pieces) or len({piece.shape[:-1] for piece in whole_pieces}) > 1:
        return None
    joined = np.empty((*whole_pieces[0].shape[:-1], count), _common_dtype(whole_pieces))
    for (index, _), piece in zip(parts, whole_pieces, strict=True):
        joined[..., index] = piece
    return joined


def tightened(data: Data) -> Data:
    """An array of objects as one of numbers or of truth values, where it holds nothing else."""
    return packed(data.ravel().tolist()).reshape(data.shape) if data.dtype == object else data


def array_of_lanes(elements: Data, count: int) -> Data:
    """From a rectangle whose elements are scalars or lanes, the array of shape (rows, columns, lanes)."""
    if elements.size * count > LANE_ELEMENTS:
        raise CannotVectorize
    pieces = [element if type(element) is np.ndarray else packed([element]) for element in elements.flat]
    joined = np.empty((len(pieces), count), _common_dtype(pieces))
    for position, piece in enumerate(pieces):
        joined[position] = piece
    return joined.reshape((*elements.shape, count))


def lanes_of_array(data: Data) -> Array:
    """The reverse of `array_of_lanes`: an Array with the lanes as its elements."""
    rows, columns, count = data.shape
    return Array(np.fromiter(data.reshape(-1, count), object, rows * columns).reshape(rows, columns))


def _as_data(value: Value) -> Data | None:
    if type(value) is np.ndarray:
        return value
    if isinstance(value, Array) and type(value) is not LambdaArray:
        return value.data[:, :, None] if value.size <= 10_000 and value.shape == value.stored_shape else None
    return packed([value]) if is_scalar(value) else None


def _common_dtype(pieces: Sequence[Data]) -> np.dtype[Any]:
    """NumPy would make numbers of truth values."""
    dtypes = {piece.dtype for piece in pieces}
    return dtypes.pop() if len(dtypes) == 1 else np.dtype(object)
