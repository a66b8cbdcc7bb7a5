"""The keys, keyrefs and unique constraints of a schema, with `mappings/errata.toml` applied."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from qifkg.schema.constraint_paths import Route, follow, outline, own_slots
from qifkg.vocabulary import content_model
from qifkg.vocabulary.schema_types import Form, Table, Type, Vocabulary
from qifkg.vocabulary.toml_tables import table

EVERYWHERE = ".//*"


@dataclass(frozen=True)
class Constraint:
    kind: str
    name: str
    #: The element that declares it, and that element's type.
    element: str
    scope: Type
    #: The steps that lead to the element, where the graph has an edge for it.
    approaches: tuple[Route, ...]
    selectors: tuple[str, ...]
    field: str
    refer: str = ""
    #: The reason for each repair.
    repairs: tuple[str, ...] = ()

    @property
    def attribute(self) -> str | None:
        return self.field[1:] if self.field.startswith("@") else None

    def anchor(self, approach: Route) -> Type:
        """The type of the node that routes begin at."""
        return approach[0][0] if approach else self.scope

    def matches(self, selector: str) -> Iterator[Route]:
        """The routes to the field, or to the element that has it if it is an attribute."""
        if self.attribute is None:
            return follow(self.scope, f"{selector}/{self.field}")
        routes = follow(self.scope, selector)
        return (route for route in routes if self.attribute in route[-1][1].type.attributes)

    def routes(self, approach: Route) -> list[Route]:
        return [
            route if selector.startswith(".//") else approach + route
            for selector in self.selectors
            for route in self.matches(selector)
        ]

    def all_routes(self) -> list[Route]:
        return [route for approach in self.approaches for route in self.routes(approach)]

    def dead_selectors(self) -> list[str]:
        return [selector for selector in self.selectors if not any(self.matches(selector))]

    @property
    def is_dead(self) -> bool:
        return not any(any(self.matches(selector)) for selector in self.selectors)


def declared(vocabulary: Vocabulary) -> list[Constraint]:
    """The constraints as the schema has them."""
    places = outline(vocabulary).places
    found = []
    for name, element in vocabulary.elements.items():
        type_ = vocabulary.type(element["type"])
        steps = [(h, s) for h, s in places[type_] if s.name == name and h.form is not Form.LIST]
        approaches = tuple((step,) for step in steps) or ((),)
        found += [_read(c, name, type_, approaches) for c in element.get("constraints", ())]
    for holder in map(vocabulary.type, vocabulary.complex_types):
        for element, _ in content_model.elements(holder.definition.get("content", {})):
            for entry in element.get("constraints", ()):
                slot = next(s for s in own_slots(holder) if s.name == element["element"])
                found.append(_read(entry, slot.name, slot.type, (((holder, slot),),)))
    return found


def _read(entry: Table, element: str, scope: Type, approaches: tuple[Route, ...]) -> Constraint:
    (field,) = entry["fields"]
    selectors = tuple(selector.replace("t:*", "*") for selector in entry["selector"])
    refer = entry.get("refer", "")
    return Constraint(
        entry["kind"], entry["name"], element, scope, approaches, selectors, field, refer
    )


def repaired(vocabulary: Vocabulary) -> dict[str, Constraint]:
    """The constraints as they were meant, and the keys that the repairs need, by name."""
    errata = table("errata")
    found = {c.name: c for c in declared(vocabulary)}
    for key in errata["key"]:
        entry = {"kind": "key", "fields": ["@id"], **key}
        found[key["name"]] = _read(entry, "QIFDocument", vocabulary.root, ((),))
    for repair in errata["repair"]:
        for name in filter(re.compile(repair["constraints"]).fullmatch, list(found)):
            found[name] = _repair(found[name], repair)
    return found


def _repair(constraint: Constraint, repair: Table) -> Constraint:
    selectors = list(repair.get("selectors", constraint.selectors))
    for old, new in repair.get("replace", {}).items():
        selectors = [selector.replace(old, new) for selector in selectors]
    changed = replace(
        constraint,
        selectors=(*selectors, *repair.get("add", ())),
        field=repair.get("field", constraint.field),
        refer=repair.get("refer", constraint.refer),
    )
    if changed == constraint:
        return constraint
    return replace(changed, repairs=(*constraint.repairs, repair["why"]))
