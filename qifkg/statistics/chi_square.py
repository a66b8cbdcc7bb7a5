"""The two quantiles of chi-square that a confidence interval needs."""

import math
from functools import lru_cache

#: The 97.5% quantile of the standard normal distribution.
NORMAL_975 = 1.959963984540054
#: From here on the approximation of Wilson and Hilferty is right to four digits.
_MANY = 100


@lru_cache(1024)
def central_95(degrees: float) -> tuple[float, float]:
    """The 2.5% and 97.5% quantiles, each divided by the degrees of freedom."""
    if degrees < _MANY:
        return _quantile(0.025, degrees) / degrees, _quantile(0.975, degrees) / degrees
    variance = 2 / (9 * degrees)
    half = NORMAL_975 * math.sqrt(variance)
    return (1 - variance - half) ** 3, (1 - variance + half) ** 3


def _quantile(probability: float, degrees: float) -> float:
    low, high = 0.0, 2 * degrees + 10
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if _below(middle, degrees) < probability else (low, middle)
    return high


def _below(x: float, degrees: float) -> float:
    """The distribution function, by the series of the incomplete gamma function."""
    a, half = degrees / 2, x / 2
    term = total = math.exp(a * math.log(half) - half - math.lgamma(a + 1))
    while term > total * 1e-14:
        a += 1
        term *= half / a
        total += term
    return total
