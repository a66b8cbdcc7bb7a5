"""The pages of a part and of an inspection: each measurement against its tolerance."""

from collections.abc import Iterable
from dataclasses import dataclass

import pyoxigraph as ox

from qifkg.errors import UnknownKeyError
from qifkg.inspections.verdicts import is_failure
from qifkg.inspections.zones import UNDECIDED
from qifkg.linking.genealogy import REMOVED
from qifkg.linking.physical_parts import Part
from qifkg.natural_sort import natural
from qifkg.query.assemblies import assemblies_of, components_of
from qifkg.query.declared_facts import declared_for
from qifkg.query.inspection_copies import Row, counting_copies
from qifkg.query.model_records import MeasurementRecord, read_measurements
from qifkg.query.part_histories import corrections, open_failures
from qifkg.query.parts import namesakes, parts_by_iri, parts_of
from qifkg.query.rows import rows_about
from qifkg.server.pages.addresses import document_of
from qifkg.server.pages.measurement_rows import row_of
from qifkg.server.pages.node_names import Name, name_of, names_of
from qifkg.server.pages.page_wording import time_order
from qifkg.server.pages.views import Asked, View, paged
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder

_COPY = "Copy"


@dataclass(frozen=True)
class Inspected:
    row: Row
    measurements: list[MeasurementRecord]
    #: The file of another copy of the inspection, if that is the one that counts.
    copy_of: str | None
    #: What it found of the part whose page this is.
    verdict: str | None

    @property
    def failed(self) -> int:
        return sum(each.failed_or_outside for each in self.measurements)


def subject(index: Index, asked: Asked, role: str, called: str) -> Name:
    name = name_of(index, asked.node().value)
    if name.role != role:
        raise UnknownKeyError(f"the store has no such {called}; its file may have been removed")
    return name


def part(index: Index, folder: StoreFolder, asked: Asked) -> View:
    name, whole = _asked_part(index, asked)
    alike = [whole, *(namesakes(index, whole.serial) if whole.serial else ())]
    near = (record for each in alike for record in each.records)
    found = sorted(_about(index, "pages/records", "record", near), key=lambda r: natural(r["file"]))
    records = [row for row in found if row["record"] in whole.records]
    products = {row["record"]: row["product"] for row in records if "product" in row}
    product = products.get(name.iri) or next(iter(products.values()), None)
    values = {
        "name": name,
        "part": whole,
        "serial": whole.serial,
        "records": paged(records, asked, "records", 10),
        "lots": whole.lots,
        "product": name_of(index, product) if product else None,
        "others": paged(
            (r for r in found if r["record"] not in whole.records), asked, "others", 10
        ),
    }
    inspected = _inspected(index, (each.results for each in whole.inspections), whole)
    documents = (row["document"] for row in (*records, *(each.row for each in inspected)))
    values["declared"] = declared_for(index, documents)
    values |= _standing(index, whole, inspected, asked)
    return View("part.html", values | _measured(inspected, asked))


def _asked_part(index: Index, asked: Asked) -> tuple[Name, Part]:
    """The address has the IRI of a physical part, or of any of its records."""
    iri = asked.node().value
    if not document_of(iri) and (whole := parts_by_iri(index, [iri]).get(iri)):
        return name_of(index, whole.records[0]), whole
    name = subject(index, asked, "actual component", "part")
    # An empty component that is no part has a page all the same.
    return name, parts_of(index, [iri]).get(iri) or Part(iri, records=(iri,))


def _standing(index: Index, whole: Part, found: list[Inspected], asked: Asked) -> dict[str, object]:
    """What linking has found of the part."""
    records = {record.iri: record for each in found for record in each.measurements}
    failures = paged(open_failures(index, [whole]).get(whole.iri, ()), asked, "failures", 10)
    inside = components_of(index, [whole])[whole.iri]
    failed = [e for e in inside if e.state != REMOVED and is_failure(e.part.latest_disposition)]
    return {
        "failures": failures.showing((each, records.get(each.iri)) for each in failures.items),
        "corrections": corrections(index, whole),
        "replaced": paged(whole.replaced_inspections, asked, "replaced", 10),
        "assemblies": paged(assemblies_of(index, [whole])[whole.iri], asked, "assemblies", 20),
        "components": paged(dict.fromkeys([*failed, *inside]), asked, "components", 20),
        "failed_components": len(failed),
    }


def inspection(index: Index, folder: StoreFolder, asked: Asked) -> View:
    name = subject(index, asked, "results", "inspection")
    found = _inspected(index, [name.iri], None)
    around = _about(index, "pages/circumstances", "results", [name.iri])
    around.sort(key=lambda row: natural(row["rank"], row["node"]))
    # A correction may keep the QPId of what it replaces, and is no copy of that.
    copies = [row["node"] for row in around if row["relation"] == _COPY]
    counting = counting_copies(index, [name.iri, *copies])
    gone = {iri for iri, row in counting.items() if row["replaced"] == "true"}
    around = [r for r in around if r["relation"] != _COPY or gone.isdisjoint((name.iri, r["node"]))]
    page = paged(around, asked, "around", 20)
    names = names_of(index, (row["node"] for row in page.items))
    values = {"name": name, "inspected": found[0], "around": page, "names": names}
    values["declared"] = declared_for(index, [found[0].row["document"]])
    values["is_replaced"] = name.iri in gone
    values["replacements"] = _replacements(index, name.iri, (row["node"] for row in around))
    return View("inspection.html", values | _measured(found, asked))


def _replacements(index: Index, iri: str, near: Iterable[str]) -> list[tuple[Name, list[Part]]]:
    """The later issues of some results, each with the parts that it states again."""
    parts = {each.iri: each for each in parts_of(index, [iri, *near]).values()}
    later: dict[str, list[Part]] = {}
    for whole in parts.values():
        for each in whole.replaced_inspections:
            if each.results == iri and each.replaced_by:
                later.setdefault(each.replaced_by, []).append(whole)
    names = names_of(index, later)
    return [(names[results], own) for results, own in later.items()]


def _about(index: Index, path: str, variable: str, iris: Iterable[str]) -> list[Row]:
    return list(rows_about(index, path, variable, map(ox.NamedNode, sorted(set(iris)))))


def _inspected(index: Index, results: Iterable[str], part: Part | None) -> list[Inspected]:
    """The latest first. What was measured on other parts than this one is left out."""
    found = {row["results"]: row for row in _about(index, "pages/inspections", "results", results)}
    taken: dict[str, list[MeasurementRecord]] = {iri: [] for iri in found}
    for each in sorted(read_measurements(index, "results", found), key=_order):
        if part is None or each.part is None or each.part in part.records:
            taken[each.results].append(each)
    rows = sorted(found.values(), key=lambda row: natural(row["file"], row["results"]))
    rows.sort(key=lambda row: time_order(row.get("time")), reverse=True)
    counting = counting_copies(index, found)
    copies = {iri: row["file"] for iri, row in counting.items() if row["replaced"] != "true"}
    verdicts = {each.results: each.verdict for each in part.inspections} if part else {}
    return [
        Inspected(
            row, taken[row["results"]], copies.get(row["results"]), verdicts.get(row["results"])
        )
        for row in rows
    ]


def _order(record: MeasurementRecord) -> list[str]:
    return natural(record.serial, record.item.designator if record.item else None, record.iri)


def _measured(found: list[Inspected], asked: Asked) -> dict[str, object]:
    chosen = (
        (inspected.row, record)
        for inspected in found
        for record in inspected.measurements
        if record.failed_or_outside or not asked.get("failed")
    )
    page = paged(chosen, asked, size=100)
    records = [record for each in found for record in each.measurements]
    return {
        "inspections": paged(found, asked, "inspections", 10),
        "measured": page.showing((row, row_of(record)) for row, record in page.items),
        "counts": {
            "total": len(records),
            "failed": sum(each.failed for each in found),
            "undecided": sum(record.conformance == UNDECIDED for record in records),
        },
        "attributed": sorted({each.row["file"] for each in found if "attributed" in each.row}),
        "copies": len({each.row["inspection"] for each in found}) < len(found),
    }
