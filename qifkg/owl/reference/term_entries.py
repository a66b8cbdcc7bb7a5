"""What the reference says of each term."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from qifkg.rdf.nested_turtle import Statements
from qifkg.rdf.terms import PREFIXES, text_of
from qifkg.vocabulary.property_ranges import own_ranges
from qifkg.vocabulary.schema_types import qif2, qif3

#: The namespaces that the reference describes, by prefix.
OWN = ("kg", "kgi", "qif", "qif2")

_KINDS = {
    "owl:Class": "class",
    "owl:ObjectProperty": "object property",
    "owl:DatatypeProperty": "data property",
    "owl:AnnotationProperty": "annotation property",
    "rdfs:Datatype": "datatype",
}
#: The heading under which a subject lists its objects, and that under which they list it.
_RELATIONS = {
    "rdfs:subClassOf": ("Subclass of", "Subclasses"),
    "rdfs:subPropertyOf": ("Subproperty of", "Subproperties"),
    "owl:equivalentClass": ("Equivalent to", ""),
    "owl:equivalentProperty": ("Equivalent to", ""),
    "owl:inverseOf": ("Inverse of", ""),
    "owl:disjointWith": ("Disjoint with", "Disjoint with"),
    "rdfs:domain": ("Domain", "Domain of"),
    "rdfs:range": ("Range", "Range of"),
    "kg:declaredType": ("Type", ""),
    "kg:substitutes": ("May stand for", ""),
    "kg:restricts": ("Restricts", ""),
    "kg:listOf": ("List of", ""),
    "kg:mappedTo": ("Mapped to", "From QIF 2"),
    "skos:closeMatch": ("Close to", ""),
    "skos:broadMatch": ("Narrower than", ""),
    "skos:relatedMatch": ("Related to", ""),
}
_ORDER = [
    *(forward for forward, _ in _RELATIONS.values()),
    *("Values", "Properties", "Used by", "Value of"),
    *(backward for _, backward in _RELATIONS.values()),
    *("Schema files", "QIF versions"),
]


@dataclass(frozen=True, order=True)
class Mention:
    """A term by its prefixed name, or else plain text. A property may come with its type."""

    term: str = ""
    text: str = ""
    type: str = ""


@dataclass
class Entry:
    #: With its prefix.
    name: str
    kind: str
    label: str
    definition: str
    #: The subject of a core term; the first schema file of a generated one.
    group: str
    facts: dict[str, list[Mention]] = field(default_factory=lambda: defaultdict(list))

    @property
    def prefix(self) -> str:
        return self.name.partition(":")[0]


class Terms:
    """The ontology's statements, with every IRI as a prefixed name and every literal as text."""

    def __init__(self, statements: Statements, prefixes: Mapping[str, str]) -> None:
        by_iri = {iri: prefix for prefix, iri in prefixes.items()}

        def short(term: str) -> str:
            if term[0] != "<":
                return term if term[0] == "_" else text_of(term)
            cut = max(term.rfind("#"), term.rfind("/")) + 1
            prefix = by_iri.get(term[1:cut])
            return f"{prefix}:{term[cut:-1]}" if prefix else term[1:-1]

        self.said = {
            short(subject): {short(p): [*map(short, values)] for p, values in said.items()}
            for subject, said in statements.items()
        }

    def all(self, subject: str, predicate: str) -> list[str]:
        return self.said.get(subject, {}).get(predicate, [])

    def one(self, subject: str, predicate: str) -> str:
        return next(iter(self.all(subject, predicate)), "")

    def members(self, subject: str, predicate: str) -> Iterator[str]:
        cell = self.one(subject, predicate)
        while cell.startswith("_:"):
            yield self.one(cell, "rdf:first")
            cell = self.one(cell, "rdf:rest")


def entries_of(terms: Terms) -> list[Entry]:
    """In the order of the alphabet, classes first."""
    entries = {name: _entry(terms, name) for name in terms.said if name.partition(":")[0] in OWN}
    for name, heading, mention in (*_stated(terms), *_properties()):
        if name in entries and heading and mention not in entries[name].facts[heading]:
            entries[name].facts[heading].append(mention)
    for entry in entries.values():
        entry.facts = {
            heading: found if heading in ("Values", "Properties") else sorted(found)
            for heading in _ORDER
            if (found := entry.facts.get(heading))
        }
    return sorted(entries.values(), key=lambda e: ("class" not in e.kind, e.name.lower(), e.name))


def _entry(terms: Terms, name: str) -> Entry:
    types = terms.all(name, "rdf:type")
    kind = next(_KINDS[type_] for type_ in types if type_ in _KINDS)
    if terms.one(name, "kg:abstract"):
        kind = f"abstract {kind}"
    if "owl:FunctionalProperty" in types:
        kind += ", one value at most"
    subject = terms.one(terms.one(name, "rdfs:isDefinedBy"), "rdfs:label")
    group = subject or terms.one(name, "kg:schemaFile").partition("/")[2]
    label, definition = terms.one(name, "rdfs:label"), terms.one(name, "skos:definition")
    return Entry(name, kind, label, definition, group)


def _stated(terms: Terms) -> Iterator[tuple[str, str, Mention]]:
    """A term, a heading, and what the term lists under it."""
    for name, said in terms.said.items():
        for predicate in filter(_RELATIONS.__contains__, said):
            forward, backward = _RELATIONS[predicate]
            for other in said[predicate]:
                if not other.startswith("_:") and not name.startswith("_:"):
                    yield name, forward, Mention(other)
                    yield other, backward, Mention(name)
        for unnamed in said.get("owl:equivalentClass", ()):
            yield from ((name, "Values", Mention(text=text)) for text in _values(terms, unnamed))
        for predicate, heading in ("schemaFile", "Schema files"), ("schemaVersion", "QIF versions"):
            yield from ((name, heading, Mention(text=t)) for t in said.get(f"kg:{predicate}", ()))
        apart = list(terms.members(name, "owl:members"))
        yield from ((a, "Disjoint with", Mention(b)) for a in apart for b in apart if a != b)


def _values(terms: Terms, datatype: str) -> Iterator[str]:
    yield from terms.members(datatype, "owl:oneOf")
    words = {
        "xsd:minInclusive": "at least",
        "xsd:minExclusive": "above",
        "xsd:maxInclusive": "at most",
        "xsd:maxExclusive": "below",
    }
    for bound in terms.members(datatype, "owl:withRestrictions"):
        yield from (f"{words[facet]} {values[0]}" for facet, values in terms.said[bound].items())


def _properties() -> Iterator[tuple[str, str, Mention]]:
    """From the schemas' tables: OWL cannot restrict a property that is an annotation."""
    prefixes = {iri: prefix for prefix, iri in PREFIXES.items()}
    for vocabulary in (qif3(), qif2()):
        prefix = prefixes[vocabulary.iri]
        for type_name in vocabulary.complex_types:
            holder = f"{prefix}:{type_name}"
            for name, _, range_ in own_ranges(vocabulary.type(type_name)):
                held = prefix + range_ if range_ and range_[0] == ":" else range_ or ""
                yield holder, "Properties", Mention(f"{prefix}:{name}", type=held)
                yield f"{prefix}:{name}", "Used by", Mention(holder)
                yield held, "Value of", Mention(f"{prefix}:{name}")
