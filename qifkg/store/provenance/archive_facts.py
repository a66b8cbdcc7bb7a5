"""What `mappings/archive.toml` has an archive note of a document's content."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

from qifkg.mapping.nodes import Document
from qifkg.rdf.terms import qif, text_of
from qifkg.reading.whitespace import collapse
from qifkg.reading.xml_tree import Element
from qifkg.vocabulary.schema_types import Type
from qifkg.vocabulary.toml_tables import table

DSIG = "{http://www.w3.org/2000/09/xmldsig#}"


def _found(root: Element, paths: Mapping[str, list[str]]) -> Iterator[tuple[str, str]]:
    """Each text at one of the paths, with the key of that path; in one pass over the tree."""
    own = str(root.tag).partition("}")[0] + "}"
    starts: dict[str, list[tuple[str, str]]] = {}
    for key, listed in paths.items():
        for first, *rest in ([own + step for step in path.split("/")] for path in listed):
            starts.setdefault(first, []).append((key, "/".join(rest) or "."))
    for element in root.iter(*starts):
        for key, path in starts[str(element.tag)]:
            texts = (collapse(found.text or "") for found in element.iterfind(path))
            yield from ((key, text) for text in texts if text)


def named_files(root: Element) -> dict[str, str]:
    """The role of each file that a document names, by the name as written."""
    own = table("archive")["rules"]["own_name"]
    roles: dict[str, str] = {}
    for role, uri in _found(root, table("archive")["files"]):
        is_own = role == own["role"] and uri.lower().endswith(own["ending"])
        if not is_own and (uri not in roles or is_optional(roles[uri])):
            roles[uri] = role
    return dict(sorted(roles.items()))


def is_optional(role: str) -> bool:
    return role in table("archive")["rules"]["optional"]


def texts(root: Element) -> set[tuple[str, str]]:
    """The properties of a document's record that are texts, each with a value."""
    areas = table("archive")["areas"]
    sections = (str(child.tag).rpartition("}")[2] for child in root)
    found = {("applicationArea", areas[name]) for name in sections if name in areas}
    return found.union(_found(root, table("archive")["texts"]))


def signatures(root: Element) -> list[Element]:
    """QIF 3.0 declares `Signature` in its own namespace; signing tools write it in theirs."""
    found = root.iter("{*}Signature")
    return [e for e in found if e.getparent() is root or str(e.tag).startswith(DSIG)]


def counted_kinds() -> list[str]:
    """The kinds of object that are counted in each document."""
    return list(table("archive")["counts"])


def counts(document: Document) -> dict[str, int]:
    """The validation properties that are not zero."""
    found: Counter[str] = Counter()
    for type_, count in Counter(node.type for node in document.nodes.values()).items():
        for name in _counting(type_) if type_ else ():
            found[name] += count
    return dict(sorted(found.items()))


@cache
def _counting(type_: Type) -> list[str]:
    return [name for name, base in table("archive")["counts"].items() if base in type_.names]


def declared_counts(document: Document) -> dict[str, int]:
    nodes = document.children(document.root, qif("ValidationCounts"))
    return as_counts(
        (text_of(predicate), text_of(value))
        for node in nodes
        for predicate, values in node.properties.items()
        for value in values
    )


def as_counts(properties: Iterable[tuple[str, str]]) -> dict[str, int]:
    """The counts among properties, given as IRI and text. That a section is present counts 1."""
    found = []
    for iri, text in properties:
        digits = {"true": "1", "false": "0"}.get(text, text.removeprefix("+"))
        is_number = digits.isascii() and digits.isdecimal() and len(digits) < 100
        if iri.endswith(("Count", "Present")) and is_number:
            found.append((iri.rpartition("#")[2], int(digits)))
    return dict(sorted(found))
