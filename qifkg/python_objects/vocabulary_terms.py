"""What the objects need of the ontology: its classes, and each property's name and number."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cache

import pyoxigraph as ox

from qifkg.data_folders import ONTOLOGY
from qifkg.owl.whole_ontology import ontology_triples
from qifkg.rdf.terms import KG, KGI, PREFIXES, QIF, QIF2, RDF
from qifkg.vocabulary.schema_types import Form, qif2, qif3
from qifkg.vocabulary.toml_tables import table

OWL, RDFS = PREFIXES["owl"], PREFIXES["rdfs"]
_PROPERTY_KINDS = {OWL + kind + "Property" for kind in ("Object", "Datatype", "Annotation")}
_ABOUT_CORE_TERMS = {
    *(RDF + "type", PREFIXES["skos"] + "definition"),
    *(RDFS + name for name in ("label", "domain", "range", "subPropertyOf")),
}
#: Where properties share a name, it stands for the first of these that an object has.
_PRECEDENCE = (KG, QIF, QIF2, RDF)
#: qifkg writes at most one of each. The ontology may not say so of other vocabularies' terms.
_BORROWED_SINGLES = (
    *(RDF + "value", PREFIXES["qudt"] + "hasUnit", PREFIXES["prov"] + "endedAtTime"),
    *(PREFIXES["premis"] + name for name in ("size", "outcome", "outcomeNote")),
)


@dataclass(frozen=True)
class Terms:
    #: The named superclasses of each class.
    parents: dict[str, list[str]]
    #: Whether each property is an object, datatype or annotation property.
    kinds: dict[str, str]
    functional: frozenset[str]
    #: The name of each property that no other has, such as `qif_name`.
    full_names: dict[str, str]
    #: The properties that an attribute may stand for, by precedence.
    by_name: dict[str, list[str]]
    #: What the ontology says of its own classes and properties, as against those of the schemas.
    core: tuple[ox.Triple, ...]


@cache
def terms() -> Terms:
    """Restrictions are left out: they are most of the ontology, and only a reasoner reads them."""
    triples, prefixes = ontology_triples()
    parents: dict[str, list[str]] = defaultdict(list)
    kinds, functional, core = {RDF + "value": OWL + "AnnotationProperty"}, set(), []
    for triple in triples:
        subject, verb, value = triple.subject, triple.predicate.value, triple.object
        if isinstance(subject, ox.NamedNode) and isinstance(value, ox.NamedNode | ox.Literal):
            if verb == RDFS + "subClassOf":
                parents[subject.value].append(value.value)
            elif verb == RDF + "type" and value.value == OWL + "Class":
                parents.setdefault(subject.value, [])
            elif verb == RDF + "type" and value.value in _PROPERTY_KINDS:
                kinds[subject.value] = value.value
            elif verb == RDF + "type" and value.value == OWL + "FunctionalProperty":
                functional.add(subject.value)
            if verb in _ABOUT_CORE_TERMS and subject.value.startswith((KG, KGI)):
                core.append(triple)
    prefix_of = {iri: prefix for prefix, iri in reversed(prefixes.items())}
    full_names, by_name = {}, defaultdict(list)
    for iri in sorted(kinds, key=_precedence):
        namespace, name = split(iri)
        full_names[iri] = f"{prefix_of[namespace]}_{name}"
        by_name[full_names[iri]].append(iri)
        if namespace != KGI:
            by_name[name].append(iri)
    functional.update(_BORROWED_SINGLES, (KG + name for name in table("archive")["counts"]))
    return Terms(
        dict(parents), kinds, frozenset(functional), full_names, dict(by_name), tuple(core)
    )


@cache
def store_terms() -> frozenset[str]:
    """The terms of a store's records, events, findings and links, which no file gives by itself."""
    return _declared_in("archive.ttl") | linked_terms() | {KG + "Finding", KG + "focus"}


@cache
def linked_terms() -> frozenset[str]:
    """The terms of what only several documents can say."""
    return _declared_in("linking.ttl") | {KGI + "removedIn", KGI + "repeats", KGI + "replacedFor"}


def _declared_in(name: str) -> frozenset[str]:
    declared = (each.subject for each in ox.parse(path=ONTOLOGY / name))
    return frozenset(each.value for each in declared if isinstance(each, ox.NamedNode))


def split(iri: str) -> tuple[str, str]:
    """The namespace and the name."""
    at = (iri.rfind("#") + 1) or iri.rfind("/") + 1
    return iri[:at], iri[at:]


def _precedence(iri: str) -> int:
    return (*_PRECEDENCE, namespace := split(iri)[0]).index(namespace)


@cache
def lineage(class_iri: str) -> frozenset[str]:
    """A class and all its superclasses."""
    return frozenset({class_iri}).union(*map(lineage, terms().parents.get(class_iri, ())))


@cache
def is_single(classes: tuple[str, ...], iri: str) -> bool | None:
    """Whether an object of these classes has at most one value; None if they say nothing of it.

    The ontology can say so only for all classes at once. But a measurement has one
    `kg:actualComponent`, where results have several; and most elements occur once.
    """
    if iri in terms().functional:
        return True
    namespace, name = split(iri)
    if namespace in (QIF, QIF2):
        said = (_occurs_once(split(each)[1], namespace, name) for each in classes)
        # Only XML attributes begin in lower case. A kg:ListDetail has some, and no type of QIF.
        return next((once for once in said if once is not None), name[0].islower() or None)
    ancestors = frozenset[str]().union(*map(lineage, classes))
    shortcuts = (table("shortcuts").get(each.removeprefix(KG), {}) for each in ancestors)
    return namespace == KG and any(name in each for each in shortcuts)


def _occurs_once(type_name: str, namespace: str, name: str) -> bool | None:
    type_ = (qif3() if namespace == QIF else qif2()).type(type_name)
    if name in type_.attributes:
        return True
    slot = next((each for each in type_.slots.values() if each.name == name), None)
    if slot is None:
        return None
    if slot.form is Form.LIST:
        return not any(member.many for member in slot.type.slots.values())
    return not slot.many and slot.form is not Form.PACKED_REFERENCES
