"""The beta distribution in mpmath. It works on the odds x / (1 - x), which keep their digits at both ends."""

from collections.abc import Iterator
from itertools import count

from drg_excel.functions.distributions.beta_quantile import beta_quantile
from drg_excel.functions.distributions.twins.iteration import (
    Exact,
    Tails,
    continued_fraction,
    guarded,
    in_doubles,
    invert,
)
from drg_excel.functions.rules.libraries import mpmath


def log_beta(a: Exact, b: Exact) -> Exact:
    return mpmath.loggamma(a) + mpmath.loggamma(b) - mpmath.loggamma(a + b)


def slope(odds: Exact, a: Exact, b: Exact) -> Exact:
    """x**a * (1 - x)**b / B(a, b)."""
    with guarded(a, b):
        return mpmath.exp(-a * mpmath.log1p(1 / odds) - b * mpmath.log1p(odds) - log_beta(a, b))


def _terms(x: Exact, a: Exact, b: Exact) -> Iterator[tuple[Exact, Exact]]:
    """The continued fraction of DLMF 8.17.22, with its denominators cleared."""
    total = a + b
    for m in count():
        yield -(a + m) * (total + m) * x, a + (2 * m + 1)
        yield (m + 1) * (b - (m + 1)) * x, a + (2 * m + 2)


def tails(odds: Exact, a: Exact, b: Exact) -> Tails:
    zero, one = mpmath.mpf(0), mpmath.mpf(1)
    if odds == 0 or mpmath.isinf(odds):
        return Tails(zero, one, zero) if odds == 0 else Tails(one, zero, zero)
    with guarded(a, b):
        factor = slope(odds, a, b)
        if odds * (b + 1) < a + 1:
            lower = factor / continued_fraction(a, _terms(odds / (1 + odds), a, b), "the beta distribution")
            return Tails(lower, 1 - lower, factor)
        upper = factor / continued_fraction(b, _terms(1 / (1 + odds), b, a), "the beta distribution")
        return Tails(1 - upper, upper, factor)


def odds_with_tails(lower: Exact, upper: Exact, a: Exact, b: Exact) -> Exact:
    if lower == 0 or upper == 0:
        return mpmath.inf if lower else lower
    if lower > upper:
        return 1 / odds_with_tails(upper, lower, b, a)
    x = in_doubles(beta_quantile, lower, a, b)
    with guarded(a, b):
        guess = mpmath.mpf(x / (1 - x)) if 0 < x < 1 else a / b
        return invert(lambda odds: tails(odds, a, b), lower, upper, guess, "the inverse beta distribution")


def ratio(numerator: Exact, denominator: Exact) -> Exact:
    """Odds, which are infinite where nothing is against."""
    return numerator / denominator if denominator else mpmath.inf


def distribution(x: Exact, a: Exact, b: Exact, cumulative: bool, low: Exact = 0, high: Exact = 1) -> Exact:
    with guarded(a, b):
        above, below = x - low, high - x
        if cumulative:
            return tails(ratio(above, below), a, b).lower
        return slope(above / below, a, b) * (high - low) / (above * below) if above and below else mpmath.mpf(0)


def lower_tail(x: Exact, a: Exact, b: Exact, low: Exact = 0, high: Exact = 1) -> Exact:
    return distribution(x, a, b, True, low, high)


def inverse(probability: Exact, a: Exact, b: Exact, low: Exact = 0, high: Exact = 1) -> Exact:
    with guarded():
        odds = odds_with_tails(probability, 1 - probability, a, b)
        return (low + high * odds) / (1 + odds)
