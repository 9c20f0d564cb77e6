"""Building blocks for NumPy kernels whose bits do not depend on the CPU, the memory layout or the number of lanes.

NumPy's own exp, log, tan and their like choose among vector routines that differ in the last bit.
"""

import math
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, Final

import numpy as np

from drg_excel.functions.declaring.parameters import Doubles
from drg_excel.functions.rules.exponentials import exp_of_many, exp_of_one, log_of_many, log_of_one

# Up to this many elements, Python's own arithmetic is quicker than NumPy's calls.
_FEW: Final = 20
# Arrays longer than this are done in parts, whose intermediate results stay in the processor's cache.
_PART: Final = 8192


def mapped(function: Callable[..., float], *arguments: Any) -> Doubles:
    """A function of Python floats, such as math.tan, on each element. Overflow gives inf, and a domain error NaN."""
    for argument in arguments:
        if getattr(argument, "ndim", 0):
            break
    else:
        scalar: Any = np.float64(_guarded(function, *map(float, arguments)))
        return scalar  # type: ignore[no-any-return]
    if len(arguments) > 1:
        arguments = np.broadcast_arrays(*arguments)
    first = arguments[0]
    columns = [argument.ravel().tolist() for argument in arguments]
    try:
        results = np.fromiter(map(function, *columns), np.float64, first.size)
    except (ArithmeticError, ValueError):
        results = np.array([_guarded(function, *row) for row in zip(*columns, strict=True)], np.float64)
    return results if first.ndim == 1 else results.reshape(first.shape)


def _guarded(function: Callable[..., float], *numbers: float) -> float:
    try:
        return function(*numbers)
    except OverflowError:
        return math.inf
    except (ValueError, ZeroDivisionError):
        return math.nan


def with_scalar_path(
    of_one: Callable[[float], float],
) -> Callable[[Callable[[Doubles], Doubles]], Callable[[Any], Doubles]]:
    """Decorate a kernel of long flat arrays, so that `of_one` does a scalar, or a few elements in turn."""

    def decorate(of_many: Callable[[Doubles], Doubles]) -> Callable[[Any], Doubles]:
        @wraps(of_many)
        def kernel(x: Any) -> Any:
            if not getattr(x, "ndim", 0):
                return np.float64(of_one(float(x)))
            flat = x.ravel()
            if x.size <= _FEW:
                return np.array(list(map(of_one, flat.tolist()))).reshape(x.shape)
            parts = [of_many(flat[start : start + _PART]) for start in range(0, x.size, _PART)]
            return (np.concatenate(parts) if len(parts) > 1 else parts[0]).reshape(x.shape)

        return kernel

    return decorate


exp: Final = with_scalar_path(exp_of_one)(exp_of_many)
log: Final = with_scalar_path(log_of_one)(log_of_many)


def expm1(x: Any) -> Doubles:
    """exp(x) - 1 as Excel has it, with Kahan's correction near 0."""
    grown = exp(x)
    return piecewise((abs(x) < 1) & (grown != 1), _kahan, lambda x, u: np.where(u == 1, x, u - 1)[()], x, grown)


def _kahan(x: Doubles, grown: Doubles) -> Doubles:
    return (grown - 1) * x / log(grown)


def log1p(x: Any) -> Doubles:
    """log(1 + x), corrected for what the sum loses."""
    grown = 1 + x
    lost = x - (grown - 1)
    return piecewise(abs(lost) > 0, lambda u, lost: log(u) + lost / u, lambda u, _: log(u), grown, lost)


def any_of(condition: Any) -> bool:
    """`condition.any()`, but several times quicker on a scalar or a few lanes."""
    return bool(np.count_nonzero(condition) if getattr(condition, "ndim", 0) else condition)


def piecewise(
    condition: Any, when_true: Callable[..., Any], when_false: Callable[..., Any], *arguments: Any
) -> Doubles:
    """Like np.where, but each branch is called with the arguments' elements on its own side only."""
    is_array = getattr(condition, "ndim", 0)
    count = np.count_nonzero(condition) if is_array else bool(condition)
    if not count or not is_array or count == condition.size:
        result: Doubles = (when_true if count else when_false)(*arguments)
        return result
    spread: Sequence[Any] = arguments
    if any(np.shape(argument) != condition.shape for argument in arguments):
        condition, *spread = np.broadcast_arrays(condition, *arguments)
    result = np.empty(condition.shape)
    for side, branch in ((condition.nonzero(), when_true), ((~condition).nonzero(), when_false)):
        result[side] = branch(*(argument[side] for argument in spread))
    return result
