"""Jobs that describe the service: itself, its data, its examples, its ontology and shapes."""

from functools import cache

import pyoxigraph as ox

from qifkg.owl.graph_files import graph_bytes, ontology_bytes
from qifkg.query.library import Query, library_query, packaged_query, query_names
from qifkg.rdf.sparql_text import Term, bind, tokens
from qifkg.rdf.terms import PREFIXES
from qifkg.server.http.negotiation import GRAPHS, negotiate
from qifkg.server.sparql.query_jobs import graph_payload
from qifkg.server.workers.spool import Payload, payload
from qifkg.store.index.queryable import Index
from qifkg.store.record.folder import StoreFolder
from qifkg.validation.standalone.whole_shapes import shapes_triples

_PREFIXES = PREFIXES | {
    "sd": "http://www.w3.org/ns/sparql-service-description#",
    "void": "http://rdfs.org/ns/void#",
    "formats": "http://www.w3.org/ns/formats/",
    "schema": "https://schema.org/",
}
_SPEX = "https://purl.expasy.org/sparql-examples/ontology#"
#: For each form of query: its class, and the property of its text. SHACL has none for DESCRIBE.
_FORMS = {
    "SELECT": (PREFIXES["sh"] + "SPARQLSelectExecutable", PREFIXES["sh"] + "select"),
    "ASK": (PREFIXES["sh"] + "SPARQLAskExecutable", PREFIXES["sh"] + "ask"),
    "CONSTRUCT": (PREFIXES["sh"] + "SPARQLConstructExecutable", PREFIXES["sh"] + "construct"),
    "DESCRIBE": (_SPEX + "SPARQLDescribeExecutable", _SPEX + "describe"),
}


def service_description(
    index: Index,
    folder: StoreFolder,
    root: str,
    accept: str,
    federated: bool,
    with_statistics: bool,
) -> Payload:
    negotiate(accept, GRAPHS)
    triples = _construct(index, "description", root, federated=ox.Literal(federated))
    triples += _construct(index, "statistics", root) if with_statistics else []
    return graph_payload(triples + _examples(index, root), accept, _PREFIXES)


def examples(index: Index, folder: StoreFolder, root: str, accept: str) -> Payload:
    return graph_payload(_examples(index, root), accept, _PREFIXES)


def download(index: Index, folder: StoreFolder, name: str, accept: str) -> Payload:
    media_type = negotiate(accept, GRAPHS)
    # owlready2 sends no Accept, and reads no Turtle but N-Triples, which is a plain kind of it.
    format_ = ox.RdfFormat.from_media_type(media_type) if accept else ox.RdfFormat.N_TRIPLES
    assert format_
    content = (ontology_bytes if name == "ontology" else _shapes_bytes)(format_)
    return payload(media_type, lambda output: output.write(content))


@cache
def _shapes_bytes(format_: ox.RdfFormat) -> bytes:
    return graph_bytes(*shapes_triples(), format_)


def _examples(index: Index, root: str) -> list[ox.Triple]:
    return [t for name in query_names() for t in _example(index, root, library_query(name))]


def _example(index: Index, root: str, query: Query) -> list[ox.Triple]:
    keywords = (token[0].upper() for token in tokens(query.text) if token.lastgroup == "keyword")
    form, text_property = _FORMS[next(word for word in keywords if word in _FORMS)]
    example = ox.NamedNode(f"{root}examples#{query.name}")
    triples = _construct(
        index,
        "example",
        root,
        example=example,
        form=ox.NamedNode(form),
        textProperty=ox.NamedNode(text_property),
        name=ox.Literal(query.name),
        question=ox.Literal(query.question, language="en"),
        text=ox.Literal(query.text),
    )
    for parameter in query.parameters:
        triples += _construct(
            index,
            "parameter",
            root,
            example=example,
            name=ox.Literal(parameter.name),
            about=ox.Literal(parameter.about, language="en"),
            optional=ox.Literal(parameter.optional),
        )
    return triples


def _construct(index: Index, file: str, root: str, **values: Term) -> list[ox.Triple]:
    """The triples of a query in `queries/server`, whose relative IRIs are the server's routes."""
    text = bind(packaged_query(f"server/{file}").text, {k: [v] for k, v in values.items()})
    answer = index.query(f"BASE {ox.NamedNode(root)}\n{text}")
    assert isinstance(answer, ox.QueryTriples)
    return list(answer)
