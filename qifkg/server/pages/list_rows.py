"""The lists of inspections, parts, characteristics and documents: their columns and rows."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from qifkg.audit.filters import Filtered
from qifkg.audit.scope import Scope, documents_around
from qifkg.inspections.part_verdicts import PASS
from qifkg.linking.physical_parts import Part
from qifkg.natural_sort import natural
from qifkg.query.parts import read_parts
from qifkg.query.plant_aliases import Aliases
from qifkg.query.rows import rows
from qifkg.server.pages.lists import ListKind, ListRow
from qifkg.server.pages.page_wording import product_key, product_label, time_order, words
from qifkg.statistics.pareto import read_pareto
from qifkg.store.index.queryable import Index

FAILED = ("FAIL", "REWORK")


def inspection_rows(index: Index, filtered: Filtered, aliases: Aliases) -> list[ListRow]:
    """The latest first."""
    adverse = {row["results"]: row["count"] for row in index.tables.rows("pages/adverse-results")}
    products = _products_by_results(filtered.parts)
    suppliers = {e.results: e.supplier for p in filtered.parts for e in p.inspections if e.supplier}
    found = []
    for each in sorted(filtered.inspections, key=lambda each: natural(each.file, each.copies[0])):
        count = max(adverse.get(copy, 0) for copy in each.copies)
        found.append(
            {
                "serial": each.serial,
                "verdict": each.status,
                "plant": each.plant,
                "time": each.start,
                "supplier": suppliers.get(each.copies[0]),
                "file": each.file,
                "failed": count,
                "copies": len(each.copies),
                "copies_differ": each.copies_differ,
                "iri": each.copies[0],
                "result": ("failed" if count else _result_of(each.status),),
                **_naming(products[each.copies[0]]),
            }
        )
    return sorted(found, key=lambda row: time_order(row["time"]), reverse=True)


def part_rows(index: Index, filtered: Filtered, aliases: Aliases) -> list[ListRow]:
    """By product and serial number. With no filter, also those that were never inspected."""
    return [
        {
            "serial": part.serial,
            "first": part.first_disposition,
            "latest": part.latest_disposition,
            "plant": part.plant and aliases.plant(part.plant),
            "time": max((each.time for each in part.inspections if each.time), default=None),
            "inspections": len({each.inspection for each in part.inspections}),
            "lot": ", ".join(part.lots) or None,
            "supplier": ", ".join(part.suppliers) or None,
            "order": ", ".join(part.orders) or None,
            "conflict": "; ".join(part.conflicts) or None,
            "files": part.files,
            "iri": part.records[0],
            # Results that name no part stand for it.
            "is_results": any(each.results == part.records[0] for each in part.inspections),
            "result": (
                _result_of(part.latest_disposition),
                *["failed-first"] * (part.first_disposition in FAILED),
            ),
            **_naming(_products([part])),
        }
        for part in (read_parts(index) if filtered.scope == Scope() else filtered.parts)
    ]


def characteristic_rows(index: Index, filtered: Filtered, aliases: Aliases) -> list[ListRow]:
    """By file and balloon. With a filter, only those that were measured in what it lets through."""
    selection = filtered.selection(aliases)
    failures: Counter[str] = Counter()
    for each in read_pareto(index.tables, selection):
        failures[each.key] += each.failures
    parameters = {
        "filtered": selection.results is not None,
        "results": list(selection.results or ()),
        "by_part": selection.records is not None,
        "records": list(selection.records or ()),
    }
    owners = {record: part for part in filtered.parts for record in part.records}
    found = []
    for row in index.tables.rows("pages/characteristics", parameters):
        item, failed, measured = row["first"], failures[row["key"]], row["measured"]
        names = dict.fromkeys(filter(None, (item["designator"], item["name"])))
        found.append(
            {
                "name": " · ".join(names) or None,
                "type": words(item["kind"] or "") or None,
                "measured": measured,
                "failed": failed,
                "file": item["file"],
                "items": row["items"],
                "iri": item["item"],
                "result": ("failed" if failed else "none-failed" if measured else "unmeasured",),
                **_naming(_products(owners[r] for r in row.get("records", ()) if r in owners)),
            }
        )
    return sorted(found, key=lambda row: natural(row["file"], row["name"], row["iri"]))


def document_rows(index: Index, filtered: Filtered, aliases: Aliases) -> list[ListRow]:
    """By name. With a filter, those of its inspections and around them, as in an audit."""
    wanted = None if filtered.scope == Scope() else documents_around(index, filtered.inspections)
    unvalidated = {each["document"] for each in rows(index, "pages/unvalidated")}
    holds = defaultdict(list)
    for section in rows(index, "pages/sections"):
        holds[section["document"]].append(section["section"])
    found = [
        {
            **dict.fromkeys(("version", "qpid")),
            **row,
            "validated": "no" if row["iri"] in unvalidated else "yes",
            "holds": tuple(sorted(holds[row["iri"]])),
            "result": ["findings"] * (row["findings"] > 0)
            + ["errors"] * (row["error"] > 0)
            + ["unvalidated"] * (row["iri"] in unvalidated),
        }
        for row in index.tables.rows("pages/documents")
        if wanted is None or row["iri"] in wanted
    ]
    return sorted(found, key=lambda row: natural(row["file"], row["iri"]))


def _result_of(status: str | None) -> str:
    return "failed" if status in FAILED else "passed" if status == PASS else "no-verdict"


def _products(parts: Iterable[Part]) -> dict[str, str]:
    """By what its page is asked for, what each product is called."""
    named = ((product_key(p.name, p.model), product_label(p.name, p.model)) for p in parts)
    return {key: label for key, label in named if key}


def _products_by_results(parts: Iterable[Part]) -> dict[str, dict[str, str]]:
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for part in parts:
        for each in part.inspections:
            found[each.results] |= _products([part])
    return found


def _naming(products: dict[str, str]) -> ListRow:
    return {"product": "; ".join(sorted(products.values())) or None, "products": products}


INSPECTIONS = ListKind(
    "inspections",
    {
        "serial": "Serial number",
        "verdict": "Verdict",
        "plant": "Plant",
        "time": "Time",
        "product": "Product",
        "supplier": "Supplier",
        "file": "File",
        "failed": "#Failed or outside",
    },
    {"failed": "Failed or outside", "passed": "Passed", "no-verdict": "No verdict"},
    inspection_rows,
    {"copies": "Copies", "supplier": "Supplier"},
)
PARTS = ListKind(
    "parts",
    {
        "serial": "Serial number",
        "product": "Product",
        "first": "At first",
        "latest": "Disposition",
        "plant": "Plant",
        "lot": "Lot",
        "supplier": "Supplier",
        "time": "Last inspected",
        "inspections": "#Inspections",
    },
    {
        "failed": "Failed",
        "failed-first": "Failed at first",
        "passed": "Passed",
        "no-verdict": "No verdict",
    },
    part_rows,
    {"files": "Files", "supplier": "Supplier", "order": "Order", "conflict": "Conflict"},
)
CHARACTERISTICS = ListKind(
    "characteristics",
    {
        "name": "Characteristic",
        "type": "Type",
        "product": "Product",
        "file": "Planned in",
        "measured": "#Measurements",
        "failed": "#Failed or outside",
    },
    {"failed": "Failed or outside", "none-failed": "None failed", "unmeasured": "Not measured"},
    characteristic_rows,
    {"items": "Items in all files"},
)
DOCUMENTS = ListKind(
    "documents",
    {"file": "File", "holds": "Holds", "findings": "Findings", "version": "QIF", "qpid": "QPId"},
    {"findings": "With findings", "errors": "With errors", "unvalidated": "Not validated"},
    document_rows,
    {"error": "Errors", "warning": "Warnings", "info": "Notes", "validated": "Validated"},
)
LISTS = (INSPECTIONS, PARTS, CHARACTERISTICS, DOCUMENTS)
