"""Which constraints in the terms of 3.0 every valid QIF 2.0 document meets, once it is mapped.

`validate` checks a 2.0 file as it is written, but its graph has only the form of 3.0. A constraint
is kept for that graph if the schema of 2.0 has the same one, on all that can become the class.
In doubt it is not kept, which can hide a fault and never makes one up.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from functools import cache

from qifkg.data_folders import SHAPES
from qifkg.rdf.terms import BASE, QIF2, VALUE, kg, kgi, string
from qifkg.validation.standalone.constraints import Constraint, split
from qifkg.validation.standalone.shape_graph import ShapeGraph, sh
from qifkg.vocabulary import qif2_names
from qifkg.vocabulary.qif2_blend import BlendedType, Route, blend
from qifkg.vocabulary.schema_types import Attribute, Form, Slot, Type, qif2, qif3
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
        if earlier.is_complex
    ]
    found = set(waiting)
    while waiting:
        fresh = set(_of_children(*waiting.pop())) - found
        found |= fresh
        waiting += fresh
    return found


def _of_children(earlier: Type | None, later: BlendedType) -> Iterator[_Origin]:
    if earlier and earlier.builtin and later.text_slot:
        yield earlier, blend().type(later.text_slot.type.name)
    for holder in _with_dissolved(earlier) if earlier else ():
        for old in holder.slots.values():
            route = later.route(old.name)
            for slot in route:
                yield old.type if slot is route[-1] else None, blend().type(slot.type.name)


def _with_dissolved(earlier: Type) -> list[Type]:
    dissolved = table("qif2")["dissolved"]
    return [earlier, *(slot.type for slot in earlier.slots.values() if slot.name in dissolved)]


def _attributes(earlier: Type, later: BlendedType) -> Iterator[tuple[Attribute, Attribute]]:
    for holder in _with_dissolved(earlier):
        for old in holder.attributes.values():
            names = filter(later.attributes.__contains__, qif2_names.attribute_names(old.name))
            if name := next(names, None):
                yield old, later.attributes[name]


def _elements(earlier: Type, later: BlendedType) -> Iterator[tuple[Slot, list[Route]]]:
    """Each child and where it can go. Where there are two places, its content decides."""
    for holder in _with_dissolved(earlier):
        for tag, old in holder.slots.items():
            own = later.slots.get(tag)
            yield old, list(filter(None, [later.route(old.name), (own,) if own else ()]))


def _renaming(earlier: Type, later: BlendedType) -> Callable[[str], str]:
    """The term that each becomes. A property that is more than renamed gets none."""
    renamed = {old.predicate: new.predicate for old, new in _attributes(earlier, later)}
    filled = Counter([*renamed.values(), later.text_slot.predicate if later.text_slot else ""])
    for old, routes in _elements(earlier, later):
        filled.update({route[0].predicate for route in routes})
        if sum(map(len, routes)) == 1 and routes[0][0].form is old.form:
            renamed[old.predicate] = routes[0][0].predicate
    alone = {old: new for old, new in renamed.items() if filled[new] == 1}
    return lambda term: alone.get(term, "") if term.startswith("<" + QIF2) else term


def _texts(earlier: Type, later: BlendedType) -> Iterator[tuple[Type, str, Type]]:
    """The type and property that each text of an element ends up in, and its type in 2.0."""
    if earlier.builtin:
        yield later, later.text_slot.predicate if later.text_slot else VALUE, earlier
    for attribute, new in _attributes(earlier, later):
        is_reference = new.name in table("references")["attributes"]
        yield later, kg("writtenId") if is_reference else new.predicate, attribute.type
    for old, routes in _elements(earlier, later):
        for route in routes:
            # The members of a list hang on its owner.
            last = next((n for n, s in enumerate(route) if s.form is Form.LIST), len(route) - 1)
            owner = route[last - 1].type if last else later
            for slot in old.type.slots.values() or [old]:
                yield owner, route[last].predicate, slot.type


class EarlierSchema:
    """The schema of 2.0, to hold the constraints of a graph against."""

    def __init__(self, graph: ShapeGraph) -> None:
        self._graph = graph
        self._own = own = ShapeGraph()
        declared: dict[str, list[str]] = defaultdict(list)
        files = sorted((SHAPES / "generated" / "2.0" / "structure").glob("*.ttl"))
        for constraint in split(own, own.read(files)):
            declared[constraint.class_] += [] if constraint.is_on_value else [constraint.shape]
        #: By class: the counts and choices of each of its origins, in the terms of 3.0.
        self._demands: dict[str, list[set[Hashable]]] = defaultdict(list)
        #: By class and property: the value shapes of 2.0 for what becomes its values.
        self._values: dict[tuple[str, str], set[str]] = defaultdict(set)
        for earlier, later in _origins():
            if earlier is None:
                self._demands[later.term].append(set())
            elif later.is_complex:
                renamed = _renaming(earlier, later)
                shapes = [shape for type_ in earlier.lineage for shape in declared[type_.term]]
                self._demands[later.term].append({own.meaning(s, renamed) for s in shapes})
                for owner, predicate, type_ in _texts(earlier, later):
                    self._values[owner.term, predicate].add(_value_shape(type_))
        tables = table("qif2")["values"].values()
        self._respelt = {string(old): string(new) for t in tables for old, new in t.items()}

    def implies(self, constraint: Constraint) -> bool:
        """Whether a valid 2.0 document is sure to meet a constraint."""
        if constraint.is_on_value:
            return not self._looser(constraint)
        family = families().get(constraint.class_, ())
        origins = [demands for class_ in family for demands in self._demands.get(class_, ())]
        meaning = self._graph.meaning(constraint.shape)
        return bool(origins) and all(meaning in demands for demands in origins)

    def differs_in_numbers(self, constraint: Constraint) -> bool:
        """Whether all that 2.0 may allow beyond a constraint on a value is other numbers."""
        kinds = [self._own.all(shape, kgi("valueKind")) for shape in self._looser(constraint)]
        return all('"number"' in kind and '"number-list"' not in kind for kind in kinds)

    def _looser(self, constraint: Constraint) -> list[str]:
        """The value shapes of 2.0 that may allow what a constraint does not."""
        graph = self._graph
        path, wanted = (graph.one(constraint.shape, sh(name)) for name in ("path", "node"))
        allowed = set(graph.members(graph.one(wanted, sh("in"))))

        def is_within(shape: str) -> bool:
            choices = list(self._own.members(self._own.one(shape, sh("in"))))
            if choices and all(c in allowed or self._respelt.get(c) in allowed for c in choices):
                return True
            return self._own.meaning(shape) == graph.meaning(wanted)

        family = families()[constraint.class_]
        shapes = {shape for class_ in family for shape in self._values.get((class_, path), ())}
        return [shape for shape in shapes if not is_within(shape)]


def _value_shape(type_: Type) -> str:
    """The name of the shape for a type's text. A type that takes any text has no such shape."""
    simple = next((base for base in type_.lineage if not base.is_complex), type_)
    return f"<{BASE}shapes/2.0#value.{simple.name.replace(':', '.')}>"
