"""What documents depend on: other QIF documents, CAD models, drawings and attachments."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import pyoxigraph as ox

from qifkg.mapping.links import resolve_among
from qifkg.query.rows import rows_about
from qifkg.rdf.terms import digest_of, document_iri
from qifkg.reading.whitespace import collapse
from qifkg.store.index.queryable import Index
from qifkg.store.record.catalog import Attachment, Catalog

LINK, SECTION = "QIF document", "QIF section"
RESOLVED, MISSING, AMBIGUOUS = "resolved", "missing", "ambiguous"

_Key = tuple[str, str, str]


@dataclass(frozen=True)
class Dependency:
    #: `LINK`; `SECTION` for a plan, rules or results cited by QPId alone; or a file's role.
    kind: str
    qpid: str | None
    uri: str | None
    #: The digests of the documents that are, or may be, meant.
    documents: tuple[str, ...] = ()
    files: tuple[Attachment, ...] = ()

    @property
    def status(self) -> str:
        if not (self.documents or self.files):
            return MISSING
        several = len({file.sha512 for file in self.files}) > 1
        return AMBIGUOUS if several or (self.kind == LINK and self.documents[1:]) else RESOLVED

    def __str__(self) -> str:
        return " ".join(filter(None, (self.kind, self.uri, self.qpid)))


def document_rows(
    index: Index, query: str, digests: Iterable[str]
) -> Iterator[tuple[str, dict[str, str]]]:
    """The rows of a query in `queries/archive/` about these documents, each with its digest."""
    nodes = (ox.NamedNode(document_iri(digest)) for digest in digests)
    for row in rows_about(index, f"archive/{query}", "document", nodes):
        yield digest_of(row["document"]) or "", row


def dependencies(index: Index, catalog: Catalog, digests: list[str]) -> dict[str, list[Dependency]]:
    found: dict[str, dict[_Key, set[str]]] = {digest: defaultdict(set) for digest in digests}
    holders = cache(catalog.holders)
    for digest, row in document_rows(index, "dependencies", digests):
        targets = found[digest][row["kind"], row.get("qpid", ""), row.get("uri", "")]
        targets.update(filter(None, [digest_of(row.get("target", ""))]))
        if row.get("status") == AMBIGUOUS:
            # The graph lists the same candidates for each link, which is slow to read.
            qpid = row["qpid"].removeprefix("urn:uuid:")
            for each in catalog.citations(digest):
                if (each.qpid, collapse(each.uri)) == (qpid, row.get("uri", "")):
                    targets.update(resolve_among(each, holders(qpid), digest).candidates)
    cited = {qpid for keys in found.values() for kind, qpid, _ in keys if kind == SECTION}
    carriers = _carriers(index, cited)
    return {d: list(_listed(d, keys, carriers, catalog)) for d, keys in found.items()}


def _carriers(index: Index, qpids: set[str]) -> dict[str, dict[str, bool]]:
    """By QPId, the documents that carry it, each with whether it holds results."""
    found: dict[str, dict[str, bool]] = defaultdict(dict)
    for row in rows_about(index, "archive/carriers", "qpid", map(ox.NamedNode, sorted(qpids))):
        found[row["qpid"]][digest_of(row["document"]) or ""] = "results" in row
    return found


def _listed(
    digest: str, keys: dict[_Key, set[str]], carriers: dict[str, dict[str, bool]], catalog: Catalog
) -> Iterator[Dependency]:
    linked = {digest}.union(*keys.values())
    attached = catalog.attachments(digest)
    for (kind, qpid, uri), targets in sorted(keys.items()):
        documents = _holders(carriers[qpid], linked) if kind == SECTION else targets
        files = tuple(a for a in attached if a.uri == uri and kind not in (LINK, SECTION))
        uuid = qpid.removeprefix("urn:uuid:") or None
        yield Dependency(kind, uuid, uri or None, tuple(sorted(documents)), files)


def _holders(carriers: dict[str, bool], linked: set[str]) -> set[str]:
    """Every results file may hold a copy of its plan. Those count only if there is no other."""
    alone = {digest for digest, has_results in carriers.items() if not has_results}
    return (linked & carriers.keys()) or alone or set(carriers)


def closure(index: Index, catalog: Catalog, digests: Iterable[str]) -> dict[str, list[Dependency]]:
    """The dependencies of these documents, and of all that those lead to."""
    found: dict[str, list[Dependency]] = {}
    waiting = set(digests)
    while waiting:
        more = dependencies(index, catalog, sorted(waiting))
        found |= more
        waiting = {d for needs in more.values() for need in needs for d in need.documents}
        waiting -= found.keys()
    return found
