"""The rows of each exported table, for the inspections that the filters let through."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime

from qifkg.audit.filters import Filtered
from qifkg.audit.report import audit_of
from qifkg.audit.scope import Scope, documents_around
from qifkg.export.export_formats import Cell, Rows, SqlRows
from qifkg.plain_text import plural
from qifkg.query.parts import read_parts
from qifkg.query.plant_aliases import Aliases
from qifkg.rdf.terms import document_iri
from qifkg.store.index.queryable import Index
from qifkg.store.record.catalog import Catalog
from qifkg.tables.table_reader import packaged_sql


@dataclass(frozen=True)
class Request:
    index: Index
    catalog: Catalog
    aliases: Aliases
    #: None for the whole store.
    filtered: Filtered | None
    #: What the rows do not show. It is whole once they have been read.
    notes: list[str] = field(default_factory=list)


def _selected(request: Request, name: str) -> Rows:
    chosen = request.filtered or Filtered(Scope(), (), (), {})
    parameters = {
        "filtered": request.filtered is not None,
        "results": [each.copies[0] for each in chosen.inspections],
        "by_part": chosen.records is not None,
        "records": chosen.records or [],
        "outside": list(chosen.outside),
    }
    tables = request.index.tables
    if copies := next(tables.rows("export/copies", parameters))["copies"]:
        further = plural(copies, "further copy", "further copies")
        request.notes.append(f"{further} of the same inspections left out")
    sql = packaged_sql(f"export/{name}")
    if not request.aliases.names:
        return SqlRows(sql, parameters)
    found = tables.select("SELECT DISTINCT plant FROM results WHERE plant IS NOT NULL")
    spellings = [plant for (plant,) in found.rows]
    names = {"spellings": spellings, "plants": list(map(request.aliases.plant, spellings))}
    plant = "($plants)[list_position($spellings, plant)]"
    return SqlRows(f"SELECT * REPLACE ({plant} AS plant) FROM ({sql}\n)", parameters | names)


def _parts(request: Request) -> Iterator[Sequence[Cell]]:
    found = request.index.tables.select("SELECT document, phrases FROM declarations").rows
    declared = {row[0]: row[1] for row in found}
    holders = dict(request.index.tables.select(packaged_sql("export/assemblies")).rows)
    for part in request.filtered.parts if request.filtered else read_parts(request.index):
        times = [each.time for each in part.inspections if each.time]
        nodes = (*part.records, *(each.results for each in part.inspections))
        phrases = {text for iri in nodes for text in declared.get(iri.partition("#")[0], ())}
        yield (
            part.name,
            part.model,
            ", ".join(part.revisions) or None,
            part.serial,
            ", ".join(part.lots) or None,
            part.plant and request.aliases.plant(part.plant),
            part.first_disposition,
            part.latest_disposition,
            len({each.inspection for each in part.inspections}),
            _in_utc(min(times, default=None)),
            _in_utc(max(times, default=None)),
            ", ".join(part.files),
            part.iri,
            "; ".join(sorted(phrases)) or None,
            ", ".join(part.suppliers) or None,
            ", ".join(part.orders) or None,
            ", ".join(part.nonconformances) or None,
            holders.get(part.iri),
            "; ".join(part.conflicts) or None,
        )


def _in_utc(time: datetime | None) -> datetime | None:
    with suppress(OverflowError):
        return time and time.astimezone(UTC).replace(tzinfo=None)
    return None


def _findings(request: Request) -> Iterator[Sequence[Cell]]:
    index, chosen = request.index, request.filtered
    documents = documents_around(index, chosen.inspections, chosen.parts) if chosen else set()
    parameters = {"filtered": chosen is not None, "documents": documents}
    yield from index.tables.select(packaged_sql("export/findings"), parameters).rows
    report = audit_of(index, request.catalog, chosen.scope if chosen else Scope(), request.aliases)
    for each in report.located:
        found, whose = each.finding, (each.hit.plant, each.hit.serial)
        where = (found.file, found.line, found.id)
        yield ("audit", found.severity, found.rule, *where, found.message, *whose)
    files = [
        f for f in request.catalog.files() if not chosen or document_iri(f.digest) in documents
    ]
    if unvalidated := {f.digest for f in files} - {f.digest for f in files if f.validate}:
        request.notes.append(f"{plural(len(unvalidated), 'document')} stored without validation")
    undecided = (each for each in report.unchecked if each.check not in ("statistics", "scope"))
    if count := sum(each.count for each in undecided):
        cases = plural(count, "case")
        request.notes.append(f"{cases} that the audit could not decide; `qifkg audit` says why")


ROWS: dict[str, Callable[[Request], Rows]] = {
    "readings": lambda request: _selected(request, "readings"),
    "inspections": lambda request: _selected(request, "inspections"),
    "parts": _parts,
    "findings": _findings,
}
