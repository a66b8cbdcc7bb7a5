"""The page of a characteristic: its values over time, in one unit, by plant and plan revision."""

from collections import Counter, defaultdict
from collections.abc import Callable

import pyoxigraph as ox

from qifkg.audit.report import aliases_of
from qifkg.audit.report_formats import statistics_cells
from qifkg.natural_sort import natural
from qifkg.query.plant_aliases import Aliases
from qifkg.query.rows import rows_about
from qifkg.server.pages.gauge import gauge
from qifkg.server.pages.measurement_rows import Reading, items_of, number, readings, unit_of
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
    items = items_of(index, (row["item"] for row in alike))
    found = readings(index, "item", items)
    once = sorted(_once(found), key=_order, reverse=True)
    unit, value_of = _measure(unit_of(list(items.values())), once)
    aliases = aliases_of(folder)
    points = [_point(each, value_of(each), unit, aliases) for each in once]
    page = paged(points, asked, size=100)
    by_file = sorted(items.values(), key=lambda item: natural(item["file"], item["item"]))
    values = {
        "name": name,
        "item": items[name.iri],
        "unit": unit.name or "SI units",
        "plans": paged((Reading({}, item) for item in by_file), asked, "plans", 10),
        "uses": Counter(each.row["item"] for each in once),
        "copies": len(found) - len(once),
        "undrawn": sum(point.value is None for point in points),
        "panels": panels(page.items[::-1]),
        "statistics": paged(_statistics(points[::-1]), asked, "statistics", 20),
        "points": page.showing((point, gauge(point.reading)) for point in page.items),
    }
    return View("characteristic.html", values)


def _once(found: list[Reading]) -> list[Reading]:
    """As in `characteristic-history`: of the copies of one inspection, the first stands for all."""
    firsts: dict[str, str] = {}
    for each in sorted(found, key=lambda each: each.row["results"]):
        firsts.setdefault(each.row["inspection"], each.row["results"])
    return [each for each in found if firsts[each.row["inspection"]] == each.row["results"]]


def _order(reading: Reading) -> tuple[object, ...]:
    row = reading.row
    return time_order(row.get("time")), natural(row["file"], row["measurement"])


def _measure(unit: Unit, found: list[Reading]) -> tuple[Unit, Callable[[Reading], float | None]]:
    """The unit of the chart, and how a reading gets there."""
    written = {each.row.get("unit") for each in found if "text" in each.row}
    if len(written) == 1 and not any(each.limited for each in found) and unit.name is None:
        # No plan names a unit, and the values agree on theirs.
        return Unit(written.pop()), lambda each: number(each.row, "text")

    def converted(each: Reading) -> float | None:
        foreign = "value" not in each.row and each.row.get("unit") != unit.name
        return None if each.value is None or foreign else unit.of(each.value)

    return unit, converted


def _point(reading: Reading, value: float | None, unit: Unit, aliases: Aliases) -> Point:
    row, item = reading.row, reading.item
    if row.get("status") == "SYSERROR" or abs(value or 0) > _HUGE:
        value = None
    limits = (reading.limit("lower"), reading.limit("upper"), reading.most)
    lower, upper, most = (None if limit is None else unit.of(limit) for limit in limits)
    # Results that bring their own items are no revision of a plan.
    plan = item["file"] if item["document"] != row["document"] else None
    plant = aliases.plant(row["plant"]) if "plant" in row else None
    return Point(reading, value, plant, Revision(plan, lower, upper), most)


def _statistics(points: list[Point]) -> list[tuple[str | None, Revision, list[str]]]:
    groups: dict[tuple[str | None, Revision], list[tuple[str | None, float]]] = defaultdict(list)
    for point in points:
        if point.value is not None:
            groups[point.plant, point.revision].append((point.reading.row.get("time"), point.value))
    found = []
    for (plant, revision), series in sorted(groups.items(), key=lambda g: plant_order(g[0][0])):
        ordered = len({time for time, _ in series} - {None}) == len(series)
        made = statistics_of(
            [v for _, v in series], revision.lower, revision.upper, ordered=ordered
        )
        found.append((plant, revision, statistics_cells(made)))
    return found
