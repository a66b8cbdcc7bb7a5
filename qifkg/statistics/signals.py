"""Signs that a process is not stable: the Nelson rules, a range beyond its limit, and drift."""

import math
import re
from bisect import bisect
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import mul, sub

from qifkg.statistics.control_charts import ControlChart

#: In sigmas. A point that is this near to a line is on it, whatever the binary noise.
_NOISE = 1e-6
_ZONE_EDGES = [edge - _NOISE for edge in (-3, -2, -1, 0)] + [edge + _NOISE for edge in range(4)]
#: A letter for each point, from beyond 3 sigma below (d) by the centre line (0) to as far above.
_ZONES = bytes.maketrans(bytes(range(9)), b"dcba0ABCD")
#: A letter for the step to each point: down, level or up.
_STEPS = bytes.maketrans(bytes(range(3)), b"v=^")


def _either_side(pattern: str) -> str:
    return f"{pattern}|{pattern.lower()}"


#: By Nelson's number: the words, and a pattern of zones or steps that matches the point which
#: completes it.
_RULES = {
    1: ("a point beyond a control limit", "[dD]"),
    2: ("9 in a row on one side of the centre line", _either_side("[A-D](?<=[A-D]{9})")),
    3: ("6 in a row rising or falling", r"\^(?<=\^{5})|v(?<=v{5})"),
    4: ("14 in a row going up and down", r"\^(?<=(?:\^v){6}\^)|v(?<=(?:v\^){6}v)"),
    5: ("2 of 3 beyond 2 sigma on one side", _either_side("[CD](?:(?<=[CD]{2})|(?<=[CD].[CD]))")),
    6: (
        "4 of 5 beyond 1 sigma on one side",
        _either_side("X(?:(?<=XXXX)|(?<=X.XXX)|(?<=XX.XX)|(?<=XXX.X))".replace("X", "[B-D]")),
    ),
    7: ("15 in a row within 1 sigma", "[a0A](?<=[a0A]{15})"),
    8: (
        "8 in a row beyond 1 sigma, on both sides",
        "[^a0A](?<=[^a0A]{8})(?<![B-D]{8})(?<![b-d]{8})",
    ),
}
_OF_STEPS = (3, 4)
RANGE_RULE = "range"

#: A slope counts as drift from so many standard errors on, and so many points.
_DRIFT_ERRORS, _DRIFT_POINTS = 4.0, 10


@dataclass(frozen=True)
class Signal:
    """One rule that a control chart breaks."""

    #: `nelson-1` to `nelson-8`, or `range`.
    rule: str
    meaning: str
    #: The places on the chart, from 0, of the points that complete the pattern.
    points: tuple[int, ...]


def signals_of(chart: ControlChart) -> tuple[Signal, ...]:
    """The rules that are broken, on a chart whose sigma is not zero."""
    sigma, locations = chart.sigma.value, chart.locations
    if chart.sizes is None:
        zones = _letters(locations, [chart.centre + e * sigma for e in _ZONE_EDGES], _ZONES)
    else:
        pairs = zip(locations, chart.sizes, strict=True)
        scores = [(mean - chart.centre) * math.sqrt(size) / sigma for mean, size in pairs]
        zones = _letters(scores, _ZONE_EDGES, _ZONES)
    level = [-_NOISE * sigma, _NOISE * sigma]
    steps = "=" + _letters(map(sub, locations[1:], locations), level, _STEPS)
    found = []
    for number, (meaning, pattern) in _RULES.items():
        matches = re.finditer(pattern, steps if number in _OF_STEPS else zones)
        found.append(Signal(f"nelson-{number}", meaning, tuple(each.start() for each in matches)))
    found.append(Signal(RANGE_RULE, "a range beyond its control limit", _odd_ranges(chart)))
    return tuple(each for each in found if each.points)


def _letters(numbers: Iterable[float], edges: list[float], letters: bytes) -> str:
    return bytes(map(partial(bisect, edges), numbers)).translate(letters).decode()


def _odd_ranges(chart: ControlChart) -> tuple[int, ...]:
    if chart.sizes is None:
        most = chart.range_limits()[2]
        return tuple(at for at, each in enumerate(chart.ranges, 1) if each > most)
    limits = enumerate(zip(chart.ranges, map(chart.range_limits, chart.sizes), strict=True))
    return tuple(at for at, (each, (least, _, most)) in limits if not least <= each <= most)


def drift_of(values: Sequence[float]) -> float | None:
    """How far a fitted line moves from first value to last, if chance does not explain it."""
    n = len(values)
    if n < _DRIFT_POINTS or min(values) == max(values):
        return None
    mean = math.fsum(values) / n
    centred = [value - mean for value in values]
    across = n * (n * n - 1) / 12
    slope = math.fsum(map(mul, centred, range(n))) / across
    explained = slope * slope * across
    left = math.hypot(*centred) ** 2 - explained
    return slope * (n - 1) if explained * (n - 2) > _DRIFT_ERRORS**2 * left else None
