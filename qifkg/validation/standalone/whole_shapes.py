"""Join the shapes into one graph, with a version and a licence.

`validate` picks the shapes for a document's version, hands the engine the class hierarchy, and
words the results. Another engine does none of that, so here the shapes do it themselves.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import pyoxigraph as ox

from qifkg.data_folders import SHAPES
from qifkg.owl.whole_ontology import numbered
from qifkg.rdf.terms import BASE, KG, KGI, PREFIXES, TYPE, kg, string
from qifkg.validation.standalone.constraints import Constraint, split
from qifkg.validation.standalone.earlier_schema import EarlierSchema, families
from qifkg.validation.standalone.sentences import reference_sentence, structure_sentence
from qifkg.validation.standalone.shape_graph import TARGETS, ShapeGraph, sh
from qifkg.validation.standalone.version_guards import VERSIONS, Guards
from qifkg.version import __version__

SHAPES_IRI = BASE + "shapes"

_HEADER = Path(__file__).with_name("header.ttl")
_GENERATED = SHAPES / "generated"
_PREFIXES = {"kgs": f"{SHAPES_IRI}#", "kgs3": f"{SHAPES_IRI}/3.0#", "kgs2": f"{SHAPES_IRI}/qif2#"}
_RULES = (kg("rule"), kg("externalRule"))
_CLASS, _MESSAGE, _NODE, _PATH, _PROPERTY = map(
    sh, ("targetClass", "message", "node", "path", "property")
)
#: What stays on a shape when a guard takes over its constraints.
_ABOUT = (*TARGETS, *_RULES, _MESSAGE, sh("severity"))
_LATEST = frozenset({"3.0"})
_NUMBER = string(r"^([+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?|-?INF|NaN)$")


def shapes_triples() -> tuple[list[ox.Triple], dict[str, str]]:
    """The triples of the shapes, the same in every run, and the prefixes for writing them."""
    text = "".join(f"{s} {p} {o} .\n" for s, p, o in _Assembly().triples())
    quads = ox.parse(text, ox.RdfFormat.N_TRIPLES)
    return list(numbered(quad.triple for quad in quads)), PREFIXES | _PREFIXES


def _is_for_others(predicate: str) -> bool:
    """The other annotations tell `validate` how to choose shapes and word findings."""
    is_own = predicate.startswith(("<" + KG, "<" + KGI))
    return not is_own or predicate in (*_RULES, kg("ruleGroup"))


class _Assembly:
    def __init__(self) -> None:
        self.graph = graph = ShapeGraph()
        self.guards = Guards(graph)
        #: The shapes that have targets, and whatever else no shape leads to.
        self.starts = [f"<{SHAPES_IRI}>", *graph.read([_HEADER])]
        owl = PREFIXES["owl"]
        graph.nodes[self.starts[0]] |= {
            f"<{owl}versionIRI>": [f"<{SHAPES_IRI}/{__version__}>"],
            f"<{owl}versionInfo>": [string(__version__)],
        }

    def triples(self) -> Iterator[tuple[str, str, str]]:
        self._written()
        self._references()
        self._structure()
        self._without_details()
        self._name_queries()
        self._without_hierarchy()
        return self.graph.triples(self.starts, _is_for_others)

    def _written(self) -> None:
        graph = self.graph
        self.starts += graph.read([*sorted(SHAPES.glob("*.ttl")), SHAPES / "qif2" / "counts.ttl"])
        self.starts += [node for node in graph.nodes if graph.one(node, kg("ruleGroup"))]
        self.starts += graph.read(_GENERATED / "3.0" / name for name in ("keys.ttl", "counts.ttl"))
        for shape in graph.read([SHAPES / "qif2" / "without-schema.ttl"]):
            # Those on irregularities repeat structure.ttl, in other words.
            if graph.one(shape, _PATH) != kg("irregularity"):
                is_note = graph.text(shape, kg("rule")) == "structure-unchecked"
                self._guard(shape, shape, frozenset({"2.1"}) if is_note else VERSIONS - _LATEST)

    def _references(self) -> None:
        graph = self.graph
        covered: set[tuple[str, str]] = set()
        for owner in graph.read([_GENERATED / "3.0" / "references.ttl"]):
            self._add_reference(owner, graph.all(owner, _PROPERTY) or [owner])
            if graph.one(owner, _NODE):
                family = families().get(graph.one(owner, _CLASS), ())
                covered.update((class_, graph.one(owner, _PATH)) for class_ in family)
        for owner in graph.read([_GENERATED / "qif2" / "references.ttl"]):
            # That a reference resolves need not be said again where its type is checked.
            family = families()[graph.one(owner, _CLASS)]
            graph.nodes[owner][_PROPERTY] = shapes = [
                shape
                for shape in graph.all(owner, _PROPERTY)
                if not covered.issuperset((c, graph.one(shape, _PATH)) for c in family)
            ]
            self._add_reference(owner, shapes)
        for owner in graph.read([_GENERATED / "qif2" / "keyrefs.ttl"]):
            self._add_reference(owner, graph.all(owner, _PROPERTY))
            # A 2.0 document refers only to its own objects, so the target tells the version.
            for values in map(graph.nodes.__getitem__, graph.all(owner, _PROPERTY)):
                wrong = self.guards.fault({_NODE: values.pop(_NODE)}, frozenset({"2.0"}))
                values[sh("not")] = [wrong]

    def _add_reference(self, owner: str, shapes: list[str]) -> None:
        self.starts += [owner] if shapes else []
        for shape in shapes:
            self._describe(shape, owner, reference_sentence(self.graph, shape))

    def _describe(self, shape: str, owner: str, sentence: str) -> None:
        """A result names its shape, so that has the rule as well as the message."""
        nodes = self.graph.nodes
        nodes[shape] |= {rule: nodes[owner][rule] for rule in _RULES if rule in nodes[owner]}
        nodes[shape].setdefault(_MESSAGE, [string(sentence)])

    def _structure(self) -> None:
        """Give each constraint to the versions that it is known to hold for.

        A count or choice that both 2.0 and 3.0 have is taken to hold for 2.1, which lies between.
        """
        graph, earlier = self.graph, EarlierSchema(self.graph)
        files = sorted((_GENERATED / "3.0" / "structure").glob("*.ttl"))
        strict = list(split(graph, graph.read(files)))
        blended = split(graph, graph.read([_GENERATED / "qif2" / "values.ttl"]))
        loose = {(c.class_, graph.meaning(c.shape)): c for c in blended}
        latest = []
        for constraint in strict:
            if loose.pop((constraint.class_, graph.meaning(constraint.shape)), None):
                self._place_value(constraint, earlier, VERSIONS - {"2.0"})
            elif constraint.is_on_value:
                latest.append(constraint)
            else:
                self._place(constraint, VERSIONS if earlier.implies(constraint) else _LATEST)
        # What is left takes the values of both 2.0 and 3.0, and so cannot fail good 3.0 data.
        wider = {}
        for constraint in loose.values():
            place = constraint.class_, graph.one(constraint.shape, _PATH)
            wider[place] = self._place_value(constraint, earlier, frozenset({"2.1"}))
        for constraint in latest:
            place = constraint.class_, graph.one(constraint.shape, _PATH)
            self._place(constraint, _LATEST, wider.get(place))

    def _place_value(
        self, constraint: Constraint, earlier: EarlierSchema, versions: frozenset[str]
    ) -> str | None:
        """Add a constraint that holds for `versions` at least. Returns what holds for all.

        A guard hides the value at fault, so as much as possible is checked without one.
        """
        graph, shape = self.graph, constraint.shape
        if earlier.implies(constraint):
            self._place(constraint, VERSIONS)
            return shape
        wider = None
        if earlier.differs_in_numbers(constraint):
            wider, narrow = f"{shape[:-1]}.number>", graph.one(shape, _NODE)
            either = {
                sh("or"): [graph.listed([narrow, graph.blank({sh("pattern"): [_NUMBER]})])],
                sh("description"): graph.all(narrow, sh("description")),
            }
            graph.nodes[wider] = graph.nodes[shape] | {_NODE: [graph.blank(either)]}
            self._place(replace(constraint, shape=wider), VERSIONS)
        self._place(constraint, versions, wider)
        return wider

    def _place(
        self, constraint: Constraint, versions: frozenset[str], wider: str | None = None
    ) -> None:
        graph, shape, owner = self.graph, constraint.shape, constraint.owner
        self._describe(shape, owner, structure_sentence(graph, shape))
        if versions != VERSIONS:
            self._guard(shape, owner, versions, wider)
            return
        self.starts.append(owner)
        if shape != owner:
            graph.nodes[owner].setdefault(_PROPERTY, []).append(shape)

    def _guard(
        self, shape: str, owner: str, versions: frozenset[str], wider: str | None = None
    ) -> None:
        """Add a shape for some versions only. What breaks the `wider` shape has its result."""
        graph = self.graph
        values = graph.nodes[shape]
        demand = {key: found for key, found in values.items() if key not in _ABOUT}
        demand.pop(sh("description"), None)
        if wider:
            parts = {key: graph.all(wider, key) for key in (_PATH, _NODE)}
            reported = graph.blank({sh("not"): [graph.blank(parts)]})
            demand = {sh("or"): [graph.listed([graph.blank(demand), reported])]}
        graph.nodes[shape] = {
            **{key: graph.all(owner, key) for key in TARGETS},
            **{key: found for key, found in values.items() if key in _ABOUT},
            sh("not"): [self.guards.fault(demand, versions)],
        }
        self.starts.append(shape)

    def _without_details(self) -> None:
        """Below a result of `sh:node` pySHACL prints the inner shapes; of `sh:and` it does not."""
        lists: dict[str, str] = {}
        for values in list(self.graph.nodes.values()):
            if _MESSAGE in values and _NODE in values:
                (inner,) = values.pop(_NODE)
                if inner not in lists:
                    lists[inner] = self.graph.listed([inner])
                values[sh("and")] = [lists[inner]]

    def _name_queries(self) -> None:
        """With each result pySHACL prints the whole of a query that has no name."""
        nodes = self.graph.nodes
        for shape in dict.fromkeys(self.starts):
            if query := self.graph.one(shape, sh("sparql")):
                name = f"{shape[:-1]}.query>"
                nodes[name], nodes[shape][sh("sparql")] = nodes.pop(query), [name]

    def _without_hierarchy(self) -> None:
        """Name every derived class, so that the data graph needs no `rdfs:subClassOf`."""
        graph = self.graph
        others: dict[str, str] = {}
        for values in list(graph.nodes.values()):
            if _CLASS in values:
                values[_CLASS] = list(dict.fromkeys(_with_derived(values[_CLASS])))
            for class_ in values.get(sh("class"), []):
                if len(family := families().get(class_, ())) > 1:
                    if class_ not in others:
                        among = graph.blank({sh("in"): [graph.listed(family)]})
                        others[class_] = graph.blank({_PATH: [TYPE], sh("not"): [among]})
                    values[sh("class")] = [c for c in values[sh("class")] if c != class_]
                    values[sh("not")] = [*values.get(sh("not"), []), others[class_]]


def _with_derived(classes: Iterable[str]) -> Iterator[str]:
    return (member for class_ in classes for member in families().get(class_, [class_]))
