"""The statistics of a series of values against its limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qifkg.statistics.chi_square import NORMAL_975, central_95

#: No index is given for fewer parts, and no control chart.
FEWEST_PARTS = 5

Interval = tuple[float, float]


@dataclass(frozen=True)
class Sigma:
    """An estimate of a standard deviation."""

    value: float
    degrees_of_freedom: float


@dataclass(frozen=True)
class Statistics:
    """What cannot be worked out is None. Pp and Cp need two limits, Ppk and Cpk one."""

    n: int
    mean: float
    #: The sample standard deviation, with n - 1. Its name is a key of the audit's JSON.
    deviation: float | None
    pp: float | None = None
    ppk: float | None = None
    cp: float | None = None
    cpk: float | None = None
    #: The 95% confidence interval of each index.
    pp_interval: Interval | None = None
    ppk_interval: Interval | None = None
    cp_interval: Interval | None = None
    cpk_interval: Interval | None = None


def mean_and_deviation(values: Sequence[float]) -> tuple[float, float | None]:
    """The mean, and the sample standard deviation if there are two values or more."""
    n = len(values)
    # The sum of equal values is rounded, and would give them a spread.
    mean = values[0] if min(values) == max(values) else math.fsum(values) / n
    return mean, math.dist(values, [mean] * n) / math.sqrt(n - 1) if n > 1 else None


def pooled(groups: Sequence[Statistics]) -> tuple[int, float, float | None]:
    """The count, mean and standard deviation of the values of all the groups together."""
    n, first = sum(each.n for each in groups), groups[0].mean
    mean = first + math.fsum(each.n * (each.mean - first) for each in groups) / n
    squares = math.fsum(
        (each.n - 1) * (each.deviation or 0) ** 2 + each.n * (each.mean - mean) ** 2
        for each in groups
    )
    return n, mean, math.sqrt(squares / (n - 1)) if n > 1 else None


def capability(
    n: int,
    mean: float,
    deviation: float | None,
    lower: float | None,
    upper: float | None,
    within: Sigma | None = None,
) -> Statistics:
    """Pp and Ppk from the standard deviation; Cp and Cpk from the short-term sigma `within`."""
    if n < FEWEST_PARTS or not deviation:
        return Statistics(n, mean, deviation)
    overall = Sigma(deviation, n - 1)
    pp, ppk = indices(mean, deviation, lower, upper)
    cp, cpk = indices(mean, within.value if within else None, lower, upper)
    return Statistics(
        n,
        mean,
        deviation,
        pp,
        ppk,
        cp,
        cpk,
        _spread_interval(pp, overall),
        _location_interval(ppk, n, overall),
        _spread_interval(cp, within),
        _location_interval(cpk, n, within),
    )


def indices(
    mean: float, sigma: float | None, lower: float | None, upper: float | None
) -> tuple[float | None, float | None]:
    """The tolerance in units of 6 sigma, and the room to the nearer limit in units of 3 sigma."""
    rooms = [
        sign * (mean - limit) for sign, limit in ((1, lower), (-1, upper)) if limit is not None
    ]
    if not sigma or not rooms or (len(rooms) == 2 and sum(rooms) <= 0):
        return None, None
    if max(map(abs, rooms)) > sigma * 1e100:
        return None, None
    return sum(rooms) / (6 * sigma) if len(rooms) == 2 else None, min(rooms) / (3 * sigma)


def _spread_interval(index: float | None, sigma: Sigma | None) -> Interval | None:
    if index is None or sigma is None:
        return None
    low, high = central_95(sigma.degrees_of_freedom)
    return index * math.sqrt(low), index * math.sqrt(high)


def _location_interval(index: float | None, n: int, sigma: Sigma | None) -> Interval | None:
    """Bissell's approximation."""
    if index is None or sigma is None:
        return None
    half = NORMAL_975 * math.sqrt(1 / (9 * n) + index * index / (2 * sigma.degrees_of_freedom))
    return index - half, index + half
