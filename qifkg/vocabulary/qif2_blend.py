"""The vocabulary of a rewritten QIF 2 document: that of 3.0, and what 2.0 has besides.

What 3.0 has no term for keeps its tag in the QIF 2 namespace, and has a slot under that tag.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache, cached_property

from qifkg.rdf.terms import QIF, kg
from qifkg.vocabulary import content_model, datatypes, qif2_names
from qifkg.vocabulary.schema_types import Attribute, Form, Slot, Table, Type, Vocabulary, qif2, qif3
from qifkg.vocabulary.toml_tables import table

#: The attribute by which the rewriting numbers members. No schema knows it.
POSITION = "{https://w3id.org/qifkg/core#}position"

#: The slots that lead from a type to where an element of QIF 2 belongs.
Route = tuple[Slot, ...]


class BlendedType(Type):
    """A type of 3.0, widened by what its forerunners in 2.0 allow."""

    vocabulary: Blend

    def __init__(self, vocabulary: Blend, name: str, definition: Table) -> None:
        super().__init__(vocabulary, name, definition)
        self._routes: dict[str, Route] = {}

    @cached_property
    def forerunners(self) -> list[Type]:
        """The types of 2.0 that became this one; if it is new in 2.1, those of its nearest base."""
        found = next(filter(None, (qif2_names.forerunners(t.name) for t in self.lineage)), [])
        inner = [s.type for t in found for s in t.slots.values() if s.name in _dissolved()]
        return found + inner

    @cached_property
    def dissolved(self) -> frozenset[str]:
        """The tags of the children whose content is this type's own."""
        slots = (item for earlier in self.forerunners for item in earlier.slots.items())
        return frozenset(tag for tag, slot in slots if slot.name in _dissolved())

    @cached_property
    def native(self) -> dict[str, Slot]:
        """The slots of 3.0, by name."""
        return {slot.name: slot for slot in self.declared_slots().values()}

    def route(self, name: str) -> Route:
        """Where an element belongs in 3.0; nowhere is the empty route."""
        if name not in self._routes:
            found = next(filter(None, map(self._along, qif2_names.element_paths(name))), ())
            if not found:
                return ()
            self._routes[name] = found
        return self._routes[name]

    def _along(self, path: str) -> Route:
        step, _, rest = path.partition("/")
        slot = self.native.get(step)
        if slot is None or not rest:
            return (slot,) if slot else ()
        further = self.vocabulary.type(slot.type.name)._along(rest)
        return (slot, *further) if further else ()

    @cached_property
    def slots(self) -> dict[str, Slot]:
        slots = self.declared_slots()
        for tag, name in table("qif2")["foreign"].get(self.name, {}).items():
            slots[tag] = self.native[name]
        for number, earlier in enumerate(self.forerunners, 1):
            for tag, old in earlier.slots.items():
                route = self.route(old.name)
                if self._needs_own_slot(old, route):
                    slots.setdefault(tag, self._own_slot(old, route, earlier, number))
                elif len(route) == 1 and old.many:
                    tag = self.vocabulary.tag(route[0].name)
                    slots[tag] = replace(slots[tag], many=True)
        return slots

    def _needs_own_slot(self, old: Slot, route: Route) -> bool:
        if not route:
            return old.name not in _dissolved()
        if len(route) > 1:
            # In case its place turns out to be taken.
            return not route[-1].many
        if old.type.builtin and self.vocabulary.type(route[0].type.name).text_slot:
            return False
        rules = table("qif2")
        is_rival = old.name in rules["retyped"] or old.name in rules["homonyms"]
        return is_rival and qif2_names.type_name(old.type.name) != route[0].type.name

    def _own_slot(self, old: Slot, route: Route, earlier: Type, number: int) -> Slot:
        held = self.vocabulary.type(qif2_names.type_name(old.type.name))
        form = held.form
        if form is Form.LIST and old.many:
            form = Form.NODE
        # Elements that may mix share a rank, by which they are numbered together.
        peers = [self.route(s.name) for s in earlier.slots.values() if s.rank == old.rank]
        ranks = [peer[0].rank for peer in peers if len(peer) == 1]
        rank = ranks[0] if ranks else 1000 * number + old.rank
        is_retyped = route and old.name in table("qif2")["retyped"]
        predicate = route[0].predicate if is_retyped else old.predicate
        return replace(old, predicate=predicate, type=held, form=form, rank=rank)

    @cached_property
    def attributes(self) -> dict[str, Attribute]:
        found = self.declared_attributes()
        rules = table("qif2")
        for name, element in rules["promoted"].get(self.name, {}).items():
            found[name] = Attribute(name, self.native[element].predicate, self.native[element].type)
        for earlier in self.forerunners:
            for old in earlier.attributes.values():
                if found.keys().isdisjoint(qif2_names.attribute_names(old.name)):
                    own = self._own_attribute(old)
                    found[own.name] = own
            if earlier.name in rules["numbered"]:
                whole = self.vocabulary.type("xs:integer")
                found[POSITION] = Attribute(POSITION, kg("position"), whole)
        return found

    def _own_attribute(self, old: Attribute) -> Attribute:
        """Attributes mean the same wherever they stand, so any term of 3.0 serves; not a count."""
        held = self.vocabulary.type(qif2_names.type_name(old.type.name))
        if old.name != qif2().count:
            for name in filter(
                _attribute_names().__contains__, qif2_names.attribute_names(old.name)
            ):
                return Attribute(name, self.vocabulary.term(name), held)
        return replace(old, type=held)

    @cached_property
    def form(self) -> Form:
        return qif3().type(self.name).form

    @cached_property
    def literal(self) -> datatypes.Converter:
        convert = super().literal
        spellings: dict[str, str] = table("qif2")["values"].get(self.name, {})
        return (lambda text: convert(spellings.get(text, text))) if spellings else convert

    @cached_property
    def text_slot(self) -> Slot | None:
        """The child that holds in 3.0 what is this type's text in QIF 2."""
        texts = table("qif2")["texts"]
        return next((self.native[texts[t.name]] for t in self.lineage if t.name in texts), None)


class OwnType(BlendedType):
    """A type that only 2.0 has. Its nodes are also of the nearest class of 3.0, for the shapes."""

    def __init__(self, vocabulary: Blend, name: str, earlier: Type) -> None:
        kept = {k: v for k, v in earlier.definition.items() if k not in ("attributes", "content")}
        if "base" in kept:
            kept["base"] = qif2_names.type_name(kept["base"])
        super().__init__(vocabulary, name, kept)
        self.earlier = earlier
        self.term = earlier.term
        self.is_complex = earlier.is_complex
        nearest = [t.term for t in self.lineage if t.name in qif3().complex_types][:1]
        self.classes = (self.term, *nearest) if self.is_complex else ()

    @cached_property
    def _is_repetition(self) -> bool:
        return [many for _, many in content_model.elements(self.earlier.model)] == [True]

    @cached_property
    def form(self) -> Form:
        return self.earlier.form

    def declared_attributes(self) -> dict[str, Attribute]:
        found = super().declared_attributes()
        # 2.1 counts every repetition, also where 2.0 does not.
        if self._is_repetition:
            owner = qif3() if self.form is Form.LIST else qif2()
            natural = self.vocabulary.type("NaturalType")
            found[owner.count] = Attribute(owner.count, owner.term(owner.count), natural)
        return found


class Blend(Vocabulary):
    def __init__(self) -> None:
        super().__init__(qif3().modules, QIF)
        self.namespaces = (self.namespace, qif2().namespace)
        self._blended: dict[str, BlendedType] = {}

    def type(self, name: str) -> BlendedType:
        if name not in self._blended:
            earlier = [] if qif3().has_type(name) else qif2_names.forerunners(name)
            self._blended[name] = (
                OwnType(self, name, earlier[0])
                if earlier
                else BlendedType(self, name, qif3().type(name).definition)
            )
        return self._blended[name]

    def has_type(self, name: str) -> bool:
        return super().has_type(name) or bool(qif2_names.forerunners(name))


def _dissolved() -> list[str]:
    found: list[str] = table("qif2")["dissolved"]
    return found


@cache
def _attribute_names() -> frozenset[str]:
    definitions = qif3().complex_types.values()
    return frozenset(name for type_ in definitions for name in type_.get("attributes", ()))


@cache
def blend() -> Blend:
    return Blend()
