"""Where the points and limits of a run chart go: a panel for each plant, all on the same axes."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby

from qifkg.query.model_records import MeasurementRecord
from qifkg.statistics.series import plant_order

#: The frame of the plot, in a picture of 1000 by 220.
LEFT, RIGHT, TOP, BOTTOM = 76, 990, 28, 192
_INSET = 12


@dataclass(frozen=True)
class Revision:
    #: None where the results file holds the item itself.
    plan: str | None
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Point:
    """In the unit of the chart."""

    record: MeasurementRecord
    #: The path of the reading that is drawn, unless that is a plain value.
    stand_in: str | None
    #: None for what cannot be drawn.
    value: float | None
    plant: str | None
    revision: Revision
    #: The upper limit with this measurement's bonus.
    most: float | None


@dataclass(frozen=True)
class Stretch:
    """A run of values under one revision."""

    revision: Revision
    left: float
    right: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Panel:
    plant: str | None
    #: Each with its place, and the height of its limit if a bonus has raised that.
    markers: list[tuple[Point, float, float, float | None]]
    stretches: list[Stretch]
    #: Heights with their values.
    ticks: list[tuple[float, float]]
    #: Places with their times.
    dates: list[tuple[float, datetime | None]]
    frame: tuple[int, int, int, int] = (LEFT, RIGHT, TOP, BOTTOM)


def panels(points: list[Point]) -> list[Panel]:
    """`points` are in order of time."""
    drawn = [(point, point.value) for point in points if point.value is not None]
    if not drawn:
        return []
    levels = [v for p, value in drawn for v in (value, p.revision.lower, p.revision.upper, p.most)]
    low, high = _range([level for level in levels if level is not None])

    def height(value: float) -> float:
        return round(
            BOTTOM - _INSET - (value - low) / (high - low) * (BOTTOM - TOP - 2 * _INSET), 1
        )

    step = (RIGHT - LEFT) / len(drawn)
    markers = [
        (p, round(LEFT + (at + 0.5) * step, 1), height(value), _raised(p, height))
        for at, (p, value) in enumerate(drawn)
    ]
    ticks = [(height(value), value) for value in _ticks(low, high)]
    every = math.ceil(len(markers) / 6)
    dates = [(x, point.record.time) for point, x, _, _ in markers[every // 2 :: every]]
    found = []
    for plant in sorted({point.plant for point, _ in drawn}, key=plant_order):
        own = [marker for marker in markers if marker[0].plant == plant]
        stretches = _stretches([(point.revision, x) for point, x, _, _ in own], height)
        found.append(Panel(plant, own, list(stretches), ticks, dates))
    return found


def _raised(point: Point, height: Callable[[float], float]) -> float | None:
    return None if point.most is None or point.most == point.revision.upper else height(point.most)


def _range(levels: list[float]) -> tuple[float, float]:
    low, high = min(levels), max(levels)
    room = 0 if high - low > abs(high) * 1e-12 + 1e-30 else abs(high) / 100 + 1e-3
    return low - room, high + room


def _ticks(low: float, high: float) -> list[float]:
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * m for m in (1, 2, 5, 10, 20) if (high - low) / (power * m) <= 5)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _stretches(
    places: list[tuple[Revision, float]], height: Callable[[float], float]
) -> Iterator[Stretch]:
    """Each ends halfway to the first value of the next."""
    runs = [(key, [x for _, x in run]) for key, run in groupby(places, lambda place: place[0])]
    left: float = LEFT
    for at, (revision, across) in enumerate(runs, 1):
        right = round((across[-1] + runs[at][1][0]) / 2, 1) if at < len(runs) else RIGHT
        lower, upper = (None if v is None else height(v) for v in (revision.lower, revision.upper))
        yield Stretch(revision, left, right, lower, upper)
        left = right
