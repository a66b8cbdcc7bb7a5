"""Each characteristic's values in one unit, by set of limits and by plant."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import NamedTuple

import pyoxigraph as ox

from qifkg.natural_sort import numbers_padded
from qifkg.query.inspection_copies import Inspection, Row, moment
from qifkg.query.rows import rows, rows_about
from qifkg.statistics.capability import Statistics, statistics_of
from qifkg.store.index.queryable import Index

_NEVER = datetime.max.replace(tzinfo=UTC)
#: No instrument gives more, and the square of more is no double.
_HUGE = 1e100


class Point(NamedTuple):
    value: float
    time: datetime | None
    status: str | None
    inspection: Inspection


@dataclass(frozen=True)
class Characteristic:
    """One characteristic under one set of limits. A revision of the limits starts another."""

    uuid: str | None
    designator: str | None
    name: str | None
    type: str | None
    #: The unit of limits, mean and standard deviation. None for SI units.
    unit: str | None
    lower: float | None
    upper: float | None
    overall: Statistics
    #: The key None stands for no plant on record.
    plants: dict[str | None, Statistics]
    #: The points are in order of time, with those that have no time at the end.
    points: tuple[Point, ...] = field(repr=False)

    @property
    def file(self) -> str | None:
        """The one file that has all its values. It tells apart two products' "Diameter 1"."""
        first, *others = {point.inspection.file for point in self.points}
        return None if others else first


class Unit(NamedTuple):
    name: str | None = None
    factor: float = 1.0
    offset: float = 0.0

    def of(self, si: float) -> float:
        # Twelve digits undo the noise of the division, so that 0.047 m is 47 mm again.
        return float(f"{si / self.factor - self.offset:.12g}")


def read_characteristics(
    index: Index, inspections: Sequence[Inspection]
) -> tuple[list[Characteristic], Counter[str]]:
    """The characteristics with two values or more; and, by reason, the values left out."""
    left_out: Counter[str] = Counter()
    points = _points(index, inspections, left_out)
    by_identity = defaultdict(list)
    for item in rows_about(index, "audit/report/items", "item", map(ox.NamedNode, sorted(points))):
        by_identity[item["identity"]].append(item)
    found: list[Characteristic] = []
    left_out["the characteristic item is not in the store"] = sum(map(len, points.values()))
    for identity, items in sorted(by_identity.items()):
        unit = common_unit(items)
        for alike in _by_limits(items):
            values = [point for item in alike for point in points[item["item"]]]
            left_out["the characteristic item is not in the store"] -= len(values)
            if len(values) > 1:
                found.append(_characteristic(alike[0], unit, values))
            elif identity.startswith("urn:uuid:"):
                left_out["the only value of its characteristic under its limits"] += 1
            else:
                left_out["the only value of its item, which no UUID ties to any other"] += 1
    return sorted(found, key=_order), +left_out


def _points(
    index: Index, inspections: Sequence[Inspection], left_out: Counter[str]
) -> dict[str, list[Point]]:
    by_results = {each.copies[0]: each for each in inspections}
    points = defaultdict(list)
    for row in rows(index, "audit/report/values"):
        if row["results"] not in by_results:
            continue
        value, status = float(row["value"]), row.get("status")
        if status == "SYSERROR" or abs(value) > _HUGE:
            left_out["an error of the measuring system"] += 1
        else:
            inspection = by_results[row["results"]]
            time = moment(row.get("time")) or inspection.start
            points[row["item"]].append(Point(value, time, status, inspection))
    return points


def _by_limits(items: list[Row]) -> Iterator[list[Row]]:
    groups = defaultdict(list)
    for item in items:
        limits = (f"{float(item.get(side, 'nan')):.10g}" for side in ("lower", "upper"))
        groups[tuple(limits)].append(item)
    return iter(groups.values())


def common_unit(items: list[Row]) -> Unit:
    """The unit in which most of the items are drawn."""
    names = Counter(item["unit"] for item in items if "unit" in item)
    if not names:
        return Unit()
    name = min(names, key=lambda name: (-names[name], name))
    item = next(item for item in items if item.get("unit") == name)
    factor = float(item["factor"])
    known = (side for side in ("target", "lower", "upper") if {side, f"{side}Text"} <= item.keys())
    # Only a temperature has an offset; it is what the factor leaves unexplained.
    offsets = (float(item[side]) / factor - float(item[f"{side}Text"]) for side in known)
    return Unit(name, factor, round(next(offsets, 0.0), 6)) if factor else Unit()


def _characteristic(item: Row, unit: Unit, points: list[Point]) -> Characteristic:
    points = [point._replace(value=unit.of(point.value)) for point in points]
    points.sort(key=lambda point: (point.time or _NEVER, point.inspection.copies, point.value))
    lower, upper = (unit.of(float(item[s])) if s in item else None for s in ("lower", "upper"))
    by_plant = defaultdict(list)
    for point in points:
        by_plant[point.inspection.plant].append(point)

    def series_statistics(series: list[Point]) -> Statistics:
        times = {point.time for point in series} - {None}
        one_process = len({point.inspection.plant for point in series}) == 1
        ordered = one_process and len(times) == len(series)
        return statistics_of([point.value for point in series], lower, upper, ordered=ordered)

    identity = item["identity"]
    return Characteristic(
        identity.removeprefix("urn:uuid:") if identity.startswith("urn:uuid:") else None,
        item.get("designator"),
        item.get("name"),
        item.get("kind"),
        unit.name,
        lower,
        upper,
        series_statistics(points),
        {plant: series_statistics(by_plant[plant]) for plant in sorted(by_plant, key=plant_order)},
        tuple(points),
    )


def plant_order(plant: str | None) -> tuple[bool, str]:
    return plant is None, plant or ""


def _order(characteristic: Characteristic) -> tuple[str, datetime]:
    """A revision comes after what it revises."""
    label = f"{characteristic.designator or '~'} {characteristic.name} {characteristic.uuid}"
    return numbers_padded(label), characteristic.points[0].time or _NEVER
