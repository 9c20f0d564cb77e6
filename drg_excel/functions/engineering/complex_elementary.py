"""Powers, logarithms, and circular and hyperbolic functions of complex numbers, by the formulas that DnaCalc measured.

They lose the digits that Excel loses. Near the ends of the range Excel has many special cases, which are unsupported.
"""

import math
from collections.abc import Callable
from typing import Annotated, Any, Final

from drg_excel.errors import Unsupported
from drg_excel.functions.declaring.declare import function
from drg_excel.functions.declaring.parameters import Each, StrictNumber
from drg_excel.functions.engineering.complex_arithmetic import argument
from drg_excel.functions.engineering.complex_text import Parts, exact_text, format_complex, to_complex, to_mpc
from drg_excel.functions.mathematics.trigonometry import LARGEST_ANGLE, sine_and_cosine
from drg_excel.functions.rules.arithmetic import exp, log, power
from drg_excel.functions.rules.libraries import mpmath
from drg_excel.values import NUM, Failure, Scalar

_POLE: Final = "the function has no value there"


def _taking(is_known: Callable[[float, float], bool]) -> Each:
    """Take a complex number whose parts' sizes pass the test. Any other is unsupported."""

    def coerce(value: Scalar) -> Parts:
        z = to_complex(value)
        if not is_known(abs(z.real), abs(z.imaginary)):
            raise Unsupported("a part of the complex number is so large or small that Excel's result is not known")
        return z

    return Each(coerce, ranges=False)


_Polar = Annotated[Parts, _taking(lambda x, y: all(not size or 1e-150 < size < 1e150 for size in (x, y)))]
_Exponent = Annotated[Parts, _taking(lambda x, y: x <= 708 and y < LARGEST_ANGLE)]
_Circular = Annotated[Parts, _taking(lambda x, y: x < LARGEST_ANGLE and y <= 354)]
_Hyperbolic = Annotated[Parts, _taking(lambda x, y: x <= 354 and y < LARGEST_ANGLE)]


def _twin(name: str, base: int | None = None) -> Callable[[Parts], str]:
    def exact(z: Parts) -> str:
        try:
            value = getattr(mpmath, name)(to_mpc(z))
        except ZeroDivisionError:
            raise Failure(NUM, _POLE) from None
        return exact_text(value / mpmath.ln(base) if base else value, z.suffix)

    return exact


def _from_polar(size: float, angle: float, suffix: str) -> str:
    sine, cosine = sine_and_cosine(angle) if size else (0.0, 0.0)
    return format_complex(size * cosine, size * sine, suffix)


def _over(real: float, imaginary: float, divisor: float, suffix: str) -> str:
    if not divisor:
        raise Failure(NUM, _POLE)
    return format_complex(real / divisor, imaginary / divisor, suffix)


@function("IMEXP", exact=_twin("exp"))
def exponential(z: _Exponent) -> str:
    """e to a complex power."""
    return _from_polar(exp(z.real), z.imaginary, z.suffix)


@function("IMSQRT", exact=_twin("sqrt"))
def square_root(z: _Polar) -> str:
    """The square root of a complex number."""
    size = math.sqrt(math.sqrt(z.real * z.real + z.imaginary * z.imaginary))
    return _from_polar(size, size and argument(z) / 2, z.suffix)


def _size_raised(size: Any, exponent: Any) -> Any:
    if not size and exponent <= 0:
        raise Failure(NUM, _POLE)
    return power(size, exponent)


def _exact_power(z: Parts, exponent: Any) -> str:
    """Raise to a power in half turns, so that a power of i has no residue."""
    size, half_turns = _size_raised(abs(to_mpc(z)), exponent), mpmath.arg(to_mpc(z)) / mpmath.pi * exponent
    if size and abs(half_turns) * mpmath.pi >= LARGEST_ANGLE:
        raise Failure(NUM, "an angle is 2^27 or more")
    return exact_text(size * mpmath.expjpi(half_turns), z.suffix)


@function("IMPOWER", exact=_exact_power)
def raised(z: _Polar, exponent: StrictNumber) -> str:
    """A complex number to a real power."""
    size = _size_raised(math.hypot(z.real, z.imaginary), exponent)
    return _from_polar(size, size and argument(z) * exponent, z.suffix)


def _logarithm(z: Parts, divisor: float, factor_on_an_axis: float) -> str:
    if not z.real and not z.imaginary:
        raise Failure(NUM, _POLE)
    natural = log(math.hypot(z.real, z.imaginary))
    real = natural / divisor if z.real and z.imaginary else natural * factor_on_an_axis
    return format_complex(real, math.atan2(z.imaginary, z.real) / divisor, z.suffix)


@function("IMLN", exact=_twin("ln"))
def natural_logarithm(z: _Polar) -> str:
    """The natural logarithm of a complex number."""
    return _logarithm(z, 1.0, 1.0)


@function("IMLOG10", exact=_twin("ln", 10))
def common_logarithm(z: _Polar) -> str:
    """The logarithm to base 10 of a complex number."""
    return _logarithm(z, log(10.0), 0.4342944819032518)


@function("IMLOG2", exact=_twin("ln", 2))
def binary_logarithm(z: _Polar) -> str:
    """The logarithm to base 2 of a complex number."""
    return _logarithm(z, log(2.0), 1.4426950408889636)


def _from_exponential(x: float) -> tuple[float, float]:
    """sinh and cosh. The first cancels near zero."""
    grown = exp(x)
    return (grown - 1 / grown) / 2, (grown + 1 / grown) / 2


def _sinh_and_cosh(x: float) -> tuple[float, float]:
    sinh, cosh = _from_exponential(abs(x) if abs(x) >= 20 else -x)
    sinh = x + x * x * x / 6 + x * x * x * x * x / 120 if abs(x) <= 0.01 else math.copysign(sinh, x)
    return sinh, 1 + x * x / 2 if abs(x) <= 0.0001 else cosh


def _sine(z: Parts) -> tuple[float, float]:
    (sin, cos), (sinh, cosh) = sine_and_cosine(z.real), _from_exponential(z.imaginary)
    return sin * cosh, cos * sinh


def _cosine(z: Parts) -> tuple[float, float]:
    (sin, cos), (sinh, cosh) = sine_and_cosine(z.real), _from_exponential(z.imaginary)
    return cos * cosh, -sin * sinh


def _reciprocal(real: float, imaginary: float, suffix: str) -> str:
    if not real and not imaginary:
        raise Failure(NUM, _POLE)
    if abs(real) >= abs(imaginary):
        scale = 1 / (real + imaginary * (imaginary / real))
        return format_complex(scale, -(imaginary / real) * scale, suffix)
    scale = 1 / (imaginary + real * (real / imaginary))
    return format_complex(real / imaginary * scale, -scale, suffix)


@function("IMSIN", exact=_twin("sin"))
def sine(z: _Circular) -> str:
    """The sine of a complex number."""
    return format_complex(*_sine(z), z.suffix)


@function("IMCOS", exact=_twin("cos"))
def cosine(z: _Circular) -> str:
    """The cosine of a complex number."""
    return format_complex(*_cosine(z), z.suffix)


@function("IMCSC", exact=_twin("csc"))
def cosecant(z: _Circular) -> str:
    """The reciprocal of the sine of a complex number."""
    return _reciprocal(*_sine(z), z.suffix)


@function("IMSEC", exact=_twin("sec"))
def secant(z: _Circular) -> str:
    """The reciprocal of the cosine of a complex number."""
    return _reciprocal(*_cosine(z), z.suffix)


@function("IMTAN", exact=_twin("tan"))
def tangent(z: _Circular) -> str:
    """The tangent of a complex number."""
    sin, cos = sine_and_cosine(z.real)
    if not z.imaginary:
        return _over(sin, 0.0, cos, z.suffix)
    return _over(2 * sin * cos, math.sinh(2 * z.imaginary), math.cosh(2 * z.imaginary) + 1 - 2 * sin * sin, z.suffix)


@function("IMCOT", exact=_twin("cot"))
def cotangent(z: _Circular) -> str:
    """The reciprocal of the tangent of a complex number."""
    (sin, cos), (sinh, cosh) = sine_and_cosine(z.real), _sinh_and_cosh(-2 * z.imaginary)
    if not z.imaginary:
        return _over(cos, 0.0, sin, z.suffix)
    return _over(2 * sin * cos, sinh, cosh + 1 - 2 * cos * cos, z.suffix)


@function("IMSINH", exact=_twin("sinh"))
def hyperbolic_sine(z: _Exponent) -> str:
    """The hyperbolic sine of a complex number."""
    (sinh, cosh), (sin, cos) = _sinh_and_cosh(z.real), sine_and_cosine(z.imaginary)
    return format_complex(sinh * cos, cosh * sin, z.suffix)


@function("IMCOSH", exact=_twin("cosh"))
def hyperbolic_cosine(z: _Exponent) -> str:
    """The hyperbolic cosine of a complex number."""
    (sinh, cosh), (sin, cos) = _sinh_and_cosh(z.real), sine_and_cosine(z.imaginary)
    return format_complex(cosh * cos, sinh * sin, z.suffix)


@function("IMCSCH", exact=_twin("csch"))
def hyperbolic_cosecant(z: _Hyperbolic) -> str:
    """The reciprocal of the hyperbolic sine of a complex number."""
    (sinh, cosh), (sin, cos) = _sinh_and_cosh(z.real), sine_and_cosine(z.imaginary)
    if not z.imaginary:
        return _reciprocal(sinh, 0.0, z.suffix)
    return _over(sinh * cos, -(cosh * sin), sinh * sinh + sin * sin, z.suffix)


@function("IMSECH", exact=_twin("sech"))
def hyperbolic_secant(z: _Hyperbolic) -> str:
    """The reciprocal of the hyperbolic cosine of a complex number."""
    (sinh, cosh), (sin, cos) = _sinh_and_cosh(z.real), sine_and_cosine(z.imaginary)
    if not z.imaginary:
        return _reciprocal(cosh, 0.0, z.suffix)
    return _over(cosh * cos, -(sinh * sin), sinh * sinh + cos * cos, z.suffix)
