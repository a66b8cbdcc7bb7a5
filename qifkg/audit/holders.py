"""Tell apart the documents that a finding about a shared QPId means, by where they came from."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache

from qifkg.audit.checks import Hit
from qifkg.rdf.terms import digest_of
from qifkg.store.record.arrivals import Arrivals
from qifkg.store.record.catalog import Catalog

#: Hundreds of findings may be about the same hundreds of documents, so each names only a few.
_MOST_NAMED = 3
_CLASH, _AMBIGUOUS = "qpid-clash", "ambiguous-link"


def with_holders(catalog: Catalog, hits: Sequence[Hit]) -> list[Hit]:
    """The hits, those about a shared QPId with its holders' source paths and times of ingest."""
    if not any(hit.rule.name in (_CLASH, _AMBIGUOUS) for hit in hits):
        return list(hits)
    arrivals = Arrivals(catalog.folder)

    def listed(digests: Iterable[str]) -> str:
        files = (arrivals.of_documents([digest]) for digest in digests)
        return "; ".join(each[0] for each in files if each)

    @cache
    def held_by(qpid: str, message: str) -> str:
        # The link's URI may rule some holders out, so those that the message names come first.
        named = f" {message.partition(', among them ')[2]} "
        holders = sorted(
            catalog.holders(qpid), key=lambda h: (f" {min(h.names)} " not in named, min(h.names))
        )
        rest = len(holders) - _MOST_NAMED
        more = f"; and {rest:,} more" if rest > 0 else ""
        return f"{message} [held by {listed(h.digest for h in holders[:_MOST_NAMED])}{more}]"

    clashing = defaultdict(set)
    for hit in hits:
        if hit.rule.name == _CLASH:
            clashing[hit.message, hit.related].add(_document(hit.subject))

    @cache
    def clash_gist(message: str, related: str) -> str:
        others = sorted(clashing[message, related] - {_document(related)})
        holders = [_document(related), *others]
        rest = len(holders) - _MOST_NAMED
        more = f"; and {rest:,} more" if rest > 0 else ""
        return f"{message} [held by {listed(holders[:_MOST_NAMED])}{more}]"

    def told(hit: Hit) -> Hit:
        if hit.rule.name == _AMBIGUOUS:
            message = held_by(hit.qpid.removeprefix("urn:uuid:"), hit.message)
            return replace(hit, message=message, gist=message)
        if hit.rule.name == _CLASH:
            both = listed(dict.fromkeys(map(_document, (hit.related, hit.subject))))
            gist = clash_gist(hit.message, hit.related)
            return replace(hit, message=f"{hit.message} [held by {both}]", gist=gist)
        return hit

    return list(map(told, hits))


def _document(iri: str) -> str:
    return digest_of(iri.partition("#")[0]) or iri
