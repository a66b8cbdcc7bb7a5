"""The start page and the lists of the whole store. The server remembers what these jobs find."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from qifkg.audit.plant_comparison import compare_plants
from qifkg.audit.report import aliases_of
from qifkg.audit.report_formats import yield_rows
from qifkg.natural_sort import natural
from qifkg.query.inspection_copies import Inspection, Row, read_inspections
from qifkg.query.parts import read_parts
from qifkg.query.rows import rows
from qifkg.server.pages.views import Asked, View, paged
from qifkg.server.pages.wording import time_order
from qifkg.statistics.part_yields import part_yields
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder

FAILED = ("FAIL", "REWORK")
_LATEST = 8


class ListedInspection(NamedTuple):
    inspection: Inspection
    file: str
    #: How many of its measurements failed or are outside their limits.
    adverse: int

    @property
    def failed_or_outside(self) -> bool:
        return self.inspection.status in FAILED or self.adverse > 0


def overview(index: Index, folder: StoreFolder) -> View:
    totals = Counter({row["figure"]: row["count"] for row in index.tables.rows("pages/totals")})
    found = inspections(index, folder)
    failed = [each for each in found if each.failed_or_outside]
    values = {
        "store": folder.path,
        "totals": totals,
        "inspections": len(found),
        "failed": len(failed),
        "latest": (failed or found)[:_LATEST],
        "plants": compare_plants([each.inspection for each in found], ()),
        "yield_rows": yield_rows(part_yields(read_parts(index), aliases_of(folder))),
    }
    return View("overview.html", values)


def inspections(index: Index, folder: StoreFolder) -> list[ListedInspection]:
    """The latest first, each with the name of its file."""
    adverse = {row["results"]: row["count"] for row in index.tables.rows("pages/adverse-results")}
    named = [
        ListedInspection(each, each.file, max(adverse.get(copy, 0) for copy in each.copies))
        for each in read_inspections(index, aliases_of(folder))
    ]
    named.sort(key=lambda each: natural(each.file, each.inspection.copies[0]))
    return sorted(named, key=lambda each: time_order(each.inspection.start), reverse=True)


def inspections_view(found: list[ListedInspection], asked: Asked) -> View:
    plant, only_failed = asked.get("plant"), asked.get("failed")
    chosen = (
        each
        for each in found
        if plant in ("", each.inspection.plant) and (each.failed_or_outside or not only_failed)
    )
    plants = sorted({each.plant for each, _, _ in found if each.plant} | {plant} - {""})
    return View("inspections.html", {"found": paged(chosen, asked), "plants": plants})


@dataclass(frozen=True)
class Listed:
    """A document in the list."""

    row: Row
    holds: list[str]
    #: The number of findings, by severity.
    findings: Counter[str]


def documents(index: Index, folder: StoreFolder) -> list[Listed]:
    holds = defaultdict(list)
    for row in rows(index, "pages/sections"):
        holds[row["document"]].append(row["section"])
    findings: dict[str, Counter[str]] = defaultdict(Counter)
    for row in rows(index, "pages/finding-counts"):
        findings[row["document"]][row["severity"]] = int(row["count"])
    found = sorted(rows(index, "documents"), key=lambda row: natural(row["file"]))
    return [Listed(r, sorted(holds[r["document"]]), findings[r["document"]]) for r in found]


def documents_view(found: list[Listed], asked: Asked) -> View:
    section, with_findings = asked.get("holds"), asked.get("findings")
    chosen = (
        each
        for each in found
        if section in ("", *each.holds) and (each.findings or not with_findings)
    )
    sections = sorted({name for each in found for name in each.holds} | {section} - {""})
    return View("documents.html", {"found": paged(chosen, asked), "sections": sections})


class ListedCharacteristic(NamedTuple):
    #: The first few of its items, by file.
    first: list[Row]
    items: int


def characteristics(index: Index, folder: StoreFolder) -> list[ListedCharacteristic]:
    found = [
        ListedCharacteristic(
            [{k: v for k, v in item.items() if v is not None} for item in row["first"]],
            row["items"],
        )
        for row in index.tables.rows("pages/characteristics")
    ]
    names = ("file", "designator", "name", "item")
    return sorted(found, key=lambda each: natural(*map(each.first[0].get, names)))


def characteristics_view(found: list[ListedCharacteristic], asked: Asked) -> View:
    return View("characteristics.html", {"found": paged(found, asked)})
