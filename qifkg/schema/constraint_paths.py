"""Follow the paths of identity constraints through the types of a vocabulary."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

from qifkg.vocabulary.schema_types import Form, Slot, Type, Vocabulary

#: Elements from the outside in, each with the type that holds it.
Route = tuple[tuple[Type, Slot], ...]


@dataclass(frozen=True)
class Outline:
    """A vocabulary read backwards: what derives from each type, and what holds it."""

    children: dict[Type, list[Type]]
    #: By the type that is held; only where a slot is declared, not where it is inherited.
    places: dict[Type, list[tuple[Type, Slot]]]
    #: The types that a global element has.
    named: frozenset[Type]

    def family(self, type_: Type) -> list[Type]:
        return [type_, *(t for child in self.children[type_] for t in self.family(child))]

    def concrete(self, type_: Type) -> list[Type]:
        return [t for t in self.family(type_) if not t.definition.get("abstract")]

    def variants(self, type_: Type) -> list[Type]:
        """The types of an element declared as `type_`, but for those with elements of their own."""
        others = [c for c in self.children[type_] if c not in self.named or type_ not in self.named]
        found = [type_, *(t for child in others for t in self.variants(child))]
        return [t for t in found if not t.definition.get("abstract")]

    def is_single(self, type_: Type) -> bool:
        """Whether a document can hold only one element of a type."""
        if type_ is type_.vocabulary.root:
            return True
        places = self.places[type_]
        return len(places) == 1 and not places[0][1].many and self.is_single(places[0][0])


@cache
def outline(vocabulary: Vocabulary) -> Outline:
    children: dict[Type, list[Type]] = defaultdict(list)
    places: dict[Type, list[tuple[Type, Slot]]] = defaultdict(list)
    for type_ in map(vocabulary.type, sorted(vocabulary.complex_types)):
        for base in type_.lineage[1:2]:
            children[base].append(type_)
        for slot in own_slots(type_):
            places[slot.type].append((type_, slot))
    named = frozenset(vocabulary.type(element["type"]) for element in vocabulary.elements.values())
    return Outline(children, places, named)


def own_slots(type_: Type) -> list[Slot]:
    inherited = type_.lineage[1].slots if type_.lineage[1:] else {}
    return [slot for tag, slot in type_.slots.items() if tag not in inherited]


def slot_named(type_: Type, name: str) -> Slot | None:
    return type_.slots.get(type_.vocabulary.tag(name))


def holds_references(slot: Slot) -> bool:
    member = next(iter(slot.type.slots.values())) if slot.form is Form.LIST else slot
    return member.form in (Form.REFERENCE, Form.PACKED_REFERENCES)


def follow(start: Type, path: str) -> Iterator[Route]:
    """The routes that a selector matches. After `.//`, a route begins wherever its name occurs."""
    anywhere = path.startswith(".//")
    steps = [step for step in path.removeprefix(".//").split("/") if step != "."]
    for type_ in _reachable(start) if anywhere else [start]:
        yield from _routes(type_, steps)


def _routes(type_: Type, steps: list[str]) -> Iterator[Route]:
    if not steps:
        yield ()
        return
    # A name without a prefix is in no namespace, and so names no QIF element.
    _, prefixed, name = steps[0].rpartition(":")
    named = [slot_named(type_, name) if prefixed else None]
    for slot in filter(None, type_.slots.values() if name == "*" else named):
        for rest in _routes(slot.type, steps[1:]):
            yield ((type_, slot), *rest)


def _reachable(start: Type) -> list[Type]:
    found = {start: None}
    waiting = [start]
    while waiting:
        fresh = {slot.type: None for slot in waiting.pop().slots.values() if slot.type not in found}
        found |= fresh
        waiting += fresh
    return list(found)


def edges(route: Route) -> Route:
    """The steps that are edges of the graph: the members of a flattened list take its place."""
    return tuple(
        step for at, step in enumerate(route) if at == 0 or route[at - 1][1].form is not Form.LIST
    )


def chain(route: Route) -> tuple[str, ...]:
    """The names of the properties along a route."""
    return tuple(slot.name for _, slot in edges(route))
