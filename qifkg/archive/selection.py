"""The documents that go into a bag for some keys."""

from collections.abc import Iterable, Sequence

import pyoxigraph as ox

from qifkg.archive.dependencies import closure, document_rows
from qifkg.archive.entries import fields_of
from qifkg.errors import UnknownKeyError
from qifkg.query.key_spellings import spelt
from qifkg.query.rows import rows_about
from qifkg.rdf.terms import digest_of, document_iri
from qifkg.store.index.queryable import Index
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.document_keys import find_documents
from qifkg.trace.edges import REPLACED_BY
from qifkg.trace.starts import NUMBERS
from qifkg.trace.thread import Thread, Trace, trace

_PART = "part:"


def select(index: Index, catalog: Catalog, keys: Sequence[str]) -> list[str]:
    """The digests of the documents in the keys' threads, and of all that those depend on.

    A study further down a thread draws on other parts too. It goes in only if they all do.
    An assembly that a thread only names brings in nothing.
    """
    needed: set[str] = set()
    later: set[str] = set()
    parts: set[str] = set()
    corrected: set[tuple[str, str]] = set()
    for found in (found for key in keys for found in _traces(index, catalog, key)):
        for thread in _meant(found):
            parts |= {part.iri for i in thread.kin.records if (part := found.nodes[i].part)}
            corrected |= {
                (digest_of(edge.upstream) or "", digest_of(edge.downstream) or "")
                for edge in thread.edges
                if edge.relation == REPLACED_BY
            }
            studies = {i for i in thread.downstream if found.nodes[i].role == "study"}
            needed |= _digests(thread.members - thread.downstream - thread.kin.assemblies)
            later |= _digests(thread.downstream)
            needed |= _digests(
                frozenset(i for i in thread.downstream - studies if not found.nodes[i].is_document)
            )
    deciding = rows_about(index, "archive/deciding", "part", map(ox.NamedNode, sorted(parts)))
    needed |= _digests(row["node"] for row in deciding)
    needed |= {digest for old, new in corrected for digest in _issues_between(index, old, new)}
    fields = fields_of(index, sorted(later - needed))
    optional = {digest for digest, of in fields.items() if "statistics" in of["area"]}
    chosen = set(closure(index, catalog, needed | (later - optional)))
    for digest in sorted(optional - chosen):
        if closure(index, catalog, [digest]).keys() - chosen == {digest}:
            chosen.add(digest)
    return sorted(chosen)


def _meant(found: Trace) -> Sequence[Thread]:
    """A part that had a serial number only by mistake yields to one that has it."""
    standing = [t for t in found.threads if not all(found.nodes[i].replaced_by for i in t.starts)]
    return standing if standing and found.kind == "serial" else found.threads


def _issues_between(index: Index, old: str, new: str) -> list[str]:
    """The fewest issues through which a correction names the one that it replaces."""
    ways: dict[str, list[str]] = {new: []}
    front = [new]
    while front and old not in ways:
        found = document_rows(index, "earlier-issues", front)
        steps = sorted((digest_of(row["earlier"]) or "", later) for later, row in found)
        further = {
            earlier: [*ways[later], later] for earlier, later in steps if earlier not in ways
        }
        ways |= further
        front = list(further)
    return ways.get(old, [])


def _digests(iris: Iterable[str]) -> set[str]:
    return set(filter(None, map(digest_of, iris)))


def _traces(index: Index, catalog: Catalog, key: str) -> list[Trace]:
    if key.startswith(_PART) and (products := _products(index, key.removeprefix(_PART))):
        return [trace(index, product) for product in products]
    try:
        found = trace(index, key)
    except UnknownKeyError:
        if others := _other_traces(index, catalog, key):
            return others
        raise
    # An order or supplier yields to a product of the same name, as it does to the keys of a trace.
    return (_other_traces(index, catalog, key) if found.kind in NUMBERS else []) or [found]


def _other_traces(index: Index, catalog: Catalog, key: str) -> list[Trace]:
    starts = _products(index, key) or list(map(document_iri, find_documents(catalog, key)))
    return [trace(index, start) for start in starts]


def _products(index: Index, name: str) -> list[str]:
    names = map(ox.Literal, spelt(index, name, "product"))
    return sorted({row["product"] for row in rows_about(index, "archive/products", "name", names)})
