"""Which constraints in the terms of 3.0 every valid QIF 2.0 document meets, once it is mapped.

`validate` checks a 2.0 file as it is written, but its graph has only the form of 3.0. A constraint
is kept for that graph if the schema of 2.0 has the same one, on all that can become the class.
In doubt it is not kept, which can hide a fault and never makes one up.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache

from qifkg.data_folders import SHAPES
from qifkg.rdf.terms import QIF, QIF2, string, text_of
from qifkg.validation.standalone.constraints import Constraint, split
from qifkg.validation.standalone.shape_graph import ShapeGraph, sh
from qifkg.vocabulary import qif2_names
from qifkg.vocabulary.qif2_blend import BlendedType, blend
from qifkg.vocabulary.schema_types import Type, qif2, qif3
from qifkg.vocabulary.toml_tables import table

#: What an element was in 2.0, or None for a wrapper that the rewriting adds, and what it becomes.
_Origin = tuple[Type | None, BlendedType]


def _later_types() -> list[BlendedType]:
    names = {*qif3().complex_types, *map(qif2_names.type_name, qif2().complex_types)}
    return list(map(blend().type, sorted(names)))


@cache
def families() -> dict[str, list[str]]:
    """For each class of a mapped document of any version: itself and those derived from it."""
    found = defaultdict(list)
    for type_ in _later_types():
        for ancestor in type_.lineage if type_.is_complex else ():
            found[ancestor.term].append(type_.term)
    return dict(found)


def _origins() -> set[_Origin]:
    waiting: list[_Origin] = [
        (earlier, later)
        for later in _later_types()
        for earlier in qif2_names.forerunners(later.name)
    ]
    found = set(waiting)
    while waiting:
        fresh = set(_of_children(*waiting.pop())) - found
        found |= fresh
        waiting += fresh
    return found


def _of_children(earlier: Type | None, later: BlendedType) -> Iterator[_Origin]:
    for holder in _with_dissolved(earlier) if earlier else ():
        for old in holder.slots.values():
            route = later.route(old.name)
            for slot in route:
                yield old.type if slot is route[-1] else None, blend().type(slot.type.name)


def _with_dissolved(earlier: Type) -> list[Type]:
    dissolved = table("qif2")["dissolved"]
    return [earlier, *(slot.type for slot in earlier.slots.values() if slot.name in dissolved)]


def _properties(earlier: Type, later: BlendedType) -> tuple[dict[str, str], set[str]]:
    """The properties that are only renamed, and all those that the mapped node can have."""
    renamed, filled = {}, Counter[str]()
    for holder in _with_dissolved(earlier):
        for tag, old in holder.slots.items():
            route, own = later.route(old.name), later.slots.get(tag)
            filled.update({slot.predicate for slot in (*route[:1], own) if slot})
            new = own or next(iter(route), None)
            # With two places, the element's content decides where it goes.
            if new and len(route) + bool(own) == 1 and new.form is old.form:
                renamed[old.predicate] = new.predicate
        for attribute in holder.attributes.values():
            names = qif2_names.attribute_names(attribute.name)
            if name := next(filter(later.attributes.__contains__, names), None):
                renamed[attribute.predicate] = later.attributes[name].predicate
                filled[later.attributes[name].predicate] += 1
    if later.text_slot:
        filled[later.text_slot.predicate] += 1
    return {old: new for old, new in renamed.items() if filled[new] == 1}, set(filled)


class _Demands:
    """What the schema of 2.0 demands of one kind of element, in the terms that it is mapped to."""

    def __init__(self, graph: ShapeGraph, shapes: list[str], earlier: Type, later: BlendedType):
        renamed, self._filled = _properties(earlier, later)

        def later_term(term: str) -> str:
            # A property that is more than renamed must match nothing.
            return renamed.get(term, "") if term.startswith("<" + QIF2) else term

        self.meanings = {graph.meaning(shape, later_term) for shape in shapes}
        self.choices = {
            later_term(graph.one(s, sh("path"))): _choices(graph, s)
            for s in shapes
            if _choices(graph, s)
        }

    def lacks(self, path: str) -> bool:
        return path.startswith(("<" + QIF, "<" + QIF2)) and path not in self._filled


def _choices(graph: ShapeGraph, shape: str) -> set[str]:
    return set(graph.members(graph.one(graph.one(shape, sh("node")), sh("in"))))


class EarlierSchema:
    def __init__(self) -> None:
        graph, declared = ShapeGraph(), defaultdict(list)
        files = sorted((SHAPES / "generated" / "2.0" / "structure").glob("*.ttl"))
        for constraint in split(graph, graph.read(files)):
            declared[constraint.class_].append(constraint.shape)
        self._demands: dict[str, list[_Demands | None]] = defaultdict(list)
        for earlier, later in _origins():
            if later.is_complex:
                shapes = [s for t in (earlier.lineage if earlier else ()) for s in declared[t.term]]
                demands = _Demands(graph, shapes, earlier, later) if earlier else None
                self._demands[later.term].append(demands)
        tables = table("qif2")["values"].values()
        self._respelt = {old: new for spellings in tables for old, new in spellings.items()}

    def implies(self, graph: ShapeGraph, constraint: Constraint) -> bool:
        """Whether a valid 2.0 document is sure to meet a constraint of `graph`."""
        family = families().get(constraint.class_, ())
        origins = [demands for class_ in family for demands in self._demands.get(class_, ())]
        meaning = graph.meaning(constraint.shape)
        if not constraint.is_on_value:
            return bool(origins) and all(o and meaning in o.meanings for o in origins)
        path, allowed = graph.one(constraint.shape, sh("path")), _choices(graph, constraint.shape)
        return all(
            o and (meaning in o.meanings or o.lacks(path) or self._within(o, path, allowed))
            for o in origins
        )

    def _within(self, demands: _Demands, path: str, allowed: set[str]) -> bool:
        return path in demands.choices and all(
            choice in allowed or string(self._respelt.get(text_of(choice), "")) in allowed
            for choice in demands.choices[path]
        )
