"""`Objects`, and how they are got from a store or from files."""

import difflib
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import pyoxigraph as ox

from qifkg.conversion import map_all, open_files
from qifkg.notebook.display import Block, Displayed, Table
from qifkg.plain_text import plural
from qifkg.python_objects import chosen_nodes
from qifkg.python_objects.vocabulary_terms import store_terms, terms
from qifkg.query.library import packaged_query
from qifkg.rdf.quads import parse_quads
from qifkg.rdf.sparql_text import bind
from qifkg.rdf.terms import KG, PREFIXES, RDF, digest_of, document_iri
from qifkg.reading.file_search import Paths
from qifkg.store.index.document_graphs import graph_names
from qifkg.store.reader import open_catalog, open_index
from qifkg.store.record.document_keys import find_document, find_documents
from qifkg.store.record.folder import StoreFolder
from qifkg.trace.thread import trace

if TYPE_CHECKING:
    from qifkg.python_objects.owlready_world import LoadedWorld

_ABOUT_A_DOCUMENT = ("document-events", "linked-in-document")


class Objects(Displayed):
    """A document or a thread as Python objects, for reading. They are individuals of owlready2.

        for m in objects.kg.CharacteristicMeasurement.instances():
            print(m.actualComponent.serial, m.item.designator, m.valueSI, m.conformance)

    Each property of the ontology is an attribute, and `dir(m)` lists those that `m` has. Where
    several have one name, it stands for the first of kg:, qif:, qif2: and rdf: that the object
    has; `m.kg_value`, `m.qif_value` and `m.rdf_value` say which. `kg:namespace` is always
    `kg_namespace`. `item.INVERSE_item` lists the objects whose `item` it is.

    What can have one value is that value or None, and anything else is a list. If a faulty file
    gives several for one, they come as a list too. Numbers are int or float, and times datetime;
    but `value`, `target`, `lower` and `upper` are text as written, so compute with `valueSI`.

    An attribute is also empty where it belongs to another object: the `serial` of a measurement is
    None, and that of its `actualComponent` is the number. `dir` shows where a value is.

    From a store, a document also has its record, such as `validationOutcome`, `errorCount` and
    `file`. A count is None where it is zero, and `errorCount` also where nothing was validated.
    `INVERSE_focus` lists an object's findings, and `INVERSE_used` a document's events. With no
    store, to ask for any of these raises AttributeError.

    An object in a document that is not available is `Missing`, and its attributes are empty. One
    that is held beside a thread, such as another part of the same file, is `LeftOut`: it is no
    instance of its class, and to ask for an attribute of it raises AttributeError.

    `objects[iri]` is the object with an IRI, such as one from a query.

    Attributes:
        kg, qif, qif2: The ontology's classes and properties, such as `objects.kg.Device`.
        starts: What was asked for: the documents, or the records of the part or other key.
        world: The `owlready2.World` of these objects alone, in memory, for `search` and the like.
    """

    def __init__(self, chosen: chosen_nodes.Selection, *, stored: bool = True) -> None:
        # No other call needs owlready2.
        from qifkg.python_objects.owlready_world import LoadedWorld

        self._loaded = LoadedWorld(chosen, frozenset() if stored else store_terms())
        self._starts, self._count = chosen.starts, len(chosen.nodes)
        classes = (each for node in chosen.nodes.values() for each in node.get(RDF + "type", ()))
        self._classes = Counter(each.value for each in classes if each.value.startswith(KG))

    @property
    def kg(self) -> Any:
        return _Namespace(self._loaded, "kg")

    @property
    def qif(self) -> Any:
        return _Namespace(self._loaded, "qif")

    @property
    def qif2(self) -> Any:
        return _Namespace(self._loaded, "qif2")

    @property
    def starts(self) -> list[Any]:
        return [self[iri] for iri in self._starts]

    @property
    def world(self) -> Any:
        return self._loaded.world

    def __getitem__(self, iri: str) -> Any:
        if (found := self.world[iri]) is None:
            raise KeyError(iri)
        return found

    #: Python would otherwise iterate by asking for the IRI 0.
    __iter__ = None

    def __repr__(self) -> str:
        return f"<{self._headline()}>"

    def _headline(self) -> str:
        first, *others = self.starts or ["no document"]
        more = f" and {len(others)} more" if others else ""
        return f"{plural(self._count, 'object')} of {first}{more}"

    def _blocks(self) -> Iterator[Block]:
        counts = self._classes.most_common()
        rows = [{"class": "kg." + iri.removeprefix(KG), "objects": n} for iri, n in counts]
        yield Table("Those of the core classes", ("class", "objects"), rows)


class _Namespace:
    """Unlike owlready2's, it raises for a misspelt name, and a notebook can complete its names."""

    def __init__(self, loaded: "LoadedWorld", prefix: str) -> None:
        self._loaded, self._prefix = loaded, prefix

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        self._loaded.require_known(PREFIXES[self._prefix] + name)
        if (found := self._loaded.term(PREFIXES[self._prefix] + name)) is None:
            near = difflib.get_close_matches(name, dir(self), 2)
            hint = f"; did you mean {' or '.join(near)}?" if near else ""
            raise AttributeError(f"the ontology has no term {self._prefix}:{name}{hint}")
        return found

    def __dir__(self) -> list[str]:
        base, known = PREFIXES[self._prefix], (*terms().parents, *terms().kinds)
        return [iri.removeprefix(base) for iri in known if iri.startswith(base)]

    def __repr__(self) -> str:
        return f"<the terms of {self._prefix}:>"


def stored_objects(folder: StoreFolder, key: str) -> Objects:
    """Those of the document that a key names, or else of its threads."""
    with open_catalog(folder) as catalog:
        digest = find_document(catalog, key) if find_documents(catalog, key) else None
    with open_index(folder) as index:

        def fetch(node: str) -> Iterator[ox.Triple]:
            asked = [("store/linked-node", "node", node)]
            if own := digest_of(node):
                asked = [("store/graph", "graph", graph) for graph in graph_names(own)]
                asked += [(f"store/{q}", "document", node) for q in _ABOUT_A_DOCUMENT]
            for query, variable, iri in asked:
                text = bind(packaged_query(query).text, {variable: [ox.NamedNode(iri)]})
                triples = index.query(text)
                assert isinstance(triples, ox.QueryTriples)
                yield from triples

        if digest:
            chosen = chosen_nodes.of_documents(fetch, [document_iri(digest)])
        else:
            found = trace(index, key)
            starts = (start for thread in found.threads for start in thread.starts)
            chosen = chosen_nodes.of_thread(fetch, starts, found.nodes)
    return Objects(chosen)


def file_objects(paths: Paths) -> Objects:
    """Those of some files or folders, linked among themselves."""
    files = open_files(paths)
    if files.errors:
        raise files.errors[0]
    texts = {document.iri: document.ntriples() for document in map_all(files)}
    chosen = chosen_nodes.of_documents(lambda iri: parse_quads(texts.get(iri, "")), texts)
    return Objects(chosen, stored=False)
