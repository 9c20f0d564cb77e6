"""The gamma and chi-squared distributions in mpmath."""

from collections.abc import Iterator
from itertools import count

from drg_excel.functions.distributions import incomplete_gamma
from drg_excel.functions.distributions.twins.iteration import (
    Exact,
    Tails,
    continued_fraction,
    density_at_zero,
    guarded,
    in_doubles,
    invert,
)
from drg_excel.functions.rules.libraries import mpmath


def slope(x: Exact, a: Exact) -> Exact:
    """x**a * exp(-x) / gamma(a)."""
    with guarded(a):
        return mpmath.exp(a * mpmath.log(x) - x - mpmath.loggamma(a))


def density(x: Exact, a: Exact) -> Exact:
    return slope(x, a) / x if x else density_at_zero(a)


def _lower_terms(x: Exact, a: Exact) -> Iterator[tuple[Exact, Exact]]:
    """The continued fraction of DLMF 8.9.1."""
    for m in count():
        yield -(a + m) * x, a + (2 * m + 1)
        yield (m + 1) * x, a + (2 * m + 2)


def tails(x: Exact, a: Exact) -> Tails:
    if x == 0:
        return Tails(x, x + 1, x)
    with guarded(a):
        factor = slope(x, a)
        if x < a + 1:
            lower = factor / continued_fraction(a, _lower_terms(x, a), "the gamma distribution")
            return Tails(lower, 1 - lower, factor)
        terms = ((m * (a - m), x - a + (2 * m + 1)) for m in count(1))
        upper = factor / continued_fraction(x - a + 1, terms, "the gamma distribution")
        return Tails(1 - upper, upper, factor)


def variate_with_tails(lower: Exact, upper: Exact, a: Exact) -> Exact:
    if lower == 0:
        return lower
    guess = in_doubles(incomplete_gamma.variate_with_tails, lower, upper, a)
    with guarded(a):
        start = mpmath.mpf(guess) if 0 < guess < mpmath.inf else a
        return invert(lambda x: tails(x, a), lower, upper, start, "the inverse gamma distribution")


def distribution(x: Exact, shape: Exact, scale: Exact, cumulative: bool) -> Exact:
    with guarded():
        return tails(x / scale, shape).lower if cumulative else density(x / scale, shape) / scale


def inverse(probability: Exact, shape: Exact, scale: Exact) -> Exact:
    return scale * variate_with_tails(probability, 1 - probability, shape)


def chi_squared(x: Exact, degrees: Exact, cumulative: bool) -> Exact:
    return distribution(x, mpmath.floor(degrees) / 2, 2, cumulative)


def chi_squared_right_tail(x: Exact, degrees: Exact) -> Exact:
    return tails(x / 2, mpmath.floor(degrees) / 2).upper


def chi_squared_inverse(probability: Exact, degrees: Exact) -> Exact:
    return inverse(probability, mpmath.floor(degrees) / 2, 2)


def chi_squared_right_inverse(probability: Exact, degrees: Exact) -> Exact:
    return 2 * variate_with_tails(1 - probability, probability, mpmath.floor(degrees) / 2)
