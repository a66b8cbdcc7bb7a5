"""The graphs that the index holds for stored documents. This is the work that workers do."""

from dataclasses import dataclass, field

from qifkg.errors import QifkgError
from qifkg.mapping.mapper import Mapper
from qifkg.mapping.slimming import slim
from qifkg.mapping.terms import document_iri
from qifkg.store.bundle import Bundle

#: N-Quads, by the IRI of the graph that they are in. Nothing, for a graph that is to go.
Graphs = dict[str, bytes]


@dataclass
class Made:
    #: The graphs of each document, by its digest.
    graphs: dict[str, Graphs] = field(default_factory=dict)
    #: A message for each document that could not be mapped.
    failures: list[str] = field(default_factory=list)


def graph_names(digest: str) -> list[str]:
    iri = document_iri(digest)
    return [iri, f"{iri}/findings"]


def make_graphs(bundle: Bundle) -> Made:
    made = Made()
    mapper = Mapper(bundle)
    for digest in bundle.digests:
        try:
            texts = _texts(bundle, mapper, digest) if bundle.stored[digest] else {}
        except Exception as error:
            # Even a fault of ours in one document must not keep the rest of a store from opening.
            cause = error if isinstance(error, QifkgError) else repr(error)
            made.failures.append(f"{bundle.names(digest)[0]} is not indexed: {cause}")
        else:
            made.graphs[digest] = {n: texts.get(n, "").encode() for n in graph_names(digest)}
    return made


def _texts(bundle: Bundle, mapper: Mapper, digest: str) -> dict[str, str]:
    files = bundle.stored[digest]
    document = mapper.map(digest)
    return {document.iri: slim(document, geometry=any(file.geometry for file in files))}
