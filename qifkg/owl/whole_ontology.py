"""Join the ontology's modules into one OWL ontology, with a version and a licence."""

from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import pyoxigraph as ox

from qifkg.data_folders import ALIGNMENTS, ONTOLOGY, TERM_ANNOTATIONS
from qifkg.errors import QifkgError
from qifkg.rdf.nested_turtle import Statements, statements_of
from qifkg.rdf.terms import BASE, KG, KGI, PREFIXES, RDF
from qifkg.version import __version__

ONTOLOGY_IRI = BASE + "ontology"

_HEADER = Path(__file__).with_name("header.ttl")
_OWL = PREFIXES["owl"]
_ROOT = ox.NamedNode(ONTOLOGY_IRI)
_TYPE = ox.NamedNode(RDF + "type")
_ONTOLOGY = ox.NamedNode(_OWL + "Ontology")
_HAS_PART = ox.NamedNode(PREFIXES["dcterms"] + "hasPart")
_DEFINED_BY = ox.NamedNode(PREFIXES["rdfs"] + "isDefinedBy")
_LABEL = ox.NamedNode(PREFIXES["rdfs"] + "label")
_PREFERRED_LABEL = ox.NamedNode(PREFIXES["skos"] + "prefLabel")
#: What only an ontology may say of itself, and so not a module that has become a part of one.
_OF_ONTOLOGIES = {_TYPE, ox.NamedNode(_OWL + "imports"), ox.NamedNode(_OWL + "versionIRI")}


def alignment_names() -> list[str]:
    return sorted(path.stem for path in ALIGNMENTS.glob("*.ttl"))


def ontology_triples(
    align: str | Iterable[str] = (), *, generated: bool = True
) -> tuple[list[ox.Triple], dict[str, str]]:
    """The triples of the ontology, the same in every run, and the prefixes for writing them.

    OWL allows a document one ontology, and owlready2 takes the first for the only one. So each
    module becomes a `dcterms:hasPart` of the whole, and each core term names its module.
    """
    modules = [*sorted(ONTOLOGY.glob("*.ttl"), key=Path.as_posix), *_alignment_files(align)]
    if generated:
        for folder in sorted((ONTOLOGY / "generated").iterdir(), reverse=True):
            modules += sorted(folder.glob("*.ttl"), key=Path.as_posix)
    triples = [
        ox.Triple(_ROOT, _TYPE, _ONTOLOGY),
        ox.Triple(_ROOT, ox.NamedNode(_OWL + "versionIRI"), ox.NamedNode(version_iri())),
        ox.Triple(_ROOT, ox.NamedNode(_OWL + "versionInfo"), ox.Literal(__version__)),
    ]
    prefixes = dict(PREFIXES)
    for path in (_HEADER, *modules):
        parser = ox.parse(path.read_bytes(), ox.RdfFormat.TURTLE, rename_blank_nodes=True)
        stated = [quad.triple for quad in parser]
        triples += stated if path == _HEADER else _as_part(stated)
        prefixes |= {p: iri for p, iri in parser.prefixes.items() if p and p not in prefixes}
    return list(dict.fromkeys(numbered(triples))), prefixes


@cache
def generated_annotations() -> Statements:
    """The labels and schema files of the generated terms, which a store's graph leaves out."""
    paths = sorted(ONTOLOGY.glob(f"generated/*/{TERM_ANNOTATIONS}.ttl"))
    parsed = (ox.parse(path.read_bytes(), ox.RdfFormat.TURTLE) for path in paths)
    return statements_of(quad.triple for quads in parsed for quad in quads)


def version_iri() -> str:
    return f"{ONTOLOGY_IRI}/{__version__}"


def _alignment_files(align: str | Iterable[str]) -> list[Path]:
    wanted = {name.lower() for name in ([align] if isinstance(align, str) else align)}
    known = alignment_names()
    for name in sorted(wanted.difference(known)):
        raise QifkgError(f"there is no alignment {name!r}; expected {' or '.join(known)}")
    return [ALIGNMENTS / f"{name}.ttl" for name in known if name in wanted]


def _as_part(triples: list[ox.Triple]) -> Iterator[ox.Triple]:
    module = next(t.subject for t in triples if t.object == _ONTOLOGY)
    yield ox.Triple(_ROOT, _HAS_PART, module)
    for triple in triples:
        subject, predicate = triple.subject, triple.predicate
        if subject == module and predicate in _OF_ONTOLOGIES:
            continue
        yield triple
        if predicate == _LABEL:
            # For owlready2; header.ttl says why.
            yield ox.Triple(subject, _PREFERRED_LABEL, triple.object)
        if predicate == _TYPE and str(subject).startswith((f"<{KG}", f"<{KGI}")):
            yield ox.Triple(subject, _DEFINED_BY, module)


def numbered(triples: Iterable[ox.Triple]) -> Iterator[ox.Triple]:
    """Name the blank nodes in the order of their appearance; a parser names them at random."""
    names: dict[ox.BlankNode, ox.BlankNode] = {}

    def named(node: ox.BlankNode) -> ox.BlankNode:
        return names.get(node) or names.setdefault(node, ox.BlankNode(f"b{len(names)}"))

    for triple in triples:
        subject, value = triple.subject, triple.object
        if isinstance(subject, ox.BlankNode) or isinstance(value, ox.BlankNode):
            triple = ox.Triple(
                named(subject) if isinstance(subject, ox.BlankNode) else subject,
                triple.predicate,
                named(value) if isinstance(value, ox.BlankNode) else value,
            )
        yield triple
