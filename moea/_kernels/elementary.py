"""Sine, cosine, logarithm and power as plain arithmetic, so that loops over them vectorise.

The C library's versions are calls, one number at a time. These are Taylor series on a reduced
argument, good to a few units in the last place on the stated domains.
"""

import math

import numpy as np

from moea._kernels.jit import inline
from moea._kernels.simd import choose, fma, maximum, polynomial, reinterpret, rint

_SINE = tuple((-1) ** k * math.pi ** (2 * k + 1) / math.factorial(2 * k + 1) for k in range(11))
_ARTANH = tuple(2 / (2 * k + 1) for k in range(10))
_EXP = tuple(1 / math.factorial(k) for k in range(13))
_LN2 = math.log(2)
_LN2_REST = 2.3190468138462996e-17  # ln 2 minus the double nearest to it
_ROOT_HALF_BITS = int(np.float64(math.sqrt(0.5)).view(np.int64))


@inline
def sin_pi(x: float) -> float:
    """sin(πx) for |x| <= 1/2."""
    return x * polynomial(x * x, _SINE)


@inline
def cos_pi(x: float) -> float:
    """cos(πx) for any x."""
    return sin_pi(0.5 - abs(x - 2.0 * rint(0.5 * x)))


@inline
def log(x: float) -> float:
    """The natural logarithm, for 0 < x < 1e288."""
    bits = reinterpret(x * 2.0**64)  # lifts subnormal numbers
    exponent = (bits - _ROOT_HALF_BITS) >> 52
    mantissa = reinterpret(bits - (exponent << 52))
    s = (mantissa - 1.0) / (mantissa + 1.0)
    return fma(s, polynomial(s * s, _ARTANH), (exponent - 64) * _LN2)


@inline
def exp(x: float) -> float:
    """The exponential, for x < 700. Below -700 it is 0."""
    bounded = maximum(x, -700.0)
    exponent = rint(bounded * (1 / _LN2))
    rest = fma(exponent, -_LN2_REST, fma(exponent, -_LN2, bounded))
    scale = reinterpret(reinterpret(exponent + (2.0**52 + 1023)) << 52)
    return choose(x < -700.0, 0.0, polynomial(rest, _EXP) * scale)


@inline
def power(x: float, y: float) -> float:
    """x to the power y, for x >= 0 and y > 0."""
    return choose(x > 0.0, exp(y * log(x)), 0.0)
