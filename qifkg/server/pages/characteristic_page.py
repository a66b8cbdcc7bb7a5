"""A characteristic: its limits in each plan, its charts, and its measurements."""

from collections import Counter, defaultdict

from qifkg.audit.report import aliases_of
from qifkg.errors import QueryError
from qifkg.natural_sort import natural
from qifkg.query.model_records import read_items, read_measurements
from qifkg.reports.charts.distribution_charts import plants_chart
from qifkg.reports.stats.html_report import beside, series_section
from qifkg.server.pages.addresses import node_address
from qifkg.server.pages.measurement_rows import row_of
from qifkg.server.pages.part_page import subject
from qifkg.server.pages.views import Asked, View, paged
from qifkg.statistics.control_charts import LARGEST_SUBGROUP
from qifkg.statistics.selected_values import InspectedPart, Selection
from qifkg.statistics.series_reader import read_series
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder

_SERIES_ON_A_PAGE = 8
_FEW_PLANS = 4


def characteristic(index: Index, folder: StoreFolder, asked: Asked) -> View:
    name = subject(index, asked, "item", "characteristic")
    tables, aliases = index.tables, aliases_of(folder)
    alike = list(tables.rows("pages/characteristic-items", {"item": name.iri}))
    alike.sort(key=lambda row: natural(row["file"], row["item"]))
    plans = paged(_entries(alike), asked, "plans", 10)
    items = read_items(index, {name.iri, *(entry[0] for entry in plans.items)})
    wanted = {"items": [row["item"] for row in alike]}
    found = list(tables.rows("pages/characteristic-measurements", wanted))
    standing = [row for row in found if not row["is_replaced"]]
    once = [row for row in standing if row["counts"]]
    uses = Counter(row["item"] for row in once)
    page = paged((row["measurement"] for row in once), asked, size=100)
    records = {each.iri: each for each in read_measurements(index, "measurement", page.items)}
    selection = Selection(aliases, characteristics={row["characteristic"] for row in alike})
    series, left_out, undecided = read_series(tables, selection, _subgroup_size(asked))
    shown = paged(series, asked, "statistics", _SERIES_ON_A_PAGE)
    compared = {id(group[0]): group for each in shown.items if (group := beside(each, series))}
    values = {
        "name": name,
        "item": items[name.iri],
        "joined_by": next((row["joined_by"] for row in alike), "item"),
        "plans": plans.showing(
            (items[entry[0]], len(entry) - 1, sum(uses[iri] for iri in entry))
            for entry in plans.items
        ),
        "failed": sum(row["failed"] for row in once),
        "undecided": undecided,
        "copies": len(standing) - len(once),
        "replaced": len(found) - len(standing),
        "sharers": list(tables.rows("pages/balloon-sharers", {"item": name.iri})),
        "left_out": sorted(left_out.items()),
        "plants": [(group[0], plants_chart(group)) for group in compared.values()],
        "series": shown,
        "sections": [
            series_section(each, part_address, anchor=f"series-{number}")
            for number, each in enumerate(shown.items, 1)
        ],
        "measured": page.showing(
            (row_of(record), record.plant and aliases.plant(record.plant))
            for record in (records[iri] for iri in page.items if iri in records)
        ),
    }
    return View("characteristic.html", values)


def _entries(items: list[dict[str, str]]) -> list[list[str]]:
    """The items of each line. Of many, those that demand the same share one."""
    lines = defaultdict(list)
    for row in items:
        lines[row["demand" if len(items) > _FEW_PLANS else "item"]].append(row["item"])
    return list(lines.values())


def part_address(part: InspectedPart) -> str:
    """Where a point of a chart leads: to its part, or to its inspection if it names none."""
    if part.record:
        return node_address(part.record, "actual component")
    return node_address(part.results, "results")


def _subgroup_size(asked: Asked) -> int | None:
    size = asked.number("subgroup") if asked.get("subgroup") else None
    if size and size > LARGEST_SUBGROUP:
        raise QueryError(f"the subgroup size is {size}; expected 1 to {LARGEST_SUBGROUP}")
    return size
