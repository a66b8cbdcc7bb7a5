"""Shewhart's charts as numbers: individuals and moving range, and X-bar and R."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import sub

from qifkg.statistics.capability import Sigma

#: By the size of a subgroup, the mean (d2) and the standard deviation (d3) of its range, in sigmas.
#: d2 has the three decimals of the printed tables, with which shops' software works.
_D2 = (
    *(1.128, 1.693, 2.059, 2.326, 2.534, 2.704, 2.847, 2.970, 3.078, 3.173, 3.258, 3.336),
    *(3.407, 3.472, 3.532, 3.588, 3.640, 3.689, 3.735, 3.778, 3.819, 3.858, 3.895, 3.931),
)
_D3 = (
    *(0.8525, 0.8884, 0.8798, 0.8641, 0.8480, 0.8332, 0.8198, 0.8078, 0.7971, 0.7873, 0.7785),
    *(0.7704, 0.7630, 0.7562, 0.7499, 0.7441, 0.7386, 0.7335, 0.7287, 0.7242, 0.7199, 0.7159),
    *(0.7121, 0.7084),
)
LARGEST_SUBGROUP = len(_D2) + 1


@dataclass(frozen=True)
class ControlChart:
    """A chart of location and one of range, with the same points."""

    #: Each value, or each subgroup's mean.
    locations: Sequence[float]
    #: The range of each subgroup; or the moving range, of which the first value has none.
    ranges: Sequence[float]
    #: The size of each subgroup. None for individuals.
    sizes: Sequence[int] | None
    centre: float
    sigma: Sigma

    def location_limits(self, size: int = 1) -> tuple[float, float, float]:
        """The lower control limit, centre line and upper control limit."""
        half = 3 * self.sigma.value / math.sqrt(size)
        return self.centre - half, self.centre, self.centre + half

    def range_limits(self, size: int = 2) -> tuple[float, float, float]:
        """The same for the range of so many values."""
        d2, d3 = constants(size)
        sigma = self.sigma.value
        return max(d2 - 3 * d3, 0) * sigma, d2 * sigma, (d2 + 3 * d3) * sigma


def constants(size: int) -> tuple[float, float]:
    """d2 and d3. One value has no range."""
    return (_D2[size - 2], _D3[size - 2]) if size > 1 else (0, 0)


def individuals(values: Sequence[float]) -> ControlChart:
    """Of two values or more, in order."""
    ranges = list(map(abs, map(sub, values[1:], values)))
    # Moving ranges overlap, so each is worth less than one degree of freedom.
    sigma = Sigma(math.fsum(ranges) / len(ranges) / _D2[0], 0.62 * len(ranges))
    return ControlChart(values, ranges, None, math.fsum(values) / len(values), sigma)


def x_bar_and_r(subgroups: Sequence[Sequence[float]]) -> ControlChart:
    """Of subgroups up to `LARGEST_SUBGROUP`, of which at least one has two values."""
    sizes = list(map(len, subgroups))
    sums = list(map(math.fsum, subgroups))
    ranges = [max(each) - min(each) for each in subgroups]
    estimates = [r / constants(size)[0] for r, size in zip(ranges, sizes, strict=True) if size > 1]
    sigma = Sigma(math.fsum(estimates) / len(estimates), 0.9 * (sum(sizes) - len(sizes)))
    means = [total / size for total, size in zip(sums, sizes, strict=True)]
    return ControlChart(means, ranges, sizes, math.fsum(sums) / sum(sizes), sigma)
