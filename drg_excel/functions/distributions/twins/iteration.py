"""The iterations behind the twins. Each converges, or says that it did not."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from itertools import islice
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from drg_excel.errors import Unsupported
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.functions.rules.work import note_work

Exact: TypeAlias = Any
"""An mpmath.mpf. The library has no type annotations."""

GUARD_BITS = 40
MOST_TERMS = 60_000
MOST_STEPS = 60


class Tails(NamedTuple):
    """The probabilities on each side of a positive variate, both to full relative accuracy."""

    lower: Exact
    upper: Exact
    slope: Exact
    """The derivative of the lower tail with respect to the logarithm of the variate."""


def guarded(*parameters: Exact) -> AbstractContextManager[None]:
    """Extra precision, enough for the cancellation that very large or very small parameters cause."""
    sizes = (abs(mpmath.mag(parameter)) for parameter in parameters if parameter)
    context: AbstractContextManager[None] = mpmath.extraprec(GUARD_BITS + max(sizes, default=0))
    return context


def not_converged(what: str) -> Unsupported:
    return Unsupported(f"the exact value of {what} did not converge")


def continued_fraction(first: Exact, terms: Iterator[tuple[Exact, Exact]], what: str) -> Exact:
    """first + a1 / (b1 + a2 / (b2 + ...)) for the pairs (a, b), by Lentz's method."""
    tolerance = mpmath.ldexp(1, GUARD_BITS // 4 - mpmath.mp.prec)
    value, forward, backward = first, first, 0
    for numerator, denominator in islice(terms, MOST_TERMS):
        note_work(200)
        forward = denominator + numerator / forward
        backward = 1 / (denominator + numerator * backward)
        change = forward * backward
        value *= change
        if abs(change - 1) < tolerance:
            return value
    raise not_converged(what)


def in_doubles(kernel: Callable[..., Any], *arguments: Exact) -> float:
    """The engine's own result, for a guess. It sets how many steps are taken, but not where they end."""
    with np.errstate(all="ignore"):
        return float(kernel(*(np.float64(float(argument)) for argument in arguments)))


def invert(tails: Callable[[Exact], Tails], lower: Exact, upper: Exact, guess: Exact, what: str) -> Exact:
    """The positive variate that has these two tails.

    Newton's method on the logarithm of the smaller tail against that of the variate. For beta odds and gamma
    variates that curve is concave, so every step after the first approaches the root from one side.
    """
    tolerance = mpmath.ldexp(1, -(mpmath.mp.prec // 2))
    variate = guess
    for _ in range(MOST_STEPS):
        found = tails(variate)
        if lower <= upper:
            step = mpmath.log(lower / found.lower) * found.lower / found.slope
        else:
            step = mpmath.log(found.upper / upper) * found.upper / found.slope
        if mpmath.mag(step) > 2000:
            break
        variate *= mpmath.exp(step)
        if abs(step) < tolerance:
            return variate
    raise not_converged(what)


def density_at_zero(shape: Exact) -> Exact:
    """The limit of x**(shape - 1)."""
    return mpmath.inf if shape < 1 else mpmath.mpf(shape == 1)
