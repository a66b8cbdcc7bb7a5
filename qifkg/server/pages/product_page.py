"""A product: its yield, what fails most on it, and its least capable and drifting series."""

from dataclasses import replace
from typing import Any

from qifkg.audit.filters import filtered_by
from qifkg.audit.report import aliases_of
from qifkg.audit.report_formats import yield_notes, yield_rows
from qifkg.audit.scope import Scope, fits_product
from qifkg.audit.stats_report import notes_on
from qifkg.errors import UnknownKeyError
from qifkg.reports.stats.html_report import rankings
from qifkg.server.pages.addresses import node_address
from qifkg.server.pages.list_rows import FAILED, inspection_rows
from qifkg.server.pages.lists import plants_of
from qifkg.server.pages.page_wording import product_key, product_label
from qifkg.statistics.part_yields import part_yields
from qifkg.statistics.summary import summarize
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder
from qifkg.suggested_commands import with_store

_LATEST, _DESIGNS = 8, 5


def product(index: Index, folder: StoreFolder, scope: Scope, iri: str) -> dict[str, object]:
    """Of the design `iri`, else of the scope's part. The figures are those of `qifkg stats`."""
    key, designs = _designs(index, scope.part, iri)
    aliases = aliases_of(folder)
    labels = {product_label(row.get("name"), row.get("model")) for row in designs} - {""}
    values: dict[str, object] = {
        "key": key,
        "title": labels.pop() if len(labels) == 1 else key or "Unnamed product",
        "designs": designs[:_DESIGNS],
        "design_count": len(designs),
        "plants": plants_of(index, aliases),
        "inspected": False,
    }
    try:
        whole = filtered_by(index, Scope(part=key), aliases) if key else None
    except UnknownKeyError:
        whole = None
    # The filter takes a name that no inspected product has for a serial number.
    if whole is None or whole.scope.part is None or not whole.inspections:
        return values
    scope = replace(scope, part=key, serial=None)
    filtered = whole if scope == Scope(part=key) else filtered_by(index, scope, aliases)
    report = summarize(index.tables, filtered.selection(aliases))
    notes = [*filtered.notes, *notes_on(index.tables, report)]
    found = inspection_rows(index, filtered, aliases)
    return values | {
        "inspected": True,
        "products": len({part.product_key for part in filtered.parts} - {None}),
        "parts": len(filtered.parts),
        "failed_parts": sum(part.latest_disposition in FAILED for part in filtered.parts),
        "inspections": len(found),
        "failing": len({each.key for each in report.pareto}),
        "latest": [row for row in found if "failed" in row["result"]][:_LATEST],
        "yield_rows": yield_rows(yields := part_yields(filtered.parts, aliases)),
        "yield_notes": yield_notes(yields),
        "rankings": rankings(report, lambda each: node_address(each.item, "item")),
        "notes": [with_store(note, folder.path) for note in notes],
    }


def _designs(index: Index, key: str | None, iri: str) -> tuple[str | None, list[dict[str, Any]]]:
    """What the product is called in a filter, and each definition of it."""
    known = list(index.tables.rows("pages/products"))
    meant = [row for row in known if row["product"] == iri]
    if meant:
        key = product_key(meant[0].get("name"), meant[0].get("model")) or meant[0].get("uuid")
    if key:
        names = ("name", "model", "uuid")
        meant = [row for row in known if fits_product(key, filter(None, map(row.get, names)))]
    if not meant:
        raise UnknownKeyError("the store has no such product; its file may have been removed")
    return key, meant
