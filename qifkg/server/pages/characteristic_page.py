"""The page of a characteristic: its values over time, in one unit, by plant and plan revision."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from datetime import datetime

import pyoxigraph as ox

from qifkg.audit.report import aliases_of
from qifkg.audit.report_formats import statistics_cells
from qifkg.natural_sort import natural
from qifkg.query.inspection_copies import counting_copies
from qifkg.query.model_records import (
    ItemRecord,
    Limits,
    MeasurementRecord,
    ReadingRecord,
    read_items,
    read_measurements,
)
from qifkg.query.plant_aliases import Aliases
from qifkg.query.rows import rows_about
from qifkg.server.pages.gauge import number
from qifkg.server.pages.measurement_rows import gravest_first, row_of, unit_of
from qifkg.server.pages.part_page import subject
from qifkg.server.pages.plant_panels import Point, Revision, panels
from qifkg.server.pages.views import Asked, View, paged
from qifkg.server.pages.wording import time_order
from qifkg.statistics.capability import statistics_of
from qifkg.statistics.series import Unit, plant_order
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder

#: As in the audit: no instrument gives more, and the square of more is no double.
_HUGE = 1e100


def characteristic(index: Index, folder: StoreFolder, asked: Asked) -> View:
    name = subject(index, asked, "item", "characteristic")
    alike = rows_about(index, "pages/revisions", "given", [ox.NamedNode(name.iri)])
    items = read_items(index, (row["item"] for row in alike))
    found = _measurements(index, items)
    once = sorted(_once(index, found), key=_order, reverse=True)
    own = {each.iri: _item_of(each, items) for each in once}
    scale = _Scale(list(items.values()), once)
    aliases = aliases_of(folder)
    points = [_point(each, own[each.iri], scale, aliases) for each in once]
    page = paged(points, asked, size=100)
    by_file = sorted(items.values(), key=lambda item: natural(item.file, item.iri))
    values = {
        "name": name,
        "item": items[name.iri],
        "unit": scale.unit.name or "SI units",
        "plans": paged(by_file, asked, "plans", 10),
        "uses": Counter(item.iri for item in own.values()),
        "failed": sum(each.failed_or_outside for each in once),
        "copies": len(found) - len(once),
        "undrawn": sum(point.value is None for point in points),
        "stand_ins": sum(point.value is not None and bool(point.stand_in) for point in points),
        "panels": panels(page.items[::-1]),
        "statistics": paged(_statistics(points[::-1]), asked, "statistics", 20),
        "points": page.showing((point, row_of(point.record)) for point in page.items),
    }
    return View("characteristic.html", values)


def _measurements(index: Index, items: Mapping[str, ItemRecord]) -> list[MeasurementRecord]:
    """Those of the items; and, where an item stands for a lower segment, those of its frame."""
    frames = rows_about(index, "pages/segment-measurements", "item", map(ox.NamedNode, items))
    found = read_measurements(index, "measurement", (row["measurement"] for row in frames))
    return list({m.iri: m for m in found + read_measurements(index, "item", items)}.values())


def _item_of(record: MeasurementRecord, items: Mapping[str, ItemRecord]) -> ItemRecord:
    return next(items[iri] for iri in (record.item_iri, *record.also_measures) if iri in items)


def _once(index: Index, found: list[MeasurementRecord]) -> list[MeasurementRecord]:
    """Those in the copy of each inspection that counts, as in the audit."""
    counting = counting_copies(index, (each.results for each in found))
    return [each for each in found if counting[each.results]["results"] == each.results]


def _order(record: MeasurementRecord) -> tuple[object, ...]:
    return time_order(record.time), natural(record.file, record.iri)


class _Scale:
    """The unit of the chart, and how a number gets there."""

    def __init__(self, items: list[ItemRecord], found: list[MeasurementRecord]) -> None:
        requirements = [item.requirement for item in items if item.requirement]
        self.unit = unit_of(requirements)
        self._converts = self.unit.name is None or any(each.factor for each in requirements)
        written = {reading.unit for each in found for reading in each.readings if reading.value}
        if self.unit.name is None and len(written) == 1:
            # No plan names a unit, and the values agree on theirs.
            self.unit = Unit(written.pop())

    def of(self, text: str | None, unit: str | None, si: float | None) -> float | None:
        if unit == self.unit.name:
            value = number(text)
        else:
            value = self.unit.of(si) if self._converts and si is not None else None
        return None if abs(value or 0) > _HUGE else value

    def limits(self, limits: Limits) -> tuple[float | None, float | None]:
        lower = self.of(limits.lower, limits.unit, limits.lower_si)
        return lower, self.of(limits.upper, limits.unit, limits.upper_si)


def _is_value(reading: ReadingRecord) -> bool:
    return reading.path.rpartition("/")[2] == "Value"


def _drawn(record: MeasurementRecord, item: ItemRecord) -> ReadingRecord | None:
    """The value that was held against the item's requirement; else the gravest other reading."""
    own = [each for each in record.readings if each.requirement in (item.requirement, None)]
    return next(filter(_is_value, own), next(iter(gravest_first(own)), None))


def _point(record: MeasurementRecord, item: ItemRecord, scale: _Scale, aliases: Aliases) -> Point:
    lower, upper = scale.limits(item.requirement.limits if item.requirement else Limits())
    value, most, stand_in = None, upper, None
    if (reading := _drawn(record, item)) and record.status != "SYSERROR":
        value = scale.of(reading.value, reading.unit, reading.value_si)
        most = scale.limits(reading.limits)[1] if reading.bonus else upper
        stand_in = None if _is_value(reading) else reading.path
    # Results that bring their own items are no revision of a plan.
    plan = item.file if item.document != record.document else None
    plant = aliases.plant(record.plant) if record.plant else None
    return Point(record, stand_in, value, plant, Revision(plan, lower, upper), most)


def _statistics(points: list[Point]) -> list[tuple[str | None, Revision, list[str]]]:
    groups: dict[tuple[str | None, Revision], list[tuple[datetime | None, float]]] = defaultdict(
        list
    )
    for point in points:
        if point.value is not None and not point.stand_in:
            groups[point.plant, point.revision].append((point.record.time, point.value))
    found = []
    for (plant, revision), series in sorted(groups.items(), key=lambda g: plant_order(g[0][0])):
        ordered = len({time for time, _ in series} - {None}) == len(series)
        made = statistics_of(
            [v for _, v in series], revision.lower, revision.upper, ordered=ordered
        )
        found.append((plant, revision, statistics_cells(made)))
    return found
