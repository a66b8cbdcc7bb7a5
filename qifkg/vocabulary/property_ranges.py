"""The properties that a type has in the graph: their kind in OWL, and the type of their values.

A type is a prefixed name, in which the empty prefix is the vocabulary's own.
"""

from collections.abc import Iterator

from qifkg.vocabulary import content_model
from qifkg.vocabulary.datatypes import datatype_of
from qifkg.vocabulary.schema_types import Form, Slot, Type
from qifkg.vocabulary.toml_tables import table

OBJECT, DATA = "owl:ObjectProperty", "owl:DatatypeProperty"


def literal_range(type_: Type) -> tuple[str, str]:
    return DATA, "xsd:" + datatype_of(type_.builtin or "string")


def _range(slot: Slot) -> tuple[str, str | None]:
    """The kind of property, and the class or datatype of its values where the schema gives one."""
    if slot.form is Form.LITERAL:
        enumerated = "enumeration" in slot.type.definition
        return (DATA, ":" + slot.type.name) if enumerated else literal_range(slot.type)
    if slot.form is Form.FOREIGN:
        return DATA, None
    if slot.form is Form.NODE:
        return OBJECT, ":" + slot.type.name
    if slot.form is Form.LIST:
        kind, held = _range(next(iter(slot.type.slots.values())))
        ((particle, _),) = content_model.elements(slot.type.model)
        if held and "ref" in particle:
            held = ":" + slot.type.vocabulary.elements[particle["ref"]]["type"]
        return kind, held
    return OBJECT, None


def own_ranges(type_: Type) -> Iterator[tuple[str, str, str | None]]:
    """Property, kind and range for what a type declares itself."""
    base = type_.lineage[1] if len(type_.lineage) > 1 else None
    for tag, slot in type_.slots.items():
        if not (base and tag in base.slots):
            yield slot.name, *_range(slot)
    for name in type_.definition.get("attributes", {}):
        if name in table("references")["attributes"]:
            yield name, OBJECT, None
        else:
            yield name, *literal_range(type_.attributes[name].type)
