"""Where and when documents came in, for a page that lists several for one QPId or link."""

from collections import defaultdict
from collections.abc import Iterable

from qifkg.rdf.terms import digest_of
from qifkg.store.record.arrivals import Arrivals
from qifkg.store.record.folder import StoreFolder


def arrivals_of(folder: StoreFolder, nodes: Iterable[tuple[object, str]]) -> dict[str, list[str]]:
    """By IRI, the files of each node that has the same key as a node of another document."""
    by_key: dict[object, dict[str, str]] = defaultdict(dict)
    for key, iri in nodes:
        if digest := digest_of(iri.partition("#")[0]):
            by_key[key][iri] = digest
    shared = [each for each in by_key.values() if len(set(each.values())) > 1]
    if not shared:
        return {}
    arrivals = Arrivals(folder)
    return {iri: arrivals.of_documents([digest]) for each in shared for iri, digest in each.items()}
