"""The reference as one page, or as a site with a page at the address of each namespace."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import pyoxigraph as ox

from qifkg.owl.graph_files import FORMATS, graph_bytes
from qifkg.owl.reference.core_diagram import core_diagram
from qifkg.owl.reference.term_entries import OWN, Entry, Mention, Terms, entries_of
from qifkg.owl.whole_ontology import ONTOLOGY_IRI
from qifkg.rdf.nested_turtle import statements_of
from qifkg.rdf.terms import BASE, PREFIXES
from qifkg.templating import templates_in

#: The folder of each prefix: `core` for https://w3id.org/qifkg/core#.
_FOLDERS = {prefix: PREFIXES[prefix].removeprefix(BASE).rstrip("#") for prefix in OWN}
_DOWNLOADS = {"ttl": "Turtle", "owl": "RDF/XML", "jsonld": "JSON-LD"}
#: The subjects that a newcomer needs first, by their modules. The others follow.
_FIRST_SUBJECTS = ("aspects", "quantities", "conformance", "products", "parts", "traceability")


@dataclass(frozen=True)
class Page:
    """Where a page stands, and so how it links."""

    #: The prefixes whose terms it holds.
    holds: tuple[str, ...]
    has_overview: bool
    #: The way to the site's top folder; None for the single page.
    top: str | None

    def start(self, prefix: str) -> str:
        """What comes before a local name in the address of a term."""
        if self.top is None:
            # kg:value and qif:value need two anchors. The core keeps the plain ones.
            return "#" if prefix == "kg" else f"#{prefix}:"
        return "#" if prefix in self.holds else f"{self.top}{_FOLDERS[prefix]}/index.html#"

    def section(self, prefix: str) -> str:
        return f"{self.start(prefix).partition('#')[0]}#terms-{prefix}"


def single_page(triples: list[ox.Triple], prefixes: Mapping[str, str]) -> bytes:
    return _Reference(triples, prefixes).render("reference.html", Page(OWN, True, None))


def site_files(triples: list[ox.Triple], prefixes: Mapping[str, str]) -> dict[str, bytes]:
    """By path. Any web server answers `core#Measurement` with `core/index.html`, at that term."""
    reference = _Reference(triples, prefixes)
    first = Page((), True, "")
    pages = {"index.html": first, "ontology/index.html": Page((), True, "../")}
    pages |= {f"{name}/index.html": Page((p,), False, "../") for p, name in _FOLDERS.items()}
    files = {path: reference.render("reference.html", page) for path, page in pages.items()}
    files |= {name: reference.render(name, first) for name in ("search.js", "core.svg")}
    return files | {f"ontology.{e}": graph_bytes(triples, prefixes, FORMATS[e]) for e in _DOWNLOADS}


class _Reference:
    def __init__(self, triples: list[ox.Triple], prefixes: Mapping[str, str]) -> None:
        self._terms = terms = Terms(statements_of(triples), prefixes)
        self._prefixes = prefixes
        self._entries = entries_of(terms)
        self._templates = templates_in(Path(__file__).parent, lstrip_blocks=True)
        first = [terms.one(f"{ONTOLOGY_IRI}/{name}", "rdfs:label") for name in _FIRST_SUBJECTS]
        places = {subject: place for place, subject in enumerate(first)}
        self._groups: dict[str, dict[str, list[Entry]]] = {prefix: {} for prefix in OWN}
        for entry in sorted(self._entries, key=lambda e: (places.get(e.group, 99), e.group)):
            self._groups[entry.prefix].setdefault(entry.group, []).append(entry)

    def render(self, template: str, page: Page) -> bytes:
        def address(name: str) -> str:
            prefix, _, local = name.partition(":")
            if prefix in OWN:
                return page.start(prefix) + local
            return self._prefixes[prefix] + local if prefix in self._prefixes else name

        text = self._templates.get_template(template).render(
            page=page,
            address=address,
            about=lambda predicate: self._terms.one(ONTOLOGY_IRI, predicate),
            iri=ONTOLOGY_IRI,
            prefixes=self._prefixes,
            folders=_FOLDERS,
            starts={prefix: page.start(prefix) for prefix in OWN},
            groups=self._groups,
            downloads=_DOWNLOADS,
            diagram=core_diagram(),
            search_index=[_searched(entry) for entry in self._entries],
        )
        return text.encode() + b"\n"


def _searched(entry: Entry) -> list[str]:
    values: list[Mention] = entry.facts.get("Values", [])
    meaning = entry.definition or ", ".join(value.text for value in values)
    return [entry.name, entry.label, entry.kind.partition(",")[0], meaning]
