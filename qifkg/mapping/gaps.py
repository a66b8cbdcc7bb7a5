"""Find what a document leaves out, fill it from its declaration, and say in the graph which."""

import re
from collections.abc import Iterable
from functools import cache

from qifkg.mapping.declarations import Declaration
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.shortcuts import Shortcuts
from qifkg.mapping.time_zones import in_zone, time_zone
from qifkg.mapping.units import Units
from qifkg.rdf.terms import VALUE, kg, kgi, string
from qifkg.vocabulary.schema_types import Type

#: For each subject of a declaration, the property that holds what was declared and used.
DECLARED = {
    "units": kg("declaredUnits"),
    "plant": kg("declaredPlant"),
    "part-number": kg("declaredPartNumber"),
    "timezone": kg("declaredTimeZone"),
}
_WITHOUT_ZONE = re.compile(r'T\d\d:\d\d:\d\d(?:\.\d+)?[" ]')


def note_filled(document: Document, used: Declaration) -> None:
    """Say that these declared values filled gaps in the document."""
    for subject, text in used.texts().items():
        document.root.add(DECLARED[subject], string(text))
    for phrase in used.phrases():
        document.root.add(kg("declared"), string(phrase))


def note_gap(document: Document, gap: str) -> None:
    """Say that nothing fills this: a subject of declarations, or a kind of unit."""
    document.root.add(kgi("lacks"), string(gap))


def note_units(document: Document, units: Units) -> None:
    """Call this once `units` has annotated the document."""
    used = (name for name in document.source.declaration.units if name in units.supplied)
    note_filled(document, Declaration(units=tuple(used)))
    for kind in sorted(units.assumed):
        note_gap(document, kind)


def fill_time_zone(document: Document) -> None:
    """Have each time with no zone read in the declared one."""
    name = document.source.declaration.timezone
    for node in document.nodes.values():
        for predicate in _time_properties(node.type):
            terms = node.properties.get(predicate)
            if not (terms and any(map(_WITHOUT_ZONE.search, terms))):
                continue
            if name is None:
                note_gap(document, "timezone")
                return
            node.properties[predicate] = [in_zone(term, time_zone(name)) for term in terms]
            note_filled(document, Declaration(timezone=name))


@cache
def _time_properties(type_: Type | None) -> tuple[str, ...]:
    if type_ is None:
        return ()
    found = [slot.predicate for slot in type_.slots.values() if _holds_times(slot.type)]
    return tuple(dict.fromkeys([*found, VALUE] if _holds_times(type_) else found))


def _holds_times(type_: Type) -> bool:
    return type_.builtin == "dateTime" or "ListDateTimeType" in type_.names


def fill_plant(document: Document, shortcuts: Shortcuts, results: Iterable[Node]) -> None:
    """Give the declared plant to each inspection that names none, before shortcuts are written."""
    name = document.source.declaration.plant
    for each in results:
        plant = document.nodes.get(f"<{shortcuts.text(each, 'Results', 'plant')}>")
        if plant and shortcuts.text(plant, "Plant", "name"):
            continue
        if name is None:
            note_gap(document, "plant")
            return
        plant = plant or declared_node(document, "Plant")
        plant.properties[kg("name")] = [string(name)]
        plant.properties[DECLARED["plant"]] = [string(name)]
        each.properties[kg("plant")] = [plant.term]
        note_filled(document, Declaration(plant=name))


def declared_node(document: Document, class_name: str) -> Node:
    """The node of a core class for what only the declaration names. Its term is always the same."""
    root = document.root
    node = document.annex(root, f"declared{class_name}", kg(class_name), root.element)
    node.add(kg("document"), root.term)
    return node
