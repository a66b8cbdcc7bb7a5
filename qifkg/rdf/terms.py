"""Namespaces, and RDF terms as N-Triples text.

The mapper handles terms as plain strings: that is several times faster than term objects, and
it is the form in which every consumer takes them.
"""

import re
from decimal import Decimal

BASE = "https://w3id.org/qifkg/"
KG = BASE + "core#"
#: Terms that only qifkg itself reads. They may change with any release.
KGI = BASE + "internal#"
QIF = BASE + "qif#"
QIF2 = BASE + "qif2#"
DOCUMENTS = BASE + "doc/"
#: The graphs of what only several documents can say.
LINKED = BASE + "linked/"
XSD = "http://www.w3.org/2001/XMLSchema#"
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

PREFIXES = {
    "kg": KG,
    "kgi": KGI,
    "qif": QIF,
    "qif2": QIF2,
    "rdf": RDF,
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "owl": "http://www.w3.org/2002/07/owl#",
    "xsd": XSD,
    "sh": "http://www.w3.org/ns/shacl#",
    "skos": "http://www.w3.org/2004/02/skos/core#",
    "prov": "http://www.w3.org/ns/prov#",
    "qudt": "http://qudt.org/schema/qudt/",
    "unit": "http://qudt.org/vocab/unit/",
    "dcterms": "http://purl.org/dc/terms/",
    "premis": "http://www.loc.gov/premis/rdf/v3/",
}

TYPE = f"<{RDF}type>"
VALUE = f"<{RDF}value>"

_ESCAPES = {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r"}
_UNESCAPES = {escaped: plain for plain, escaped in _ESCAPES.items()}
_ESCAPED = re.compile(r'\\[\\"nr]')


def kg(name: str) -> str:
    """A term of the core ontology."""
    return f"<{KG}{name}>"


def kgi(name: str) -> str:
    """A term of the internal namespace."""
    return f"<{KGI}{name}>"


def qif(name: str) -> str:
    """A term of the vocabulary generated from QIF 3.0."""
    return f"<{QIF}{name}>"


def string(text: str) -> str:
    if "\\" in text or '"' in text or "\n" in text or "\r" in text:
        for plain, escaped in _ESCAPES.items():
            text = text.replace(plain, escaped)
    return f'"{text}"'


def typed(text: str, datatype: str) -> str:
    return f"{string(text)}^^<{datatype}>"


def integer(number: int) -> str:
    return f'"{number}"^^<{XSD}integer>'


def double(number: float) -> str:
    return f'"{number!r}"^^<{XSD}double>'


def decimal_text(number: float) -> str:
    """A double as Oxigraph gives it back: the fewest digits, and no exponent."""
    text = repr(number)
    return f"{Decimal(text):f}" if "e" in text else text.removesuffix(".0")


def text_of(term: str) -> str:
    """The lexical form of a literal, or the IRI of a node."""
    if term[0] == "<":
        return term[1:-1]
    text = term[1 : term.rindex('"')]
    return _ESCAPED.sub(lambda found: _UNESCAPES[found[0]], text) if "\\" in text else text


def document_iri(digest: str) -> str:
    return DOCUMENTS + digest


def digest_of(iri: str) -> str | None:
    """The digest of the document that an IRI names, or names a part of."""
    if not iri.startswith(DOCUMENTS):
        return None
    return iri[len(DOCUMENTS) :].partition("#")[0]
