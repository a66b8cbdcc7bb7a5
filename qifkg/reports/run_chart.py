"""Where the points and limits of a run chart go."""

from collections.abc import Sequence
from dataclasses import dataclass

from qifkg.statistics.series import Characteristic, Point

WIDTH, HEIGHT = 520, 150
LEFT, RIGHT, TOP, BOTTOM = 62, WIDTH - 8, 10, HEIGHT - 22
_MOST_POINTS = 160


@dataclass(frozen=True)
class Chart:
    markers: list[tuple[float, float, Point]]
    #: Each line across the chart: its height, its value, and `limit`, `mean` or `extreme`.
    levels: list[tuple[float, float, str]]
    #: Whether points were left out.
    thinned: bool


def chart(characteristic: Characteristic) -> Chart:
    points = characteristic.points
    values = [point.value for point in points]
    lower, upper = characteristic.lower, characteristic.upper
    levels = [
        (min(values), "extreme") if lower is None else (lower, "limit"),
        (max(values), "extreme") if upper is None else (upper, "limit"),
        (characteristic.overall.mean, "mean"),
    ]
    span = values + [value for value, _ in levels]
    low, high = min(span), max(span)

    def height(value: float) -> float:
        share = (value - low) / (high - low) if high > low else 0.5
        return round(BOTTOM - 4 - share * (BOTTOM - TOP - 8), 1)

    step = (RIGHT - LEFT - 12) / (len(points) - 1)
    shown = _thinned(values)
    markers = [(round(LEFT + 6 + at * step, 1), height(values[at]), points[at]) for at in shown]
    return Chart(markers, [(height(v), v, kind) for v, kind in levels], len(shown) < len(points))


def _thinned(values: Sequence[float]) -> list[int]:
    """Of a long run, the lowest and highest value of each stretch, so that no excursion is lost."""
    size = -(-2 * len(values) // _MOST_POINTS)
    kept = set()
    for start in range(0, len(values), size):
        stretch = range(start, min(start + size, len(values)))
        kept |= {pick(stretch, key=values.__getitem__) for pick in (min, max)}
    return list(range(len(values))) if len(values) <= _MOST_POINTS else sorted(kept)
