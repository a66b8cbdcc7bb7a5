"""The documents that go into a bag for some keys."""

from collections.abc import Sequence

import pyoxigraph as ox

from qifkg.archive.dependencies import closure
from qifkg.archive.entries import fields_of
from qifkg.errors import UnknownKeyError
from qifkg.query.key_spellings import spelt
from qifkg.query.rows import rows_about
from qifkg.rdf.terms import digest_of, document_iri
from qifkg.store.index.queryable import Index
from qifkg.store.record.catalog import Catalog
from qifkg.store.record.document_keys import find_documents
from qifkg.trace.thread import Trace, trace

_PART = "part:"


def select(index: Index, catalog: Catalog, keys: Sequence[str]) -> list[str]:
    """The digests of the documents in the keys' threads, and of all that those depend on.

    A study further down a thread draws on other parts too. It goes in only if they all do.
    """
    needed: set[str] = set()
    later: set[str] = set()
    for found in (found for key in keys for found in _traces(index, catalog, key)):
        for thread in found.threads:
            studies = {i for i in thread.downstream if found.nodes[i].role == "study"}
            needed |= _digests(thread.members - thread.downstream)
            later |= _digests(thread.downstream)
            needed |= _digests(
                frozenset(i for i in thread.downstream - studies if not found.nodes[i].is_document)
            )
    fields = fields_of(index, sorted(later - needed))
    optional = {digest for digest, of in fields.items() if "statistics" in of["area"]}
    chosen = set(closure(index, catalog, needed | (later - optional)))
    for digest in sorted(optional - chosen):
        if closure(index, catalog, [digest]).keys() - chosen == {digest}:
            chosen.add(digest)
    return sorted(chosen)


def _digests(iris: frozenset[str]) -> set[str]:
    return set(filter(None, map(digest_of, iris)))


def _traces(index: Index, catalog: Catalog, key: str) -> list[Trace]:
    if key.startswith(_PART) and (products := _products(index, key.removeprefix(_PART))):
        return [trace(index, product) for product in products]
    try:
        return [trace(index, key)]
    except UnknownKeyError:
        starts = _products(index, key) or list(map(document_iri, find_documents(catalog, key)))
        if not starts:
            raise
        return [trace(index, start) for start in starts]


def _products(index: Index, name: str) -> list[str]:
    names = map(ox.Literal, spelt(index, name, "product"))
    return sorted({row["product"] for row in rows_about(index, "archive/products", "name", names)})
