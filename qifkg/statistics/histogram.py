"""The bins of a histogram."""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

_MOST_BINS = 30


def histogram(values: Sequence[float]) -> list[tuple[float, float, int]]:
    """Each bin's start, end and count. Equal values give one bin of no width."""
    levels = sorted(set(values))
    low, high = levels[0], levels[-1]
    if low == high:
        return [(low, high, len(values))]
    wanted = (high - low) / min(math.ceil(math.sqrt(len(values))) + 1, _MOST_BINS)
    # Bins that hold unequal numbers of the instrument's steps would show peaks that are not there.
    step = max(min(b - a for a, b in pairwise(levels)), wanted / 1000)
    step = min(step, wanted * 2)
    width, start = step * max(round(wanted / step), 1), low - step / 2
    counts = Counter(int((value - start) / width) for value in values)
    return [(start + k * width, start + (k + 1) * width, counts[k]) for k in range(max(counts) + 1)]
