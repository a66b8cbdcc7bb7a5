"""The statistics of a series of values against its limits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

#: The mean range of two values from a normal distribution, in standard deviations.
_D2 = 1.128


@dataclass(frozen=True)
class Statistics:
    """What cannot be worked out is None. Pp and Cp need two limits, Ppk and Cpk one."""

    n: int
    mean: float
    #: The sample standard deviation, with n - 1. Its name is a key of the audit's JSON.
    deviation: float | None
    pp: float | None
    ppk: float | None
    cp: float | None
    cpk: float | None


def statistics_of(
    values: Sequence[float], lower: float | None, upper: float | None, *, ordered: bool
) -> Statistics:
    """Cp and Cpk come from moving ranges, and so need the values in the order of one process."""
    n = len(values)
    # Taken from the first value, so that equal values have no spread at all.
    mean = values[0] + math.fsum(value - values[0] for value in values) / n
    standard_deviation = within = None
    if n > 1:
        standard_deviation = math.sqrt(math.fsum((v - mean) * (v - mean) for v in values) / (n - 1))
        if ordered:
            within = math.fsum(abs(b - a) for a, b in pairwise(values)) / (n - 1) / _D2
    overall, short_term = (
        _indices(mean, sigma, lower, upper) for sigma in (standard_deviation, within)
    )
    return Statistics(n, mean, standard_deviation, *overall, *short_term)


def _indices(
    mean: float, sigma: float | None, lower: float | None, upper: float | None
) -> tuple[float | None, float | None]:
    rooms = [
        sign * (mean - limit) for sign, limit in ((1, lower), (-1, upper)) if limit is not None
    ]
    if not sigma or not rooms or (len(rooms) == 2 and sum(rooms) <= 0):
        return None, None
    return sum(rooms) / (6 * sigma) if len(rooms) == 2 else None, min(rooms) / (3 * sigma)
