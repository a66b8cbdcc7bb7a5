"""Load chosen nodes into a World of owlready2, whose objects then answer for every property.

By itself owlready2 gives a name to the last property that asks for it, keeps `name` and `label`
for its own, and takes any one of several values. So all classes get a base class, `Node`, that
looks attributes up here.
"""

import difflib
import io
from collections.abc import Iterable, Iterator
from typing import Any

import owlready2  # type: ignore[import-untyped]
import pyoxigraph as ox

from qifkg.natural_sort import numbers_padded
from qifkg.owl.whole_ontology import ONTOLOGY_IRI
from qifkg.plain_text import one_line
from qifkg.python_objects.chosen_nodes import Selection
from qifkg.python_objects.literals import readable
from qifkg.python_objects.vocabulary_terms import OWL, RDFS, is_single, split, terms
from qifkg.rdf.terms import BASE, KG, KGI, QIF, QIF2, RDF

_OWN = BASE + "objects#"
_TYPE = RDF + "type"
#: The classes of nodes that have none in the graph, or that are not loaded.
_LEFT_OUT, _MISSING, _IDENTIFIER = (_OWN + name for name in ("LeftOut", "Missing", "Identifier"))
_SHOWN = ("fileName", "serial", "designator", "name", "value", "unit", "status", "rule")
_LONGEST_REPR = 110


class LoadedWorld:
    """A World in memory, which shares nothing with any other."""

    def __init__(self, selection: Selection, unknown: frozenset[str]) -> None:
        """`unknown` has the terms of which these nodes cannot tell, since they had no store."""
        self._unknown = unknown
        self.world = owlready2.World()
        self._terms = terms()
        self._properties: dict[str, Any] = {}
        self._ontology = self.world.get_ontology(ONTOLOGY_IRI + "#")
        facts = self.world.get_ontology(BASE + "doc/")
        # owlready2 holds these weakly, and would make them anew without their prefixes.
        self._namespaces = [
            ontology.get_namespace(iri, prefix)
            for ontology in (self._ontology, facts)
            for prefix, iri in (("kg", KG), ("qif", QIF), ("qif2", QIF2))
        ]
        self._node = self._base_class()
        # The World refers to `Node` weakly, and may outlive all else.
        self.world.qifkg = self
        used = {
            iri
            for description in selection.nodes.values()
            for verb, values in description.items()
            for iri in (verb, *(v.value for v in values if isinstance(v, ox.NamedNode)))
        }
        # To make all 5,000 properties would take seconds, so those of the schemas are made on use.
        made = [p for p in self._terms.kinds if p in used or not p.startswith((QIF, QIF2))]
        _load(self._ontology, self._vocabulary(made))
        _load(facts, self._facts(selection))
        self._properties.update((iri, self.world[iri]) for iri in made)
        self._name(made)

    def term(self, iri: str) -> Any:
        """A class or property of the ontology, or None."""
        if iri in self._terms.kinds and iri not in self._properties:
            kind = self._terms.kinds[iri].removeprefix(OWL).replace("Datatype", "Data")
            base, (namespace, name) = getattr(owlready2, kind), split(iri)
            home = {"namespace": self._ontology.get_namespace(namespace)}
            self._properties[iri] = type(base)(name, (base,), home)
            self._name([iri])
        return self.world[iri] if iri in self._terms.parents else self._properties.get(iri)

    def require_known(self, iri: str) -> None:
        """Raise where an empty answer would be taken for a fact, such as that there is no error."""
        if iri in self._unknown:
            raise AttributeError(
                f"only a store knows {split(iri)[1]}, and these objects were read from plain "
                "files; ingest them and use Store.objects, or check them with qifkg.validate"
            )

    def _name(self, made: list[str]) -> None:
        """Set the names by which `World.search` finds the properties."""
        for iri in made:
            self._properties[iri].python_name = self._terms.full_names[iri]
        # owlready2 has no public way to give a property a second name.
        known = self.world._props
        for iri in made:
            name = split(iri)[1]
            rivals = (self._properties.get(each) for each in self._terms.by_name.get(name, ()))
            if first := next(filter(None, rivals), None):
                known[name] = first
        known["label"] = owlready2.label

    def _base_class(self) -> Any:
        def set_attribute(node: Any, name: str, value: object) -> None:
            if name in self._terms.by_name and name != "namespace":
                raise AttributeError(f"{name} cannot be set: these objects are a copy for reading")
            object.__setattr__(node, name, value)

        body = {
            "namespace": self.world.get_ontology(_OWN),
            "name": property(lambda node: self._attribute(node, "name")),
            "__getattr__": lambda node, name: self._attribute(node, name),
            "__setattr__": set_attribute,
            "__dir__": lambda node: ["iri", "is_a", *self._present(node)],
            "__repr__": lambda node: self._shown(node),
        }
        return owlready2.ThingClass("Node", (owlready2.Thing,), body)

    def _vocabulary(self, properties: list[str]) -> Iterator[str]:
        own: dict[str, list[str]] = {_LEFT_OUT: [], _MISSING: [], _IDENTIFIER: []}
        for iri, parents in (self._terms.parents | own).items():
            yield f"<{iri}> <{_TYPE}> <{OWL}Class>"
            for parent in parents or [self._node.iri]:
                yield f"<{iri}> <{RDFS}subClassOf> <{parent}>"
        yield from (f"<{iri}> <{_TYPE}> <{self._terms.kinds[iri]}>" for iri in properties)
        yield from map(str, self._terms.core)

    def _facts(self, selection: Selection) -> Iterator[str]:
        """Classes first and in the order of the ids, which is then the order of the objects."""
        nodes, known = selection.nodes, self._terms
        values = (v for each in nodes.values() for values in each.values() for v in values)
        named = {value.value for value in values if isinstance(value, ox.NamedNode)}
        named = (named | nodes.keys()) - known.parents.keys() - known.kinds.keys()
        for iri in sorted(named, key=numbers_padded):
            other = _MISSING if "#" in iri and iri not in nodes else _IDENTIFIER
            other = _LEFT_OUT if iri in selection.left_out else other
            stated = [each.value for each in nodes.get(iri, {}).get(_TYPE, ())]
            yield f"<{iri}> <{_TYPE}> <{OWL}NamedIndividual>"
            for class_iri in [each for each in stated if each in known.parents] or [other]:
                yield f"<{iri}> <{_TYPE}> <{class_iri}>"
        for iri, description in nodes.items():
            for verb in description.keys() - {_TYPE}:
                for value in description[verb]:
                    written = readable(value) if isinstance(value, ox.Literal) else value
                    yield f"<{iri}> <{verb}> {written}"

    def _attribute(self, node: Any, name: str) -> Any:
        meant = self._terms.by_name.get(name.removeprefix("INVERSE_"))
        if meant is None:
            if name.startswith("_") or name == "storid":
                raise AttributeError(name)
            if name.startswith("INDIRECT_") or name == "equivalent_to":
                return owlready2.Thing.__getattr__(node, name)
            near = difflib.get_close_matches(name, self._present(node))
            hint = f"did you mean {' or '.join(near)}?" if near else "dir() lists those that it has"
            raise AttributeError(f"{name!r} is no property of the ontology; {hint}")
        if name.startswith("INVERSE_"):
            self.require_known(meant[0])
            made = filter(None, map(self._properties.get, meant))
            pointing = (self.world.search(**{self._terms.full_names[p.iri]: node}) for p in made)
            return _in_order([each for found in pointing for each in found])
        classes = tuple(each.iri for each in node.is_a)
        if classes == (_LEFT_OUT,):
            raise AttributeError(
                f"{node.iri} lies outside these objects, so its {name} is not loaded; "
                f"store.objects({node.iri.partition('#')[0]!r}) gives its whole document"
            )
        for iri in meant:
            if values := self._values(node, iri):
                # A file that breaks its schema may give several for one. None is picked.
                return values[0] if len(values) == 1 and is_single(classes, iri) else values
        self.require_known(meant[0])
        said = (is_single(classes, iri) for iri in meant)
        return [] if next((each for each in said if each is not None), True) is False else None

    def _values(self, node: Any, iri: str) -> list[Any]:
        if iri not in self._properties:
            return []
        # owlready2's public way, `property[node]`, asks for the attribute and so would end here.
        found = self.world._get_triples_sp_od(node.storid, self._properties[iri].storid)
        return _in_order([self._ontology._to_python(*value) for value in found])

    def _present(self, node: Any) -> list[str]:
        """The shortest name of each property that an object has, but for qifkg's own plumbing."""
        has = {each.iri for each in node.get_properties()} & self._terms.kinds.keys()
        names = []
        for iri in (each for each in has if not each.startswith(KGI)):
            name = split(iri)[1]
            first = next(each for each in self._terms.by_name[name] if each in has)
            is_free = first == iri and name != "namespace"
            names.append(name if is_free else self._terms.full_names[iri])
        return sorted(names)

    def _shown(self, node: Any) -> str:
        # A node may have a class of the schema and one of the core; the first says more.
        class_ = max(node.is_a, key=lambda each: each.iri)
        _, mark, fragment = node.iri.partition("#")
        place = node.iri if class_.iri in (_MISSING, _IDENTIFIER) else mark + fragment
        facts = {name: str(v) for name in _SHOWN for v in self._values(node, KG + name)}
        shown = (fact for name, fact in facts.items() if name != "unit" or "value" in facts)
        text = one_line(" ".join(filter(None, (class_.name, place, *shown))))
        return f"<{text if len(text) <= _LONGEST_REPR else text[: _LONGEST_REPR - 3] + '...'}>"


def _in_order(values: list[Any]) -> list[Any]:
    """Objects by their ids, and members without one by their place; other values by their text."""
    if len(values) > 1:
        values.sort(key=lambda value: numbers_padded(getattr(value, "iri", None) or str(value)))
    return values


def _load(ontology: Any, triples: Iterable[str]) -> None:
    text = "".join(f"{triple} .\n" for triple in triples)
    ontology.load(fileobj=io.BytesIO(text.encode()), format="ntriples")
