"""Read the facts that linking needs from the tables, a few documents at a time."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from datetime import datetime
from functools import cached_property
from typing import Any

from qifkg.inspections.requirement_comparison import Limits
from qifkg.inspections.zones import OUTSIDE
from qifkg.linking.statements import (
    File,
    Item,
    Measurement,
    Reading,
    Record,
    Results,
    Span,
    Verdict,
)
from qifkg.name_keys import stated, tidied
from qifkg.tables.narrowed_sql import narrowed_rows
from qifkg.tables.table_reader import Tables

Row = dict[str, Any]


class Ties:
    """Which documents hold copies or versions of each other's inspections."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables

    @cached_property
    def _circles(self) -> dict[str, list[list[str]]]:
        found = defaultdict(list)
        for row in self._tables.rows("linking/ties"):
            for document in row["documents"]:
                found[document].append(row["documents"])
        return found

    def __contains__(self, document: str) -> bool:
        return document in self._circles

    def around(self, documents: Iterable[str]) -> set[str]:
        """The documents, and all that are tied to them, directly or through others."""
        found = set(documents)
        waiting, seen = list(found), set()
        while waiting:
            for circle in self._circles.get(waiting.pop(), ()):
                if id(circle) not in seen:
                    seen.add(id(circle))
                    waiting += (document for document in circle if document not in found)
                    found.update(circle)
        return found


class Facts:
    """It grows as it is asked for more. A group that was asked for has all its records."""

    def __init__(self, tables: Tables, ties: Ties) -> None:
        self._tables, self._ties = tables, ties
        self.files: dict[str, File] = {}
        self.records: dict[str, Record] = {}
        self._results: dict[str, Results] = {}
        self._groups: set[str] = set()
        self._whole: set[str] = set()
        self._measured: set[str] = set()
        self._items: dict[str, Item] = {}

    def read_groups(self, groups: Collection[str]) -> bool:
        """Read the documents with a record of these groups or a verdict on one. True if any."""
        before = len(self._whole)
        if wanted := set(groups) - self._groups:
            self._groups |= wanted
            found = self._tables.rows("linking/holders", {"groups": wanted})
            self._read_documents(self._ties.around(row["document"] for row in found))
        return len(self._whole) > before

    def _read_documents(self, documents: set[str]) -> None:
        if not (documents := documents - self._whole):
            return
        self._whole |= documents
        verdicts = list(self._rows("linking/verdicts", documents))
        # Results may name a record of another document.
        homes = documents | {row["record"].partition("#")[0] for row in verdicts}
        self._read_records(homes - self.files.keys())
        for row in verdicts:
            if record := self.records.get(row["record"]):
                self._add_verdict(row, record)

    def _rows(self, path: str, documents: Collection[str]) -> Iterator[Row]:
        given = {"documents": documents}
        return narrowed_rows(self._tables, path, documents, given) if documents else iter(())

    def _read_records(self, documents: set[str]) -> None:
        rows = list(self._rows("linking/records", documents))
        for row in rows:
            iri = row["document"]
            if iri not in self.files:
                earlier = tuple(row.get("earlier_versions", ()))
                time = _instant(row.get("created"))
                self.files[iri] = File(iri, row["file"], row.get("qpid"), time, earlier)
            if "record" in row:
                record = self.records[row["record"]] = _record(row, self.files[iri])
                record.file.records.append(record)
        for row in rows:
            around = [row["in_assembly"]] if "in_assembly" in row else row.get("possibly_in", ())
            for assembly in (self.records[iri] for iri in around):
                record = self.records[row["record"]]
                record.assemblies.append(assembly)
                record.is_surely_placed = "in_assembly" in row
                assembly.components.append(record)

    def _add_verdict(self, row: Row, record: Record) -> None:
        if row["results"] not in self._results:
            new = self._results[row["results"]] = _results(row, self.files[row["document"]])
            new.file.results.append(new)
        results = self._results[row["results"]]
        time, span = _time(row, "time"), Span(row.get("taken_from"), row.get("taken_until"))
        failed = tuple(row.get("failed", ()))
        verdict = Verdict(
            row["node"], results, record, row["verdict"], time, row["place"], failed, span
        )
        results.verdicts.append(verdict)
        record.verdicts.append(verdict)

    def read_resources(self, files: Collection[File]) -> None:
        """Give the verdicts of these files the resources that they name."""
        found = self._rows("linking/resources", {file.iri for file in files})
        keys = {(row["results"], row["record"]): frozenset(row["keys"]) for row in found}
        for verdict in (each for file in files for each in file.verdicts):
            verdict.resources = keys.get((verdict.results.iri, verdict.record.iri), frozenset())

    def read_measurements(self, files: Iterable[File]) -> None:
        """Give the results of these files their measurements."""
        documents = {file.iri for file in files} - self._measured
        self._measured |= documents
        rows = list(self._rows("linking/measurements", documents))
        wanted = {iri for row in rows for iri in _items_of(row)} - self._items.keys()
        self._items |= {iri: Item(iri) for iri in wanted}
        for row in self._rows("linking/items", {iri.partition("#")[0] for iri in wanted}):
            if row["item"] in wanted:
                self._items[row["item"]] = _item(row)
        for row in rows:
            if results := self._results.get(row["results"]):
                items = tuple(self._items[iri] for iri in _items_of(row))
                results.measurements[row.get("record")].append(_measurement(row, items))


def _items_of(row: Row) -> list[str]:
    return [row.get("item") or row["measurement"], *row.get("also_measures", ())]


def _instant(text: str | None) -> datetime | None:
    try:
        return datetime.fromisoformat(text or "")
    except ValueError:
        return None


def _time(row: Row, column: str) -> tuple[str, datetime] | None:
    return (row[column], row[f"{column}_utc"]) if column in row else None


def _record(row: Row, file: File) -> Record:
    identity = row.get("identity", "")
    return Record(
        iri=row["record"],
        file=file,
        group=row["link_group"],
        own_part=row["own_part"],
        known_by=tuple(row.get("known_by", ())),
        serial=tidied(row["serial"]) if "serial" in row else None,
        status=row.get("status"),
        lot=stated(row.get("lot")),
        product_key=row.get("product_key"),
        name=row.get("name"),
        model=row.get("model"),
        uuid=identity.removeprefix("urn:uuid:") if identity.startswith("urn:uuid:") else None,
        revision=row.get("revision"),
        has_declared_number="declared_part_number" in row,
        place=row.get("place"),
    )


def _results(row: Row, file: File) -> Results:
    return Results(
        iri=row["results"],
        file=file,
        inspection=row["inspection"],
        copy_rank=row.get("copy_rank", ""),
        digest=row.get("content_digest"),
        plant=row.get("plant"),
        start=_time(row, "start"),
        end=_time(row, "end_time"),
        supplier=stated(row.get("supplier")),
        order=stated(row.get("purchase_order")),
    )


def _item(row: Row) -> Item:
    texts = ("characteristic", "label", "sibling", "name", "designator", "kind", "callout")
    return Item(
        row["item"],
        limits=Limits(row.get("lower_si"), row.get("upper_si"), row.get("rough_digest")),
        is_plain=row["is_plain"],
        has_own_uuid=row["has_own_uuid"],
        has_namesake=row["has_namesake"],
        **{name: row.get(name) for name in texts},
    )


def _measurement(row: Row, items: tuple[Item, ...]) -> Measurement:
    plain = [Reading(row.get("value_si"), row.get("lower_si"), row.get("upper_si"))]
    readings = [Reading(**each) for each in row["readings"]] if "readings" in row else plain
    first = row.get("taken_from")
    return Measurement(
        iri=row["measurement"],
        item=items[0],
        items=items,
        feature=row.get("feature"),
        status=row.get("status"),
        has_failure=row["has_failure"],
        is_skipped="not_measured" in row,
        is_outside=row.get("conformance") == OUTSIDE,
        shown=row["shown"],
        nonconformance=stated(row.get("nonconformance")),
        span=Span(first, row.get("taken_until", first)) if first else None,
        readings=tuple(readings),
        paths=frozenset(row.get("paths", ())),
        failed_paths=frozenset(row.get("failed_paths", ())),
    )
